//! The estimate of the sounds and their powers in one cell of time and frequency.

use super::lanes::{Complexes, Reals};

/// No power is taken to be under this share of its cell's, which bounds the depth of a null.
const MIN_POWER: f64 = 1e-6;
/// The first guess of a channel's noise, as a share of the cell's power.
const FIRST_NOISE: f64 = 0.02;
/// Keeps a power defined where the channels hold no information on it.
const MIN_COUNT: f64 = 1e-7;

/// The same cell of a few frames, for `K` targets.
#[derive(Clone, Copy)]
pub(super) struct Cell<const K: usize> {
    /// The channels summed by each steering vector, and their whole power.
    beams: [Complexes; K],
    total: Reals,
    pub powers: [Reals; K],
    /// A channel's.
    pub noise: Reals,
    pub sounds: [Complexes; K],
}

/// An energy, and the effective number of values that it is spread over. Their ratio is a power.
pub(super) type PowerEstimate = [Reals; 2];

impl<const K: usize> Cell<K> {
    #[inline(always)]
    pub(super) fn new(beams: [Complexes; K], total: Reals) -> Self {
        let total = total + Reals::all(1e-30);
        let mut powers = [total * Reals::all(MIN_POWER); K];
        (0..K).for_each(|k| powers[k] = powers[k] + beams[k].power());
        Self { beams, total, powers, noise: total * Reals::all(FIRST_NOISE), sounds: beams }
    }

    /// Takes the power of each target, and then that of the noise, from its estimate.
    #[inline(always)]
    pub(super) fn update_powers(&mut self, estimates: &[PowerEstimate]) {
        let min_power = self.total * Reals::all(MIN_POWER);
        for (power, [energy, count]) in
            self.powers.iter_mut().chain([&mut self.noise]).zip(estimates)
        {
            *power = energy.over(*count).at_least(min_power);
        }
    }

    /// Estimates the sounds from the powers, and the powers again from the sounds.
    /// `overlaps` holds the inner products of the steering vectors.
    #[inline(always)]
    pub(super) fn estimate(
        &mut self,
        overlaps: &[[Complexes; K]; K],
        channels: usize,
        estimates: &mut [PowerEstimate],
    ) {
        let (mut matrix, mut noise_ratios) = (*overlaps, self.powers);
        for k in 0..K {
            noise_ratios[k] = self.noise.over(noise_ratios[k]).at_least(Reals::all(1e-9));
            matrix[k][k].re = matrix[k][k].re + noise_ratios[k];
        }
        invert(&mut matrix);
        let (mut left, mut free) = (self.total, Reals::all(channels as f64));
        for k in 0..K {
            let mut sound = Complexes::default();
            for (&weight, &beam) in matrix[k].iter().zip(&self.beams) {
                sound = sound + weight * beam;
            }
            // From 0 to 1: how far the data, and not the prior power, determine this sound.
            let count = (Reals::all(1.0) - noise_ratios[k] * matrix[k][k].re)
                .at_least(Reals::all(MIN_COUNT));
            left = left - (sound.conj() * self.beams[k]).re - noise_ratios[k] * sound.power();
            free = free - count;
            (self.sounds[k], estimates[k]) = (sound, [sound.power(), count]);
        }
        estimates[K] = [left.at_least(Reals::all(0.0)), free.at_least(Reals::all(MIN_COUNT))];
    }
}

/// Inverts a positive definite matrix, by Gauss-Jordan elimination, for all lanes at once.
/// nalgebra, which takes one matrix at a time, is 2 to 9 times slower at these sizes.
#[inline(always)]
fn invert<const K: usize>(matrix: &mut [[Complexes; K]; K]) {
    for k in 0..K {
        let mut pivot = matrix[k];
        let scale = Reals::all(1.0).over(pivot[k].re);
        pivot[k] = Complexes::all(1.0.into());
        for value in &mut pivot {
            *value = value.times(scale);
        }
        for (index, row) in matrix.iter_mut().enumerate() {
            if index == k {
                *row = pivot;
                continue;
            }
            let factor = std::mem::take(&mut row[k]);
            for (value, &pivot) in row.iter_mut().zip(&pivot) {
                *value = *value - factor * pivot;
            }
        }
    }
}
