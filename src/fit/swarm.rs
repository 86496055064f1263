//! A seeded particle swarm that starts from a guess.

use argmin::core::{CostFunction, Error, PopulationState, Problem, Solver, State};
use argmin::solver::particleswarm::{Particle, ParticleSwarm};
use rand::Rng;

use crate::dsp::random;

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
        let cost = self.0(place);
        Ok(if cost.is_nan() { f64::INFINITY } else { cost })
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
            let place: Vec<f64> = guess.iter().zip(bounds).map(stray).collect();
            let value = cost.cost(&place).unwrap_or(f64::INFINITY);
            Particle::new(place, value, vec![0.0; guess.len()])
        });
        let state = PopulationState::new().population(population.collect());
        let limits = bounds.iter().map(|&[least, most]| (least, most)).unzip();
        let mut solver = ParticleSwarm::new(limits, self.particles).with_rng_generator(random);
        // Stepping the solver here saves the executor's bookkeeping, which would outweigh these small costs.
        let mut problem = Problem::new(cost);
        let start = solver.init(&mut problem, state);
        let end =
            (0..self.iterations).fold(start, |state, _| solver.next_iter(&mut problem, state?.0));
        end.ok()
            .and_then(|(mut state, _)| state.take_individual())
            .map_or_else(|| guess.to_vec(), |best| best.position)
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
}
