//! What an evaluation gives.

use std::ops::Range;

use super::features::Features;
use super::measure::Scores;
use super::warnings::Warning;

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
    /// The syllables that were scored.
    pub spans_s: Vec<Range<f64>>,
    /// All that were found.
    pub(super) found_s: Vec<Range<f64>>,
    /// The features of the recording's own syllables.
    pub features: Vec<Features>,
    /// In the order of [`Baseline::ALL`].
    pub baselines: Vec<Evaluation>,
    /// What makes the recording hard to fit or to score.
    pub warnings: Vec<Warning>,
}
