//! HTML pages. Each is one file that loads nothing, so it works offline and can be sent on.

mod clip;
mod index;

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub(crate) use clip::ClipPage;

use super::Grade;
use super::plot::Figure;
use crate::evaluate::{Measure, Warning};

fn page(title: &str, body: Markup) -> String {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                main { (body) }
                footer {
                    "Made by Mimus " (env!("CARGO_PKG_VERSION")) ". Its manual defines "
                    "each measure, in docs/methods.md."
                }
                script type="module" { (PreEscaped(include_str!("script.js"))) }
            }
        }
    }
    .into_string()
}

/// A plot with buttons that save it as `stem`.
fn plot(figure: &Figure, stem: &str, caption: Markup) -> Markup {
    html! {
        figure data-stem=(stem) {
            .plot { (PreEscaped(figure.svg())) }
            figcaption {
                p { (caption) }
                button type="button" data-save="png" { "Save PNG" }
                button type="button" data-save="svg" { "Save SVG" }
            }
        }
    }
}

/// About three significant digits; a dash for what could not be measured.
fn number(value: f32) -> String {
    match value.abs() {
        size if !size.is_finite() => "–".into(),
        100.0.. => format!("{value:.0}"),
        10.0.. => format!("{value:.1}"),
        1.0.. => format!("{value:.2}"),
        ..0.01 => format!("{value:.4}"),
        _ => format!("{value:.3}"),
    }
}

fn measure_name(measure: Measure) -> Markup {
    html! {
        (measure.name()) @if !measure.unit().is_empty() { " " small { "(" (measure.unit()) ")" } }
    }
}

fn grade(grade: Grade) -> Markup {
    html! { span class={ "badge " (grade.name()) } { (grade.name()) } }
}

fn tag(warning: Warning) -> Markup {
    html! { span.tag title=(warning) { (warning.tag()) } " " }
}
