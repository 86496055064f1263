//! Primitives to SVG.

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use super::primitive::{Primitive, Rect, Text, Xy};
use super::raster::encode_png;
use super::style::{Rgb, Style};
use crate::dsp::round_to;

/// A whole SVG document.
pub(super) fn write([width, height]: [usize; 2], shapes: &[Primitive]) -> String {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
            viewBox={ "0 0 " (width) " " (height) } font-family="DejaVu Sans, Verdana, sans-serif"
            fill="none" stroke-linecap="round" stroke-linejoin="round" {
            rect width=(width) height=(height) fill="#fff" {}
            @for shape in shapes { (element(shape)) }
        }
    }
    .into_string()
}

fn element(shape: &Primitive) -> Markup {
    match shape {
        Primitive::Line { points, style } => stroke(&path(points, " "), *style),
        // A stroke of no length is a dot, and takes a third of a circle's text.
        Primitive::Dots { points, style } => stroke(&path(points, "h0m"), *style),
        Primitive::Band { points, style } => {
            let around = points.iter().step_by(2).chain(points.iter().rev().step_by(2));
            let outline = path(&around.copied().collect::<Vec<_>>(), " ");
            html! { g fill=(hex(style.colour)) { (stroke(&outline, *style)) } }
        }
        Primitive::Fill { rect, style } => {
            let [x, y, width, height] = placed(*rect);
            html! {
                rect x=(x) y=(y) width=(width) height=(height) fill=(hex(style.colour))
                    opacity=(style.opacity) {}
            }
        }
        Primitive::Image { rect, heatmap } => {
            let [x, y, width, height] = placed(*rect);
            let png = encode_png(heatmap.size, Some(heatmap.palette), &heatmap.shades);
            html! {
                image x=(x) y=(y) width=(width) height=(height) preserveAspectRatio="none"
                    href={ "data:image/png;base64," (BASE64_STANDARD.encode(png)) } {}
            }
        }
        Primitive::Text(text) if text.text.is_empty() => html! {},
        Primitive::Text(text) => {
            let [x, y] = text.at.map(|pixels| round_to(pixels, 1));
            let anchor = ["start", "middle", "end"][(2.0 * text.anchor) as usize];
            html! {
                text x=(x) y=(round_to(y + Text::BASELINE * text.size, 1)) font-size=(text.size)
                    fill=(hex(text.colour)) text-anchor=(anchor)
                    transform=[text.turned.then(|| format!("rotate(-90 {x} {y})"))] { (text.text) }
            }
        }
        // An inner viewport clips without the ids that would clash between a page's figures.
        Primitive::Clipped { rect, shapes } => {
            let [x, y, width, height] = placed(*rect);
            html! {
                svg x=(x) y=(y) width=(width) height=(height)
                    viewBox={ (x) " " (y) " " (width) " " (height) } {
                    @for shape in shapes { (element(shape)) }
                }
            }
        }
    }
}

fn stroke(path: &str, style: Style) -> Markup {
    html! {
        path d=(path) stroke=(hex(style.colour)) stroke-width=(style.width)
            opacity=[(style.opacity < 1.0).then_some(style.opacity)] {}
    }
}

/// Path data in steps from point to point, which are shorter to write than places.
fn path(points: &[Xy], joint: &str) -> String {
    let mut last = [0.0; 2];
    let steps = points.iter().map(|point| {
        let point = point.map(|pixels| round_to(pixels, 1));
        let [dx, dy] = [0, 1].map(|axis| round_to(point[axis] - last[axis], 1));
        last = point;
        format!("{dx},{dy}")
    });
    match steps.collect::<Vec<_>>().join(joint) {
        steps if steps.is_empty() => steps,
        steps => format!("m{steps}h0"),
    }
}

fn placed([left, top, right, bottom]: Rect) -> [f32; 4] {
    [left, top, right - left, bottom - top].map(|pixels| round_to(pixels, 1))
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
