//! One bird on an audio thread.

use std::fmt;

use super::{Controls, Event, EventKind, Events, Repertoire, Singer};
use crate::preset::Syllable;
use crate::synth::{Cue, Score, Synth, usable_rate};

/// One bird that sings for ever, or when it is told to; dry and in mono.
///
/// After [`new`](Self::new), no method allocates, locks or waits.
pub struct Voice {
    score: VoiceScore,
    synth: Synth,
}

/// A singer whose songs a caller may hold back or call for.
struct VoiceScore {
    singer: Singer,
    automatic: bool,
    /// Whether a caller has asked for a song that has yet to start.
    triggered: bool,
    /// Where the present call to render began.
    now_s: f64,
    events: Events,
}

impl fmt::Debug for Voice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Voice").field("controls", &self.controls()).finish_non_exhaustive()
    }
}

impl Voice {
    /// The seed makes the individual, with its own slight pitch and tempo, and all its songs.
    ///
    /// A `sample_rate` beyond 1,000 to 768,000 counts as the nearer end.
    pub fn new(repertoire: &Repertoire, controls: Controls, sample_rate: u32, seed: u64) -> Self {
        let (singer, events) =
            (Singer::new(repertoire, controls, seed), Events::new(Events::MAX_WAITING));
        Self {
            score: VoiceScore { singer, automatic: true, triggered: false, now_s: 0.0, events },
            synth: Synth::new(usable_rate(sample_rate)),
        }
    }

    /// How it sings, with each control inside its range.
    pub fn controls(&self) -> Controls {
        self.score.singer.controls
    }

    /// Changes how it sings.
    ///
    /// Pitch, overtones and noise count from the next syllable, and tempo from the next song. The
    /// others count from the song after the one that it is singing or about to sing. Before anything
    /// is rendered, it is the same as giving them to [`new`](Self::new).
    pub fn set_controls(&mut self, controls: Controls) {
        self.set_wide_controls(controls.clamped());
    }

    /// Whether it starts songs by itself, as it does at first. If not, it finishes the one that it
    /// is singing, and then waits for a [`trigger`](Self::trigger).
    pub fn set_automatic(&mut self, automatic: bool) {
        self.score.automatic = automatic;
    }

    /// Sings one song now. In the midst of a song, the new one follows as soon as that ends.
    pub fn trigger(&mut self) {
        self.score.triggered = true;
    }

    /// Overwrites `out` with the next samples. The sizes of the buffers do not change the sound.
    pub fn render(&mut self, out: &mut [f32]) {
        self.score.now_s = self.synth.time_s();
        self.synth.render(&mut self.score, out);
    }

    /// Takes the oldest start of a song or a syllable among those that have been rendered.
    ///
    /// The latest 1,024 are kept. One may come up to 32 samples before its sound is handed over.
    pub fn next_event(&mut self) -> Option<Event> {
        self.score.events.pop()
    }

    /// As [`Self::set_controls`], but with any pitch and tempo that the caller has found sound.
    #[doc(hidden)]
    pub fn set_wide_controls(&mut self, controls: Controls) {
        if self.synth.time_s() == 0.0 {
            self.score.singer.restart(controls);
        }
        let Controls { pitch_semitones, tempo, .. } = controls;
        self.score.singer.set_controls(Controls { pitch_semitones, tempo, ..controls.clamped() });
    }

    /// Its singer, if the song in hand has yet to start, and will within `seconds`.
    #[doc(hidden)]
    pub fn singer_due_within(&mut self, seconds: f64) -> Option<&Singer> {
        self.score.now_s = self.synth.time_s();
        let is_due = self.score.singer.is_waiting()
            && self.score.schedule()
            && self.score.singer.song_s().start < self.score.now_s + seconds;
        is_due.then_some(&self.score.singer)
    }

    /// If no note sounds, changes what it sings and returns true. This allocates.
    #[doc(hidden)]
    pub fn try_set_repertoire(&mut self, repertoire: &Repertoire) -> bool {
        let is_free = self.synth.is_idle();
        if is_free {
            self.score.singer.set_repertoire(repertoire);
        }
        is_free
    }
}

impl VoiceScore {
    /// Gives a song that has yet to start its time. Returns false if it is held back.
    fn schedule(&mut self) -> bool {
        // A song that was held back past its time starts now, and does not hurry to catch up.
        if self.triggered || self.singer.song_s().start < self.now_s {
            self.singer.start_at(self.now_s);
        }
        self.automatic || self.triggered
    }
}

impl Score for VoiceScore {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        let is_first = self.singer.is_waiting();
        if is_first && !self.schedule() {
            return None;
        }
        let song_s = self.singer.song_s();
        let cue = self.singer.next_cue(until_s)?;
        if is_first {
            self.triggered = false;
            self.events.push(EventKind::Song, song_s, 0);
        }
        let span_s = cue.span_s(self.singer.syllable(cue.syllable));
        self.events.push(EventKind::Syllable(cue.syllable), span_s, 0);
        Some(cue)
    }

    fn syllable(&self, index: usize) -> &Syllable {
        self.singer.syllable(index)
    }
}
