//! A voice that tells of each song before it starts.

use mimus_player::dsp::semitones_to_ratio;
use mimus_player::sing::{Controls, EventKind, Repertoire, Voice};
use mimus_player::synth::{Cue, Variation};

use crate::songs::SongHead;

/// A page hears of a song this long before it starts, so that it can draw it in time.
const NOTICE_S: f64 = 0.3;
/// It looks ahead once in this many frames.
const STEP_FRAMES: usize = 128;

pub(crate) struct Singing {
    pub voice: Voice,
    /// The preset as it has been edited, which waits for a gap between syllables.
    pub edited: Option<Repertoire>,
    is_announced: bool,
}

impl Singing {
    pub(crate) fn new(voice: Voice) -> Self {
        Self { voice, edited: None, is_announced: false }
    }

    /// Appends the coming songs to `songs`, as they would be at a tempo of 1 and not transposed.
    pub(crate) fn render(&mut self, out: &mut [f32], songs: &mut Vec<f64>) {
        for out in out.chunks_mut(STEP_FRAMES) {
            self.edited.take_if(|edited| self.voice.try_set_repertoire(edited));
            if !self.is_announced {
                self.is_announced = self.announce(songs).is_some();
            }
            self.voice.render(out);
            while let Some(event) = self.voice.next_event() {
                self.is_announced &= event.kind != EventKind::Song;
            }
        }
    }

    fn announce(&mut self, songs: &mut Vec<f64>) -> Option<()> {
        let Controls { tempo, .. } = self.voice.controls();
        let singer = self.voice.singer_due_within(NOTICE_S)?;
        let transposition = semitones_to_ratio(singer.song_semitones());
        let plain = |cue: &Cue| {
            let (pitch, stretch) =
                (cue.variation.pitch / transposition, cue.variation.stretch * tempo);
            let variation = Variation { pitch, stretch, ..cue.variation };
            Cue { onset_s: cue.onset_s * f64::from(tempo), variation, ..*cue }
        };
        let span_s = singer.song_s();
        let head = SongHead {
            bird: 0,
            start_s: span_s.start,
            seconds: (span_s.end - span_s.start) * f64::from(tempo),
            pause_s: singer.recorded_pause_s().into(),
        };
        head.write(&Vec::from_iter(singer.song().iter().map(plain)), songs);
        Some(())
    }
}
