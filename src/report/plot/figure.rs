//! Rows of panels and text, as a PNG or an SVG file.

use super::panel::Panel;
use super::primitive::{Primitive, Rect, Text};
use super::style::{GREY, INK, Rgb, Style};
use super::{layout, raster, svg};

/// Rows of panels and text on white, which grows downwards as they are added.
pub(crate) struct Figure {
    width: f32,
    height: f32,
    shapes: Vec<Primitive>,
}

impl Figure {
    const MARGIN: f32 = 10.0;

    /// An empty figure of this many pixels across.
    pub(crate) fn new(width: u32) -> Self {
        Self { width: width as f32, height: Self::MARGIN, shapes: Vec::new() }
    }

    /// Adds a line of large text.
    pub(crate) fn title(&mut self, text: &str) -> &mut Self {
        self.text(text, 17.0, INK)
    }

    /// Adds a line of small text, such as a credit.
    pub(crate) fn caption(&mut self, text: &str) -> &mut Self {
        self.text(text, 12.0, GREY)
    }

    fn text(&mut self, text: &str, size: f32, colour: Rgb) -> &mut Self {
        let at = [1.5 * Self::MARGIN, self.height + 0.8 * size];
        self.shapes.push(Primitive::Text(Text { colour, ..Text::new(text, at, 0.0, size) }));
        self.height += 1.7 * size;
        self
    }

    /// Adds one line that tells what styles mean, for panels that share them.
    pub(crate) fn key<'a>(
        &mut self,
        keys: impl IntoIterator<Item = (&'a str, Style)>,
    ) -> &mut Self {
        let mut x = 1.5 * Self::MARGIN;
        for (name, style) in keys {
            x += layout::key(name, style, [x, self.height + 10.0], &mut self.shapes);
        }
        self.height += 22.0;
        self
    }

    /// Adds panels side by side, whose data areas are equally wide and `height` pixels high.
    pub(crate) fn row(
        &mut self,
        height: u32,
        panels: impl IntoIterator<Item = Panel>,
    ) -> &mut Self {
        let panels: Vec<Panel> = panels.into_iter().collect();
        let margins: Vec<Rect> = panels.iter().map(layout::margins).collect();
        let max_margin =
            |side: usize| margins.iter().map(|margin| margin[side]).fold(0.0, f32::max);
        let taken: f32 = margins.iter().map(|margin| margin[0] + margin[2]).sum();
        let width = ((self.width - taken) / panels.len() as f32).floor().max(1.0);
        let top = (self.height + max_margin(1)).round();
        let bottom = top + height as f32;
        let mut x = 0.0;
        for (panel, margin) in panels.into_iter().zip(&margins) {
            x += margin[0];
            layout::draw(panel, [x, top, x + width, bottom], &mut self.shapes);
            x += width + margin[2];
        }
        self.height = bottom + max_margin(3);
        self
    }

    fn size(&self) -> [usize; 2] {
        [self.width, self.height + Self::MARGIN].map(|pixels| pixels.ceil() as usize)
    }

    pub(super) fn pixels(&self) -> Vec<Rgb> {
        raster::paint(self.size(), &self.shapes)
    }

    /// The bytes of a PNG file.
    pub(crate) fn png(&self) -> Vec<u8> {
        raster::encode_png(self.size(), None, self.pixels().as_flattened())
    }

    /// The text of an SVG file, which can also stand inside a page.
    pub(crate) fn svg(&self) -> String {
        svg::write(self.size(), &self.shapes)
    }
}
