//! Finds human speech: a low voice with many harmonics, and nearly all its power under 1 kHz.

use std::ops::Range;

use super::{RATE, row, seconds};
use crate::dsp::stats::{peak, quantile};
use crate::dsp::stft_pair::PairStft;

/// A window of 64 ms parts the harmonics of the lowest voices.
const WINDOW: usize = 2048;
const HOP: usize = 1024;
const BIN_HZ: f32 = RATE as f32 / WINDOW as f32;
/// The fundamentals of adults' speech. The voices of doves, owls and geese lie higher.
const PITCHES_HZ: Range<f32> = 75.0..255.0;
/// A vowel has this share of its power under this frequency.
const LOW_HZ: f32 = 1000.0;
const LOW_SHARE: f32 = 0.6;
/// It has at least this many harmonics there that stand this far (8 dB) over the valleys beside
/// them, and lie within this share (30 dB) of the strongest.
const MIN_HARMONICS: usize = 4;
const CONTRAST: f32 = 6.0;
const RANGE: f32 = 1e-3;
/// They also stand this far (13 dB) over the quiet moments, which hum does not.
const OVER_QUIET: f32 = 20.0;
/// Vowels this close belong to one utterance, which has this many frames of them.
const MAX_PAUSE_S: f32 = 0.6;
const MIN_FRAMES: usize = 8;
/// Consonants reach this far beyond the vowels.
const MARGIN_S: f32 = 0.2;

/// The times of `samples` at which someone speaks.
pub(crate) fn speech_spans(samples: &[f32]) -> Vec<Range<f32>> {
    let power = PairStft::new(WINDOW).spectrogram(samples, (0..samples.len()).step_by(HOP));
    let low_bins = (LOW_HZ / BIN_HZ) as usize;
    let quiet: Vec<f32> =
        (0..low_bins).map(|bin| quantile(&mut power.column(bin).to_vec(), 0.2)).collect();
    let is_vowel = |&frame: &usize| {
        let (low, high) = row(&power, frame).split_at(low_bins);
        let voice = low[(PITCHES_HZ.start / BIN_HZ) as usize..].iter().sum::<f32>();
        voice > LOW_SHARE * (voice + high.iter().sum::<f32>()) && is_voiced(low, &quiet)
    };
    let times_s: Vec<f32> =
        (0..power.nrows()).filter(is_vowel).map(|frame| seconds(frame * HOP)).collect();
    let utterances =
        times_s.chunk_by(|a, b| b - a < MAX_PAUSE_S).filter(|it| it.len() >= MIN_FRAMES);
    utterances.map(|it| it[0] - MARGIN_S..it[it.len() - 1] + MARGIN_S).collect()
}

/// Whether most of the low harmonics of some speaking pitch stand out.
fn is_voiced(power: &[f32], quiet: &[f32]) -> bool {
    let least = RANGE * peak(power);
    let mut pitches =
        std::iter::successors(Some(PITCHES_HZ.start / BIN_HZ), |bins| Some(bins * 1.02))
            .take_while(|bins| bins * BIN_HZ < PITCHES_HZ.end);
    pitches.any(|pitch| {
        let at = |number: f32| ((number * pitch).round() as usize).min(power.len() - 1);
        let stands_out = |&number: &u8| {
            let [below, here, above] = [-0.5, 0.0, 0.5].map(|side| at(f32::from(number) + side));
            power[here]
                > least.max(OVER_QUIET * quiet[here]).max(CONTRAST * power[below].max(power[above]))
        };
        // Asking for neighbours keeps the odd harmonics of a pure, low boom from passing.
        let numbers: Vec<u8> = (1..=5).filter(stands_out).collect();
        numbers.len() >= MIN_HARMONICS
    })
}
