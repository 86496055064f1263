//! Weighted least squares for Béziers whose knots are given.

use std::ops::RangeInclusive;

use crate::dsp::bezier::{Curve, Point};

/// Keeps the equations solvable where a piece has too few samples, by pulling it straight.
const STIFFNESS: f64 = 1e-5;

/// Values at even steps of time, each with the cost of a unit of squared error there.
#[derive(Clone, Debug)]
pub(super) struct Series {
    pub start_s: f32,
    pub step_s: f32,
    pub values: Vec<f32>,
    pub weights: Vec<f32>,
}

/// Where a piece ends, in steps, and whether it may bend.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub at: f64,
    pub cubic: bool,
}

impl Series {
    /// The error left by the best line and by the best cubic through some samples.
    pub(super) fn errors(&self, samples: RangeInclusive<usize>) -> [f64; 2] {
        let (values, weights) = (&self.values[samples.clone()], &self.weights[samples]);
        let (middle, origin) =
            ((values.len() - 1) as f64 / 2.0, f64::from(values[values.len() / 2]));
        let (mut powers, mut moments, mut error, scale) =
            ([0.0; 7], [0.0; 4], 0.0, 1.0 / middle.max(0.5));
        for (n, (&value, &weight)) in values.iter().zip(weights).enumerate() {
            let (x, y, w) =
                ((n as i32 as f64 - middle) * scale, f64::from(value) - origin, f64::from(weight));
            let (x2, x3) = (x * x, x * x * x);
            let terms = [w, w * x, w * x2, w * x3, w * x2 * x2, w * x3 * x2, w * x3 * x3];
            (0..7).for_each(|k| powers[k] += terms[k]);
            (0..4).for_each(|k| moments[k] += terms[k] * y);
            error += w * y * y;
        }
        // Elimination takes out one power of x after another, so the line's error comes on the way.
        let mut gram: [[f64; 4]; 4] =
            std::array::from_fn(|i| std::array::from_fn(|j| powers[i + j]));
        let mut left = [0.0; 4];
        for k in 0..4 {
            let pivot = 1.0 / (gram[k][k] + 1e-9 * powers[0] + f64::MIN_POSITIVE);
            error -= moments[k] * moments[k] * pivot;
            left[k] = error.max(0.0);
            for i in k + 1..4 {
                let factor = gram[k][i] * pivot;
                moments[i] -= factor * moments[k];
                (i..4).for_each(|j| gram[i][j] -= factor * gram[k][j]);
            }
        }
        [left[1], left[3]]
    }

    /// The control values of the best unbroken chain with these knots, and the error that it leaves.
    pub(super) fn solve(&self, knots: &[Knot]) -> (Vec<f64>, f64) {
        let unknowns = 1 + knots.iter().map(|knot| if knot.cubic { 3 } else { 1 }).sum::<usize>();
        // Each unknown meets at most the next three, so the equations are banded.
        let (mut band, mut right) = (vec![[0.0; 4]; unknowns], vec![0.0; unknowns]);
        let origin = f64::from(self.values[0]);
        let (mut error, mut first, mut from, mut next) = (0.0, 0, 0.0, 0);
        for knot in knots {
            let (mut gram, mut moments, mut total) =
                ([[0.0; 4]; 4], [0.0; 4], f64::MIN_POSITIVE.sqrt());
            let scale = 1.0 / (knot.at - from);
            while next < self.values.len() && next as f64 <= knot.at {
                let (u, y, w) = (
                    (next as f64 - from) * scale,
                    f64::from(self.values[next]) - origin,
                    f64::from(self.weights[next]),
                );
                let v = 1.0 - u;
                let basis = if knot.cubic {
                    [v * v * v, 3.0 * u * v * v, 3.0 * u * u * v, u * u * u]
                } else {
                    [v, u, 0.0, 0.0]
                };
                for i in 0..4 {
                    (0..4).for_each(|j| gram[i][j] += w * basis[i] * basis[j]);
                    moments[i] += w * y * basis[i];
                }
                (error, total, next) = (error + w * y * y, total + w, next + 1);
            }
            let size = if knot.cubic { 4 } else { 2 };
            let springs: &[[f64; 4]] = if knot.cubic {
                &[[1.0, -2.0, 1.0, 0.0], [0.0, 1.0, -2.0, 1.0], [0.01, 0.0, 0.0, -0.01]]
            } else {
                &[[0.01, -0.01, 0.0, 0.0]]
            };
            for i in 0..size {
                for j in i..size {
                    band[first + i][j - i] += gram[i][j]
                        + STIFFNESS
                            * total
                            * springs.iter().map(|spring| spring[i] * spring[j]).sum::<f64>();
                }
                right[first + i] += moments[i];
            }
            (first, from) = (first + size - 1, knot.at);
        }
        for k in 0..unknowns {
            let row = band[k];
            error -= right[k] * right[k] / row[0];
            for i in 1..4.min(unknowns - k) {
                let factor = row[i] / row[0];
                right[k + i] -= factor * right[k];
                (i..4).for_each(|j| band[k + i][j - i] -= factor * row[j]);
            }
        }
        for k in (0..unknowns).rev() {
            right[k] = (right[k]
                - (1..4.min(unknowns - k)).map(|i| band[k][i] * right[k + i]).sum::<f64>())
                / band[k][0];
        }
        right.iter_mut().for_each(|value| *value += origin);
        (right, error.max(0.0))
    }

    /// The chain with these knots and control values.
    pub(super) fn curve(&self, knots: &[Knot], controls: &[f64]) -> Curve {
        let mut controls = controls.iter().map(|&value| value as f32);
        let mut next = || controls.next().unwrap_or_default();
        let mut points = vec![Point::line(self.start_s, next())];
        for knot in knots {
            let inner = knot.cubic.then(|| [next(), next()]);
            points.push(Point {
                controls: inner,
                ..Point::line(self.start_s + knot.at as f32 * self.step_s, next())
            });
        }
        Curve { points }
    }
}
