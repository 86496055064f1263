//! The one synthesizer: presets to mono sound.
//!
//! Fitting, replay, scenes and reports all play through it, so what was scored is what is heard.

#[cfg(not(target_family = "wasm"))]
mod replay;

pub(crate) use mimus_player::synth::*;
#[cfg(not(target_family = "wasm"))]
pub(crate) use replay::perform;
#[cfg(not(target_family = "wasm"))]
pub use replay::{ReplayOptions, replay};
