//! Shapes to anti-aliased pixels.

use std::ops::Range;
use std::sync::LazyLock;

use plotters::style::{FontDesc, FontStyle, register_font};

use super::heatmap::PALETTE;
use super::{Colour, Rect, Shape, Style, Text, WHITE, Xy};

/// Letters are drawn this many times too large, to place them between pixels.
const ZOOM: f32 = 4.0;

/// The font with an em of `size` pixels, which is what a size means in SVG.
fn font(size: f32) -> FontDesc<'static> {
    static NAME: LazyLock<&str> = LazyLock::new(|| {
        assert!(register_font("sans", FontStyle::Normal, dejavu::sans::regular()).is_ok());
        "sans"
    });
    (*NAME, f64::from(1.164 * ZOOM * size)).into()
}

/// The length of a line of text in pixels.
pub(super) fn text_width(text: &str, size: f32) -> f32 {
    font(size).box_size(text).map_or(0.0, |(width, _)| width as f32 / ZOOM)
}

/// The pixels of `shapes` on white, row by row.
pub(super) fn paint([width, height]: [usize; 2], shapes: &[Shape]) -> Vec<Colour> {
    let mut canvas = Canvas {
        width,
        pixels: vec![WHITE; width * height],
        clip: [0.0, 0.0, width as f32, height as f32],
    };
    shapes.iter().for_each(|shape| canvas.draw(shape));
    canvas.pixels
}

struct Canvas {
    width: usize,
    pixels: Vec<Colour>,
    clip: Rect,
}

/// A pixel's index, and how much of it a shape covers.
type Cover = (usize, f32);

impl Canvas {
    fn draw(&mut self, shape: &Shape) {
        match shape {
            Shape::Line { points, style } => {
                let ends = points.iter().skip(usize::from(points.len() > 1));
                let strokes =
                    points.iter().zip(ends).flat_map(|(&a, &b)| self.stroke(a, b, *style));
                // Where strokes meet, a pixel must be painted only once.
                let mut covers: Vec<Cover> = strokes.collect();
                covers.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
                covers.dedup_by_key(|cover| cover.0);
                self.blend(covers, *style);
            }
            Shape::Dots { points, style } => {
                for &point in points {
                    self.blend(self.stroke(point, point, *style), *style);
                }
            }
            Shape::Fill { rect, style } => {
                let covers = self.within(*rect).map(|(index, [x, y])| {
                    let part = |at: f32, from: f32, to: f32| to.min(at + 0.5) - from.max(at - 0.5);
                    (index, part(x, rect[0], rect[2]) * part(y, rect[1], rect[3]))
                });
                self.blend(covers, *style);
            }
            Shape::Image { rect: [left, top, right, bottom], heatmap } => {
                let [columns, rows] = heatmap.size;
                let cell =
                    |share: f32, cells: usize| ((share * cells as f32) as usize).min(cells - 1);
                for (index, [x, y]) in self.within([*left, *top, *right, *bottom]) {
                    let column = cell((x - left) / (right - left), columns);
                    let row = cell((y - top) / (bottom - top), rows);
                    self.pixels[index] =
                        PALETTE[usize::from(heatmap.shades[row * columns + column])];
                }
            }
            Shape::Text(text) => self.blend(self.letters(text), Style::new(text.colour, 1.0)),
            Shape::Clipped { rect, shapes } => {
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
        let [at_x, at_y] = text.at.map(f32::round);
        let start = -text.anchor * text_width(&text.text, text.size);
        let top = (Text::BASELINE * text.size).round() - 0.582 * text.size;
        let mut covers = std::collections::BTreeMap::new();
        let _ = font(text.size).draw(&text.text, (0, 0), |x, y, cover| {
            let (along, down) = (start + x as f32 / ZOOM, top + y as f32 / ZOOM);
            let at =
                if text.turned { [at_x + down, at_y - along] } else { [at_x + along, at_y + down] };
            let [x, y] = at.map(f32::floor);
            for (index, _) in self.within([x, y, x + 1.0, y + 1.0]) {
                *covers.entry(index).or_default() += cover / (ZOOM * ZOOM);
            }
            Ok::<(), ()>(())
        });
        covers.into_iter().collect()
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
