//! The rate, the range and the units of analysis.

use std::ops::Range;

/// Every recording is analyzed at this rate, which carries the highest pitch and leaves room for overtones.
pub(crate) const RATE: u32 = 32_000;
/// The fundamentals that users can count on, from grouse and kakapo to goldcrests and waxwings.
pub(crate) const RANGE_HZ: Range<f32> = 40.0..12_000.0;
/// Those that a survey seeks. A lower voice is [played faster](super::Plan).
pub(crate) const MIN_PITCH_HZ: f32 = 140.0;
pub(crate) const MAX_PITCH_HZ: f32 = 12_500.0;

/// How long this many samples last.
pub(crate) fn seconds(samples: usize) -> f32 {
    samples as f32 / RATE as f32
}

/// How many samples last this long.
pub(crate) fn samples(seconds: f32) -> usize {
    (seconds * RATE as f32).round() as usize
}
