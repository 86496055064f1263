//! The one synthesizer: presets to mono sound.
//!
//! Fitting, replay, scenes and reports all play through it, so what was scored is what is heard.

mod ambience;
mod bank;
mod leaf;
mod morph;
mod noise;
mod partials;
mod player;
mod replay;
mod run;
mod score;
pub(crate) mod syrinx;
mod tone;

#[cfg(test)]
mod tests;

pub(crate) use leaf::Leaf;
pub(crate) use player::Synth;
pub use replay::{ReplayOptions, replay};
pub(crate) use replay::{perform, render_syllable, usable_rate};
pub(crate) use score::{Cue, Delivery, Score, Timeline};

/// Sound is made in blocks of this many samples, on a grid that the caller's buffers do not move.
/// Curves are read once a block and joined by straight lines.
pub(crate) const BLOCK: usize = 32;

/// One block of sound.
pub(crate) type Block = [f32; BLOCK];

/// A note fades in and out over this time, so that even a level curve that starts loud cannot click.
pub(crate) const EDGE_S: f32 = 0.001;
