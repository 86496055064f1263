//! The estimate in one cell of time and frequency, and what it says of the powers that it assumed.

use super::lanes::{Complexes, Reals};

/// No power is taken to be under this share of its cell's, which bounds the depth of a null.
const LEAST_POWER: f64 = 1e-6;
/// The first guess of a channel's noise, as a share of the cell's power.
const FIRST_NOISE: f64 = 0.02;
/// Keeps a power defined where nothing speaks for it.
const LEAST_COUNT: f64 = 1e-7;

/// The same cell of a few frames, for `K` voices.
#[derive(Clone, Copy)]
pub(super) struct Cell<const K: usize> {
    /// The channels summed by each signature, and their whole power.
    beams: [Complexes; K],
    total: Reals,
    pub powers: [Reals; K],
    /// A channel's.
    pub noise: Reals,
    pub sounds: [Complexes; K],
}

/// What a cell says of a power: an energy, and the number of values that it was seen in.
pub(super) type Evidence = [Reals; 2];

impl<const K: usize> Cell<K> {
    #[inline(always)]
    pub(super) fn new(beams: [Complexes; K], total: Reals) -> Self {
        let total = total + Reals::all(1e-30);
        let mut powers = [total * Reals::all(LEAST_POWER); K];
        (0..K).for_each(|k| powers[k] = powers[k] + beams[k].power());
        Self { beams, total, powers, noise: total * Reals::all(FIRST_NOISE), sounds: beams }
    }

    /// Takes the powers from the evidence for each voice, and then for the noise.
    #[inline(always)]
    pub(super) fn believe(&mut self, evidence: &[Evidence]) {
        let least = self.total * Reals::all(LEAST_POWER);
        for (power, [energy, count]) in
            self.powers.iter_mut().chain([&mut self.noise]).zip(evidence)
        {
            *power = energy.over(*count).at_least(least);
        }
    }

    /// Estimates the sounds from the powers, and notes what they say of the powers.
    /// `overlaps` holds the inner products of the signatures.
    #[inline(always)]
    pub(super) fn estimate(
        &mut self,
        overlaps: &[[Complexes; K]; K],
        channels: usize,
        evidence: &mut [Evidence],
    ) {
        let (mut matrix, mut doubts) = (*overlaps, self.powers);
        for k in 0..K {
            doubts[k] = self.noise.over(doubts[k]).at_least(Reals::all(1e-9));
            matrix[k][k].re = matrix[k][k].re + doubts[k];
        }
        invert(&mut matrix);
        let (mut left, mut free) = (self.total, Reals::all(channels as f64));
        for k in 0..K {
            let mut sound = Complexes::default();
            for (&weight, &beam) in matrix[k].iter().zip(&self.beams) {
                sound = sound + weight * beam;
            }
            // How far the channels, and not the assumed power, have settled this sound.
            let count =
                (Reals::all(1.0) - doubts[k] * matrix[k][k].re).at_least(Reals::all(LEAST_COUNT));
            left = left - (sound.conj() * self.beams[k]).re - doubts[k] * sound.power();
            free = free - count;
            (self.sounds[k], evidence[k]) = (sound, [sound.power(), count]);
        }
        evidence[K] = [left.at_least(Reals::all(0.0)), free.at_least(Reals::all(LEAST_COUNT))];
    }
}

/// Inverts a positive definite matrix, by Gauss and Jordan.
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
