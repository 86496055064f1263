//! Primitives to anti-aliased pixels, and pixels to PNG.

use std::ops::Range;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont, point};

use super::primitive::{Primitive, Rect, Text, Xy};
use super::style::{Rgb, Style, WHITE};

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is sound")
});

/// The font with an em of `size` pixels, which is what a size means in SVG.
fn font(size: f32) -> PxScaleFont<&'static FontRef<'static>> {
    FONT.as_scaled(size * FONT.height_unscaled() / FONT.units_per_em().unwrap_or(2048.0))
}

/// The length of a line of text in pixels.
pub(super) fn text_width(text: &str, size: f32) -> f32 {
    let font = font(size);
    text.chars().map(|c| font.h_advance(font.glyph_id(c))).sum()
}

/// The pixels of `shapes` on white, row by row.
pub(super) fn paint([width, height]: [usize; 2], shapes: &[Primitive]) -> Vec<Rgb> {
    let mut canvas = Canvas {
        width,
        pixels: vec![WHITE; width * height],
        clip: [0.0, 0.0, width as f32, height as f32],
    };
    shapes.iter().for_each(|shape| canvas.draw(shape));
    canvas.pixels
}

/// A PNG file of indices into `palette`, or else of colours.
pub(super) fn encode_png(
    [width, height]: [usize; 2],
    palette: Option<&[Rgb]>,
    data: &[u8],
) -> Vec<u8> {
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

struct Canvas {
    width: usize,
    pixels: Vec<Rgb>,
    clip: Rect,
}

/// A pixel's index, and how much of it a shape covers.
type Cover = (usize, f32);

/// Where the parts of one shape meet, a pixel must be painted only once.
fn once_each(covers: impl Iterator<Item = Cover>) -> Vec<Cover> {
    let mut covers: Vec<Cover> = covers.collect();
    covers.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    covers.dedup_by_key(|cover| cover.0);
    covers
}

impl Canvas {
    fn draw(&mut self, shape: &Primitive) {
        match shape {
            Primitive::Line { points, style } => {
                let ends = points.iter().skip(usize::from(points.len() > 1));
                let strokes =
                    points.iter().zip(ends).flat_map(|(&a, &b)| self.stroke(a, b, *style));
                self.blend(once_each(strokes), *style);
            }
            Primitive::Band { points, style } => {
                let reach = style.width / 2.0;
                let strips = points.windows(3).step_by(2).flat_map(|corners| {
                    let [[left, a], [_, b], [right, _]] = [0, 1, 2].map(|index| corners[index]);
                    self.fill([left.floor(), a.min(b) - reach, right.ceil(), a.max(b) + reach])
                });
                self.blend(once_each(strips), *style);
            }
            Primitive::Dots { points, style } => {
                for &point in points {
                    self.blend(self.stroke(point, point, *style), *style);
                }
            }
            Primitive::Fill { rect, style } => self.blend(self.fill(*rect), *style),
            Primitive::Image { rect: [left, top, right, bottom], heatmap } => {
                let [columns, rows] = heatmap.size;
                let cell =
                    |share: f32, cells: usize| ((share * cells as f32) as usize).min(cells - 1);
                for (index, [x, y]) in self.within([*left, *top, *right, *bottom]) {
                    let column = cell((x - left) / (right - left), columns);
                    let row = cell((y - top) / (bottom - top), rows);
                    self.pixels[index] =
                        heatmap.palette[usize::from(heatmap.shades[row * columns + column])];
                }
            }
            Primitive::Text(text) => self.blend(self.letters(text), Style::new(text.colour, 1.0)),
            Primitive::Clipped { rect, shapes } => {
                let outer = self.clip;
                self.clip = self.clipped(*rect);
                shapes.iter().for_each(|shape| self.draw(shape));
                self.clip = outer;
            }
        }
    }

    fn clipped(&self, [left, top, right, bottom]: Rect) -> Rect {
        let clip = self.clip;
        [left.max(clip[0]), top.max(clip[1]), right.min(clip[2]), bottom.min(clip[3])]
    }

    /// The index and the middle of each pixel that `rect` touches and that may be painted.
    fn within(&self, rect: Rect) -> impl Iterator<Item = (usize, Xy)> + use<> {
        let whole = |from: f32, to: f32| -> Range<usize> { from as usize..to.ceil() as usize };
        let ([left, top, right, bottom], width) = (self.clipped(rect), self.width);
        whole(top, bottom).flat_map(move |y| {
            whole(left, right).map(move |x| (y * width + x, [x as f32 + 0.5, y as f32 + 0.5]))
        })
    }

    fn fill(&self, rect: Rect) -> impl Iterator<Item = Cover> + use<> {
        let part = |at: f32, from: f32, to: f32| to.min(at + 0.5) - from.max(at - 0.5);
        self.within(rect).map(move |(index, [x, y])| {
            (index, part(x, rect[0], rect[2]) * part(y, rect[1], rect[3]))
        })
    }

    /// What a straight stroke with round ends covers.
    fn stroke(&self, a: Xy, b: Xy, style: Style) -> impl Iterator<Item = Cover> + use<> {
        let reach = style.width / 2.0 + 0.5;
        let [dx, dy] = [b[0] - a[0], b[1] - a[1]];
        let length_squared = (dx * dx + dy * dy).max(f32::MIN_POSITIVE);
        let [low, high] = [[a[0].min(b[0]), a[1].min(b[1])], [a[0].max(b[0]), a[1].max(b[1])]];
        self.within([low[0] - reach, low[1] - reach, high[0] + reach, high[1] + reach])
            .map(move |(index, [x, y])| {
                let [x, y] = [x - a[0], y - a[1]];
                let along = ((x * dx + y * dy) / length_squared).clamp(0.0, 1.0);
                let distance = ((x - along * dx).powi(2) + (y - along * dy).powi(2)).sqrt();
                (index, reach - distance)
            })
            .filter(|cover| cover.1 > 0.0)
    }

    fn letters(&self, text: &Text) -> Vec<Cover> {
        let font = font(text.size);
        let [at_x, at_y] = text.at.map(f32::round);
        let mut pen = -text.anchor * text_width(&text.text, text.size);
        let baseline = (Text::BASELINE * text.size).round();
        let mut covers = Vec::new();
        for id in text.text.chars().map(|c| font.glyph_id(c)) {
            let glyph = id.with_scale_and_position(font.scale(), point(pen, baseline));
            pen += font.h_advance(id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                let (along, down) = (corner.x + x as f32, corner.y + y as f32);
                let [x, y] = match text.turned {
                    true => [at_x + down, at_y - along],
                    false => [at_x + along, at_y + down],
                };
                covers.extend(self.within([x, y, x + 1.0, y + 1.0]).map(|pixel| (pixel.0, cover)));
            });
        }
        covers
    }

    fn blend(&mut self, covers: impl IntoIterator<Item = Cover>, style: Style) {
        for (index, cover) in covers {
            let share = cover.clamp(0.0, 1.0) * style.opacity;
            for (old, new) in self.pixels[index].iter_mut().zip(style.colour) {
                *old = (f32::from(*old) * (1.0 - share) + f32::from(new) * share + 0.5) as u8;
            }
        }
    }
}
