//! The preset: a bird's voice as curves and parameters, and its JSON form.

pub(crate) use mimus_player::preset::*;
pub use mimus_player::preset::{Preset, PresetError, Source, Species};
