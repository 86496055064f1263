//! The preset: a bird's voice as curves and parameters, and its JSON form.
//!
//! A preset's [`Songbook`] holds each [type of syllable](SyllableType) once, the recorded
//! [songs](Song) as rows of them, and the [rules](Rule) by which it sings new ones.
//!
//! ```
//! use mimus_player::preset::{Curve, Notes, Preset, Rule, Songbook, SyllableType, Tone};
//!
//! let pitch_hz = Curve::lines([(0.0, 3000.0), (0.1, 4000.0)]);
//! let mut notes = Notes::default();
//! notes.tones.push(Tone::new(pitch_hz, Curve::lines([(0.0, 0.0), (0.02, 0.3), (0.1, 0.0)])));
//! let mut book = Songbook::default();
//! book.types.push(SyllableType::new("pip", notes));
//! book.grammar.push(Rule::new("pip{3,6}"));
//!
//! let mut preset = Preset::from_songbook(book)?;
//! preset.edit(|book| book.types[0].transpose(1200.0))?;
//! assert_eq!(preset.songbook().unwrap().types[0].notes.tones[0].pitch_hz.at(0.0), 6000.0);
//! # Ok::<(), mimus_player::preset::PresetError>(())
//! ```

mod check;
mod error;
mod fields;
mod json;
mod lines;
mod motion;
mod note;
mod songbook;
mod source;
mod syllable;
#[doc(hidden)]
pub mod syrinx;
#[cfg(any(web_module, test))]
mod tree;
mod warp;

use serde::{Deserialize, Serialize};

#[doc(hidden)]
pub use check::{Check, MAX_AT_ONCE, MAX_BANDS, MAX_MORPHS, MAX_PARTIALS, MAX_SECONDS, VERSION};
pub use error::PresetError;
#[doc(hidden)]
pub use json::MAX_MEGABYTES;
#[doc(hidden)]
pub use motion::{JITTER_HZ, MAX_JITTER, jitter, morph_levels, morph_place};
pub use motion::{Modulation, Morph};
#[doc(hidden)]
pub use note::Note;
pub use note::{Noise, Spectrum, Timbre, Tone};
pub(crate) use songbook::{
    DEFAULT_PAUSE_S, Layout, MAX_PAUSE_S, MAX_SONG_SYLLABLES, Pattern, Run, split_at_silences,
};
pub use songbook::{Notes, Placement, Rendition, Rule, Song, Songbook, Spread, SyllableType};
#[doc(hidden)]
pub use songbook::{Placed, SONG_GAP_S, type_name};
pub use source::{Source, Species, Terms, check_commercial};
#[doc(hidden)]
pub use syllable::{Repeat, Syllable};

pub use crate::dsp::bezier::{Curve, Point};

/// A bird's voice, made of curves and parameters, with no samples.
///
/// `docs/preset.md` describes the format.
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
    /// The timeline. If there is a songbook, this is made from it, and is not written.
    #[doc(hidden)]
    pub syllables: Vec<Syllable>,
    #[doc(hidden)]
    pub songbook: Option<Songbook>,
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
    pub const MAX_DECAY_S: f32 = 10.0;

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
            songbook: None,
        }
    }

    /// A dry, anonymous preset that sings `book`, if that lies within the format's limits.
    pub fn from_songbook(book: Songbook) -> Result<Self, PresetError> {
        Self::new(0.0, Vec::new()).lay_out(book, None)
    }

    /// Its types, songs and grammar; or nothing if it is a plain timeline that has yet to be
    /// [upgraded](Self::upgraded).
    pub fn songbook(&self) -> Option<&Songbook> {
        self.songbook.as_ref()
    }

    /// A preset with its names, credits, echo and length, that sings `book`.
    #[doc(hidden)]
    pub fn with_songbook(&self, book: Songbook) -> Result<Self, PresetError> {
        self.lay_out(book, Some(self.seconds))
    }

    /// Without a length in `seconds`, the timeline is long enough for its songs.
    fn lay_out(&self, mut book: Songbook, seconds: Option<f64>) -> Result<Self, PresetError> {
        /// Room for the last syllable's echo.
        const TAIL_S: f64 = 0.5;
        book.check(self.sources.len()).map_err(PresetError::Value)?;
        for notes in book.types.iter_mut().flat_map(SyllableType::all_notes_mut) {
            notes.change(Syllable::sort_notes);
        }
        let layout = Layout::of(&book);
        let seconds = seconds.unwrap_or((layout.end_s() + TAIL_S).ceil().min(MAX_SECONDS));
        if book.grammar.is_empty() {
            book.grammar = book.learn_grammar(&layout, seconds);
        }
        let syllables = layout.syllables(&book);
        Ok(Self { version: VERSION, seconds, syllables, songbook: Some(book), ..self.head() })
    }

    /// A copy without what it sings.
    fn head(&self) -> Self {
        Self {
            version: self.version,
            species: self.species.clone(),
            sources: self.sources.clone(),
            fit: self.fit.clone(),
            ambience: self.ambience.clone(),
            ..Self::new(self.seconds, Vec::new())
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
            Check::within("ambience: decay_s", echo.decay_s, 0.01..=Echo::MAX_DECAY_S)?;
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
        let plain = || self.syllables.iter().map(Syllable::numbers).sum();
        self.songbook.as_ref().map_or_else(plain, Songbook::numbers)
    }
}
