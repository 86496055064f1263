//! New songs from a preset.
//!
//! A [`Repertoire`] is a preset made ready to sing: its syllable types, its songs and its
//! grammar. Any number of [`Voice`]s share one, each an individual of its own.
//!
//! ```
//! use mimus::preset::Preset;
//! use mimus::sing::{Controls, Repertoire, Voice};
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
//! # Ok::<(), mimus::preset::PresetError>(())
//! ```

pub mod library;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use mimus_player::sing::*;
pub use mimus_player::sing::{Controls, Event, EventKind, Repertoire, Sound, Voice};
