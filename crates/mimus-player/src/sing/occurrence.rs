//! Syllables on a timeline, and the silences that part them into songs.

/// A silence this long ends a song. Breaths within a song are shorter, and rests between songs longer.
pub const SONG_GAP_S: f32 = 0.6;
/// An unbroken stream is cut after this many syllables, which bounds a singer's memory.
pub(super) const MAX_SONG_SYLLABLES: usize = 512;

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
}

pub(super) fn split_at_silences(occurrences: &[Occurrence]) -> Vec<&[Occurrence]> {
    let (mut songs, mut start, mut until_s) = (Vec::new(), 0, occurrences[0].onset_s);
    for (index, occurrence) in occurrences.iter().enumerate() {
        if occurrence.onset_s - until_s >= f64::from(SONG_GAP_S)
            || index - start == MAX_SONG_SYLLABLES
        {
            songs.push(&occurrences[start..index]);
            start = index;
        }
        until_s = until_s.max(occurrence.end_s());
    }
    songs.push(&occurrences[start..]);
    songs
}
