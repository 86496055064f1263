//! Signal processing that knows nothing of birds.

pub(crate) mod bezier;
pub(crate) mod convolve;
pub(crate) mod ramp;
pub(crate) mod random;
pub(crate) mod search;
pub(crate) mod sinc;
pub(crate) mod sine;
pub(crate) mod stats;
pub(crate) mod stft;
pub(crate) mod stft_pair;

/// The amplitude ratio of a level in decibels.
pub(crate) fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 20.0)).exp()
}

/// The level in decibels of an amplitude ratio; silence gives -200, so sums stay finite.
pub(crate) fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-10).log10()
}

/// The musical interval from `reference_hz` up to `hz`.
pub(crate) fn cents(hz: f32, reference_hz: f32) -> f32 {
    1200.0 * (hz / reference_hz).log2()
}

/// `value` to a number of decimal places, so that it prints short.
pub(crate) fn round_to(value: f32, decimals: i32) -> f32 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    ((f64::from(value) * scale).round() / scale) as f32 + 0.0
}

/// `value` to four decimal places, which for a time is a tenth of a millisecond.
pub(crate) fn four_places(value: impl Into<f64>) -> f64 {
    (value.into() * 1e4).round() / 1e4
}
