//! Where a syllable lies, and whether it is the focal bird's.

use std::ops::Range;

use super::seconds;
use crate::dsp::db_to_gain;

/// A syllable whose peak lies further under the focal level belongs to another bird.
pub(super) const FOCAL_RANGE_DB: f32 = 30.0;
/// A sound shorter than this is heard as fainter than it is.
const BRIEF_S: f32 = 0.04;
/// One bird's syllables spread evenly in level, so those below a gap this wide are another's.
const LEVEL_GAP_DB: f32 = 12.0;
/// It takes this many syllables above a gap to show that they are a bird of their own.
const MIN_ABOVE_GAP: usize = 3;

/// Which syllables a survey keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Those that are about as loud as the loudest bird's.
    Loudest,
    /// Those of fainter birds too, which are told apart later.
    All,
}

/// Where a syllable lies in its passage.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segment {
    /// Its onset and offset as a person would mark them, in samples.
    pub marked: Range<usize>,
    /// The samples that are fitted, which take in its faint beginning and end.
    pub span: Range<usize>,
    pub band_hz: [f32; 2],
    /// The RMS of its loudest moment, without background or echo.
    pub peak_rms: f32,
}

impl Segment {
    /// The time that is fitted, from the passage's start.
    pub(crate) fn span_s(&self) -> Range<f32> {
        seconds(self.span.start)..seconds(self.span.end)
    }

    pub(crate) fn seconds(&self) -> f32 {
        seconds(self.marked.len())
    }

    /// Its peak RMS, less if it is too brief to sound that loud.
    fn strength(&self) -> f32 {
        self.peak_rms * (self.seconds() / BRIEF_S).min(1.0).sqrt()
    }

    /// Whether it is loud enough to be the bird whose level is `focal_rms`.
    pub(crate) fn is_focal(&self, focal_rms: f32) -> bool {
        self.peak_rms >= focal_rms * db_to_gain(-FOCAL_RANGE_DB)
    }
}

/// Drops the syllables that are too faint to be the focal bird's.
pub(super) fn keep_focal(segments: &mut Vec<Segment>, focal_rms: f32, keep: Keep) {
    let mut strengths: Vec<f32> =
        segments.iter().map(|segment| segment.strength().min(focal_rms)).collect();
    strengths.sort_by(|a, b| b.total_cmp(a));
    let gap = strengths
        .windows(2)
        .skip(MIN_ABOVE_GAP - 1)
        .find(|pair| keep == Keep::Loudest && pair[1] < pair[0] * db_to_gain(-LEVEL_GAP_DB));
    let least_rms = gap.map_or(0.0, |pair| pair[0]).max(focal_rms * db_to_gain(-FOCAL_RANGE_DB));
    segments.retain(|segment| segment.strength() >= least_rms);
}
