//! Plots and pages.

pub(crate) mod plot;
pub(crate) mod scene_figures;
