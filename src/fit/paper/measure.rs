//! The parameters that the paper computes rather than learns.

use std::ops::Range;

use crate::dsp::round_to;
use crate::dsp::stats::{argmax, mean, median, peak};
use crate::dsp::stft::Stft;
use crate::extract::{self, RATE};
use crate::preset::Timbre;

/// A syllable is cut where it first and last reaches this share of its peak.
const CUT: f32 = 0.01;
/// The paper's moving average.
const ENVELOPE_S: f32 = 0.007;
/// The envelope is correlated at this many samples a step: 1 ms.
const RATE_STEP: usize = 32;
/// A peak of the correlation counts if it has this share of the highest one after the middle.
const RATE_PEAK: f32 = 0.5;
/// The overtones are read from a window that holds this many periods, within these lengths.
const PERIODS: f32 = 12.0;
const WINDOWS: [usize; 2] = [128, 2048];
/// An overtone has at least this share of the fundamental's power (-40 dB), and stands this far
/// (13 dB) above the spectrum around it.
const FAINTEST: f32 = 1e-4;
const PROMINENCE: f32 = 20.0;

/// Trims a syllable to the sample, as the paper's hands did.
pub(super) fn cut(samples: &[f32], span: Range<usize>) -> Range<usize> {
    let sound = &samples[span.clone()];
    let least = CUT * sound.iter().fold(0.0, |most: f32, sample| most.max(sample.abs()));
    let is_loud = |sample: &f32| sample.abs() >= least;
    let [lead, tail] = [sound.iter().position(is_loud), sound.iter().rev().position(is_loud)]
        .map(Option::unwrap_or_default);
    span.start + lead..span.end - tail
}

/// The moving average of the rectified sound.
pub(super) fn envelope(sound: &[f32]) -> Vec<f32> {
    let half = extract::samples(ENVELOPE_S) / 2;
    let sums = sound.iter().scan(0.0, |sum, sample| {
        *sum += f64::from(sample.abs());
        Some(*sum)
    });
    let sums: Vec<f64> = [0.0].into_iter().chain(sums).collect();
    (0..sound.len())
        .map(|n| {
            ((sums[sound.len().min(n + half)] - sums[n.saturating_sub(half)]) / (2 * half) as f64)
                as f32
        })
        .collect()
}

/// Syllables a second, from the first peak in the autocorrelation of the envelope of a few of them.
pub(super) fn rate_hz(run: &[f32], syllable_s: f32) -> Option<f32> {
    let mut steps: Vec<f32> = envelope(run).into_iter().step_by(RATE_STEP).collect();
    let floor = crate::dsp::stats::quantile(&mut steps.clone(), 0.1);
    steps.iter_mut().for_each(|value| *value -= floor);
    let correlation: Vec<f32> = (0..steps.len())
        .map(|lag| {
            ndarray::aview1(&steps[lag..]).dot(&ndarray::aview1(&steps[..steps.len() - lag]))
        })
        .collect();
    // Peaks closer than most of a syllable are its own ripples.
    let nearest = (extract::samples(0.8 * syllable_s) / RATE_STEP).max(1);
    let is_peak = |&lag: &usize| {
        correlation[lag] > correlation[lag - 1]
            && correlation[lag] >= peak(&correlation[lag..correlation.len().min(lag + nearest)])
    };
    let peaks: Vec<usize> =
        (nearest..correlation.len().saturating_sub(1)).filter(is_peak).collect();
    let highest = peaks.iter().map(|&lag| correlation[lag]).fold(0.0, f32::max);
    let lag = peaks.into_iter().find(|&lag| correlation[lag] >= RATE_PEAK * highest)?;
    Some(RATE as f32 / (lag * RATE_STEP) as f32)
}

/// The overtones at the loudest moment, with the highest peak taken for the fundamental.
pub(super) fn harmonics(sound: &[f32]) -> Timbre {
    let spectrum = |window: usize| {
        let energies: Vec<f32> =
            sound.chunks(RATE_STEP).map(|part| mean(part.iter().map(|x| x * x))).collect();
        let around: Vec<f32> = (0..energies.len())
            .map(|n| energies[n.saturating_sub(3)..energies.len().min(n + 4)].iter().sum())
            .collect();
        Stft::new(window)
            .power(sound, [argmax(&around) * RATE_STEP + RATE_STEP / 2].into_iter())
            .row(0)
            .to_vec()
    };
    let rough = argmax(&spectrum(WINDOWS[1])).max(1) as f32 / WINDOWS[1] as f32;
    let power =
        spectrum(((PERIODS / rough) as usize).next_power_of_two().clamp(WINDOWS[0], WINDOWS[1]));
    let first = argmax(&power).max(2);
    let near = |bin: usize, reach: usize| {
        &power[bin.saturating_sub(reach)..power.len().min(bin + reach + 1)]
    };
    let is_peak = |&bin: &usize| {
        power[bin] >= peak(near(bin, first / 3))
            && power[bin] > FAINTEST * power[first]
            && power[bin] > PROMINENCE * median(near(bin, first).iter().copied())
    };
    let Some(second) = (first * 3 / 2..power.len()).find(is_peak) else {
        return Timbre::Rolloff { attenuation: 0.0, odd_only: false };
    };
    // Whole lobes, because a sweep smears an overtone wider than its fundamental.
    let lobe = |bin: usize| near(bin, first / 3).iter().sum::<f32>();
    let spacing = (second - first) as f32 / first as f32;
    Timbre::Rolloff {
        attenuation: round_to((lobe(second) / lobe(first)).sqrt().min(1.0), 3),
        odd_only: (spacing - 1.0).abs() > 0.3,
    }
}
