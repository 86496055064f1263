//! Mono sound to channels: distance, air, ground, echo and layouts.
//!
//! [`Acoustics`] describes a place and what listens in it, and a [`Stage`] is that description made
//! ready for one sample rate. Each source plays through an [`Emitter`], and all share one [`SharedEcho`].
//! The time that sound takes to travel is not here: the synthesizer bends its own clock for that.

mod air;
mod array;
mod attenuation;
mod binaural;
mod bus;
mod convolver;
mod emitter;
mod head;
mod layout;
mod line;
mod point;
mod response;
mod reverb;
mod scatter;
mod shared_echo;
#[cfg(feature = "sofa")]
mod sofa;
mod space;
mod stage;

#[cfg(test)]
mod tests;

pub use air::Air;
pub use array::Array;
pub use attenuation::Attenuation;
pub(crate) use bus::Bus;
pub use emitter::Emitter;
pub use head::Head;
pub use layout::{Layout, Panning};
pub use point::{Point, Viewpoint};
pub use response::{ChannelOrder, Response};
pub use shared_echo::SharedEcho;
pub use space::Space;
pub use stage::{Acoustics, Stage};

/// In metres a second, at 20 °C.
pub const SPEED_OF_SOUND: f64 = 343.0;

/// Any number of things lie evenly round a circle if each is this much further on than the last.
pub const GOLDEN_ANGLE_DEG: f64 = 137.507_764;

/// Places are read once in this many samples, and what follows from them is joined by straight lines.
pub const HOP: usize = 256;

/// One hop of one channel.
pub type Hop = [f32; HOP];
