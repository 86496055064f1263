//! A seeded particle swarm that starts from a guess.

use argmin::core::{CostFunction, Error, PopulationState, Problem, Solver, State};
use argmin::solver::particleswarm::{Particle, ParticleSwarm};
use rand::Rng;

use crate::dsp::random::{self, Random};

/// How hard a swarm searches.
#[derive(Clone, Copy, Debug)]
pub(super) struct Swarm {
    pub particles: usize,
    pub iterations: usize,
}

struct Cost<F>(F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Cost<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, place: &Vec<f64>) -> Result<f64, Error> {
        crate::files::stop_if_cancelled();
        let cost = self.0(place);
        Ok(if cost.is_nan() { f64::INFINITY } else { cost })
    }
}

impl<F: Fn(&[f64]) -> f64> Cost<F> {
    /// A particle at rest, and its cost.
    fn particle(&self, place: Vec<f64>) -> (f64, Particle<Vec<f64>, f64>) {
        let (cost, still) = (self.cost(&place).unwrap_or(f64::INFINITY), vec![0.0; place.len()]);
        (cost, Particle::new(place, cost, still))
    }
}

impl Swarm {
    /// The cheapest place found within `bounds`, one `[least, most]` a dimension. It is never worse than `guess`.
    pub(super) fn minimise(
        self,
        guess: &[f64],
        bounds: &[[f64; 2]],
        seed: u64,
        cost: impl Fn(&[f64]) -> f64,
    ) -> Vec<f64> {
        if guess.is_empty() {
            return guess.to_vec();
        }
        let (mut random, cost) = (random::seeded(seed), Cost(cost));
        let population = (0..self.particles).map(|index| {
            // The first particle is the guess, and each later one strays further from it.
            let spread = index as f64 / (self.particles - 1).max(1) as f64;
            let stray = |(&centre, &[least, most]): (&f64, &[f64; 2])| {
                centre + spread * (least + random.random::<f64>() * (most - least) - centre)
            };
            cost.particle(guess.iter().zip(bounds).map(stray).collect())
        });
        let population = population.map(|(_, particle)| particle).collect();
        self.fly(population, bounds, random, cost).unwrap_or_else(|| guess.to_vec())
    }

    /// The cheapest place found within `reach` of the origin, for a cost that is smooth there.
    ///
    /// A few particles that start at random learn little in a few steps. These start at the best
    /// of a probe to either side along each axis, and at the bottom of the parabolas through those.
    /// The search ends there if the probes save less than `worth`.
    pub(super) fn refine(
        self,
        dimensions: usize,
        reach: f64,
        worth: f64,
        seed: u64,
        cost: impl Fn(&[f64]) -> f64,
    ) -> Vec<f64> {
        /// The probes lie at this share of the reach.
        const PROBE: f32 = 0.4;
        /// Axes that do the same thing would overshoot together, so half of the step is tried too.
        const STEPS: [f64; 2] = [1.0, 0.5];
        let (origin, cost, probe) = (vec![0.0; dimensions], Cost(cost), f64::from(PROBE) * reach);
        let mut starts = vec![cost.particle(origin.clone())];
        let mut bottom = origin.clone();
        for axis in 0..dimensions {
            let [below, above] = [-probe, probe].map(|offset| {
                let mut place = origin.clone();
                place[axis] = offset;
                cost.particle(place)
            });
            let bend = (below.0 + above.0 - 2.0 * starts[0].0).max(f64::MIN_POSITIVE);
            let offset = 0.5 * probe * (below.0 - above.0) / bend;
            bottom[axis] = if offset.is_nan() { 0.0 } else { offset.clamp(-reach, reach) };
            starts.extend([below, above]);
        }
        if starts.iter().all(|it| it.0 >= starts[0].0 - worth) {
            return origin;
        }
        starts.extend(STEPS.map(|step| cost.particle(bottom.iter().map(|it| step * it).collect())));
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let population = starts.into_iter().take(self.particles).map(|it| it.1).collect();
        let bounds = vec![[-reach, reach]; dimensions];
        self.fly(population, &bounds, random::seeded(seed), cost).unwrap_or(origin)
    }

    /// The best place that `population` has found after its steps.
    fn fly<F: Fn(&[f64]) -> f64>(
        self,
        population: Vec<Particle<Vec<f64>, f64>>,
        bounds: &[[f64; 2]],
        random: Random,
        cost: Cost<F>,
    ) -> Option<Vec<f64>> {
        let limits = bounds.iter().map(|&[least, most]| (least, most)).unzip();
        let mut solver = ParticleSwarm::new(limits, population.len()).with_rng_generator(random);
        // Stepping the solver here saves the executor's bookkeeping, which would outweigh these small costs.
        let mut problem = Problem::new(cost);
        let start = solver.init(&mut problem, PopulationState::new().population(population));
        let end =
            (0..self.iterations).fold(start, |state, _| solver.next_iter(&mut problem, state?.0));
        Some(end.ok()?.0.take_individual()?.position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_distant_minimum_and_repeats_with_its_seed() {
        let search = |seed| {
            Swarm { particles: 20, iterations: 80 }.minimise(
                &[0.0, 0.0],
                &[[-5.0, 5.0]; 2],
                seed,
                |p| (p[0] - 3.0).powi(2) + (p[1] + 1.0).abs(),
            )
        };
        let best = search(1);
        assert!((best[0] - 3.0).abs() < 0.02 && (best[1] + 1.0).abs() < 0.02, "{best:?}");
        assert!(best == search(1) && best != search(2));
    }

    #[test]
    fn a_small_swarm_refines_to_the_bottom_of_a_tilted_bowl_and_stays_in_reach() {
        let swarm = Swarm { particles: 3, iterations: 2 };
        let bowl = |p: &[f64]| (p[0] - 0.6).powi(2) + (p[1] + 0.3).powi(2) + 0.2 * p[0] * p[1];
        // Where both derivatives vanish.
        let least = bowl(&[0.63 / 0.99, -0.36 / 0.99]);
        assert!(bowl(&swarm.refine(2, 1.0, 0.0, 1, bowl)) < least + 0.01);
        assert_eq!(swarm.refine(2, 1.0, 1.0, 1, bowl), [0.0; 2]);
        assert_eq!(swarm.refine(1, 0.5, 0.0, 1, |p| p[0]), [-0.5]);
        assert_eq!(
            swarm.refine(1, 0.5, 0.0, 1, |p| if p[0] == 0.0 { 1.0 } else { f64::NAN }),
            [0.0]
        );
    }
}
