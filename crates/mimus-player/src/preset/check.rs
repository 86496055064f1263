//! The limits of the format. A preset within them renders finite sound in bounded time and memory.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::dsp::bezier::Curve;

/// The format version that this release writes.
pub const VERSION: u32 = 2;
/// The most partials in a tone: enough to carry a 250 Hz voice to 16 kHz.
pub const MAX_PARTIALS: usize = 64;
/// The most bands in a spectrum.
pub const MAX_BANDS: usize = 48;
/// The most morphs in a note. Some hosts need a voice for each.
pub const MAX_MORPHS: usize = 7;
/// The most notes of one kind that a syllable may sound together.
pub const MAX_AT_ONCE: usize = 16;
/// The longest timeline: a day.
pub const MAX_SECONDS: f64 = 86_400.0;
/// The most syllables, each repeat counted: over 20 a second for a day.
pub(super) const MAX_SYLLABLES: u64 = 2_000_000;
/// The longest syllable. Its times are single-precision, and good to 0.1 ms this far.
pub(super) const MAX_SYLLABLE_S: f32 = 600.0;

/// Tests of single values, each of which says what is wrong and what would be right.
pub struct Check;

impl Check {
    /// Control points may overshoot, so these are far wider than any bird.
    pub const PITCH_HZ: RangeInclusive<f32> = -200_000.0..=200_000.0;
    pub const LEVEL: RangeInclusive<f32> = -1000.0..=1000.0;
    /// Any rougher, and the pitch could fall below zero.
    pub const ROUGHNESS: RangeInclusive<f32> = 0.0..=0.4;
    pub const MODULATION_HZ: RangeInclusive<f32> = 0.0..=4000.0;
    pub const DRIFT_HZ_PER_S: RangeInclusive<f32> = -1e5..=1e5;
    pub const REPEAT_HZ: RangeInclusive<f32> = 0.001..=1000.0;
    pub(super) const DB: RangeInclusive<f32> = -300.0..=60.0;

    pub fn within<T: PartialOrd + Display>(
        key: &str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), String> {
        if range.contains(&value) {
            return Ok(());
        }
        Err(format!("{key} is {value}; make it {} to {}", range.start(), range.end()))
    }

    pub fn curve(key: &str, curve: &Curve, values: RangeInclusive<f32>) -> Result<(), String> {
        if curve.points.is_empty() {
            return Err(format!("{key} is empty; give it a point, as [[time_s, value]]"));
        }
        let mut before_s = 0.0;
        for (index, point) in curve.points.iter().enumerate() {
            let check = || {
                Self::within("the time", point.time_s, before_s..=MAX_SYLLABLE_S)?;
                for &value in [point.value].iter().chain(point.controls.iter().flatten()) {
                    Self::within("a value", value, values.clone())?;
                }
                point
                    .control_times
                    .iter()
                    .flatten()
                    .try_for_each(|&x| Self::within("a control time", x, 0.0..=1.0))
            };
            check().map_err(|why| format!("{key}[{index}]: {why}"))?;
            before_s = point.time_s;
        }
        Ok(())
    }

    pub(super) fn levels(key: &str, levels_db: &[f32], most: usize) -> Result<(), String> {
        Self::within(&format!("the length of {key}"), levels_db.len(), 1..=most)?;
        levels_db.iter().try_for_each(|&db| Self::within(key, db, Self::DB))
    }
}
