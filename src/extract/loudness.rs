//! Power as the ear and classifiers weigh it: its fourth root.
//!
//! Two square roots would be slower, and the fit takes billions. A float's bits are nearly its
//! logarithm, so a shift gives the power to the -1/4 within 4%. A parabola mends that to 0.03%.

use crate::dsp::simd::*;

const INVERSE_BITS: u32 = 0x4f58_0000;
/// The parabola that follows a number near 1 to the power of -3/4, from its constant up.
const MEND: [f32; 3] = [2.42329, -2.0897, 0.66639];

/// The fourth root of a power, which must not be negative.
#[inline(always)]
pub(crate) fn loudness(power: f32) -> f32 {
    let inverse = f32::from_bits(INVERSE_BITS - (power.abs().to_bits() >> 2));
    let guess = (power * inverse) * (inverse * inverse);
    let off = guess * inverse;
    guess * (MEND[0] + off * (MEND[1] + off * MEND[2]))
}

/// How far the [`loudness`] of each `power` lies above a `target`.
#[inline(always)]
pub(crate) fn excess_loudness<S: Simd>(power: Floats<S>, target: Floats<S>) -> Floats<S> {
    let bits: Words<S> = power.bitcast();
    let inverse: Floats<S> = (INVERSE_BITS - (bits >> 2)).bitcast();
    let guess = (power * inverse) * (inverse * inverse);
    let off = guess * inverse;
    guess.mul_sub(off.mul_add(MEND[2], MEND[1]).mul_add(off, MEND[0]), target)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_are_the_fourth_root_from_silence_to_far_above_full_scale() {
        for power in (-3000..1000).map(|n| 10f32.powf(n as f32 / 100.0)).chain([0.0]) {
            let wide = vectorized!(simd => {
                excess_loudness(Floats::splat(simd, power), Floats::splat(simd, 0.0))[0]
            });
            for root in [loudness(power), wide] {
                assert!((root - power.powf(0.25)).abs() <= 3.2e-4 * root, "{power}: {root}");
            }
        }
    }
}
