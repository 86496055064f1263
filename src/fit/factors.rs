//! Explains a spectrogram's remainder as a few spectra, each under an envelope of its own.
//!
//! This is non-negative matrix factorisation on top of a fixed part, with the divergence (β = ½)
//! that agrees with `Distance` for small errors.

use multiversion::multiversion;
use ndarray::Array2;

use crate::extract::{loudness, row};

/// Updates after each new factor. They start close, so few are needed.
const ITERATIONS: usize = 5;
/// Noise seldom has this many times its mean power. A cell that does is a thin line, and must not
/// raise a cloud of noise around itself.
const OUTLIER: f32 = 3.0;
/// The mean loudness of noise whose mean power is 1: Γ(5/4).
const NOISE_LOUDNESS: f32 = 0.906;

/// Power as the product of a spectrum that sums to 1 and a course in time.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub spectrum: Vec<f32>,
    pub course: Vec<f32>,
}

/// Recorded power by frame and bin, and the part of it that is explained already.
pub(super) struct Remainder {
    pub power: Array2<f32>,
    pub fixed: Array2<f32>,
}

impl Remainder {
    /// The error with `factors` added, summed over the frames.
    pub(super) fn error(&self, factors: &[Factor]) -> f32 {
        let mut model = vec![0.0; self.power.ncols()];
        let frame_error = |frame| {
            predict(row(&self.fixed, frame), factors, frame, &mut model);
            divergence(row(&self.power, frame), &model)
        };
        (0..self.power.nrows()).map(frame_error).sum()
    }

    /// Adds a factor where `factors` fall shortest, and lets them all settle.
    pub(super) fn grow(&self, factors: &mut Vec<Factor>) {
        let (frames, bins) = self.power.dim();
        let (mut model, mut short) = (vec![0.0; bins], Array2::zeros((frames, bins)));
        for (frame, mut out) in short.rows_mut().into_iter().enumerate() {
            predict(row(&self.fixed, frame), factors, frame, &mut model);
            let out = out.as_slice_mut().expect("rows are contiguous");
            out.iter_mut()
                .zip(row(&self.power, frame))
                .zip(&model)
                .for_each(|((out, power), model)| *out = (power - 2.0 * model).max(0.0).sqrt());
        }
        // The frames that fall shortest give the spectrum, and it gives the course.
        let emphasis = short.sum_axis(ndarray::Axis(1));
        let emphasis = (&emphasis
            / (crate::dsp::stats::peak(emphasis.as_slice().unwrap_or_default())
                + f32::MIN_POSITIVE))
            .mapv(|share| share.powi(3));
        let mut shape = ndarray::Array1::zeros(bins);
        short
            .rows()
            .into_iter()
            .zip(&emphasis)
            .for_each(|(frame, &weight)| shape.scaled_add(weight, &frame));
        shape /= shape.dot(&shape).sqrt() + f32::MIN_POSITIVE;
        let course = short.dot(&shape).mapv(|amplitude| amplitude * amplitude);
        // Updates multiply, so nothing may start at zero.
        let least = 1e-3 * course.mean().unwrap_or_default();
        factors.push(Factor {
            spectrum: shape.iter().map(|share| share * share + 1e-6).collect(),
            course: course.iter().map(|power| power + least).collect(),
        });
        for _ in 0..ITERATIONS {
            settle(self, factors);
        }
    }
}

#[inline(always)]
fn predict(fixed: &[f32], factors: &[Factor], frame: usize, model: &mut [f32]) {
    model.copy_from_slice(fixed);
    for factor in factors {
        let power = factor.course[frame];
        model.iter_mut().zip(&factor.spectrum).for_each(|(model, share)| *model += power * share);
    }
}

/// The sum of `term` over pairs of cells, in a form that vectorises. Rows are a multiple of 8 long.
#[inline(always)]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        (0..8).for_each(|lane| sums[lane] += term(a[lane], b[lane]));
    }
    sums.iter().sum()
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn divergence(power: &[f32], model: &[f32]) -> f32 {
    sum_pairs(power, model, |power, model| {
        (loudness(power) - NOISE_LOUDNESS * loudness(model)).powi(2)
    })
}

/// One multiplicative update of the courses, and then one of the spectra.
#[multiversion(targets("x86_64+avx2+fma"))]
fn settle(remainder: &Remainder, factors: &mut [Factor]) {
    let (frames, bins) = remainder.power.dim();
    let (mut up, mut down) = (vec![0.0; bins], vec![0.0; bins]);
    let mut sums = vec![[vec![0.0; bins], vec![f32::MIN_POSITIVE; bins]]; factors.len()];
    for frame in 0..frames {
        for updating_courses in [true, false] {
            predict(row(&remainder.fixed, frame), factors, frame, &mut down);
            for ((up, down), power) in
                up.iter_mut().zip(&mut down).zip(row(&remainder.power, frame))
            {
                let share = (power / *down).min(OUTLIER);
                *down = 1.0 / down.sqrt();
                *up = share * *down;
            }
            for (factor, [ups, downs]) in factors.iter_mut().zip(&mut sums) {
                let (spectrum, power) = (&factor.spectrum, &mut factor.course[frame]);
                if updating_courses {
                    *power = (*power * sum_pairs(spectrum, &up, |a, b| a * b)
                        / sum_pairs(spectrum, &down, |a, b| a * b))
                    .max(1e-20);
                } else {
                    ups.iter_mut().zip(&up).for_each(|(sum, up)| *sum += *power * up);
                    downs.iter_mut().zip(&down).for_each(|(sum, down)| *sum += *power * down);
                }
            }
        }
    }
    for (factor, [ups, downs]) in factors.iter_mut().zip(&sums) {
        factor
            .spectrum
            .iter_mut()
            .zip(ups.iter().zip(downs))
            .for_each(|(share, (up, down))| *share = (*share * up / down).max(1e-10));
        let total: f32 = factor.spectrum.iter().sum();
        factor.spectrum.iter_mut().for_each(|share| *share /= total);
        factor.course.iter_mut().for_each(|power| *power *= total);
    }
}
