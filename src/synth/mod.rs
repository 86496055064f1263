//! The one synthesizer: presets to mono sound.
//!
//! Fitting, replay, scenes and reports all play through it, so what was scored is what is heard.

mod replay;

pub(crate) use mimus_player::synth::*;
pub(crate) use replay::perform;
pub use replay::{ReplayOptions, replay};
