//! What a figure is made of, once it is laid out.

use super::heatmap::Heatmap;
use super::style::{INK, Rgb, Style};

/// A place as x and y.
pub(crate) type Xy = [f32; 2];

/// The left, top, right and bottom edges, in pixels.
pub(super) type Rect = [f32; 4];

/// What both formats can draw, in pixels from the top left.
pub(super) enum Primitive {
    Line {
        points: Vec<Xy>,
        style: Style,
    },
    Dots {
        points: Vec<Xy>,
        style: Style,
    },
    /// Filled between the points of each pair, which share their x and go from left to right.
    Band {
        points: Vec<Xy>,
        style: Style,
    },
    Fill {
        rect: Rect,
        style: Style,
    },
    Image {
        rect: Rect,
        heatmap: Heatmap,
    },
    Text(Text),
    Clipped {
        rect: Rect,
        shapes: Vec<Primitive>,
    },
}

/// One line of text.
pub(super) struct Text {
    pub text: String,
    /// A point at half the height of its capitals.
    pub at: Xy,
    /// The share of its length that lies before that point: 0, 0.5 or 1.
    pub anchor: f32,
    pub size: f32,
    pub colour: Rgb,
    /// Whether it reads upwards.
    pub turned: bool,
}

impl Text {
    /// How far the baseline lies under the middle of the capitals, against the size.
    pub(super) const BASELINE: f32 = 0.36;

    pub(super) fn new(text: &str, at: Xy, anchor: f32, size: f32) -> Self {
        // XML cannot hold control characters, and no font has them.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        Self { text, at, anchor, size, colour: INK, turned: false }
    }
}
