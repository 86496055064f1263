//! The notes that syllables are made of: tones and noises.

use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Check, MOST_PARTIALS, is_default};
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;

/// A partial or band this far under the strongest (20 dB) lies outside a note's band.
const FAINT: f32 = 0.1;

/// What every kind of note can tell.
pub(crate) trait Note {
    /// When it sounds, from its syllable's onset.
    fn span_s(&self) -> Range<f32>;
    /// The lowest and highest frequency that it sounds with any strength.
    fn band_hz(&self) -> [f32; 2];
    /// How many numbers it takes to write down.
    fn numbers(&self) -> usize;
    /// Says what is wrong with its values, if anything.
    fn check(&self) -> Result<(), String>;
}

/// A fundamental and its overtones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Tone {
    /// The fundamental frequency.
    pub pitch_hz: Curve,
    /// The amplitude of a partial at 0 dB. The tone lasts from its first point to its last.
    pub level: Curve,
    /// Without one, the tone is a sine.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timbre: Option<Timbre>,
    /// Periodic change of pitch: a buzz or a trill.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fm: Option<Modulation>,
    /// Periodic change of level: a rattle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub am: Option<Modulation>,
}

/// The strengths of a tone's partials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Timbre {
    /// The level of each partial, the fundamental first.
    PartialsDb(Vec<f32>),
    /// Levels that belong to frequencies, so that partials move through them.
    Envelope(Spectrum),
    /// Each partial that sounds has `attenuation` times the amplitude of the one before.
    Rolloff {
        attenuation: f32,
        #[serde(default)]
        odd_only: bool,
    },
}

/// Noise of a fixed colour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Noise {
    /// The RMS of a band at 0 dB. The noise lasts from its first point to its last.
    pub level: Curve,
    pub spectrum: Spectrum,
    /// Periodic change of level: a rattle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub am: Option<Modulation>,
}

/// Levels in bands of equal width that fill the range from `low_hz` to `high_hz`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Spectrum {
    pub low_hz: f32,
    pub high_hz: f32,
    pub bands_db: Vec<f32>,
}

/// Multiplies a value by `1 + depth * sin(2π (rate_hz * t + phase))`, with t from the note's start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Modulation {
    pub rate_hz: f32,
    /// From 0 to 1.
    pub depth: f32,
    /// In cycles.
    #[serde(default, skip_serializing_if = "is_default")]
    pub phase: f32,
}

impl Modulation {
    /// The factor at `elapsed_s` from the note's start.
    pub(crate) fn factor(&self, elapsed_s: f32) -> f32 {
        1.0 + self.depth * (std::f32::consts::TAU * (self.rate_hz * elapsed_s + self.phase)).sin()
    }

    fn numbers(modulation: Option<Self>) -> usize {
        modulation.map_or(0, |modulation| 2 + usize::from(modulation.phase != 0.0))
    }
}

impl Spectrum {
    /// The width of one band.
    pub(crate) fn width_hz(&self) -> f32 {
        (self.high_hz - self.low_hz) / self.bands_db.len() as f32
    }

    /// The middle of a band.
    pub(crate) fn centre_hz(&self, band: usize) -> f32 {
        self.low_hz + (band as f32 + 0.5) * self.width_hz()
    }

    /// The amplitude at `hz`: straight lines between the bands' centres, and down to 0 one band beyond.
    pub(crate) fn gain_at(&self, hz: f32) -> f32 {
        let place = ((hz - self.low_hz) / self.width_hz() + 0.5).max(0.0);
        let gain =
            |band: usize| self.bands_db.get(band.wrapping_sub(1)).map_or(0.0, |&db| db_to_gain(db));
        let below = gain(place as usize);
        below + place.fract() * (gain((place as usize).saturating_add(1)) - below)
    }
}

impl Timbre {
    /// The amplitude of partial `number`, where 1 is the fundamental at `f0_hz`.
    pub(crate) fn gain(&self, number: usize, f0_hz: f32) -> f32 {
        match *self {
            Self::PartialsDb(ref levels) => {
                levels.get(number - 1).map_or(0.0, |&db| db_to_gain(db))
            }
            Self::Envelope(ref spectrum) => spectrum.gain_at(number as f32 * f0_hz),
            Self::Rolloff { odd_only: true, .. } if number.is_multiple_of(2) => 0.0,
            Self::Rolloff { attenuation, odd_only } => {
                attenuation.powi((number as i32 - 1) / if odd_only { 2 } else { 1 })
            }
        }
    }

    /// How many numbers it takes to write down.
    pub(crate) fn numbers(&self) -> usize {
        match self {
            Self::PartialsDb(levels) => levels.len(),
            Self::Envelope(spectrum) => 2 + spectrum.bands_db.len(),
            Self::Rolloff { .. } => 1,
        }
    }
}

impl Tone {
    /// The fundamental at `time_s` from the syllable's onset, modulation included.
    pub(crate) fn f0_hz_at(&self, time_s: f32) -> f32 {
        self.pitch_hz.at(time_s)
            * self.fm.map_or(1.0, |fm| fm.factor(time_s - self.level.start_s()))
    }

    /// The level at `time_s` from the syllable's onset, modulation included.
    pub(crate) fn level_at(&self, time_s: f32) -> f32 {
        level_at(&self.level, self.am, time_s)
    }

    /// The amplitude of partial `number`, where 1 is the fundamental at `f0_hz`.
    pub(crate) fn partial_gain(&self, number: usize, f0_hz: f32) -> f32 {
        self.timbre.as_ref().map_or(f32::from(number == 1), |timbre| timbre.gain(number, f0_hz))
    }
}

impl Noise {
    /// The level at `time_s` from the syllable's onset, modulation included.
    pub(crate) fn level_at(&self, time_s: f32) -> f32 {
        level_at(&self.level, self.am, time_s)
    }
}

fn level_at(level: &Curve, am: Option<Modulation>, time_s: f32) -> f32 {
    if !(level.start_s()..=level.end_s()).contains(&time_s) {
        return 0.0;
    }
    level.at(time_s).max(0.0) * am.map_or(1.0, |am| am.factor(time_s - level.start_s()))
}

/// The first and last of `gains` that are not faint.
fn strong_range(
    gains: impl DoubleEndedIterator<Item = f32> + ExactSizeIterator + Clone,
) -> [usize; 2] {
    let least = FAINT * gains.clone().fold(0.0, f32::max);
    [gains.clone().position(|gain| gain >= least), gains.clone().rposition(|gain| gain >= least)]
        .map(Option::unwrap_or_default)
}

impl Note for Tone {
    fn span_s(&self) -> Range<f32> {
        self.level.start_s()..self.level.end_s()
    }

    fn band_hz(&self) -> [f32; 2] {
        const STEPS: u8 = 64;
        let span = self.span_s();
        let pitches = (0..=STEPS).map(|step| {
            self.pitch_hz
                .at(span.start + (span.end - span.start) * f32::from(step) / f32::from(STEPS))
        });
        let (low, high) =
            pitches.fold((f32::MAX, 0.0), |(low, high), hz| (hz.min(low), hz.max(high)));
        let [first, last] = strong_range(
            (0..MOST_PARTIALS).map(|index| self.partial_gain(index + 1, (low + high) / 2.0)),
        );
        let depth = self.fm.map_or(0.0, |fm| fm.depth);
        [
            low.max(0.0) * (1.0 - depth) * (first + 1) as f32,
            high * (1.0 + depth) * (last + 1) as f32,
        ]
    }

    fn numbers(&self) -> usize {
        let timbre = self.timbre.as_ref().map_or(0, Timbre::numbers);
        self.pitch_hz.numbers()
            + self.level.numbers()
            + timbre
            + Modulation::numbers(self.fm)
            + Modulation::numbers(self.am)
    }

    fn check(&self) -> Result<(), String> {
        Check::curve("pitch_hz", &self.pitch_hz, Check::PITCH_HZ)?;
        Check::curve("level", &self.level, Check::LEVEL)?;
        self.timbre.as_ref().map_or(Ok(()), Check::timbre)?;
        Check::modulation("fm", self.fm)?;
        Check::modulation("am", self.am)
    }
}

impl Note for Noise {
    fn span_s(&self) -> Range<f32> {
        self.level.start_s()..self.level.end_s()
    }

    fn band_hz(&self) -> [f32; 2] {
        let [first, last] = strong_range(self.spectrum.bands_db.iter().map(|&db| db_to_gain(db)));
        [first, last + 1].map(|edge| self.spectrum.low_hz + edge as f32 * self.spectrum.width_hz())
    }

    fn numbers(&self) -> usize {
        self.level.numbers() + 2 + self.spectrum.bands_db.len() + Modulation::numbers(self.am)
    }

    fn check(&self) -> Result<(), String> {
        Check::curve("level", &self.level, Check::LEVEL)?;
        Check::spectrum(&self.spectrum)?;
        Check::modulation("am", self.am)
    }
}
