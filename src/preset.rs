//! The preset: a bird's voice as curves and parameters, and its JSON form.
//!
//! A preset's [`Songbook`] holds each [type of syllable](SyllableType) once, the recorded
//! [songs](Song) as rows of them, and the [rules](Rule) by which it sings new ones.
//!
//! ```
//! let mut tit = mimus::sing::library::find("great tit")?.preset();
//! tit.edit(|book| {
//!     book.types[0].transpose(-200.0);
//!     book.grammar[0].pattern = format!("{}{{3,6}}", book.types[0].name);
//! })?;
//! for kind in &tit.songbook().unwrap().types {
//!     let starts_hz = kind.notes.tones.iter().map(|tone| tone.pitch_hz.at(0.0));
//!     println!("{}: {:?}", kind.name, Vec::from_iter(starts_hz));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) use mimus_player::preset::*;
pub use mimus_player::preset::{
    Curve, Modulation, Morph, Noise, Notes, Placement, Point, Preset, PresetError, Rendition, Rule,
    Song, Songbook, Source, Species, Spectrum, Spread, SyllableType, Terms, Timbre, Tone,
};
