//! The two kinds of voice, behind one interface.

use std::ops::Range;

use super::chirp::Chirper;
use super::description::VoiceKind;
use crate::preset::Syllable;
use crate::sing::Singer;
use crate::synth::{Cue, Score};

/// The songs of one individual. Two with one seed have the same songs: one plans, the other sings.
pub(super) enum SongSource {
    Singer(Box<Singer>),
    Chirper(Box<Chirper>),
}

/// The timing of a song.
#[derive(Clone, Copy, Debug)]
pub(super) struct SongTiming {
    pub seconds: f64,
    pub pause_s: f64,
}

impl SongSource {
    pub(super) fn new(voice: &VoiceKind, seed: u64) -> Self {
        match *voice {
            VoiceKind::Preset(ref repertoire, controls) => {
                Self::Singer(Box::new(Singer::new(repertoire, controls, seed)))
            }
            VoiceKind::Chirp(chirp) => Self::Chirper(Box::new(Chirper::new(chirp, seed))),
        }
    }

    /// When the song in hand starts and ends.
    pub(super) fn song_s(&self) -> Range<f64> {
        match self {
            Self::Singer(singer) => singer.song_s(),
            Self::Chirper(chirper) => chirper.song_s(),
        }
    }

    /// Passes over the next song without singing it. None if it has nothing to sing.
    pub(super) fn plan(&mut self) -> Option<SongTiming> {
        let song_s = self.song_s();
        match self {
            Self::Singer(singer) => singer.next_song(),
            Self::Chirper(chirper) => chirper.next_song(),
        }
        let next_s = self.song_s().start;
        let song = SongTiming { seconds: song_s.end - song_s.start, pause_s: next_s - song_s.end };
        next_s.is_finite().then_some(song)
    }

    /// Sets the time of the next song.
    pub(super) fn start_at(&mut self, start_s: f64) {
        match self {
            Self::Singer(singer) => singer.start_at(start_s),
            Self::Chirper(chirper) => chirper.start_at(start_s),
        }
    }

    /// Whether the last cue that it handed over was the last of a song.
    pub(super) fn is_between_songs(&self) -> bool {
        match self {
            Self::Singer(singer) => singer.is_waiting(),
            Self::Chirper(_) => true,
        }
    }
}

impl Score for SongSource {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        match self {
            Self::Singer(singer) => singer.next_cue(until_s),
            Self::Chirper(chirper) => chirper.next_cue(until_s),
        }
    }

    #[inline]
    fn syllable(&self, index: usize) -> &Syllable {
        match self {
            Self::Singer(singer) => singer.syllable(index),
            Self::Chirper(chirper) => chirper.syllable(index),
        }
    }
}
