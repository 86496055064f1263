//! Compares sounds and the baselines with a recording, syllable by syllable.

use std::ops::Range;

use rayon::prelude::*;

use super::background::Background;
use super::baseline::Baseline;
use super::errors::{Condition, Reference};
use super::frames::{cut, length_s, spectra, unit_gain};
use super::measure::{Measure, Scores};
use super::results::{Evaluation, Results, SyllableResult};
use super::{checks, features};
use crate::dsp::random::split;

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

/// Compares `sounds` and the baselines with `recording` during the syllables `found_s`,
/// which are in order.
/// All are mono, at [`RATE_HZ`] and on one timeline.
pub(crate) fn evaluate(
    recording: &[f32],
    found_s: Vec<Range<f64>>,
    sounds: &[&[f32]],
    settings: Settings,
) -> (Results, Vec<Evaluation>) {
    let evaluator = Evaluator {
        recording,
        background: Background::measure(recording, &found_s),
        sounds,
        settings,
    };
    let mut rows: Vec<ScoredSyllable> = found_s
        .par_iter()
        .enumerate()
        .map(|(index, span_s)| evaluator.score(index, span_s))
        .collect();
    let warnings = checks::of_recording(
        recording,
        rows.iter().map(|row| (&row.condition, length_s(&row.span_s))),
    );
    if settings.one_syllable {
        let distance = |row: &ScoredSyllable| {
            row.results[sounds.len().saturating_sub(1)].scores[Measure::Distance]
        };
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
struct Evaluator<'a> {
    recording: &'a [f32],
    background: Background,
    sounds: &'a [&'a [f32]],
    settings: Settings,
}

/// Everything about one recorded syllable.
struct ScoredSyllable {
    span_s: Range<f64>,
    features: features::Features,
    condition: Condition,
    /// Those of the sounds, and then those of the baselines.
    results: Vec<SyllableResult>,
}

impl Evaluator<'_> {
    fn score(&self, index: usize, span_s: &Range<f64>) -> ScoredSyllable {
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
        ScoredSyllable { span_s: span_s.clone(), features, condition, results: results.collect() }
    }
}
