//! Compares sounds and the baselines with a recording, syllable by syllable.

use rayon::prelude::*;

use super::background::Background;
use super::baseline::Baseline;
use super::errors::{Condition, Reference};
use super::frames::{cut, length_s, spectra, unit_gain};
use super::measure::{Measure, Scores};
use super::results::{Evaluation, RecordedSyllable, Results, SyllableResult};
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
    /// Whether other birds' syllables are to be scored too.
    pub all_syllables: bool,
}

/// Compares `sounds` and the baselines with `recording` during its `syllables`, which are in order.
/// All are mono, at `RATE_HZ` and on one timeline.
pub(crate) fn evaluate(
    recording: &[f32],
    syllables: &[RecordedSyllable],
    sounds: &[&[f32]],
    settings: Settings,
) -> (Results, Vec<Evaluation>) {
    let spans_s: Vec<_> = syllables.iter().map(|syllable| syllable.span_s.clone()).collect();
    let background = Background::measure(recording, &spans_s);
    let evaluator = Evaluator { recording, background, sounds, settings };
    let rows: Vec<MeasuredSyllable> =
        syllables.par_iter().enumerate().map(|(index, it)| evaluator.measure(index, it)).collect();
    let scored = || rows.iter().filter(|row| row.syllable.is_scored);
    let conditions = scored().map(|row| (&row.condition, length_s(&row.syllable.span_s)));
    let warnings = checks::of_recording(recording, conditions, syllables);

    let distance = |row: &MeasuredSyllable| {
        row.results[sounds.len().saturating_sub(1)].scores[Measure::Distance]
    };
    let kept = match settings.one_syllable {
        true => Vec::from_iter(scored().min_by(|a, b| distance(a).total_cmp(&distance(b)))),
        false => Vec::from_iter(&rows),
    };
    let column = |index: usize| {
        let scored = kept.iter().filter(|row| row.syllable.is_scored);
        Evaluation {
            syllables: kept.iter().map(|row| row.results[index]).collect(),
            scores: Scores::pool(
                scored.map(|row| (row.results[index].scores, length_s(&row.syllable.span_s))),
            ),
        }
    };
    let results = Results {
        syllables: kept.iter().map(|row| row.syllable.clone()).collect(),
        features: kept.iter().map(|row| row.features).collect(),
        bird_spans_s: scored().map(|row| row.syllable.span_s.clone()).collect(),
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
struct MeasuredSyllable {
    syllable: RecordedSyllable,
    features: features::Features,
    condition: Condition,
    /// Those of the sounds, and then those of the baselines.
    results: Vec<SyllableResult>,
}

impl Evaluator<'_> {
    fn measure(&self, index: usize, syllable: &RecordedSyllable) -> MeasuredSyllable {
        let span_s = &syllable.span_s;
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
        MeasuredSyllable {
            syllable: syllable.clone(),
            features,
            condition,
            results: results.collect(),
        }
    }
}
