//! Fifth-order Butterworth low- and high-pass filters whose cutoff may move while they run.
//!
//! The two are half the sum and half the difference of two all-pass filters, so between them they
//! pass exactly the power that they are given.

/// Twice the damping ratios of the two pairs of poles: 2 cos 72° and 2 cos 36°.
const DAMPINGS: [f64; 2] = [0.618_033_988_749_895, 1.618_033_988_749_895];

/// The coefficients for one cutoff.
#[derive(Clone, Copy, Default)]
pub(super) struct Cutoff {
    g: f64,
    single: f64,
    pairs: [f64; 2],
}

impl Cutoff {
    /// For a frequency in cycles a step.
    pub(super) fn new(frequency: f64) -> Self {
        let g = (std::f64::consts::PI * frequency.min(0.45)).tan();
        Self { g, single: g / (1.0 + g), pairs: DAMPINGS.map(|d| 1.0 / (1.0 + g * (d + g))) }
    }

    /// The steps by which the low-pass filter delays what lies well under the cutoff.
    pub(super) fn delay(&self) -> f64 {
        (1.0 + DAMPINGS[0] + DAMPINGS[1]) / (2.0 * self.g)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Butterworth {
    single: f64,
    pairs: [[f64; 2]; 2],
}

impl Butterworth {
    /// The next sample of the low-pass filter and of the high-pass filter.
    #[inline(always)]
    pub(super) fn split(&mut self, cutoff: &Cutoff, x: f64) -> (f64, f64) {
        let mut all_pass = |pair: usize| {
            let [band_state, low_state] = &mut self.pairs[pair];
            let band = (*band_state + cutoff.g * (x - *low_state)) * cutoff.pairs[pair];
            *band_state = 2.0 * band - *band_state;
            *low_state += 2.0 * cutoff.g * band;
            x - 2.0 * DAMPINGS[pair] * band
        };
        let (sharp, even) = (all_pass(0), all_pass(1));
        let rise = (sharp - self.single) * cutoff.single;
        let odd = 2.0 * (self.single + rise) - sharp;
        self.single += 2.0 * rise;
        (0.5 * (even + odd), 0.5 * (even - odd))
    }
}
