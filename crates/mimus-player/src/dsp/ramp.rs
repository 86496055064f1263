//! Straight lines over a block of samples, in a form that vectorises.

use std::hint::black_box;

/// How far through a block of `N` each sample is, from 0 to nearly 1.
///
/// The table is hidden from the optimiser, which would otherwise fold its first entries away and
/// leave the rest out of step with the vectors.
#[inline(always)]
pub fn shares<const N: usize>() -> &'static [f32; N] {
    black_box(
        &const {
            let (mut shares, mut n) = ([0.0; N], 0);
            while n < N {
                shares[n] = n as f32 / N as f32;
                n += 1;
            }
            shares
        },
    )
}

/// A line that starts at `from`, and would reach `to` with the first sample of the next block.
#[inline(always)]
pub fn ramp<const N: usize>([from, to]: [f32; 2]) -> [f32; N] {
    // Here and in other kernels a loop stands where `map` would do: that is often not inlined, and
    // then misses the wider vectors that its caller is compiled for.
    let mut line = [0.0; N];
    for (value, share) in line.iter_mut().zip(shares::<N>()) {
        *value = from + (to - from) * share;
    }
    line
}
