//! How close a sound comes to a recording, syllable by syllable, and how noise would do.
//!
//! The syllables are those found in the recording, so a preset cannot choose where it is judged.
//! `docs/reports.md` defines each measure.

mod background;
mod baseline;
mod errors;
mod features;
mod measure;
mod summary;
mod warnings;

#[cfg(test)]
mod tests;

use std::ops::Range;

use ndarray::Array2;
use rayon::prelude::*;

pub(crate) use baseline::Baseline;
pub(crate) use measure::{Measure, Scores};
pub(crate) use summary::Comparison;
pub(crate) use warnings::Warning;

use crate::dsp::random::split;
use crate::dsp::stats::rms;
use crate::dsp::stft::Stft;
use background::Background;
use errors::Reference;

/// Everything is measured at this rate, so that figures from different recorders compare.
pub(crate) const RATE_HZ: u32 = crate::extract::RATE;

/// 4 ms follows a buzz, 64 ms parts close harmonics, and 16 ms is the usual view of birdsong.
const WINDOWS: [usize; 3] = [128, 512, 2048];
/// Which of the windows serves where only one is used.
const USUAL: usize = 1;

/// Nothing is recorded at 180 dB under full scale, and more gain than that could overflow.
const SILENT_RMS: f32 = 1e-9;

/// Power by frame and bin, under each of the windows.
type Spectra = [Array2<f32>; WINDOWS.len()];

/// A sound's scores against a recording.
pub(crate) struct Evaluation {
    pub syllables: Vec<SyllableResult>,
    /// Over all syllables, each weighted by its length.
    pub scores: Scores,
}

/// What was measured of a sound during one of the recording's syllables.
#[derive(Clone, Copy)]
pub(crate) struct SyllableResult {
    /// The features themselves; the scores hold their distance from the recording's.
    pub features: features::Features,
    pub scores: Scores,
    /// Its level against the recording's, both without the background.
    pub level_db: f32,
}

impl SyllableResult {
    /// At under a hundredth of the recorded power, a syllable is as good as left out.
    pub(crate) fn is_sung(&self) -> bool {
        self.level_db > -20.0
    }
}

/// How to evaluate.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    /// Chooses all noise.
    pub seed: u64,
    /// Whether the sounds are given noise like the recording's background, which no preset holds.
    pub add_background: bool,
    /// Whether only the syllable that the last sound matches best is kept, as Zúñiga and Reiss
    /// scored only the one that they had fitted.
    pub one_syllable: bool,
}

/// What was measured of one recording, whatever is compared with it.
pub(crate) struct Results {
    /// The syllables that were scored.
    pub spans_s: Vec<Range<f64>>,
    /// All that were found.
    found_s: Vec<Range<f64>>,
    /// The features of the recording's own syllables.
    pub features: Vec<features::Features>,
    /// In the order of [`Baseline::ALL`].
    pub baselines: Vec<Evaluation>,
    /// What makes the recording hard to fit or to score.
    pub warnings: Vec<Warning>,
}

/// Compares `sounds` and the baselines with `recording` during the syllables `found_s`,
/// which are in order.
/// All are mono, at [`RATE_HZ`] and on one timeline.
pub(crate) fn evaluate(
    recording: &[f32],
    found_s: Vec<Range<f64>>,
    sounds: &[&[f32]],
    settings: Settings,
) -> (Results, Vec<Evaluation>) {
    let trial =
        Trial { recording, background: Background::measure(recording, &found_s), sounds, settings };
    let mut rows: Vec<Row> =
        found_s.par_iter().enumerate().map(|(index, span_s)| trial.row(index, span_s)).collect();
    let warnings = warnings::of_recording(
        recording,
        rows.iter().map(|row| (&row.condition, length_s(&row.span_s))),
    );
    if settings.one_syllable {
        let distance =
            |row: &Row| row.results[sounds.len().saturating_sub(1)].scores[Measure::Distance];
        rows = Vec::from_iter(rows.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
    }
    let column = |index: usize| Evaluation {
        syllables: rows.iter().map(|row| row.results[index]).collect(),
        scores: Scores::pool(
            rows.iter().map(|row| (row.results[index].scores, length_s(&row.span_s))),
        ),
    };
    let results = Results {
        spans_s: rows.iter().map(|row| row.span_s.clone()).collect(),
        found_s,
        features: rows.iter().map(|row| row.features).collect(),
        baselines: (sounds.len()..).take(Baseline::ALL.len()).map(column).collect(),
        warnings,
    };
    (results, (0..sounds.len()).map(column).collect())
}

/// What all the syllables of one evaluation share.
struct Trial<'a> {
    recording: &'a [f32],
    background: Background,
    sounds: &'a [&'a [f32]],
    settings: Settings,
}

/// Everything about one recorded syllable.
struct Row {
    span_s: Range<f64>,
    features: features::Features,
    condition: warnings::Condition,
    /// Those of the sounds, and then those of the baselines.
    results: Vec<SyllableResult>,
}

impl Trial<'_> {
    fn row(&self, index: usize, span_s: &Range<f64>) -> Row {
        let seed = split(self.settings.seed, index as u64);
        let mut recorded = cut(self.recording, span_s);
        let features = features::measure(&recorded);
        // At an RMS of 1, the same guards against silence suit every syllable.
        let gain = unit_gain(&recorded);
        recorded.iter_mut().for_each(|sample| *sample *= gain);
        let (reference, condition) = Reference::new(spectra(&recorded), &self.background, gain);

        let hiss = match self.settings.add_background {
            true => self.background.noise(recorded.len(), split(seed, 0)),
            false => vec![0.0; recorded.len()],
        };
        let sounds = self.sounds.iter().map(|sound| {
            cut(sound, span_s)
                .iter()
                .zip(&hiss)
                .map(|(sample, hiss)| (sample + hiss) * gain)
                .collect()
        });
        let baselines = Baseline::ALL.map(|noise| noise.like(&recorded, reference.power(), seed));
        let results = sounds.chain(baselines).map(|sound: Vec<f32>| {
            let own = features::measure(&sound);
            let mut scores = Scores::NONE;
            for (index, &measure) in Measure::FEATURES.iter().enumerate() {
                scores[measure] = (own[index] - features[index]).abs();
            }
            let level_db = reference.compare(&spectra(&sound), &mut scores);
            SyllableResult { features: own, scores, level_db }
        });
        Row { span_s: span_s.clone(), features, condition, results: results.collect() }
    }
}

/// What brings a sound to an RMS of 1.
fn unit_gain(samples: &[f32]) -> f32 {
    rms(samples).max(SILENT_RMS).recip()
}

fn length_s(span_s: &Range<f64>) -> f32 {
    (span_s.end - span_s.start) as f32
}

/// The samples that a span of time covers.
pub(crate) fn sample_range(span_s: &Range<f64>) -> Range<usize> {
    let index = |time_s: f64| (time_s * f64::from(RATE_HZ)).round() as usize;
    index(span_s.start)..index(span_s.end)
}

/// A span of a sound, which is silent beyond its end.
pub(crate) fn cut(sound: &[f32], span_s: &Range<f64>) -> Vec<f32> {
    let mut samples: Vec<f32> =
        sample_range(span_s).map(|index| sound.get(index).copied().unwrap_or(0.0)).collect();
    fade_edges(&mut samples);
    samples
}

/// A bare cut would click, and a click has every frequency.
fn fade_edges(samples: &mut [f32]) {
    const FADE: usize = RATE_HZ as usize / 500;
    let length = samples.len();
    for index in 0..FADE.min(length) {
        let gain = (index as f32 + 0.5) / FADE as f32;
        samples[index] *= gain;
        samples[length - 1 - index] *= gain;
    }
}

/// Frames overlap by half, and the first is centred on the first sample.
fn spectra(samples: &[f32]) -> Spectra {
    WINDOWS.map(|window| {
        let hop = window / 2;
        Stft::new(window).power(samples, (0..samples.len() / hop + 1).map(|frame| frame * hop))
    })
}

/// The spacing of a spectrum that has this many bins.
fn bin_hz(bins: usize) -> f32 {
    RATE_HZ as f32 / 2.0 / (bins - 1) as f32
}
