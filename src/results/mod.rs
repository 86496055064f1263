//! The files that analyzing, fitting or separating a recording leaves in a folder, and what reruns make of them.

mod analysis;
mod picture;
mod presets;
mod separation;

pub(crate) use analysis::AnalysisFiles;
pub(crate) use presets::{Birds, PresetFiles};
pub(crate) use separation::SeparationFiles;
