//! New songs from a preset.
//!
//! A [`Repertoire`] is a preset made ready to sing: its syllable types, its songs and its
//! grammar. Any number of [`Voice`]s share one, each an individual of its own.
//!
//! ```
//! use mimus_player::preset::Preset;
//! use mimus_player::sing::{Controls, Repertoire, Voice};
//!
//! let whistler = r#"{"version": 1, "seconds": 2, "syllables": [
//!     {"onset_s": 0.2, "repeat": {"rate_hz": 5, "count": 4}, "tones": [
//!         {"pitch_hz": [[0, 3000], [0.1, 4000]], "level": [[0, 0], [0.1, 0, 0.6, 0.6]]}]}]}"#;
//! let repertoire = Repertoire::learn(Preset::from_json(whistler)?);
//! let mut controls = Controls::default();
//! controls.pitch_semitones = -2.0;
//! let mut voice = Voice::new(&repertoire, controls, 48_000, 7);
//! let mut second = vec![0.0; 48_000];
//! voice.render(&mut second);
//! assert!(second.iter().any(|sample| sample.abs() > 0.1));
//! # Ok::<(), mimus_player::preset::PresetError>(())
//! ```

pub(crate) mod activity;
mod compose;
mod controls;
mod events;
mod features;
mod grammar;
mod occurrence;
mod outliers;
mod repertoire;
mod singer;
mod timeline;
mod types;
mod upgrade;
mod voice;
mod walk;

pub use controls::{Controls, Sound};
pub(crate) use events::Events;
pub use events::{Event, EventKind};
pub use repertoire::Repertoire;
pub use voice::Voice;
#[doc(hidden)]
pub use {
    features::{SyllableFeatures, loud_db},
    occurrence::{Occurrence, RecordedSong},
    singer::Singer,
};
