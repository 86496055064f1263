//! The syllables and songs of a timeline.

use std::ops::Range;

use super::Sound;

/// One sounding of a syllable on the timeline.
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub syllable: usize,
    pub onset_s: f64,
    pub seconds: f32,
    /// The recorded song that it is part of.
    pub song: usize,
    /// Occurrences that sound so like it that a song may carry on from any of them instead.
    pub twins: Vec<usize>,
}

impl Occurrence {
    pub fn end_s(&self) -> f64 {
        self.onset_s + f64::from(self.seconds)
    }

    pub(super) fn span_s(&self) -> Range<f64> {
        self.onset_s..self.end_s()
    }
}

/// A song, or a burst of calls, as it was recorded.
#[derive(Clone, Debug)]
pub struct RecordedSong {
    pub occurrences: Range<usize>,
    pub source: usize,
    pub sound: Sound,
    pub seconds: f32,
    /// The silence after it.
    pub pause_s: f32,
    /// How often it is chosen, against the others.
    pub weight: f32,
}

impl RecordedSong {
    /// Syllables a second.
    pub(super) fn rate_hz(&self) -> f32 {
        self.occurrences.len() as f32 / self.seconds
    }
}
