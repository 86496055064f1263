//! Noises of a syllable's length and level, which a fit has to beat.

use std::cell::RefCell;

use ndarray::{Array2, Axis};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::frames::{RATE_HZ, fade_edges};
use crate::dsp::random::{split, white_noise};
use crate::dsp::stats::rms;

/// Shaped noise follows the level over 7 ms, as the envelope of Zúñiga and Reiss does.
const ENVELOPE_SAMPLES: usize = RATE_HZ as usize * 7 / 1000;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
}

/// A kind of noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Baseline {
    White,
    Pink,
    /// With the syllable's own mean spectrum and envelope: the hard one to beat.
    Shaped,
}

impl Baseline {
    pub(crate) const ALL: [Self; 3] = [Self::White, Self::Pink, Self::Shaped];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::White => "white noise",
            Self::Pink => "pink noise",
            Self::Shaped => "shaped noise",
        }
    }

    /// This noise in place of `syllable`, whose spectrogram is `power`.
    pub(super) fn like(self, syllable: &[f32], power: &Array2<f32>, seed: u64) -> Vec<f32> {
        let bins = 0..power.ncols();
        let spectrum: Vec<f32> = match self {
            Self::White => bins.map(|_| 1.0).collect(),
            Self::Pink => bins.map(|bin| 1.0 / bin.max(1) as f32).collect(),
            Self::Shaped => power.sum_axis(Axis(0)).to_vec(),
        };
        let mut noise = coloured_noise(&spectrum, syllable.len(), split(seed, 1 + self as u64));
        if self == Self::Shaped {
            // Narrow noise wavers by itself, so its own envelope is divided out.
            let gains = envelope(syllable).into_iter().zip(envelope(&noise));
            for (sample, (wanted, own)) in noise.iter_mut().zip(gains) {
                *sample *= wanted / own.max(f32::MIN_POSITIVE);
            }
        }
        fade_edges(&mut noise);
        let gain = rms(syllable) / rms(&noise).max(f32::MIN_POSITIVE);
        noise.iter_mut().for_each(|sample| *sample *= gain);
        noise
    }
}

/// Noise whose power from 0 Hz to the Nyquist frequency follows `spectrum`, and sums as it does.
pub(super) fn coloured_noise(spectrum: &[f32], length: usize, seed: u64) -> Vec<f32> {
    let padded = length.next_power_of_two().max(2 * (spectrum.len() - 1));
    let fft = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(padded));
    let (mut bins, mut samples) = (fft.make_input_vec(), fft.make_output_vec());
    let step = (spectrum.len() - 1) as f32 / (padded / 2) as f32;
    let mut random = white_noise(seed);
    for (index, bin) in bins.iter_mut().enumerate().take(padded / 2).skip(1) {
        let power = spectrum[(index as f32 * step + 0.5) as usize] * step;
        let [re, im] = [random.next(), random.next()].map(Option::unwrap_or_default);
        // Each of the two parts appears twice in the whole spectrum.
        *bin = Complex32::new(re, im) * (power / 4.0).sqrt();
    }
    fft.process(&mut bins, &mut samples)
        .expect("the plan made these buffers, and both ends are real");
    samples.truncate(length);
    samples
}

/// The root of the energy around each sample.
fn envelope(samples: &[f32]) -> Vec<f32> {
    let mut energy = vec![0.0; samples.len() + 1];
    for (index, sample) in samples.iter().enumerate() {
        energy[index + 1] = energy[index] + f64::from(sample * sample);
    }
    let around = |index: usize| {
        let end = (index + ENVELOPE_SAMPLES / 2).min(samples.len());
        energy[end] - energy[index.saturating_sub(ENVELOPE_SAMPLES / 2)]
    };
    (0..samples.len()).map(|index| (around(index) as f32).sqrt()).collect()
}
