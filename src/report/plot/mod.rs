//! Figures that come out alike as PNG and SVG, and need no system fonts.
//!
//! A [`Panel`] holds marks in the units of its two [`Axis`]es. A [`Figure`] lays panels out in
//! rows, turns them into [`Shape`]s in pixels, and paints or writes those.
//!
//! `plotters` places the ticks. The drawing is ours, because its backends cannot embed a
//! spectrogram in SVG, leave thick lines jagged, and space small letters unevenly.

mod axis;
mod heatmap;
mod layout;
mod panel;
mod raster;
mod sonogram;
mod svg;

#[cfg(test)]
mod tests;

pub(crate) use axis::Axis;
pub(crate) use heatmap::Heatmap;
pub(crate) use panel::{Panel, Style};
pub(crate) use sonogram::{Sonogram, SyllableBox};

/// Red, green and blue.
pub(crate) type Colour = [u8; 3];

/// For text and for what stands as the truth.
pub(crate) const INK: Colour = [0x22, 0x28, 0x31];
/// For what should recede.
pub(crate) const GREY: Colour = [0x7a, 0x83, 0x8f];
/// For outlines on a spectrogram.
pub(crate) const WHITE: Colour = [0xff; 3];
/// For curves on a spectrogram, whose colour map has nothing like it.
pub(crate) const CYAN: Colour = [0x2e, 0xe6, 0xff];

/// The colour of series `index`: Okabe and Ito's, which colour-blind readers can tell apart.
pub(crate) fn colour(index: usize) -> Colour {
    const SERIES: [Colour; 7] = [
        [0x00, 0x72, 0xb2],
        [0xd5, 0x5e, 0x00],
        [0x00, 0x9e, 0x73],
        [0xcc, 0x79, 0xa7],
        [0xe6, 0x9f, 0x00],
        [0x56, 0xb4, 0xe9],
        [0x00, 0x00, 0x00],
    ];
    SERIES[index % SERIES.len()]
}

/// A place as x and y.
pub(crate) type Xy = [f32; 2];

/// The left, top, right and bottom edges, in pixels.
type Rect = [f32; 4];

/// What both formats can draw, in pixels from the top left.
enum Shape {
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
        shapes: Vec<Shape>,
    },
}

/// One line of text.
struct Text {
    text: String,
    /// A point at half the height of its capitals.
    at: Xy,
    /// The share of its length that lies before that point: 0, 0.5 or 1.
    anchor: f32,
    size: f32,
    colour: Colour,
    /// Whether it reads upwards.
    turned: bool,
}

impl Text {
    /// How far the baseline lies under the middle of the capitals, against the size.
    const BASELINE: f32 = 0.36;

    fn new(text: &str, at: Xy, anchor: f32, size: f32) -> Self {
        // XML cannot hold control characters, and no font has them.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        Self { text, at, anchor, size, colour: INK, turned: false }
    }
}

/// Rows of panels and text on white, which grows downwards as they are added.
pub(crate) struct Figure {
    width: f32,
    height: f32,
    shapes: Vec<Shape>,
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

    fn text(&mut self, text: &str, size: f32, colour: Colour) -> &mut Self {
        let at = [1.5 * Self::MARGIN, self.height + 0.8 * size];
        self.shapes.push(Shape::Text(Text { colour, ..Text::new(text, at, 0.0, size) }));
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
        let most = |side: usize| margins.iter().map(|margin| margin[side]).fold(0.0, f32::max);
        let taken: f32 = margins.iter().map(|margin| margin[0] + margin[2]).sum();
        let width = ((self.width - taken) / panels.len() as f32).floor().max(1.0);
        let top = (self.height + most(1)).round();
        let bottom = top + height as f32;
        let mut x = 0.0;
        for (panel, margin) in panels.into_iter().zip(&margins) {
            x += margin[0];
            layout::draw(panel, [x, top, x + width, bottom], &mut self.shapes);
            x += width + margin[2];
        }
        self.height = bottom + most(3);
        self
    }

    fn size(&self) -> [usize; 2] {
        [self.width, self.height + Self::MARGIN].map(|pixels| pixels.ceil() as usize)
    }

    /// The bytes of a PNG file.
    pub(crate) fn png(&self) -> Vec<u8> {
        encode_png(self.size(), None, raster::paint(self.size(), &self.shapes).as_flattened())
    }

    /// The text of an SVG file, which can also stand inside a page.
    pub(crate) fn svg(&self) -> String {
        svg::write(self.size(), &self.shapes)
    }
}

/// A PNG file of indices into `palette`, or else of colours.
fn encode_png([width, height]: [usize; 2], palette: Option<&[Colour]>, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    // Higher levels take several times as long on a spectrogram's grain, to save a twentieth.
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    // The colours are few, and repeat more than their differences do.
    encoder.set_filter(png::Filter::NoFilter);
    if let Some(palette) = palette {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.as_flattened());
    }
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(data))
        .expect("the data fill the picture, and memory takes every write");
    bytes
}
