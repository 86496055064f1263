//! The notes that syllables are made of: tones and noises.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use super::{Check, MAX_BANDS, MAX_PARTIALS, Modulation, Morph, morph_levels, morph_place};
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;

/// A partial or band this far under the strongest (20 dB) lies outside a note's band.
const FAINT: f32 = 0.1;

/// What every kind of note can tell.
pub trait Note {
    /// When it sounds, from its syllable's onset.
    fn span_s(&self) -> Range<f32>;
    /// Halfway through it.
    fn middle_s(&self) -> f32 {
        self.span_s().start.midpoint(self.span_s().end)
    }
    /// The lowest and highest frequency that it sounds with any strength.
    fn band_hz(&self) -> [f32; 2];
    /// How many numbers it takes to write down.
    fn numbers(&self) -> usize;
    /// Says what is wrong with its values, if anything.
    fn check(&self) -> Result<(), String>;
}

/// A fundamental and its overtones.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tone {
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
    /// Random change of pitch, as its RMS against the pitch. It blurs the partials into a rasp.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub roughness: Option<Curve>,
    /// Later levels of its timbre, in order. Amplitudes move between them in straight lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub morphs: Vec<Morph>,
}

/// The strengths of a tone's partials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Timbre {
    /// The level of each partial, the fundamental first.
    PartialsDb(Vec<f32>),
    /// Levels that belong to frequencies, so that partials move through them.
    Envelope(Spectrum),
    /// Each partial that sounds has `attenuation` times the amplitude of the one before.
    Rolloff {
        /// From 0 to 1.
        attenuation: f32,
        /// Whether the even partials are silent.
        #[serde(default)]
        odd_only: bool,
    },
}

/// Coloured noise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Noise {
    /// The RMS of a band at 0 dB. The noise lasts from its first point to its last.
    pub level: Curve,
    /// Its colour.
    pub spectrum: Spectrum,
    /// Periodic change of level: a rattle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub am: Option<Modulation>,
    /// Later levels of its bands, in order. Powers move between them in straight lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub morphs: Vec<Morph>,
}

/// Levels in bands of equal width that fill the range from `low_hz` to `high_hz`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Spectrum {
    /// The lower edge of the first band.
    pub low_hz: f32,
    /// The upper edge of the last.
    pub high_hz: f32,
    /// The level of each.
    pub bands_db: Vec<f32>,
}

impl Tone {
    /// A sine.
    pub fn new(pitch_hz: Curve, level: Curve) -> Self {
        Self { pitch_hz, level, ..Self::default() }
    }
}

impl Noise {
    /// A noise of a steady colour.
    pub fn new(level: Curve, spectrum: Spectrum) -> Self {
        Self { level, spectrum, ..Self::default() }
    }
}

#[doc(hidden)]
impl Spectrum {
    pub(super) const LOW_HZ: RangeInclusive<f32> = 0.0..=100_000.0;

    pub(super) fn high_limits_hz(&self) -> RangeInclusive<f32> {
        self.low_hz + 1.0..=200_000.0
    }

    fn check(&self) -> Result<(), String> {
        Check::within("low_hz", self.low_hz, Self::LOW_HZ)?;
        Check::within("high_hz", self.high_hz, self.high_limits_hz())?;
        Check::levels("bands_db", &self.bands_db, MAX_BANDS)
    }

    /// The width of one band.
    #[inline]
    pub fn width_hz(&self) -> f32 {
        (self.high_hz - self.low_hz) / self.bands_db.len() as f32
    }

    /// The middle of a band.
    #[inline]
    pub fn centre_hz(&self, band: usize) -> f32 {
        self.low_hz + (band as f32 + 0.5) * self.width_hz()
    }

    /// The amplitude at `hz` when the bands have these levels: straight lines between their
    /// centres, and down to 0 one band beyond.
    #[inline]
    fn gain_at(&self, levels_db: &[f32], hz: f32) -> f32 {
        let place = ((hz - self.low_hz) / self.width_hz() + 0.5).max(0.0);
        let gain =
            |band: usize| levels_db.get(band.wrapping_sub(1)).map_or(0.0, |&db| db_to_gain(db));
        let below = gain(place as usize);
        below + place.fract() * (gain((place as usize).saturating_add(1)) - below)
    }
}

#[doc(hidden)]
impl Timbre {
    fn check(&self) -> Result<(), String> {
        match self {
            Self::PartialsDb(levels) => Check::levels("partials_db", levels, MAX_PARTIALS),
            Self::Envelope(spectrum) => spectrum.check(),
            Self::Rolloff { attenuation, .. } => {
                Check::within("attenuation", *attenuation, 0.0..=1.0)
            }
        }
    }

    /// The amplitude of partial `number`, where 1 is the fundamental at `f0_hz`.
    #[inline]
    pub fn gain(&self, number: usize, f0_hz: f32) -> f32 {
        self.gain_with(self.levels_db(), number, f0_hz)
    }

    /// The levels that a morph replaces. A rolloff has none.
    #[inline]
    pub fn levels_db(&self) -> &[f32] {
        match self {
            Self::PartialsDb(levels) | Self::Envelope(Spectrum { bands_db: levels, .. }) => levels,
            Self::Rolloff { .. } => &[],
        }
    }

    #[inline]
    fn gain_with(&self, levels_db: &[f32], number: usize, f0_hz: f32) -> f32 {
        match *self {
            Self::PartialsDb(_) => levels_db.get(number - 1).map_or(0.0, |&db| db_to_gain(db)),
            Self::Envelope(ref spectrum) => spectrum.gain_at(levels_db, number as f32 * f0_hz),
            Self::Rolloff { odd_only: true, .. } if number.is_multiple_of(2) => 0.0,
            Self::Rolloff { attenuation, odd_only } => {
                attenuation.powi((number as i32 - 1) / if odd_only { 2 } else { 1 })
            }
        }
    }

    /// How many numbers it takes to write down.
    pub fn numbers(&self) -> usize {
        match self {
            Self::PartialsDb(levels) => levels.len(),
            Self::Envelope(spectrum) => 2 + spectrum.bands_db.len(),
            Self::Rolloff { .. } => 1,
        }
    }
}

#[doc(hidden)]
impl Tone {
    /// The levels that its morphs replace. A sine and a rolloff have none.
    #[inline]
    pub fn levels_db(&self) -> &[f32] {
        self.timbre.as_ref().map_or(&[], Timbre::levels_db)
    }

    /// No partial above this one sounds.
    pub(crate) fn max_partials(&self) -> usize {
        match &self.timbre {
            None => 1,
            Some(Timbre::PartialsDb(levels_db)) => levels_db.len(),
            Some(_) => MAX_PARTIALS,
        }
    }

    /// The fundamental at `time_s` from the syllable's onset, modulation included.
    #[inline]
    pub fn f0_hz_at(&self, time_s: f32) -> f32 {
        self.pitch_hz.at(time_s)
            * self.fm.map_or(1.0, |fm| fm.factor(time_s - self.level.start_s()))
    }

    /// The RMS of its jitter at `time_s`, against its pitch.
    #[inline]
    pub fn roughness_at(&self, time_s: f32) -> f32 {
        self.roughness.as_ref().map_or(0.0, |roughness| roughness.at(time_s))
    }

    /// The level at `time_s` from the syllable's onset, modulation included.
    #[inline]
    pub fn level_at(&self, time_s: f32) -> f32 {
        level_at(&self.level, self.am, time_s)
    }

    /// The amplitude of partial `number` at `time_s`, where 1 is the fundamental at `f0_hz`.
    #[inline]
    pub fn partial_gain(&self, number: usize, f0_hz: f32, time_s: f32) -> f32 {
        let Some(timbre) = &self.timbre else { return f32::from(number == 1) };
        let (set, share) = morph_place(&self.morphs, self.level.start_s(), time_s);
        let gain = |set| {
            timbre.gain_with(morph_levels(timbre.levels_db(), &self.morphs, set), number, f0_hz)
        };
        if share > 0.0 { (1.0 - share) * gain(set) + share * gain(set + 1) } else { gain(set) }
    }
}

#[doc(hidden)]
impl Noise {
    /// The RMS of each band at `time_s`, for a level of 1.
    pub fn band_gains(
        &self,
        time_s: f32,
    ) -> impl DoubleEndedIterator<Item = f32> + ExactSizeIterator + Clone {
        let (set, share) = morph_place(&self.morphs, self.level.start_s(), time_s);
        let [from, to] =
            [set, set + 1].map(|set| morph_levels(&self.spectrum.bands_db, &self.morphs, set));
        from.iter().zip(to).map(move |(&from, &to)| {
            ((1.0 - share) * db_to_gain(2.0 * from) + share * db_to_gain(2.0 * to)).sqrt()
        })
    }

    /// The level at `time_s` from the syllable's onset, modulation included.
    #[inline]
    pub fn level_at(&self, time_s: f32) -> f32 {
        level_at(&self.level, self.am, time_s)
    }
}

#[inline]
fn level_at(level: &Curve, am: Option<Modulation>, time_s: f32) -> f32 {
    if !(level.start_s()..=level.end_s()).contains(&time_s) {
        return 0.0;
    }
    level.at(time_s).max(0.0) * am.map_or(1.0, |am| am.factor(time_s - level.start_s()))
}

fn morph_numbers(morphs: &[Morph]) -> usize {
    morphs.iter().map(|morph| 1 + morph.levels_db.len()).sum()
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
    #[inline]
    fn span_s(&self) -> Range<f32> {
        self.level.start_s()..self.level.end_s()
    }

    fn band_hz(&self) -> [f32; 2] {
        const STEPS: u8 = 64;
        let span = self.span_s();
        let mut next = 0;
        let pitches = (0..=STEPS).map(|step| {
            let elapsed_s = (span.end - span.start) * f32::from(step) / f32::from(STEPS);
            self.pitch_hz.advance(&mut next, span.start + elapsed_s)
        });
        let (low, high) =
            pitches.fold((f32::MAX, 0.0), |(low, high), hz| (hz.min(low), hz.max(high)));
        let mut gains = [0.0; MAX_PARTIALS];
        for (gain, number) in gains.iter_mut().zip(1..=self.max_partials()) {
            *gain = self.partial_gain(number, (low + high) / 2.0, self.middle_s());
        }
        let [first, last] = strong_range(gains.iter().copied());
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
            + self.roughness.as_ref().map_or(0, Curve::numbers)
            + morph_numbers(&self.morphs)
    }

    fn check(&self) -> Result<(), String> {
        Check::curve("pitch_hz", &self.pitch_hz, Check::PITCH_HZ)?;
        Check::curve("level", &self.level, Check::LEVEL)?;
        self.timbre.as_ref().map_or(Ok(()), Timbre::check)?;
        self.roughness
            .as_ref()
            .map_or(Ok(()), |it| Check::curve("roughness", it, Check::ROUGHNESS))?;
        Morph::check_all(&self.morphs, self.levels_db().len())?;
        Modulation::check("fm", self.fm)?;
        Modulation::check("am", self.am)
    }
}

impl Note for Noise {
    #[inline]
    fn span_s(&self) -> Range<f32> {
        self.level.start_s()..self.level.end_s()
    }

    fn band_hz(&self) -> [f32; 2] {
        let [first, last] = strong_range(self.band_gains(self.middle_s()));
        [first, last + 1].map(|edge| self.spectrum.low_hz + edge as f32 * self.spectrum.width_hz())
    }

    fn numbers(&self) -> usize {
        self.level.numbers()
            + 2
            + self.spectrum.bands_db.len()
            + Modulation::numbers(self.am)
            + morph_numbers(&self.morphs)
    }

    fn check(&self) -> Result<(), String> {
        Check::curve("level", &self.level, Check::LEVEL)?;
        self.spectrum.check()?;
        Morph::check_all(&self.morphs, self.spectrum.bands_db.len())?;
        Modulation::check("am", self.am)
    }
}
