//! A type of syllable: its notes, and how its renditions vary.

use serde::{Deserialize, Serialize};

use crate::dsp::semitones_to_ratio;
use crate::preset::fields::is_default;
use crate::preset::syrinx::Syrinx;
use crate::preset::{Noise, Syllable, Tone};

/// The silence after a type that does not give one: about a small bird's breath.
pub(super) const DEFAULT_GAP_S: f32 = 0.05;

/// A syllable that the bird sings again and again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SyllableType {
    /// What songs and patterns call it: 1 to 32 letters, digits, `_` and `-`.
    pub name: String,
    /// The loudness of all its notes; at 0 dB a level of 1 is full scale.
    #[serde(default, skip_serializing_if = "is_default")]
    pub gain_db: f32,
    /// The silence after it, where no recorded song shows the step to the next type.
    #[serde(default = "default_gap_s")]
    pub gap_s: f32,
    /// Whether it is silent. It still takes its time in a song.
    #[serde(default, skip_serializing_if = "is_default")]
    pub muted: bool,
    /// How much its renditions differ.
    #[serde(default, skip_serializing_if = "is_default")]
    pub varies: Spread,
    /// Its sound.
    pub notes: Notes,
    /// The notes of renditions that its own do not explain.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<Notes>,
}

fn default_gap_s() -> f32 {
    DEFAULT_GAP_S
}

impl SyllableType {
    /// At 0 dB, with the default gap and spread.
    pub fn new(name: impl Into<String>, notes: Notes) -> Self {
        Self {
            name: name.into(),
            gain_db: 0.0,
            gap_s: DEFAULT_GAP_S,
            muted: false,
            varies: Spread::default(),
            notes,
            variants: Vec::new(),
        }
    }

    /// Its own notes, and then those of each variant.
    pub fn all_notes(&self) -> impl Iterator<Item = &Notes> {
        std::iter::once(&self.notes).chain(&self.variants)
    }

    /// Its own notes, and then those of each variant. A change to all reaches every rendition.
    pub fn all_notes_mut(&mut self) -> impl Iterator<Item = &mut Notes> {
        std::iter::once(&mut self.notes).chain(&mut self.variants)
    }

    /// Moves every rendition up by so many cents.
    pub fn transpose(&mut self, cents: f32) {
        self.all_notes_mut().for_each(|notes| notes.warp(semitones_to_ratio(cents / 100.0), 1.0));
    }
}

/// The standard deviations of a type's renditions. Singing draws new ones within them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Spread {
    /// Of pitch.
    pub pitch_cents: f32,
    /// Of length, as a share of it.
    pub stretch: f32,
    /// Of loudness.
    pub gain_db: f32,
}

impl Default for Spread {
    fn default() -> Self {
        Self { pitch_cents: 20.0, stretch: 0.03, gain_db: 1.5 }
    }
}

/// The notes of one syllable. Their curves count time from its onset, and their sounds add.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Notes {
    /// Whistles and stacks of partials.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tones: Vec<Tone>,
    /// Hisses and knocks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub noises: Vec<Noise>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub syrinxes: Vec<Syrinx>,
}

impl Notes {
    /// Multiplies every frequency by `pitch`, and every duration by `stretch`.
    pub fn warp(&mut self, pitch: f32, stretch: f32) {
        self.change(|syllable| syllable.warp(pitch, stretch));
    }

    /// Changes them as the notes of a syllable.
    #[doc(hidden)]
    pub fn change(&mut self, change: impl FnOnce(&mut Syllable)) {
        let mut syllable = std::mem::take(self).into();
        change(&mut syllable);
        *self = syllable.into();
    }
}

#[doc(hidden)]
impl From<Syllable> for Notes {
    fn from(Syllable { tones, noises, syrinxes, .. }: Syllable) -> Self {
        Self { tones, noises, syrinxes }
    }
}

#[doc(hidden)]
impl From<Notes> for Syllable {
    fn from(Notes { tones, noises, syrinxes }: Notes) -> Self {
        Self { tones, noises, syrinxes, ..Self::default() }
    }
}

/// The name that a fit gives type `index`: `a` to `z`, then `aa`, `ab` and so on.
pub fn type_name(index: usize) -> String {
    let mut name = (index / 26).checked_sub(1).map(type_name).unwrap_or_default();
    name.push(char::from(b'a' + (index % 26) as u8));
    name
}
