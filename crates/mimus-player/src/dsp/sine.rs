//! A sine that vectorises, on phases held as 32-bit fractions of a cycle.
//!
//! Integer phases wrap for free and add exactly, so a tone cannot drift with the block size.

use super::simd::{Floats, Simd, SimdBase, SimdFloat, Words, signed};

/// One cycle, in phase units.
const CYCLE: f32 = 4_294_967_296.0;
/// A quarter cycle: adding it turns a sine into a cosine.
pub const QUARTER: u32 = 1 << 30;
/// The coefficients of the odd powers, for a quarter cycle either side of zero.
const ODD: [f32; 5] = [std::f32::consts::TAU, -41.341_656, 81.601, -76.549_78, 39.536_705];

/// The phase that lies `cycles` from zero.
#[inline(always)]
pub fn phase_of(cycles: f64) -> u32 {
    (cycles * f64::from(CYCLE)) as i64 as u32
}

/// The sine of `phase`, within 1e-6.
#[inline(always)]
pub fn sine(phase: u32) -> f32 {
    let cycles = phase as i32 as f32 / CYCLE;
    // Fold into a quarter cycle either side of zero, where a short odd polynomial is enough.
    let x = (0.25 - (cycles.abs() - 0.25).abs()).copysign(cycles);
    let xx = x * x;
    x * (ODD[0] + xx * (ODD[1] + xx * (ODD[2] + xx * (ODD[3] + xx * ODD[4]))))
}

/// The same for a vector.
#[inline(always)]
pub(crate) fn sines<S: Simd>(phases: Words<S>) -> Floats<S> {
    let cycles = signed(phases) * (1.0 / CYCLE);
    let x = ((cycles.abs() - 0.25).abs() - 0.25).copysign(cycles);
    let xx = x * x;
    x * xx.mul_add(ODD[4], ODD[3]).mul_add(xx, ODD[2]).mul_add(xx, ODD[1]).mul_add(xx, ODD[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::simd::vectorized;

    #[test]
    fn matches_the_true_sine_round_the_circle() {
        for step in -5000..5000 {
            let cycles = f64::from(step) / 4999.0;
            let truth = (cycles * std::f64::consts::TAU).sin();
            assert!((f64::from(sine(phase_of(cycles))) - truth).abs() < 1e-6, "at {cycles}");
            let lane = vectorized!(simd => sines(Words::splat(simd, phase_of(cycles)))[0]);
            assert!((f64::from(lane) - truth).abs() < 1e-6, "at {cycles}");
        }
    }
}
