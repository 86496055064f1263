//! What a user may change about a singer.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::activity::MAX_ACTIVITY;
use crate::preset::{Check, Source};

/// How a bird sings. Values beyond a control's range count as its nearest end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Controls {
    /// Transposes the voice, from -12 to 12.
    pub pitch_semitones: f32,
    /// The speed within a song, from 0.5 to 2. The pitch stays.
    pub tempo: f32,
    /// From 0, the recorded songs, to 1, a new path through them at every chance; 0.5 by default.
    pub variation: f32,
    /// How much it sings, from 0.01 to 4; at 1 it pauses as the recorded bird did.
    pub activity: f32,
    /// Songs, calls or both.
    pub sound: Sound,
    /// Tilts the partials above each tone's strongest, from -24 to 24 dB an octave. A sine gains
    /// overtones above 0. A syrinx keeps its own.
    pub overtones_db: f32,
    /// The gain of the noises, from -60 to 24.
    pub noise_db: f32,
    /// Cuts the pauses between songs to this length. By default it is infinite.
    pub max_pause_s: f32,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            pitch_semitones: 0.0,
            tempo: 1.0,
            variation: 0.5,
            activity: 1.0,
            sound: Sound::Any,
            overtones_db: 0.0,
            noise_db: 0.0,
            max_pause_s: f32::INFINITY,
        }
    }
}

impl Controls {
    #[doc(hidden)]
    pub const PITCH_SEMITONES: RangeInclusive<f32> = -12.0..=12.0;
    #[doc(hidden)]
    pub const TEMPO: RangeInclusive<f32> = 0.5..=2.0;
    #[doc(hidden)]
    pub const VARIATION: RangeInclusive<f32> = 0.0..=1.0;
    #[doc(hidden)]
    pub const ACTIVITY: RangeInclusive<f32> = 0.01..=MAX_ACTIVITY as f32;
    #[doc(hidden)]
    pub const OVERTONES_DB: RangeInclusive<f32> = -24.0..=24.0;
    #[doc(hidden)]
    pub const NOISE_DB: RangeInclusive<f32> = -60.0..=24.0;

    /// Says which control lies outside its range, if any.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), String> {
        Check::within("pitch", self.pitch_semitones, Self::PITCH_SEMITONES)?;
        Check::within("tempo", self.tempo, Self::TEMPO)?;
        Check::within("variation", self.variation, Self::VARIATION)?;
        Check::within("overtones", self.overtones_db, Self::OVERTONES_DB)?;
        Check::within("noise", self.noise_db, Self::NOISE_DB)?;
        Check::within("activity", self.activity, Self::ACTIVITY)
    }

    /// Every control inside its range; one that is not a number takes its default.
    pub(super) fn clamped(self) -> Self {
        let default = Self::default();
        let clamp = |value: f32, range: RangeInclusive<f32>, default: f32| {
            if value.is_nan() { default } else { value.clamp(*range.start(), *range.end()) }
        };
        Self {
            pitch_semitones: clamp(self.pitch_semitones, Self::PITCH_SEMITONES, 0.0),
            tempo: clamp(self.tempo, Self::TEMPO, default.tempo),
            variation: clamp(self.variation, Self::VARIATION, default.variation),
            activity: clamp(self.activity, Self::ACTIVITY, default.activity),
            sound: self.sound,
            overtones_db: clamp(self.overtones_db, Self::OVERTONES_DB, 0.0),
            noise_db: clamp(self.noise_db, Self::NOISE_DB, 0.0),
            max_pause_s: clamp(self.max_pause_s, 0.0..=f32::INFINITY, default.max_pause_s),
        }
    }
}

/// Songs or calls, as the `sound_type` of a preset's sources tells them apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sound {
    /// Both, in separate bouts
    #[default]
    Any,
    /// No recording that holds only calls
    Song,
    /// No recording that holds only song
    Call,
}

impl Sound {
    /// What a recording holds: `Any` if it holds both, or does not say.
    #[doc(hidden)]
    pub fn of(source: &Source) -> Self {
        const SONG: &[&str] = &["song", "gesang", "chant", "canto", "zang", "sång", "sÅng"];
        const CALL: &[&str] = &["call", "alarm", "ruf", "cri", "llamada", "roep"];
        // Unicode's tables of letter case would add 2% to the web's module.
        let text = source.sound_type.as_deref().unwrap_or_default().to_ascii_lowercase();
        let names = |words: &[&str]| words.iter().any(|word| text.contains(word));
        match (names(SONG), names(CALL)) {
            (true, false) => Self::Song,
            (false, true) => Self::Call,
            _ => Self::Any,
        }
    }

    /// Whether a recording that holds `held` serves a wish for this sound.
    pub(super) fn admits(self, held: Self) -> bool {
        self == Self::Any || held == Self::Any || self == held
    }
}
