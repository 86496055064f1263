//! A scene as files: its mix and stems, their level, what is in them, and whom to thank.

mod credits;
mod gain;
mod label_files;
mod mix;

pub(crate) use credits::Credits;
pub(crate) use gain::file_gain;
#[cfg(feature = "play")]
pub(crate) use gain::stream_gain;
pub(crate) use label_files::{label_columns, label_row};
pub(crate) use mix::{MixWriter, WrittenMix};
