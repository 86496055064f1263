//! The one synthesizer: presets to mono sound.
//!
//! Fitting, replay, scenes and reports all play through it, so what was scored is what is heard.

#[cfg(feature = "scenes")]
mod ambience;
mod bank;
mod leaf;
mod morph;
mod noise;
mod partials;
mod player;
mod run;
mod score;
pub mod syrinx;
mod tilt;
mod tone;

#[cfg(test)]
mod tests;

#[cfg(feature = "scenes")]
pub use ambience::impulse_response;
pub use leaf::Leaf;
pub use player::{RATES_HZ, Synth, render_syllable, usable_rate};
pub use score::{Cue, Score, Timeline, Variation};
pub use tilt::Tilt;

use crate::dsp::simd::{Floats, LANES};

/// Sound is made in blocks of this many samples, on a grid that the caller's buffers do not move.
/// Curves are read once a block and joined by straight lines.
pub const BLOCK: usize = 32;

/// One block of sound.
pub type Block = [f32; BLOCK];

/// The same, in vectors.
type Vectors<S> = [Floats<S>; VECTORS];
const VECTORS: usize = BLOCK / LANES;

/// A note fades in and out over this time, so that even a level curve that starts loud cannot click.
pub const EDGE_S: f32 = 0.001;
