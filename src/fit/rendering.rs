//! A note's spectrogram, frame by frame.
//!
//! The synthesizer renders a tone. What is random in a note, its roughness or its noise, is given
//! at its expected power: a fit against one draw of it would chase that draw.

use std::ops::Range;

use multiversion::multiversion;
use realfft::num_complex::Complex32;

use super::model::{Model, syllable_of, with_roughness};
use crate::dsp::bezier::Curve;
use crate::dsp::db_to_gain;
use crate::dsp::simd::*;
use crate::dsp::stats::weighted_mean;
use crate::dsp::stft_pair::PairStft;
use crate::extract::{RATE, Resolution};
use crate::preset::{Check, JITTER_HZ, Noise, Syllable, morph_levels, morph_place};
use crate::synth::{Variation, render_syllable};

/// Jitter takes a share of a partial's power and spreads it to either side. Slight jitter spreads
/// it with this deviation, which the rate of its random wave sets.
const JITTER_SPREAD_HZ: f32 = 0.2 * JITTER_HZ;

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
    /// The samples in which it sounds.
    span: Range<isize>,
    /// Its smooth sound from sample `start` on.
    start: isize,
    samples: Vec<f32>,
    /// Its roughness, and the deviation of the power that this spreads.
    roughness: Option<(&'a Curve, f32)>,
    noise: Option<&'a Noise>,
}

impl<'a> Rendering<'a> {
    /// Renders what falls `within` some samples of `model`.
    pub(super) fn new(model: &'a Model, within: Range<isize>) -> Self {
        match model {
            Model::Tone(tone) => {
                let smooth = with_roughness(tone, None);
                let roughness = tone.roughness.as_ref().map(|roughness| {
                    let middle_s = model.note().middle_s();
                    let deviation_hz =
                        weighted_mean(model.lines(middle_s)) * roughness.at(middle_s);
                    (roughness, deviation_hz.hypot(JITTER_SPREAD_HZ))
                });
                Self { roughness, ..Self::of_syllable(&syllable_of([smooth]), within) }
            }
            Model::Noise(noise) => {
                let span = sample_span(model.span_s());
                Self { span, start: 0, samples: Vec::new(), roughness: None, noise: Some(noise) }
            }
        }
    }

    /// Renders a whole syllable as it is, whose time 0 is sample 0.
    pub(super) fn of_syllable(syllable: &Syllable, within: Range<isize>) -> Self {
        let span = sample_span(syllable.start_s()..syllable.seconds());
        let length = (within.end - within.start).max(0);
        let mut samples = vec![0.0; length as usize];
        let [from, to] = [span.start, span.end].map(|at| (at - within.start).clamp(0, length));
        let onset_s = -(within.start + from) as f64 / f64::from(RATE);
        let sounding = &mut samples[from as usize..to as usize];
        render_syllable(syllable, onset_s, Variation::plain(0), RATE, sounding);
        Self { span, start: within.start, samples, roughness: None, noise: None }
    }

    /// Whether it has any roughness or noise.
    pub(super) fn is_random(&self) -> bool {
        self.roughness.is_some() || self.noise.is_some()
    }

    /// The samples on which a frame that holds any of it may be centred.
    pub(super) fn reach(&self, resolution: Resolution) -> Range<isize> {
        // The outer tenth of a Hann window carries next to nothing.
        let reach = resolution.window as isize * 2 / 5;
        self.span.start - reach..self.span.end + reach
    }

    pub(super) fn frames(&self, resolution: Resolution) -> Frames<'_> {
        let (stft, bins) = (resolution.stft(), resolution.bins() - 1);
        let kernel =
            self.roughness.map_or_else(Vec::new, |(_, hz)| kernel(hz / resolution.bin_hz()));
        Frames {
            rendering: self,
            resolution,
            workspace: stft.workspace(),
            next: (isize::MIN, vec![0.0; bins]),
            stft,
            taken: vec![0.0; if kernel.is_empty() { 0 } else { bins + kernel.len() - 1 }],
            kernel,
            spectra: self.noise.map_or_else(Vec::new, |noise| noise_spectra(noise, resolution)),
            smooth: vec![0.0; bins],
            random: vec![0.0; bins],
        }
    }
}

fn sample_span(span_s: Range<f32>) -> Range<isize> {
    (span_s.start * RATE as f32).floor() as isize..(span_s.end * RATE as f32).ceil() as isize + 1
}

/// Reads the frames of a rendering at one resolution, without the bin at the Nyquist frequency.
pub(super) struct Frames<'a> {
    rendering: &'a Rendering<'a>,
    resolution: Resolution,
    stft: &'static PairStft,
    workspace: Vec<Complex32>,
    /// The centre and the power of the frame after the latest, which is transformed along with it.
    next: (isize, Vec<f32>),
    /// The shares of a bin's rough power that go to it and to the bins on either side.
    kernel: Vec<f32>,
    /// That power, with room for the kernel at either end.
    taken: Vec<f32>,
    /// A noise's power by bin, for each of its sets of levels.
    spectra: Vec<Vec<f32>>,
    /// The power of the latest frame: the part that is certain, and the mean of the random part.
    pub smooth: Vec<f32>,
    pub random: Vec<f32>,
}

impl Frames<'_> {
    /// Reads the frame centred on sample `centre`. It and the next must lie within what was rendered.
    pub(super) fn read(&mut self, centre: isize) {
        let (rendering, time_s) = (self.rendering, centre as f32 / RATE as f32);
        if let Some(noise) = rendering.noise {
            let power = windowed_power(noise, time_s, self.resolution);
            let (set, share) = morph_place(&noise.morphs, noise.level.start_s(), time_s);
            let (from, to) = (&self.spectra[set], &self.spectra[noise.morphs.len().min(set + 1)]);
            for ((out, from), to) in self.random.iter_mut().zip(from).zip(to) {
                *out = power * (from + share * (to - from));
            }
            return;
        }
        let Resolution { window, hop } = self.resolution;
        if self.next.0 == centre {
            std::mem::swap(&mut self.smooth, &mut self.next.1);
        } else {
            let first = &rendering.samples[(centre - rendering.start) as usize - window / 2..];
            self.stft.power(
                [first, &first[hop..]],
                &mut self.workspace,
                [&mut self.smooth, &mut self.next.1],
            );
            self.next.0 = centre + hop as isize;
        }
        if let Some((roughness, _)) = rendering.roughness {
            let per_bin_hz = roughness.at(time_s) * self.resolution.bin_hz();
            vectorized!(simd => spread(simd, self, per_bin_hz));
        }
    }

    /// Makes the latest frame silent.
    pub(super) fn clear(&mut self) {
        self.smooth.fill(0.0);
        self.random.fill(0.0);
    }
}

/// Takes from each bin of `smooth` the share that jitter spreads, and spreads it over `random`.
/// The jitter's deviation grows by `per_bin_hz` with each bin.
#[inline(always)]
fn spread<S: Simd>(simd: S, frames: &mut Frames, per_bin_hz: f32) {
    /// So many sums at once hide how long each addition takes.
    const SUMS: usize = 4;
    let Frames { smooth, random, kernel, taken, .. } = frames;
    let reach = kernel.len() / 2;
    for ((bin, power), taken) in (0..smooth.len() as i32).zip(smooth).zip(&mut taken[reach..]) {
        *taken = *power * spread_share(bin as f32 * per_bin_hz);
        *power -= *taken;
    }
    for (chunk, out) in vectors_mut(random).as_chunks_mut::<SUMS>().0.iter_mut().enumerate() {
        let mut sums = [Floats::splat(simd, 0.0); SUMS];
        for (near, &weight) in taken[chunk * SUMS * LANES..].windows(SUMS * LANES).zip(&*kernel) {
            for (sum, near) in sums.iter_mut().zip(vectors(near)) {
                *sum = load(simd, near).mul_add(weight, *sum);
            }
        }
        for (sum, out) in sums.iter().zip(out) {
            sum.store_array(out);
        }
    }
}

/// A Gaussian whose deviation is given in bins.
fn kernel(deviation: f32) -> Vec<f32> {
    let reach = (2.8 * deviation).ceil() as i32;
    let side = (1..=reach).map(|away| (-0.5 * (away as f32 / deviation).powi(2)).exp());
    let side: Vec<f32> = side.collect();
    let scale = 1.0 / (1.0 + 2.0 * side.iter().sum::<f32>());
    side.iter().rev().chain(&[1.0]).chain(&side).map(|weight| weight * scale).collect()
}

/// The power that the synthesizer's bands put in each bin, for each set of levels.
fn noise_spectra(noise: &Noise, resolution: Resolution) -> Vec<Vec<f32>> {
    use std::f32::consts::FRAC_2_PI;
    let (spectrum, bin_hz) = (&noise.spectrum, resolution.bin_hz());
    // Each band passes two resonances of this half-width. The window widens it a little.
    let half_hz = (FRAC_2_PI * spectrum.width_hz()).hypot(0.5 * resolution.lobe_hz());
    let of_set = |set: usize| {
        let mut power = vec![0.0; resolution.bins() - 1];
        for (band, &db) in morph_levels(&spectrum.bands_db, &noise.morphs, set).iter().enumerate() {
            let peak = db_to_gain(2.0 * db) * FRAC_2_PI * bin_hz / half_hz;
            add_band(&mut power, peak, spectrum.centre_hz(band) / bin_hz, half_hz / bin_hz);
        }
        power
    };
    (0..=noise.morphs.len()).map(of_set).collect()
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn add_band(power: &mut [f32], peak: f32, centre: f32, half_width: f32) {
    for (bin, power) in (0..power.len() as i32).zip(power) {
        let (bin, width) =
            (bin as f32 * 2.0 * half_width, bin as f32 * bin as f32 - centre * centre);
        *power += peak * (bin * bin / (bin * bin + width * width + 1e-12)).powi(2);
    }
}

/// The mean square of a noise's level under a window centred on `time_s`.
fn windowed_power(noise: &Noise, time_s: f32, resolution: Resolution) -> f32 {
    /// The square of a Hann window at each eighth of its length, scaled to sum to 1.
    const WEIGHTS: [f32; 7] = [0.007, 0.083, 0.243, 0.334, 0.243, 0.083, 0.007];
    let step_s = resolution.window as f32 / (8 * RATE) as f32;
    let at =
        |(n, weight): (i8, f32)| weight * noise.level_at(time_s + f32::from(n) * step_s).powi(2);
    (-3..).zip(WEIGHTS).map(at).sum()
}
