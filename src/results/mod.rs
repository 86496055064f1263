//! The files that analyzing, fitting or separating a recording leaves in a folder, and what reruns make of them.

mod analysis;
mod leftovers;
pub(crate) mod picture;
mod presets;
mod separation;

pub(crate) use analysis::{AnalysisFiles, analysis_tables};
pub(crate) use leftovers::warn_of_leftovers;
pub(crate) use presets::PresetFiles;
pub(crate) use separation::{Separated, SeparationFiles, TrackedRecording};
