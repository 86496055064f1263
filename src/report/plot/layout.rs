//! Panels to primitives in pixels.

use super::axis::Axis;
use super::heatmap::Heatmap;
use super::panel::Panel;
use super::primitive::{Primitive, Rect, Text, Xy};
use super::raster::text_width;
use super::style::{GREY, Style};

const TICK_SIZE: f32 = 11.0;
const LABEL_SIZE: f32 = 12.0;
const TITLE_SIZE: f32 = 13.0;
const TICK_LENGTH: f32 = 4.0;
/// Pixels from tick to tick, across and up, that keep their numbers well apart.
const TICK_SPACING: Xy = [60.0, 26.0];
const FRAME: Style = Style::new(GREY, 1.0);
const GRID: Style = FRAME.faded(0.16);

/// The room that a panel needs around its data area.
pub(super) fn margins(panel: &Panel) -> Rect {
    let room = |needed: bool, pixels: f32| if needed { pixels } else { 0.0 };
    [
        y_ticks_width(&panel.y) + 32.0,
        8.0 + room(!panel.title.is_empty() || !panel.keys.is_empty(), 20.0),
        18.0 + room(panel.bar_room, 62.0),
        22.0 + room(!panel.x.label.is_empty(), 18.0),
    ]
}

fn y_ticks_width(axis: &Axis) -> f32 {
    // Most numbers fit in this, so panels that stand above each other line up.
    const MIN_WIDTH: f32 = 36.0;
    let widths = axis.ticks(8.0).into_iter().map(|(_, text)| text_width(&text, TICK_SIZE));
    widths.fold(MIN_WIDTH, f32::max).ceil()
}

/// Adds the shapes of a panel whose data area is `rect`.
pub(super) fn draw(mut panel: Panel, rect: Rect, shapes: &mut Vec<Primitive>) {
    let [left, top, right, bottom] = rect;
    let (width, height) = (right - left, bottom - top);
    if panel.equal_scales {
        equalise([(&mut panel.x, width), (&mut panel.y, height)]);
    }
    let label_x = left - y_ticks_width(&panel.y) - 17.0;
    let place = |[x, y]: Xy| [left + width * panel.x.share(x), bottom - height * panel.y.share(y)];

    for (value, name) in panel.x.ticks(width / TICK_SPACING[0]) {
        let x = crisp(place([value, 0.0])[0].min(right - 1.0));
        shapes.push(line([x, top], [x, bottom], GRID));
        shapes.push(line([x, bottom], [x, bottom + TICK_LENGTH], FRAME));
        shapes.push(text(&name, [x, bottom + 13.0], 0.5, TICK_SIZE));
    }
    for (value, name) in panel.y.ticks(height / TICK_SPACING[1]) {
        let y = crisp(place([0.0, value])[1]);
        shapes.push(line([left, y], [right, y], GRID));
        shapes.push(line([left - TICK_LENGTH, y], [left, y], FRAME));
        shapes.push(text(&name, [left - 7.0, y], 1.0, TICK_SIZE));
    }
    panel.marks.iter_mut().for_each(|mark| move_to_pixels(mark, &place));
    shapes.push(Primitive::Clipped { rect, shapes: panel.marks });
    let corner = [left - 0.5, bottom + 0.5];
    let points = vec![[corner[0], top], corner, [right, corner[1]]];
    shapes.push(Primitive::Line { points, style: FRAME });

    shapes.push(text(&panel.title, [left, top - 13.0], 0.0, TITLE_SIZE));
    shapes.push(text(&panel.x.label, [left + width / 2.0, bottom + 30.0], 0.5, LABEL_SIZE));
    shapes.push(turned_label(&panel.y, [label_x, top + height / 2.0]));
    let mut x = right - panel.keys.iter().map(|(name, _)| key_width(name)).sum::<f32>();
    for (name, style) in &panel.keys {
        x += key(name, *style, [x + 12.0, top - 13.0], shapes);
    }
    if let Some(ramp) = panel.colour_bar {
        colour_bar(ramp, [right + 10.0, top, right + 20.0, bottom], shapes);
    }
}

/// Adds a swatch and its name, and returns the width that they take.
pub(super) fn key(name: &str, style: Style, [x, y]: Xy, shapes: &mut Vec<Primitive>) -> f32 {
    shapes.push(line([x + 2.0, y], [x + 14.0, y], Style::new(style.colour, 4.0)));
    shapes.push(text(name, [x + 21.0, y], 0.0, TICK_SIZE));
    key_width(name)
}

fn key_width(name: &str) -> f32 {
    text_width(name, TICK_SIZE) + 35.0
}

fn colour_bar(heatmap: Heatmap, rect: Rect, shapes: &mut Vec<Primitive>) {
    let ([_, top, right, bottom], scale) = (rect, &heatmap.scale);
    for (value, name) in scale.ticks((bottom - top) / TICK_SPACING[1]) {
        let y = bottom - (bottom - top) * scale.share(value);
        shapes.push(text(&name, [right + 4.0, y], 0.0, TICK_SIZE));
    }
    shapes.push(turned_label(scale, [right + 46.0, (top + bottom) / 2.0]));
    shapes.push(Primitive::Image { rect, heatmap });
}

fn equalise(axes: [(&mut Axis, f32); 2]) {
    let span = |axis: &Axis| axis.range.end - axis.range.start;
    let per_pixel = axes.iter().map(|(axis, pixels)| span(axis).abs() / pixels).fold(0.0, f32::max);
    for (axis, pixels) in axes {
        let more = ((per_pixel * pixels).copysign(span(axis)) - span(axis)) / 2.0;
        axis.range = axis.range.start - more..axis.range.end + more;
    }
}

fn move_to_pixels(mark: &mut Primitive, place: &impl Fn(Xy) -> Xy) {
    match mark {
        Primitive::Line { points, .. }
        | Primitive::Dots { points, .. }
        | Primitive::Band { points, .. } => {
            points.iter_mut().for_each(|point| *point = place(*point));
        }
        Primitive::Fill { rect, .. }
        | Primitive::Image { rect, .. }
        | Primitive::Clipped { rect, .. } => {
            let ([x0, y0], [x1, y1]) = (place([rect[0], rect[1]]), place([rect[2], rect[3]]));
            *rect = [x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)];
        }
        Primitive::Text(text) => text.at = place(text.at),
    }
}

/// The middle of a pixel, where a thin line is not blurred over two.
fn crisp(pixels: f32) -> f32 {
    pixels.floor() + 0.5
}

fn line(from: Xy, to: Xy, style: Style) -> Primitive {
    Primitive::Line { points: vec![from, to], style }
}

fn text(text: &str, at: Xy, anchor: f32, size: f32) -> Primitive {
    Primitive::Text(Text::new(text, at, anchor, size))
}

fn turned_label(axis: &Axis, at: Xy) -> Primitive {
    Primitive::Text(Text { turned: true, ..Text::new(&axis.label, at, 0.5, LABEL_SIZE) })
}
