//! Short-time objective intelligibility, of Taal, Hendriks, Heusdens and Jensen (2011).
//!
//! It is the mean correlation of two sounds' envelopes, in third-octave bands from 150 Hz to 4.3 kHz.

use std::f64::consts::PI;

use crate::dsp::sinc::bessel_i0;
use crate::dsp::stft::{Stft, hann};

const RATE_HZ: u64 = 10_000;
const FRAME: usize = 256;
const HOP: usize = FRAME / 2;
const FFT: usize = 512;
const BANDS: usize = 15;
const FIRST_BAND_HZ: f64 = 150.0;
/// Envelopes are compared over this many frames: 384 ms.
const SEGMENT: usize = 30;
/// Frames of the truth with less than this share of the loudest's energy (-40 dB) are left out.
const SILENT: f32 = 1e-4;
/// The estimate's envelope is clipped at this many times the truth's: an error 15 dB over the signal.
const CLIP: f64 = 6.623_413;

/// None if the truth sounds for less than one segment.
pub(super) fn stoi(truth: &[f32], estimate: &[f32], sample_rate: u32) -> Option<f64> {
    let [truth, estimate] = [truth, estimate].map(|sound| resample(sound, sample_rate.into()));
    // Without the zeros at its ends.
    let window = hann(FRAME + 1).split_off(1);
    let energy = |start: usize| -> f32 {
        truth[start..].iter().zip(&window).map(|(x, weight)| (x * weight).powi(2)).sum()
    };
    let loudest = starts(&truth).map(energy).fold(0.0, f32::max);
    let sounding: Vec<usize> =
        starts(&truth).filter(|&start| energy(start) > SILENT * loudest).collect();
    let [truth, estimate] = [&truth, &estimate].map(|sound| envelopes(sound, &sounding, &window));
    let segments =
        truth.iter().zip(&estimate).flat_map(|(a, b)| a.windows(SEGMENT).zip(b.windows(SEGMENT)));
    let correlations: Vec<f64> = segments.map(|(a, b)| correlation(a, b)).collect();
    (!correlations.is_empty()).then(|| correlations.iter().sum::<f64>() / correlations.len() as f64)
}

fn starts(sound: &[f32]) -> impl Iterator<Item = usize> + use<> {
    (0..sound.len().saturating_sub(FRAME)).step_by(HOP)
}

/// The amplitude by band and frame, once the frames at `sounding` are joined up.
fn envelopes(sound: &[f32], sounding: &[usize], window: &[f32]) -> Vec<Vec<f64>> {
    let mut joined = vec![0.0; (sounding.len() + 1) * HOP];
    for (index, &start) in sounding.iter().enumerate() {
        for ((sum, sample), weight) in
            joined[index * HOP..].iter_mut().zip(&sound[start..]).zip(window)
        {
            *sum += sample * weight;
        }
    }
    let edge = |band: usize| {
        let hz = FIRST_BAND_HZ * ((band as f64 - 0.5) / 3.0).exp2();
        (hz * FFT as f64 / RATE_HZ as f64).round() as usize
    };
    let (mut stft, mut bands) = (Stft::with_window(window.to_vec(), FFT), vec![Vec::new(); BANDS]);
    for start in starts(&joined) {
        let spectrum = stft.spectrum(&joined, start + HOP);
        for (band, envelope) in bands.iter_mut().enumerate() {
            let bins = spectrum[edge(band)..edge(band + 1)].iter();
            envelope.push(bins.map(|bin| f64::from(bin.norm_sqr())).sum::<f64>().sqrt());
        }
    }
    bands
}

fn correlation(truth: &[f64], estimate: &[f64]) -> f64 {
    let norm = |values: &[f64]| values.iter().map(|x| x * x).sum::<f64>().sqrt() + f64::EPSILON;
    let centred =
        |values: [f64; SEGMENT]| values.map(|x| x - values.iter().sum::<f64>() / SEGMENT as f64);
    let gain = norm(truth) / norm(estimate);
    let estimate = centred(std::array::from_fn(|n| (gain * estimate[n]).min(CLIP * truth[n])));
    let truth = centred(std::array::from_fn(|n| truth[n]));
    truth.iter().zip(estimate).map(|(a, b)| a * b).sum::<f64>() / (norm(&truth) * norm(&estimate))
}

/// To 10 kHz, by the filter that the reference code has from Octave: a Kaiser sinc that stops 60 dB.
///
/// The crate's own resampler is sharper. For a bird that sings near 5 kHz that would change which
/// frames count as silent, and the score would not be the one that others get.
fn resample(sound: &[f32], from_hz: u64) -> Vec<f32> {
    const BETA: f64 = 0.1102 * (60.0 - 8.7);
    if from_hz == RATE_HZ {
        return sound.to_vec();
    }
    let common = (1..=RATE_HZ).rfind(|&n| RATE_HZ.is_multiple_of(n) && from_hz.is_multiple_of(n));
    let [up, down] = [RATE_HZ, from_hz].map(|hz| (hz / common.unwrap_or(1)) as usize);
    let cutoff = 0.5 / up.max(down) as f64;
    let half = ((60.0 - 8.0) / (2.8714 * cutoff)).ceil() as usize;
    let tap = |index: usize| {
        let t = index as f64 - half as f64;
        let sinc =
            if index == half { 2.0 * PI * cutoff } else { (2.0 * PI * cutoff * t).sin() / t };
        sinc * bessel_i0(BETA * (1.0 - (t / half as f64).powi(2)).sqrt())
    };
    let taps: Vec<f64> = (0..=2 * half).map(tap).collect();
    let gain = up as f64 / taps.iter().sum::<f64>();
    let sample = |index: usize| {
        let first = (index * down).saturating_sub(half).div_ceil(up);
        let weights = taps[first * up + half - index * down..].iter().step_by(up);
        let terms = weights.zip(sound.iter().skip(first)).map(|(weight, &x)| weight * f64::from(x));
        (gain * terms.sum::<f64>()) as f32
    };
    (0..(sound.len() * up).div_ceil(down)).map(sample).collect()
}
