//! Values that a scene sets at some times, joined smoothly.

use std::sync::Arc;

/// A curve through points in order of time, which holds its end values beyond them.
///
/// It is a monotone cubic: its speed does not jump at a point, which the Doppler effect would
/// show, and it never overshoots. Points on a line at a steady speed give just that line.
#[derive(Clone, Debug)]
pub(super) struct Track<const N: usize>(Arc<[Knot<N>]>);

#[derive(Clone, Copy, Debug)]
struct Knot<const N: usize> {
    time_s: f64,
    values: [f64; N],
    slopes: [f64; N],
}

impl<const N: usize> Track<N> {
    pub(super) fn steady(values: [f64; N]) -> Self {
        Self::through(&[(0.0, values)])
    }

    /// There must be a point, and the times must rise.
    pub(super) fn through(points: &[(f64, [f64; N])]) -> Self {
        let slope = |piece: usize, axis: usize| {
            let (from, to) = (points.get(piece)?, points.get(piece.checked_add(1)?)?);
            Some((to.1[axis] - from.1[axis]) / (to.0 - from.0))
        };
        let knot = |(index, &(time_s, values)): (usize, &(f64, [f64; N]))| {
            let slopes = std::array::from_fn(|axis| {
                match (slope(index.wrapping_sub(1), axis), slope(index, axis)) {
                    (Some(a), Some(b)) if a * b > 0.0 => 2.0 * a * b / (a + b),
                    (Some(only), None) | (None, Some(only)) => only,
                    _ => 0.0,
                }
            });
            Knot { time_s, values, slopes }
        };
        Self(points.iter().enumerate().map(knot).collect())
    }

    pub(super) fn at(&self, time_s: f64) -> [f64; N] {
        let next = self.0.partition_point(|knot| knot.time_s <= time_s);
        let (Some(from), Some(to)) = (self.0.get(next.wrapping_sub(1)), self.0.get(next)) else {
            return self.0[next.saturating_sub(1)].values;
        };
        let seconds = to.time_s - from.time_s;
        let u = (time_s - from.time_s) / seconds;
        std::array::from_fn(|axis| {
            let bend = (1.0 - u) * from.slopes[axis] - u * to.slopes[axis];
            let rise = to.values[axis] - from.values[axis];
            from.values[axis] + rise * ease(u) + seconds * u * (1.0 - u) * bend
        })
    }
}

/// From 0 to 1, starting and ending at rest.
pub(super) fn ease(share: f64) -> f64 {
    let u = share.clamp(0.0, 1.0);
    u * u * (3.0 - 2.0 * u)
}
