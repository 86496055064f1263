//! How a note changes as it sounds, beyond its curves: modulation, roughness and morphs.

use serde::{Deserialize, Serialize};

use super::check::{Check, MAX_MORPHS, MAX_SYLLABLE_S};
use super::fields::is_default;

/// Multiplies a value by `1 + depth * sin(2π (rate_hz * t + drift_hz_per_s * t² / 2 + phase))`,
/// with t from the note's start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Modulation {
    /// Cycles a second, at the note's start.
    pub rate_hz: f32,
    /// From 0 to 1.
    pub depth: f32,
    /// In cycles.
    #[serde(default, skip_serializing_if = "is_default")]
    pub phase: f32,
    /// How fast the rate rises.
    #[serde(default, skip_serializing_if = "is_default")]
    pub drift_hz_per_s: f32,
}

impl Modulation {
    /// At a steady rate.
    #[inline]
    pub fn new(rate_hz: f32, depth: f32, phase: f32) -> Self {
        Self { rate_hz, depth, phase, drift_hz_per_s: 0.0 }
    }
}

#[doc(hidden)]
impl Modulation {
    /// The rate at `elapsed_s` from the note's start.
    #[inline(always)]
    pub fn rate_hz_at(&self, elapsed_s: f32) -> f32 {
        self.rate_hz + self.drift_hz_per_s * elapsed_s
    }

    /// The phase at `elapsed_s` from the note's start, in cycles.
    #[inline(always)]
    pub fn cycles(&self, elapsed_s: f32) -> f64 {
        f64::from(self.rate_hz_at(elapsed_s / 2.0)) * f64::from(elapsed_s) + f64::from(self.phase)
    }

    /// The factor at `elapsed_s` from the note's start.
    #[inline]
    pub fn factor(&self, elapsed_s: f32) -> f32 {
        1.0 + self.depth * (std::f32::consts::TAU * self.cycles(elapsed_s).fract() as f32).sin()
    }

    /// The same wave, for a note that starts `later_s` later.
    pub fn restarted(self, later_s: f32) -> Self {
        Self {
            rate_hz: self.rate_hz_at(later_s).max(0.0),
            phase: self.cycles(later_s).rem_euclid(1.0) as f32,
            ..self
        }
    }

    pub(super) fn check(key: &str, modulation: Option<Self>) -> Result<(), String> {
        let Some(modulation) = modulation else {
            return Ok(());
        };
        Check::within("rate_hz", modulation.rate_hz, Check::MODULATION_HZ)
            .and(Check::within("depth", modulation.depth, 0.0..=1.0))
            .and(Check::within("phase", modulation.phase, -1.0..=1.0))
            .and(Check::within("drift_hz_per_s", modulation.drift_hz_per_s, Check::DRIFT_HZ_PER_S))
            .map_err(|why| format!("{key}.{why}"))
    }

    pub(super) fn numbers(modulation: Option<Self>) -> usize {
        modulation.map_or(0, |it| {
            2 + usize::from(it.phase != 0.0) + usize::from(it.drift_hz_per_s != 0.0)
        })
    }
}

/// The random wave of a rough tone takes this many values a second.
pub const JITTER_HZ: f32 = 1000.0;
/// Its values are uniform, with a mean square of 1/3 of this limit's square, of which the straight
/// lines between them keep 2/3. So its RMS is 1.
pub const MAX_JITTER: f32 = 2.121_320_3;

/// The random wave that `seed` chooses, at `elapsed_s` from the note's start.
#[inline(always)]
pub fn jitter(seed: u32, elapsed_s: f32) -> f32 {
    let value = |step: u32| {
        let mut bits = seed.wrapping_add(step).wrapping_mul(0x9e37_79b9);
        bits = (bits ^ (bits >> 16)).wrapping_mul(0x85eb_ca6b);
        bits = (bits ^ (bits >> 13)).wrapping_mul(0xc2b2_ae35);
        (bits ^ (bits >> 16)) as i32 as f32 * (MAX_JITTER / i32::MAX as f32)
    };
    let steps = elapsed_s.max(0.0) * JITTER_HZ;
    // A cast would saturate, which does not vectorise. This sum leaves the step in the last 23 bits.
    let step = (steps.floor() + 8_388_608.0).to_bits() & 0x7f_ffff;
    value(step) + (steps - steps.floor()) * (value(step + 1) - value(step))
}

/// The levels that a note's partials or bands have reached at some time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Morph {
    /// From the syllable's onset.
    pub time_s: f32,
    /// As many as the note's `partials_db` or `bands_db`, which hold at its start.
    pub levels_db: Vec<f32>,
}

impl Morph {
    /// For a note with `count` levels.
    pub(super) fn check_all(morphs: &[Self], count: usize) -> Result<(), String> {
        if count == 0 && !morphs.is_empty() {
            return Err("morphs need a timbre of partials_db or an envelope; give it one".into());
        }
        Check::within("the length of morphs", morphs.len(), 0..=MAX_MORPHS)?;
        let mut before_s = 0.0;
        for (index, morph) in morphs.iter().enumerate() {
            Check::within("time_s", morph.time_s, before_s..=MAX_SYLLABLE_S)
                .and(Check::within("the length of levels_db", morph.levels_db.len(), count..=count))
                .and(Check::levels("levels_db", &morph.levels_db, count))
                .map_err(|why| format!("morphs[{index}]: {why}"))?;
            before_s = morph.time_s;
        }
        Ok(())
    }
}

/// Where `time_s` lies among the sets of levels of a note that starts at `start_s`: the set before
/// it, counting the note's own as 0, and the share of the way to the next.
#[inline]
pub fn morph_place(morphs: &[Morph], start_s: f32, time_s: f32) -> (usize, f32) {
    let passed = morphs.partition_point(|morph| morph.time_s <= time_s);
    let from_s = passed.checked_sub(1).map_or(start_s, |last| morphs[last].time_s);
    let share = morphs.get(passed).map_or(0.0, |next| (time_s - from_s) / (next.time_s - from_s));
    (passed, if share > 0.0 && time_s > from_s { share } else { 0.0 })
}

/// Set `index` of a note's levels, as [`morph_place`] counts them. The last one holds.
#[inline]
pub fn morph_levels<'a>(own: &'a [f32], morphs: &'a [Morph], index: usize) -> &'a [f32] {
    index.min(morphs.len()).checked_sub(1).map_or(own, |index| &morphs[index].levels_db)
}
