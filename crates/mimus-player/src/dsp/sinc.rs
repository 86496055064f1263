//! Delays by a fraction of a sample.

use std::f64::consts::PI;

/// Fractions between two rows of the table are interpolated, which is then good to -90 dB.
const ROWS: usize = 128;

/// Windowed sinc kernels of `TAPS` taps, for every fraction of a sample.
pub struct Sinc<const TAPS: usize> {
    rows: Vec<[f32; TAPS]>,
}

impl<const TAPS: usize> Sinc<TAPS> {
    /// A kernel's own delay in samples, before the fraction.
    pub const LATENCY: usize = TAPS / 2 - 1;

    /// A greater `taper` (Kaiser's beta) is more exact, over a narrower band.
    pub fn new(taper: f64) -> Self {
        let row = |row: usize| {
            std::array::from_fn(|tap| {
                let x = tap as f64 - Self::LATENCY as f64 - row as f64 / ROWS as f64;
                let sinc = if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
                let inside = (1.0 - (2.0 * x / TAPS as f64).powi(2)).max(0.0);
                (sinc * bessel_i0(taper * inside.sqrt()) / bessel_i0(taper)) as f32
            })
        };
        Self { rows: (0..=ROWS).map(row).collect() }
    }

    /// Splits `delay` into whole samples and a kernel that adds the rest, and [`Self::LATENCY`].
    #[inline(always)]
    pub fn split(&self, delay: f64) -> (usize, [f32; TAPS]) {
        let place = delay.max(0.0) * ROWS as f64;
        let (whole, row) = (place as usize / ROWS, place as usize % ROWS);
        let share = (place - place as usize as f64) as f32;
        let (below, above) = (&self.rows[row], &self.rows[row + 1]);
        (whole, std::array::from_fn(|tap| below[tap] + share * (above[tap] - below[tap])))
    }
}

/// The modified Bessel function of order 0, which shapes a Kaiser window.
///
/// This is its power series, which converges well within these terms for `x` up to 20.
pub fn bessel_i0(x: f64) -> f64 {
    (1..30).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}
