//! Mono sound to channels: distance, air, ground, reverberation and layouts.
//!
//! [`Acoustics`] describes a place and what listens in it, and a [`Stage`] is that description made
//! ready for one sample rate. Each source plays through an [`Emitter`], and all share one [`Reverb`].
//! The time that sound takes to travel is not here: the synthesizer bends its own clock for that.

mod air;
mod array;
mod binaural;
mod emitter;
mod head;
mod layout;
mod line;
mod point;
mod reverb;
mod sofa;
mod stage;

#[cfg(test)]
mod tests;

pub(crate) use air::Air;
pub(crate) use array::Array;
pub(crate) use emitter::Emitter;
pub(crate) use head::Head;
pub(crate) use layout::{Layout, Panning};
pub(crate) use point::{Point, Viewpoint};
pub(crate) use reverb::Reverb;
pub(crate) use stage::{Acoustics, Attenuation, Space, Stage};

/// In metres a second, at 20 °C.
pub(crate) const SPEED_OF_SOUND: f64 = 343.0;

/// Any number of things lie evenly round a circle if each is this much further on than the last.
pub(crate) const GOLDEN_ANGLE_DEG: f64 = 137.507_764;

/// Places are read once in this many samples, and what follows from them is joined by straight lines.
pub(crate) const HOP: usize = 256;

/// One hop of one channel.
pub(crate) type Hop = [f32; HOP];
