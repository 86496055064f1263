//! The preset: a bird's voice as curves and parameters, and its JSON form.

mod check;
mod json;
mod motion;
mod note;
mod source;
mod syllable;
pub(crate) mod syrinx;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use check::{Check, MAX_MORPHS, MOST_AT_ONCE, MOST_BANDS, MOST_PARTIALS, MOST_SECONDS};
pub use json::PresetError;
pub(crate) use motion::{
    JITTER_HZ, MAX_JITTER, Modulation, Morph, jitter, morph_levels, morph_place,
};
pub(crate) use note::{Noise, Note, Spectrum, Timbre, Tone};
pub use source::{Source, Species};
pub(crate) use syllable::{Repeat, Syllable};

/// The format version that this release writes.
pub(crate) const VERSION: u32 = 2;

/// A bird's voice: syllables on a timeline, made of curves and parameters, with no samples.
///
/// To edit one, edit its JSON; `docs/preset.md` describes the format.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub(crate) version: u32,
    pub(crate) species: Species,
    pub(crate) sources: Vec<Source>,
    pub(crate) fit: Option<Provenance>,
    pub(crate) seconds: f64,
    pub(crate) ambience: Vec<Echo>,
    pub(crate) syllables: Vec<Syllable>,
}

/// How a preset was made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Provenance {
    /// `full`, `paper`, `syrinx` or `distill`.
    pub method: String,
    /// The release of Mimus and the settings, as text.
    pub settings: String,
    /// A fingerprint of the recording's file, which tells when the preset is stale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<String>,
}

/// Diffuse echo that dies away exponentially.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Echo {
    /// Its energy against that of the dry sound.
    pub level_db: f32,
    /// The time that it takes to fall by 60 dB.
    pub decay_s: f32,
    /// How long after the direct sound it starts; 0.012 s if it is not given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delay_s: Option<f32>,
    /// The lowest and highest frequency that it echoes; all of them if it is not given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub band_hz: Option<[f32; 2]>,
}

impl Echo {
    const DEFAULT_DELAY_S: f32 = 0.012;

    /// At every frequency, after the default delay.
    pub(crate) const fn new(level_db: f32, decay_s: f32) -> Self {
        Self { level_db, decay_s, delay_s: None, band_hz: None }
    }

    pub(crate) fn delay_s(&self) -> f32 {
        self.delay_s.unwrap_or(Self::DEFAULT_DELAY_S)
    }
}

impl Preset {
    /// A dry, anonymous preset.
    pub(crate) fn new(seconds: f64, syllables: Vec<Syllable>) -> Self {
        Self {
            version: VERSION,
            species: Species::default(),
            sources: Vec::new(),
            fit: None,
            seconds,
            ambience: Vec::new(),
            syllables,
        }
    }

    /// The species, as far as it is known.
    pub fn species(&self) -> &Species {
        &self.species
    }

    /// The recordings that it was measured from, with their credits.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The length of its timeline.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// How many numbers its syllables take to write down.
    pub(crate) fn numbers(&self) -> usize {
        self.syllables.iter().map(Syllable::numbers).sum()
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
