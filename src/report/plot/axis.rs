//! Ranges, and where their ticks fall.

use std::ops::Range;

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

/// A linear scale with a label, which should name the unit.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(super) label: String,
    pub(super) range: Range<f32>,
    names: Option<Vec<(f32, String)>>,
}

impl Axis {
    /// From `range.start` at the left or bottom to `range.end`, which may be the smaller.
    pub(crate) fn new(label: &str, range: Range<f32>) -> Self {
        let range = match range.end - range.start {
            0.0 => range.start - 0.5..range.end + 0.5,
            span if span.is_finite() => range,
            _ => 0.0..1.0,
        };
        Self { label: label.into(), range, names: None }
    }

    /// Wide enough for `values`, with a little room at both ends.
    pub(crate) fn around(label: &str, values: impl IntoIterator<Item = f32>) -> Self {
        let (low, high) = values
            .into_iter()
            .filter(|value| value.is_finite())
            .fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), x| (x.min(low), x.max(high)));
        let room = 0.05 * (high - low);
        Self::new(label, low - room..high + room)
    }

    /// Ticks at these values, with these names, in place of round numbers.
    pub(crate) fn named(self, ticks: impl IntoIterator<Item = (f32, String)>) -> Self {
        Self { names: Some(ticks.into_iter().collect()), ..self }
    }

    /// Where `value` lies, from 0 at the start to 1 at the end.
    pub(crate) fn share(&self, value: f32) -> f32 {
        (value - self.range.start) / (self.range.end - self.range.start)
    }

    /// The ticks and their text; unless they are named, at most about `max_count` of them.
    pub(super) fn ticks(&self, max_count: f32) -> Vec<(f32, String)> {
        if let Some(names) = &self.names {
            return names.clone();
        }
        let (start, end) = (f64::from(self.range.start), f64::from(self.range.end));
        // An end that misses a round number only by f32's rounding still gets its tick.
        let slack = 1e-5 * (end - start);
        let range = RangedCoordf64::from(start - slack..end + slack);
        // One tick alone gives no scale.
        let mut choices =
            (max_count as usize + 1..).take(8).map(|max_count| range.key_points(max_count.max(2)));
        let values = choices.find(|values| values.len() > 1).unwrap_or_default();
        let step = values.get(1).map_or(1.0, |second| second - values[0]);
        let decimals = (-step.log10() - 1e-3).ceil().max(0.0) as usize;
        (values.iter())
            // A zero that is a hair too low would print with a sign.
            .map(|&value| if value.abs() < 1e-3 * step { 0.0 } else { value })
            .map(|value| (value as f32, format!("{value:.decimals$}").replace('-', "−")))
            .collect()
    }
}
