//! Signal processing that knows nothing of birds: the player's, and what only analysis needs.

pub(crate) mod convolve;
pub(crate) mod lanes;
pub(crate) mod search;
pub(crate) mod simd;
pub(crate) mod stats;
pub(crate) mod stft;
pub(crate) mod stft_pair;

pub(crate) use mimus_player::dsp::*;

/// `value` to four decimal places, which for a time is a tenth of a millisecond.
pub(crate) fn four_places(value: impl Into<f64>) -> f64 {
    (value.into() * 1e4).round() / 1e4
}
