//! Plots and pages.
//!
//! A [`Study`] scores one recording's presets and makes its page while the sound is at hand. It
//! leaves a [`Clip`] of numbers, and a [`Report`] of those makes the tables and the index.

mod clip;
mod clip_figures;
mod excerpt;
mod inputs;
mod left_out;
mod pages;
pub(crate) mod plot;
pub(crate) mod scene_figures;
pub(crate) mod separation_figure;
mod study;
mod summary;
mod summary_figures;
mod tables;
mod write;

pub(crate) use clip::{Clip, Grade};
pub(crate) use inputs::{InputPreset, InputRecording};
pub(crate) use pages::ClipPage;
pub(crate) use study::Study;
pub(crate) use summary::Report;
pub(crate) use tables::ReportTable;

/// `1 file` or `2 files`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
