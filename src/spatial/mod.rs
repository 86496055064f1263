//! Mono sound to channels: distance, air, ground, reverberation and layouts.

mod array;
mod point;
mod sinc;

pub(crate) use array::Array;
pub(crate) use point::Point;

/// In metres a second, at 20 °C.
pub(crate) const SPEED_OF_SOUND: f64 = 343.0;
