//! Seeded randomness that does not depend on the order in which threads run.

use rand::{Rng, SeedableRng};

/// The one generator: its stream is the same on every platform and in every release.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A seed for part `index` of the work that `seed` governs (the SplitMix64 finaliser).
#[inline]
pub fn split(seed: u64, index: u64) -> u64 {
    let mut z = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// The generator for a seed.
#[inline]
pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// Endless white noise of unit variance, uniformly distributed.
pub fn white_noise(seed: u64) -> impl Iterator<Item = f32> {
    let mut random = seeded(seed);
    std::iter::repeat_with(move || rand::Rng::random_range(&mut random, -1.0..1.0) * 3f32.sqrt())
}

/// A number from -1 to 1, most often near 0.
pub(crate) fn triangular(random: &mut Random) -> f32 {
    random.random::<f32>() - random.random::<f32>()
}

/// Whether something that has this `chance` happens.
pub(crate) fn happens(random: &mut Random, chance: f32) -> bool {
    random.random::<f32>() < chance
}
