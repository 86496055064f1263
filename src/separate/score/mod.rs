//! How near separated sounds come to the true ones.

mod bss;
mod files;
mod sources;
mod stoi;

pub(crate) use files::{MixtureFiles, write_scores};
#[cfg(test)]
pub(super) use sources::score;
pub(crate) use sources::{MAX_SOURCES, SourceScores};
