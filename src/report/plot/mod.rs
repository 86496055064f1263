//! Figures that come out alike as PNG and SVG, and need no system fonts.
//!
//! A [`Panel`] holds marks in the units of its two [`Axis`]es. A [`Figure`] lays panels out in
//! rows, turns them into primitives in pixels, and paints or writes those.
//!
//! `plotters` places the ticks. The drawing is ours: in its 0.3 bitmaps, thick lines are jagged and
//! letters unevenly spaced. Painting at twice the size cures only the lines, and takes 2 to 5 times
//! as long as ours. Without the `image` crate, its SVG has an element for each pixel of a
//! spectrogram: 47 MB where ours has 0.1 MB.

mod axis;
mod figure;
mod heatmap;
mod layout;
mod panel;
mod primitive;
mod raster;
mod sonogram;
mod style;
mod svg;

#[cfg(test)]
mod tests;

pub(crate) use axis::Axis;
pub(crate) use figure::Figure;
pub(crate) use heatmap::Heatmap;
pub(crate) use panel::Panel;
pub(crate) use primitive::Xy;
pub(crate) use sonogram::{Sonogram, SyllableBox};
pub(crate) use style::{CYAN, GREY, INK, Rgb, Style, colour};
