//! A note's spectrogram.
//!
//! The synthesizer renders a tone. What is random in a note, its roughness or its noise, is given
//! at its expected power: a fit against one draw of it would chase that draw.

use std::ops::Range;

use multiversion::multiversion;

use super::model::{Model, syllable_of, with_roughness};
use super::power::{Grid, Power};
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;
use crate::dsp::lanes::sum_pairs;
use crate::dsp::simd::*;
use crate::dsp::stats::weighted_mean;
use crate::extract::{RATE, Resolution};
use crate::preset::{Check, JITTER_HZ, Noise, Syllable, morph_levels, morph_place};
use crate::synth::{Variation, render_syllable};

/// Jitter takes a share of a partial's power and spreads it to either side. Slight jitter spreads
/// it with this deviation, which the rate of its random wave sets.
const JITTER_SPREAD_HZ: f32 = 0.2 * JITTER_HZ;
/// A noise's level is read at steps of this many samples, which divide every window and hop.
const LEVEL_STEP: usize = 16;

/// The share of its power that a partial spreads, when its frequency has this deviation.
#[inline(always)]
fn spread_share(deviation_hz: f32) -> f32 {
    deviation_hz.powi(2) / (deviation_hz.powi(2) + JITTER_SPREAD_HZ.powi(2))
}

/// The roughness at which a partial at `hz` spreads this `share` of its power.
pub(super) fn roughness_of(share: f32, hz: f32) -> f32 {
    (JITTER_SPREAD_HZ * (share / (1.0 - share)).sqrt() / hz).min(*Check::ROUGHNESS.end())
}

/// A note, rendered over the samples that will be looked at.
pub(super) struct Rendering<'a> {
    /// The samples in which it sounds, and the first that was rendered.
    span: Range<isize>,
    start: isize,
    signal: Signal<'a>,
}

enum Signal<'a> {
    /// The smooth sound; and any roughness, with the deviation of the power that it spreads.
    Tone { samples: Vec<f32>, roughness: Option<(&'a Curve, f32)> },
    /// With the square of its level at each [`LEVEL_STEP`].
    Noise { noise: &'a Noise, squares: Vec<f32> },
}

impl<'a> Rendering<'a> {
    /// Renders what falls `within` some samples of `model`.
    pub(super) fn new(model: &'a Model, within: Range<isize>) -> Self {
        let signal = match model {
            Model::Tone(tone) => {
                let roughness = tone.roughness.as_ref().map(|roughness| {
                    let middle_s = model.note().middle_s();
                    let deviation_hz =
                        weighted_mean(model.lines(middle_s)) * roughness.at(middle_s);
                    (roughness, deviation_hz.hypot(JITTER_SPREAD_HZ))
                });
                let smooth = syllable_of([with_roughness(tone, None)]);
                Signal::Tone { samples: synthesize(&smooth, &within), roughness }
            }
            Model::Noise(noise) => {
                let (span_s, mut next) = (model.span_s(), 0);
                let square = |sample: isize| {
                    let time_s = sample as f32 / RATE as f32;
                    if noise.am.is_none() && span_s.contains(&time_s) {
                        noise.level.advance(&mut next, time_s).max(0.0).powi(2)
                    } else {
                        noise.level_at(time_s).powi(2)
                    }
                };
                let squares = within.clone().step_by(LEVEL_STEP).map(square).collect();
                Signal::Noise { noise, squares }
            }
        };
        Self { span: sample_span(model.span_s()), start: within.start, signal }
    }

    /// Renders a whole syllable as it is, whose time 0 is sample 0.
    pub(super) fn of_syllable(syllable: &Syllable, within: Range<isize>) -> Self {
        Self {
            span: sample_span(syllable.start_s()..syllable.seconds()),
            start: within.start,
            signal: Signal::Tone { samples: synthesize(syllable, &within), roughness: None },
        }
    }

    /// Its power in the frames of `grid`, which must lie within what was rendered, over a `background`.
    pub(super) fn power(&self, grid: Grid, background: &[f32]) -> Power {
        let (resolution, window) = (grid.resolution, grid.resolution.window);
        // The outer tenth of a Hann window carries next to nothing.
        let reach = window as isize * 2 / 5;
        let frames = grid.frames_in(self.span.start - reach..self.span.end + reach);
        let firsts = frames.clone().map(|it| (grid.centre(it) - self.start) as usize - window / 2);
        let times_s = frames.clone().map(|frame| grid.time_s(frame));
        let [smooth, random] = match &self.signal {
            Signal::Tone { samples, roughness } => {
                let mut smooth = resolution.stft().rows(firsts.map(|first| &samples[first..]));
                let random = roughness.map_or_else(Vec::new, |(curve, deviation_hz)| {
                    let bin_hz = resolution.bin_hz();
                    let per_bin_hz = Vec::from_iter(times_s.map(|it| curve.at(it) * bin_hz));
                    let kernel = kernel(deviation_hz / bin_hz);
                    vectorized!(simd => spread(simd, &mut smooth, &per_bin_hz, &kernel))
                });
                [smooth, random]
            }
            Signal::Noise { noise, squares } => {
                let weights = resolution.stft().weights(LEVEL_STEP);
                let levels = firsts
                    .map(|first| sum_pairs(&squares[first / LEVEL_STEP..], &weights, |a, b| a * b));
                [Vec::new(), noise_rows(noise, resolution, &Vec::from_iter(times_s.zip(levels)))]
            }
        };
        Power::new(frames, [smooth, random], background)
    }
}

fn sample_span(span_s: Range<f32>) -> Range<isize> {
    (span_s.start * RATE as f32).floor() as isize..(span_s.end * RATE as f32).ceil() as isize + 1
}

/// The samples of a syllable that lie `within` a range.
fn synthesize(syllable: &Syllable, within: &Range<isize>) -> Vec<f32> {
    let (span, length) = (sample_span(syllable.start_s()..syllable.seconds()), within.len());
    let [from, to] =
        [span.start, span.end].map(|at| ((at - within.start).max(0) as usize).min(length));
    let (mut samples, onset) = (vec![0.0; length], -(within.start + from as isize));
    let onset_s = onset as f64 / f64::from(RATE);
    render_syllable(syllable, onset_s, Variation::plain(0), RATE, &mut samples[from..to]);
    samples
}

/// Takes from each cell of `smooth` the share that jitter spreads, and gives it spread by `kernel`.
/// In each frame, the jitter's deviation grows by `per_bin_hz` with each bin.
#[inline(always)]
fn spread<S: Simd>(simd: S, smooth: &mut [f32], per_bin_hz: &[f32], kernel: &[f32]) -> Vec<f32> {
    /// So many sums at once hide how long each addition takes.
    const SUMS: usize = 4;
    let Some(bins) = smooth.len().checked_div(per_bin_hz.len()) else { return Vec::new() };
    let (mut random, mut taken) = (vec![0.0; smooth.len()], vec![0.0; bins + kernel.len() - 1]);
    for ((smooth, random), per_bin_hz) in
        smooth.chunks_mut(bins).zip(random.chunks_mut(bins)).zip(per_bin_hz)
    {
        for ((bin, power), taken) in
            (0..bins as i32).zip(smooth).zip(&mut taken[kernel.len() / 2..])
        {
            *taken = *power * spread_share(bin as f32 * per_bin_hz);
            *power -= *taken;
        }
        for (chunk, out) in vectors_mut(random).as_chunks_mut::<SUMS>().0.iter_mut().enumerate() {
            let mut sums = [Floats::splat(simd, 0.0); SUMS];
            for (near, &weight) in taken[chunk * SUMS * LANES..].windows(SUMS * LANES).zip(kernel) {
                for (sum, near) in sums.iter_mut().zip(vectors(near)) {
                    *sum = load(simd, near).mul_add(weight, *sum);
                }
            }
            for (sum, out) in sums.iter().zip(out) {
                sum.store_array(out);
            }
        }
    }
    random
}

/// A Gaussian whose deviation is given in bins.
fn kernel(deviation: f32) -> Vec<f32> {
    let reach = (2.8 * deviation).ceil() as i32;
    let side = (1..=reach).map(|away| (-0.5 * (away as f32 / deviation).powi(2)).exp());
    let side: Vec<f32> = side.collect();
    let scale = 1.0 / (1.0 + 2.0 * side.iter().sum::<f32>());
    side.iter().rev().chain(&[1.0]).chain(&side).map(|weight| weight * scale).collect()
}

/// The power of a noise in frames, each given by its time and the mean square of the level.
#[multiversion(targets("x86_64+avx2+fma"))]
fn noise_rows(noise: &Noise, resolution: Resolution, frames: &[(f32, f32)]) -> Vec<f32> {
    let (mut rows, mut spectra) =
        (Vec::with_capacity(frames.len() * resolution.bins()), Vec::new());
    let mut first_set = None;
    for &(time_s, square) in frames {
        let (set, share) = morph_place(&noise.morphs, noise.level.start_s(), time_s);
        // Only the sets that these frames lie between are worth their making.
        let (first, next) = (*first_set.get_or_insert(set), noise.morphs.len().min(set + 1));
        while first + spectra.len() <= next {
            spectra.push(noise_spectrum(noise, first + spectra.len(), resolution));
        }
        let pairs = spectra[set - first].iter().zip(&spectra[next - first]);
        rows.extend(pairs.map(|(from, to)| square * (from + share * (to - from))));
    }
    rows
}

/// The power that the synthesizer's bands put in each bin, for one set of levels.
#[inline(always)]
fn noise_spectrum(noise: &Noise, set: usize, resolution: Resolution) -> Vec<f32> {
    use std::f32::consts::FRAC_2_PI;
    let (spectrum, bin_hz) = (&noise.spectrum, resolution.bin_hz());
    // Each band passes two resonances of this half-width, in bins. The window widens it a little.
    let half = (FRAC_2_PI * spectrum.width_hz()).hypot(0.5 * resolution.lobe_hz()) / bin_hz;
    let mut power = vec![0.0; resolution.bins() - 1];
    for (band, &db) in morph_levels(&spectrum.bands_db, &noise.morphs, set).iter().enumerate() {
        let (peak, centre) =
            (db_to_gain(2.0 * db) * FRAC_2_PI / half, spectrum.centre_hz(band) / bin_hz);
        for (bin, power) in (0..power.len() as i32).zip(&mut power) {
            let (bin, width) = (bin as f32 * 2.0 * half, bin as f32 * bin as f32 - centre * centre);
            *power += peak * (bin * bin / (bin * bin + width * width + 1e-12)).powi(2);
        }
    }
    power
}
