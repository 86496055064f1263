//! What an evaluation gives.

use std::ops::Range;

use super::features::Features;
use super::measure::Scores;
use super::warnings::Warning;

/// A syllable that was found in a recording.
#[derive(Clone)]
pub(crate) struct RecordedSyllable {
    pub span_s: Range<f64>,
    /// Whether it counts in the recording's scores and warnings. It is measured either way.
    pub is_scored: bool,
}

/// A sound's scores against a recording.
pub(crate) struct Evaluation {
    pub syllables: Vec<SyllableResult>,
    /// Over the scored syllables, each weighted by its length.
    pub scores: Scores,
}

/// What was measured of a sound during one of the recording's syllables.
#[derive(Clone, Copy)]
pub(crate) struct SyllableResult {
    /// The features themselves; the scores hold their distance from the recording's.
    pub features: Features,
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

/// What was measured of one recording, whatever is compared with it.
pub(crate) struct Results {
    /// The syllables that were measured, and the recording's own features in each.
    pub syllables: Vec<RecordedSyllable>,
    pub features: Vec<Features>,
    /// The bird's syllables, even if only one of them was kept.
    pub(super) bird_spans_s: Vec<Range<f64>>,
    /// In the order of `Baseline::ALL`.
    pub baselines: Vec<Evaluation>,
    /// What makes the recording hard to fit or to score.
    pub warnings: Vec<Warning>,
}
impl Results {
    /// How many syllables count in the scores.
    pub(crate) fn scored(&self) -> usize {
        self.syllables.iter().filter(|syllable| syllable.is_scored).count()
    }

    /// How many were measured, but do not count.
    pub(crate) fn unscored(&self) -> usize {
        self.syllables.len() - self.scored()
    }
}
