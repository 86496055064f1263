//! Ranges, and where their ticks fall.

use std::ops::Range;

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
    pub(super) fn share(&self, value: f32) -> f32 {
        (value - self.range.start) / (self.range.end - self.range.start)
    }

    /// The ticks and their text; unless they are named, at most about `most` of them.
    pub(super) fn ticks(&self, most: f32) -> Vec<(f32, String)> {
        if let Some(names) = &self.names {
            return names.clone();
        }
        let (start, end) = (f64::from(self.range.start), f64::from(self.range.end));
        let least_step = (end - start).abs() / f64::from(most.max(2.0));
        let decade = 10f64.powf(least_step.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        // An end that misses a round number only by f32's rounding still gets its tick.
        const SLACK: f64 = 1e-4;
        let step = steps.into_iter().find(|&step| step >= least_step * (1.0 - SLACK));
        let step = step.unwrap_or(10.0 * decade);
        let decimals = (-step.log10() - SLACK).ceil().max(0.0) as usize;
        let first = (start.min(end) / step - SLACK).ceil() as i64;
        let last = (start.max(end) / step + SLACK).floor() as i64;
        (first..=last)
            .map(|index| index as f64 * step)
            .map(|value| (value as f32, format!("{value:.decimals$}").replace('-', "−")))
            .collect()
    }
}
