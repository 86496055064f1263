//! Curves as straight lines, which every host can follow.

use std::ops::Range;

use crate::preset::Modulation;

/// No piece is cut shorter than the synthesizer's own steps between readings of a curve.
const MIN_PIECE_S: f32 = 0.0005;

/// A value over the whole of a note.
pub(in crate::export) struct Line {
    /// Times from the note's start, and values.
    pub points: Vec<[f32; 2]>,
    /// Multiplies the value, with its phase counted from the note's start. Its depth may be 0.
    pub modulation: Modulation,
}

impl Line {
    /// Follows `value` over `span` to within `tolerance` of it, with a point at each of `corners`.
    pub(super) fn trace(
        span: Range<f32>,
        corners: impl Iterator<Item = f32>,
        value: impl Fn(f32) -> f32,
        tolerance: impl Fn(f32) -> f32,
        modulation: Option<Modulation>,
    ) -> Self {
        // Hosts modulate at a steady rate only, so one that drifts becomes part of the line.
        let drifting = modulation.filter(|it| it.drift_hz_per_s != 0.0);
        let value =
            |time_s: f32| value(time_s) * drifting.map_or(1.0, |it| it.factor(time_s - span.start));
        let seconds = span.end - span.start;
        let top_hz = drifting.map_or(0.0, |it| it.rate_hz.max(it.rate_hz_at(seconds).abs()));
        let steps = (4.0 * top_hz * seconds).min(seconds / MIN_PIECE_S) as u32;
        let corners =
            corners.chain((1..steps).map(|step| span.start + seconds * step as f32 / steps as f32));
        let mut ahead: Vec<f32> = corners.filter(|time_s| span.contains(time_s)).collect();
        ahead.push(span.end);
        ahead.sort_by(|a, b| b.total_cmp(a));
        let (mut from_s, mut from) = (span.start, value(span.start));
        let mut points = vec![[0.0, from]];
        while let Some(&to_s) = ahead.last() {
            let (to, piece_s) = (value(to_s), to_s - from_s);
            // A cubic that is not straight departs from its chord at one of these at least.
            let strays = [0.25, 0.5, 0.75].into_iter().any(|share| {
                let truth = value(from_s + share * piece_s);
                (from + share * (to - from) - truth).abs() > tolerance(truth)
            });
            if strays && piece_s > MIN_PIECE_S {
                ahead.push(from_s + piece_s / 2.0);
                continue;
            }
            if piece_s > 0.0 {
                points.push([to_s - span.start, to]);
            }
            (from_s, from) = (to_s, to);
            ahead.pop();
        }
        Self { points, modulation: modulation.filter(|_| drifting.is_none()).unwrap_or_default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::bezier::{Curve, Point};

    #[test]
    fn follows_a_free_bezier_within_the_tolerance() {
        let end =
            Point { control_times: Some([0.8, 0.1]), ..Point::cubic(0.3, 2000.0, [9000.0, 500.0]) };
        let curve = Curve { points: vec![Point::line(0.1, 3000.0), end] };
        let line = Line::trace(0.1..0.3, [].into_iter(), |t| curve.at(t), |hz| 0.002 * hz, None);
        let traced = Curve::lines(line.points.iter().map(|&[time_s, hz]| (time_s + 0.1, hz)));
        for time_s in (100..300).map(|ms| ms as f32 / 1000.0) {
            assert!((traced.at(time_s) / curve.at(time_s) - 1.0).abs() < 0.003, "at {time_s}");
        }
        assert!(line.points.len() < 80);
    }
}
