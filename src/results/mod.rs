//! The files that analyzing or fitting a recording leaves in a folder, and what reruns make of them.

mod analysis;
mod picture;
mod presets;

pub(crate) use analysis::AnalysisFiles;
pub(crate) use presets::{Birds, PresetFiles};
