//! The preset: a bird's voice as curves and parameters, and its JSON form.

mod check;
mod fields;
mod json;
mod motion;
mod note;
mod source;
mod syllable;
#[doc(hidden)]
pub mod syrinx;

use serde::{Deserialize, Serialize};

#[doc(hidden)]
pub use check::{Check, MAX_AT_ONCE, MAX_BANDS, MAX_MORPHS, MAX_PARTIALS, MAX_SECONDS};
#[doc(hidden)]
pub use json::MAX_MEGABYTES;
pub use json::PresetError;
#[doc(hidden)]
pub use motion::{JITTER_HZ, MAX_JITTER, Modulation, Morph, jitter, morph_levels, morph_place};
#[doc(hidden)]
pub use note::{Noise, Note, Spectrum, Timbre, Tone};
pub use source::{Source, Species};
#[doc(hidden)]
pub use syllable::{Repeat, Syllable};

/// The format version that this release writes.
#[doc(hidden)]
pub const VERSION: u32 = 2;

/// A bird's voice: syllables on a timeline, made of curves and parameters, with no samples.
///
/// To edit one, edit its JSON; `docs/preset.md` describes the format.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    #[doc(hidden)]
    pub version: u32,
    #[doc(hidden)]
    pub species: Species,
    #[doc(hidden)]
    pub sources: Vec<Source>,
    #[doc(hidden)]
    pub fit: Option<Provenance>,
    #[doc(hidden)]
    pub seconds: f64,
    #[doc(hidden)]
    pub ambience: Vec<Echo>,
    #[doc(hidden)]
    pub syllables: Vec<Syllable>,
}

/// How a preset was made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[doc(hidden)]
pub struct Provenance {
    /// `full`, `paper`, `syrinx` or `distill`.
    pub method: String,
    /// The release of Mimus and the settings, as text.
    pub settings: String,
    /// A fingerprint of the recording's file, which tells when the preset is stale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<String>,
}

/// Diffuse echo that dies away exponentially.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub struct Echo {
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
    pub const fn new(level_db: f32, decay_s: f32) -> Self {
        Self { level_db, decay_s, delay_s: None, band_hz: None }
    }

    #[inline]
    pub fn delay_s(&self) -> f32 {
        self.delay_s.unwrap_or(Self::DEFAULT_DELAY_S)
    }
}

impl Preset {
    /// A dry, anonymous preset.
    #[doc(hidden)]
    pub fn new(seconds: f64, syllables: Vec<Syllable>) -> Self {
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

    /// Says what lies outside the limits of the format, if anything.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), String> {
        Check::within("seconds", self.seconds, 0.0..=MAX_SECONDS)?;
        Check::within("the length of ambience", self.ambience.len(), 0..=8)?;
        for echo in &self.ambience {
            Check::within("ambience: level_db", echo.level_db, Check::DB)?;
            Check::within("ambience: decay_s", echo.decay_s, 0.01..=10.0)?;
            Check::within("ambience: delay_s", echo.delay_s(), 0.0..=1.0)?;
            if let Some([low_hz, high_hz]) = echo.band_hz {
                Check::within("ambience: the start of band_hz", low_hz, 0.0..=100_000.0)?;
                Check::within("ambience: the end of band_hz", high_hz, low_hz..=400_000.0)?;
            }
        }
        for (index, syllable) in self.syllables.iter().enumerate() {
            syllable
                .check(self.sources.len())
                .map_err(|why| format!("syllables[{index}]: {why}"))?;
        }
        let counts = self
            .syllables
            .iter()
            .map(|syllable| syllable.repeat.map_or(1, |repeat| u64::from(repeat.count)));
        Check::within(
            "the number of syllables, with their repeats,",
            counts.sum(),
            0..=check::MAX_SYLLABLES,
        )
    }

    /// How many numbers its syllables take to write down.
    #[doc(hidden)]
    pub fn numbers(&self) -> usize {
        self.syllables.iter().map(Syllable::numbers).sum()
    }
}
