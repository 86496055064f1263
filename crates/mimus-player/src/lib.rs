//! Plays Mimus presets: birds that sing new songs for ever, with no samples.
//!
//! A [`Preset`](preset::Preset) is a bird's voice, which the `mimus` command fits to a recording.
//! A [`Voice`](sing::Voice) sings it, dry and in mono. With the feature `scenes`, the module `scene`
//! plays many birds, rain and wind in a moving soundscape.
//!
//! ```
//! use mimus_player::preset::Preset;
//! use mimus_player::sing::{Controls, Repertoire, Voice};
//!
//! let bird = r#"{"version": 2, "grammar": [{"pattern": "pip{3,6}"}], "types": [{"name": "pip", "notes":
//!     {"tones": [{"pitch_hz": [[0, 3000], [0.1, 4000]], "level": [[0, 0], [0.1, 0, 0.6, 0.6]]}]}}]}"#;
//! let repertoire = Repertoire::learn(Preset::from_json(bird)?);
//! let mut voice = Voice::new(&repertoire, Controls::default(), 48_000, 7);
//!
//! // On the audio thread:
//! let mut buffer = [0.0; 48_000];
//! voice.render(&mut buffer);
//! assert!(buffer.iter().any(|sample| sample.abs() > 0.1));
//! # Ok::<(), mimus_player::preset::PresetError>(())
//! ```
//!
//! The crate opens no files, starts no threads and holds no species. Rendering never allocates.
//!
//! Items that this reference hides are for the other crates of Mimus, and change without notice.

// The modules stand on floors, and each imports only from the floors below it.
// Floor 4
#[cfg(feature = "scenes")]
pub mod scene;
// Floor 3
pub mod sing;
// Floor 2
#[cfg(feature = "scenes")]
#[doc(hidden)]
pub mod spatial;
#[doc(hidden)]
pub mod synth;
// Floor 1
pub mod preset;
// Floor 0
#[doc(hidden)]
pub mod dsp;
