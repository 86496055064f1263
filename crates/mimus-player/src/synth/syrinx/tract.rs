//! Bronchi, trachea and beak, as waveguides.
//!
//! Each tube is one line that holds its whole round trip. That only moves the moment at which a wave
//! is seen at the far end, and halves the work.

use std::f64::consts::PI;

use super::butterworth::{Butterworth, Cutoff};
use crate::preset::syrinx::{SOUND_M_S, Syrinx, Tube, beak_cutoff_hz};

pub(super) const AIR_KG_M3: f64 = 1.14;
/// What a wave keeps of itself on a round trip of a bronchus. Without a loss, one that passes from
/// bronchus to bronchus between two closed valves would ring for ever.
const BRONCHUS_KEEPS: f64 = 0.95;

/// The characteristic impedance of a tube.
pub(super) fn impedance(radius_m: f64) -> f64 {
    AIR_KG_M3 * f64::from(SOUND_M_S) / (PI * radius_m * radius_m)
}

/// A fractional delay, by cubic Lagrange interpolation. `N` is a power of two.
#[derive(Clone, Copy)]
struct Line<const N: usize> {
    samples: [f32; N],
    next: usize,
    /// How far back the newest of the four taps lies, and their weights.
    back: usize,
    weights: [f64; 4],
}

impl<const N: usize> Line<N> {
    const EMPTY: Self = Self { samples: [0.0; N], next: 0, back: 1, weights: [0.0; 4] };

    /// The delay stays between the two middle taps, where no frequency is amplified.
    fn tune(&mut self, steps: f64, gain: f64) {
        let steps = steps.clamp(2.0, (N - 3) as f64);
        let d = steps.fract();
        self.back = steps as usize - 1;
        self.weights = [
            -d * (d - 1.0) * (d - 2.0) / 6.0,
            (d + 1.0) * (d - 1.0) * (d - 2.0) / 2.0,
            -(d + 1.0) * d * (d - 2.0) / 2.0,
            (d + 1.0) * d * (d - 1.0) / 6.0,
        ]
        .map(|weight| gain * weight);
    }

    #[inline(always)]
    fn read(&self) -> f64 {
        let tap = |index: usize| {
            self.weights[index]
                * f64::from(self.samples[self.next.wrapping_sub(self.back + index) % N])
        };
        (tap(3) + tap(2)) + (tap(1) + tap(0))
    }

    #[inline(always)]
    fn write(&mut self, sample: f64) {
        self.samples[self.next % N] = sample as f32;
        self.next = self.next.wrapping_add(1);
    }
}

/// A resonant low-pass filter of the second order.
#[derive(Default)]
struct Resonance {
    g: f64,
    loop_gain: f64,
    band: f64,
    low: f64,
}

impl Resonance {
    #[inline(always)]
    fn pass(&mut self, x: f64) -> f64 {
        let band = (self.band + self.g * (x - self.low)) * self.loop_gain;
        let low = self.low + self.g * band;
        (self.band, self.low) = (2.0 * band - self.band, 2.0 * low - self.low);
        low
    }
}

pub(super) struct Tract {
    /// The lines hold the longest tubes of the format at up to 350,000 steps a second.
    trachea: Line<512>,
    bronchi: [Line<128>; 2],
    /// How many of the bronchi there are. With none, the valve sits on the trachea.
    branches: usize,
    /// What the wave from each bronchus, and from the trachea, adds to the junction's pressure.
    shares: [f64; 3],
    beak: Butterworth,
    cutoff: Cutoff,
    mouth: Option<Resonance>,
}

impl Tract {
    pub(super) fn new(note: &Syrinx) -> Self {
        let mut branches = 0;
        let mut areas = [0.0, 0.0, note.trachea.radius_m().powi(2)];
        for tube in note.sides.iter().filter_map(|side| side.bronchus) {
            areas[branches] = tube.radius_m().powi(2);
            branches += 1;
        }
        Self {
            trachea: Line::EMPTY,
            bronchi: [Line::EMPTY; 2],
            branches,
            shares: areas.map(|area| 2.0 * area / areas.iter().sum::<f64>()),
            beak: Butterworth::default(),
            cutoff: Cutoff::default(),
            mouth: note.mouth.map(|_| Resonance::default()),
        }
    }

    /// Sets the tubes and the beak for `rate_hz` steps a second.
    pub(super) fn tune(&mut self, note: &Syrinx, gape_mm: f32, rate_hz: f64) {
        for (line, tube) in
            self.bronchi.iter_mut().zip(note.sides.iter().filter_map(|side| side.bronchus))
        {
            line.tune(round_trip(tube, rate_hz), BRONCHUS_KEEPS);
        }
        self.cutoff = Cutoff::new(f64::from(beak_cutoff_hz(note.beak_mm, gape_mm)) / rate_hz);
        if let Some((filter, mouth)) = self.mouth.as_mut().zip(note.mouth) {
            filter.g = (PI * (f64::from(mouth.resonance_hz) / rate_hz).min(0.45)).tan();
            filter.loop_gain = 1.0 / (1.0 + filter.g * (1.0 / f64::from(mouth.q) + filter.g));
        }
        // The beak's filter is part of the round trip; on top of it, it would flatten every resonance.
        let steps = round_trip(note.trachea, rate_hz) - self.cutoff.delay();
        // The open end turns the wave over.
        self.trachea.tune(steps, f64::from(note.loss) - 1.0);
    }

    /// The wave that returns to each side in this step. A lone side's is given twice.
    #[inline(always)]
    pub(super) fn returning(&self) -> [f64; 2] {
        match self.branches {
            0 => [self.trachea.read(); 2],
            1 => [self.bronchi[0].read(); 2],
            _ => [self.bronchi[0].read(), self.bronchi[1].read()],
        }
    }

    /// Takes that step, and returns the pressure that leaves the beak. `waves` leave the sides: each is
    /// the one that returned, and what the flow adds.
    #[inline(always)]
    pub(super) fn step(&mut self, waves: [f64; 2]) -> f64 {
        let rising = if self.branches == 0 {
            waves[0]
        } else {
            let falling = self.trachea.read();
            let junction =
                self.shares[2] * falling + self.shares[0] * waves[0] + self.shares[1] * waves[1];
            self.bronchi[0].write(junction - waves[0]);
            self.bronchi[1].write(junction - waves[1]);
            junction - falling
        };
        let (reflected, radiated) = self.beak.split(&self.cutoff, rising);
        self.trachea.write(reflected);
        if let Some(mouth) = &mut self.mouth { mouth.pass(radiated) } else { radiated }
    }
}

/// The steps that sound takes along a tube and back.
fn round_trip(tube: Tube, rate_hz: f64) -> f64 {
    2e-3 * f64::from(tube.length_mm / SOUND_M_S) * rate_hz
}
