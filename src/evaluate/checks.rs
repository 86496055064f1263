//! When each warning is raised.

use super::baseline::Baseline;
use super::errors::Condition;
use super::frames::{length_s, sample_range};
use super::measure::Measure;
use super::results::{Evaluation, RecordedSyllable, Results};
use super::warnings::Warning;
use crate::dsp::stats::{rms, weighted_quantile};

/// When a syllable's peak is closer than this to the background, its overtones and ends are
/// lost in it.
const NOISY_DB: f32 = 25.0;
/// Resampling ripples a flat top by about this much of its height.
const NEAR_FULL_SCALE: f32 = 0.98;
/// Even a steady sine that just reaches full scale has fewer samples in a row up there.
const CLIPPED_SAMPLES: usize = 100;
/// About half of the mixes of two field recordings have two voices for this share of the song,
/// and so do many recordings by themselves: it is only a hint.
const OVERLAP_SHARE: f32 = 0.04;
/// A listener hears half a semitone as out of tune.
const OUT_OF_TUNE_CENTS: f32 = 50.0;
/// Twice or half the amplitude.
const WRONG_LEVEL_DB: f32 = 6.0;
/// A fault in less of the sound than this does not explain a score.
const MIN_FAULT_SHARE: f32 = 0.2;

/// `conditions` are those of the scored syllables, with their lengths.
pub(super) fn of_recording<'a>(
    recording: &[f32],
    conditions: impl Iterator<Item = (&'a Condition, f32)> + Clone,
    syllables: &[RecordedSyllable],
) -> Vec<Warning> {
    let margins = conditions.clone().map(|(found, length_s)| (found.margin_db, length_s));
    let margin_db = weighted_quantile(margins, 0.5);
    let samples = recording.iter().filter(|sample| sample.abs() >= NEAR_FULL_SCALE).count();
    let scored_s: f32 = conditions.clone().map(|(_, length_s)| length_s).sum();
    let share =
        conditions.map(|(found, length_s)| found.overlap * length_s).sum::<f32>() / scored_s;
    let unscored = syllables.iter().filter(|syllable| !syllable.is_scored);
    let unscored_s: f32 = unscored.map(|syllable| length_s(&syllable.span_s)).sum();
    let unscored_share = unscored_s / (unscored_s + scored_s);
    raised([
        (margin_db < NOISY_DB, Warning::Noisy { margin_db }),
        (samples >= CLIPPED_SAMPLES, Warning::Clipped { samples }),
        (share >= OVERLAP_SHARE, Warning::Overlap { share }),
        (unscored_share >= MIN_FAULT_SHARE, Warning::OtherSounds { share: unscored_share }),
    ])
}

impl Results {
    /// What is wrong with `sound`, whose evaluation is `fit`.
    pub(crate) fn faults(&self, fit: &Evaluation, sound: &[f32]) -> Vec<Warning> {
        let scored = fit.syllables.iter().zip(&self.syllables).filter(|pair| pair.1.is_scored);
        let levels = scored.map(|(found, syllable)| (found, length_s(&syllable.span_s)));
        let (heard, missed): (Vec<_>, Vec<_>) = levels.partition(|(found, _)| found.is_sung());
        let [missed_s, heard_s] =
            [&missed, &heard].map(|part| part.iter().map(|pair| pair.1).sum::<f32>());
        let db = weighted_quantile(
            heard.iter().map(|(found, length_s)| (found.level_db, *length_s)),
            0.5,
        );
        let energy = |samples: &[f32]| rms(samples).powi(2) * samples.len() as f32;
        let spans = self.bird_spans_s.iter().map(sample_range);
        let inside: f32 = spans.map(|span| energy(sound.get(span).unwrap_or_default())).sum();
        let share = 1.0 - inside / energy(sound);
        let cents = fit.scores[Measure::Pitch];
        let noise = self.baselines[Baseline::Shaped as usize].scores[Measure::Distance];
        let mostly_heard = heard_s > missed_s;
        raised([
            (
                missed_s >= MIN_FAULT_SHARE * (missed_s + heard_s),
                Warning::Missed { count: missed.len(), of: self.scored() },
            ),
            (share >= MIN_FAULT_SHARE, Warning::Extra { share }),
            (mostly_heard && cents >= OUT_OF_TUNE_CENTS, Warning::OutOfTune { cents }),
            (mostly_heard && db.abs() >= WRONG_LEVEL_DB, Warning::WrongLevel { db }),
            (fit.scores[Measure::Distance] >= noise, Warning::NoBetterThanNoise),
        ])
    }
}

fn raised(checks: impl IntoIterator<Item = (bool, Warning)>) -> Vec<Warning> {
    checks.into_iter().filter_map(|(holds, warning)| holds.then_some(warning)).collect()
}
