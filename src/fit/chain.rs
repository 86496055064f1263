//! Fits a chain of Béziers with as few pieces as are worth their price.

use super::spline::{Knot, Series};
use crate::dsp::bezier::Curve;

/// The first pieces are this many steps long. A series of short steps takes one more from each of these lengths on.
const SEED_STEPS: usize = 2;
const LONG_STEPS: [usize; 2] = [40, 100];
const SHORT_STEP_S: f32 = 0.0015;

/// A piece's error plus the price of its numbers, and whether it is a cubic.
type Piece = (f64, bool);

/// A fitted chain.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    series: Series,
    knots: Vec<Knot>,
    /// Its error plus the price of its numbers.
    pub cost: f32,
}

impl Chain {
    /// Joins neighbouring pieces for as long as the error that this adds is less than the `price`
    /// of the numbers that it saves. The series needs two samples.
    pub(super) fn fit(series: Series, price: f32) -> Self {
        let (last, price) = (series.values.len() - 1, f64::from(price));
        let piece = |from: usize, to: usize| {
            let [line, cubic] = series.errors(from..=to);
            let (line, cubic) = (line + 2.0 * price, cubic + 4.0 * price);
            (line.min(cubic), cubic < line)
        };
        let is_long = |&&long: &&usize| last > long && series.step_s < SHORT_STEP_S;
        let steps = SEED_STEPS + LONG_STEPS.iter().filter(is_long).count();
        let mut ends: Vec<usize> = (0..last).step_by(steps).chain([last]).collect();
        let mut pieces: Vec<_> = ends.windows(2).map(|ends| piece(ends[0], ends[1])).collect();
        let mut joined: Vec<_> = ends.windows(3).map(|ends| piece(ends[0], ends[2])).collect();
        // Short pieces go first, which keeps the work near n log n on a smooth curve.
        let merit = |at: usize, ends: &[usize], pieces: &[Piece], joined: &[Piece]| {
            (pieces[at].0 + pieces[at + 1].0 - joined[at].0) / (ends[at + 2] - ends[at] + 8) as f64
        };
        let mut merits =
            Vec::from_iter((0..joined.len()).map(|at| merit(at, &ends, &pieces, &joined)));
        while let (at, best) = merits.iter().copied().enumerate().fold((0, 0.0), better)
            && best > 0.0
        {
            merits.remove(at);
            ends.remove(at + 1);
            pieces.remove(at + 1);
            pieces[at] = joined.remove(at);
            for near in at.saturating_sub(1)..joined.len().min(at + 1) {
                joined[near] = piece(ends[near], ends[near + 2]);
                merits[near] = merit(near, &ends, &pieces, &joined);
            }
        }
        let knots = ends[1..]
            .iter()
            .zip(&pieces)
            .map(|(&at, piece)| Knot { at: at as f64, cubic: piece.1 })
            .collect();
        Self { cost: pieces.iter().map(|piece| piece.0).sum::<f64>() as f32, series, knots }
    }

    pub(super) fn curve(&self) -> Curve {
        self.series.curve(&self.knots, &self.series.solve(&self.knots).0)
    }
}

/// Of two merits with their places, the greater.
fn better(best: (usize, f64), other: (usize, f64)) -> (usize, f64) {
    if other.1 >= best.1 { other } else { best }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::dsp::bezier::Point;

    fn sampled(curve: &Curve, steps: usize) -> Series {
        Series {
            start_s: 0.0,
            step_s: 1.0,
            values: (0..=steps).map(|n| curve.at(n as f32)).collect(),
            weights: vec![1.0; steps + 1],
        }
    }

    fn worst_error(chain: &Chain, truth: &Curve) -> f32 {
        let curve = chain.curve();
        (0..=truth.end_s() as usize)
            .map(|n| (curve.at(n as f32) - truth.at(n as f32)).abs())
            .fold(0.0, f32::max)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn one_cubic_comes_back_as_one_piece(p in prop::array::uniform4(0f32..100.0), steps in 4usize..300) {
            let truth = Curve { points: vec![Point::line(0.0, p[0]), Point::cubic(steps as f32, p[3], [p[1], p[2]])] };
            let chain = Chain::fit(sampled(&truth, steps), 0.5);
            prop_assert!(chain.curve().numbers() <= 6 && worst_error(&chain, &truth) < 1.5);
        }
    }
}
