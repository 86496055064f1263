//! A pair of axes and the marks between them.

use std::ops::Range;

use super::axis::Axis;
use super::heatmap::Heatmap;
use super::primitive::{Primitive, Text, Xy};
use super::style::{Rgb, Style};

/// A pair of axes and the marks between them. Later marks cover earlier ones.
pub(crate) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// In the units of the axes, until the panel is laid out.
    pub(super) marks: Vec<Primitive>,
    pub(super) keys: Vec<(String, Style)>,
    pub(super) colour_bar: Option<Heatmap>,
    /// Room for a colour bar, so that it lines up with panels that have one.
    pub(super) bar_room: bool,
    pub(super) equal_scales: bool,
}

impl Panel {
    /// An empty panel. An empty title or axis label takes no room.
    pub(crate) fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            marks: Vec::new(),
            keys: Vec::new(),
            colour_bar: None,
            bar_room: false,
            equal_scales: false,
        }
    }

    /// Joins points; one that is not finite leaves a gap.
    pub(crate) fn line(&mut self, points: impl IntoIterator<Item = Xy>, style: Style) -> &mut Self {
        let points: Vec<Xy> = points.into_iter().collect();
        let runs = points.split(|point| !is_finite(point)).filter(|run| !run.is_empty());
        self.marks.extend(runs.map(|run| Primitive::Line { points: run.to_vec(), style }));
        self
    }

    /// Puts a dot on each point.
    pub(crate) fn dots(&mut self, points: impl IntoIterator<Item = Xy>, style: Style) -> &mut Self {
        self.marks.push(Primitive::Dots {
            points: points.into_iter().filter(is_finite).collect(),
            style,
        });
        self
    }

    /// Fills a rectangle, such as a bar.
    pub(crate) fn fill(&mut self, x: Range<f32>, y: Range<f32>, style: Style) -> &mut Self {
        self.marks.push(Primitive::Fill { rect: [x.start, y.end, x.end, y.start], style });
        self
    }

    /// Outlines a rectangle.
    pub(crate) fn outline(&mut self, x: Range<f32>, y: Range<f32>, style: Style) -> &mut Self {
        let first = [x.start, y.start];
        self.line([first, [x.end, y.start], [x.end, y.end], [x.start, y.end], first], style)
    }

    /// Writes small text that starts at a point.
    pub(crate) fn text(&mut self, text: &str, at: Xy, colour: Rgb) -> &mut Self {
        self.marks.push(Primitive::Text(Text { colour, ..Text::new(text, at, 0.0, 11.0) }));
        self
    }

    /// Covers the whole panel with a heatmap, and sets its colour bar beside it.
    pub(crate) fn heatmap(&mut self, heatmap: Heatmap) -> &mut Self {
        self.colour_bar = Some(heatmap.ramp());
        let rect = [self.x.range.start, self.y.range.end, self.x.range.end, self.y.range.start];
        self.marks.push(Primitive::Image { rect, heatmap });
        self.room_for_colour_bar()
    }

    /// Draws the part of a sound that the x axis, in seconds, spans.
    pub(crate) fn waveform(
        &mut self,
        samples: &[f32],
        sample_rate: u32,
        style: Style,
    ) -> &mut Self {
        self.waveform_from(0.0, samples, sample_rate, style)
    }

    /// The same, for a sound whose first sample falls at `start_s`.
    pub(crate) fn waveform_from(
        &mut self,
        start_s: f64,
        samples: &[f32],
        sample_rate: u32,
        style: Style,
    ) -> &mut Self {
        const COLUMNS: u16 = 600;
        let Range { start, end } = self.x.range;
        let time_s = |column| start + (end - start) * f32::from(column) / f32::from(COLUMNS);
        let index =
            |column| ((f64::from(time_s(column)) - start_s) * f64::from(sample_rate)) as usize;
        let extremes = (0..COLUMNS).flat_map(|column| {
            let part = samples.get(index(column)..index(column + 1).min(samples.len()));
            let values = part.unwrap_or_default().iter().copied();
            [values.clone().reduce(f32::min), values.reduce(f32::max)]
                .map(|value| Some([time_s(column), value?]))
        });
        self.marks.push(Primitive::Band { points: extremes.flatten().collect(), style });
        self
    }

    /// Tells what a style means, above the panel's right end.
    pub(crate) fn key(&mut self, name: &str, style: Style) -> &mut Self {
        self.keys.push((name.into(), style));
        self
    }

    /// Makes it as narrow as a panel with a heatmap, so that the two line up.
    pub(crate) fn room_for_colour_bar(&mut self) -> &mut Self {
        self.bar_room = true;
        self
    }

    /// Leaves out the colour bar and its room, where a neighbour's serves for both.
    pub(crate) fn without_colour_bar(mut self) -> Self {
        (self.colour_bar, self.bar_room) = (None, false);
        self
    }

    /// Widens one axis until a unit is as long on both, as on a map.
    pub(crate) fn equal_scales(&mut self) -> &mut Self {
        self.equal_scales = true;
        self
    }
}

fn is_finite(point: &Xy) -> bool {
    point.iter().all(|value| value.is_finite())
}
