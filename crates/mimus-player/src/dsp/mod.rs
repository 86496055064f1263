//! Signal processing that knows nothing of birds.

pub mod bezier;
#[cfg(feature = "scenes")]
pub(crate) mod fourier;
pub mod portable;
pub mod random;
pub mod simd;
pub mod sinc;
pub mod sine;
#[cfg(test)]
pub(crate) mod spectrum;
pub mod stats;
#[cfg(feature = "scenes")]
pub mod waveform;

/// The amplitude ratio of a level in decibels.
#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    portable::exp(db * (std::f32::consts::LN_10 / 20.0))
}

/// The level in decibels of an amplitude ratio; silence gives -200, so sums stay finite.
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-10).log10()
}

/// The musical interval from `reference_hz` up to `hz`.
#[inline]
pub fn cents(hz: f32, reference_hz: f32) -> f32 {
    1200.0 * (hz / reference_hz).log2()
}

/// The ratio of frequencies that lie so many semitones apart.
#[inline]
pub fn semitones_to_ratio(semitones: f32) -> f32 {
    portable::exp2(semitones / 12.0)
}

/// `value` to a number of decimal places, so that it prints short.
pub fn round_to(value: f32, decimals: i32) -> f32 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    ((f64::from(value) * scale).round() / scale) as f32 + 0.0
}
