//! A scene as files: its mix and stems, their level, what is in them, and whom to thank.

mod credits;
mod gain;
mod label_files;
mod mix;

#[cfg(feature = "play")]
pub(crate) use gain::stream_gain;
pub(crate) use mix::{MixWriter, WrittenMix};
