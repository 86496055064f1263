//! One individual, who sings song after song.

use std::fmt;
use std::ops::Range;

use rand::Rng;

use super::compose::{Composer, wobble};
use super::occurrence::SONG_GAP_S;
use super::{Controls, Repertoire};
use crate::preset::Syllable;
use crate::synth::{Cue, Score, Synth, usable_rate};

/// The first song starts within this time.
const FIRST_SONG_S: Range<f64> = 0.05..0.3;
/// At full variation, pauses differ from the recorded ones by up to this share.
const PAUSE_SHARE: f32 = 0.4;
/// A shorter pause is part of a series, such as a cuckoo's, whose rhythm a lazier bird keeps.
const SERIES_PAUSE_S: f32 = 2.0;
/// The chance that a lazier bird breaks off such a series to rest.
const SERIES_END: f32 = 0.15;

/// An endless [`Score`]. It allocates only when it is made.
///
/// It always has one song in hand, which it is singing or waiting to sing. Once it has handed over
/// that song's last cue, it composes the next and sets a time for it.
#[derive(Debug)]
pub struct Singer {
    repertoire: Repertoire,
    controls: Controls,
    composer: Composer,
    /// The song in hand, with onsets from its start, and how many of its cues have gone.
    cues: Vec<Cue>,
    sung: usize,
    start_s: f64,
    seconds: f32,
    pause_s: f32,
    /// When the song before it ended.
    free_s: f64,
    /// The rest that a low activity has earned, and that it has not yet taken.
    owed_s: f32,
}

impl Singer {
    /// The seed makes the individual, with its own slight pitch and tempo, and all its songs.
    pub fn new(repertoire: &Repertoire, controls: Controls, seed: u64) -> Self {
        let mut composer = Composer::new(seed);
        let mut singer = Self {
            repertoire: repertoire.clone(),
            controls: controls.clamped(),
            start_s: composer.random().random_range(FIRST_SONG_S),
            composer,
            cues: Vec::with_capacity(Composer::max_cues(repertoire)),
            sung: 0,
            seconds: 0.0,
            pause_s: 0.0,
            free_s: 0.0,
            owed_s: 0.0,
        };
        singer.compose();
        singer
    }

    /// When the song in hand starts and ends. With nothing to sing, it starts at infinity.
    pub fn song_s(&self) -> Range<f64> {
        self.start_s..self.start_s + f64::from(self.seconds)
    }

    /// The cues of the song in hand, with onsets from its start.
    pub fn song(&self) -> &[Cue] {
        &self.cues
    }

    /// Whether the song in hand has yet to start, so that it can be moved.
    pub fn is_waiting(&self) -> bool {
        self.sung == 0
    }

    /// Moves a song that has yet to start, but never into the one before. Infinity holds it back.
    ///
    /// The time must not lie before what has been rendered.
    pub fn start_at(&mut self, start_s: f64) {
        if self.is_waiting() && !self.cues.is_empty() {
            self.start_s = start_s.max(self.free_s);
        }
    }

    /// Takes effect with the next song that it composes, and the pause before that.
    pub fn set_controls(&mut self, controls: Controls) {
        self.controls = controls.clamped();
    }

    /// Passes over the rest of the song in hand, as if it had been sung.
    pub fn next_song(&mut self) {
        self.free_s = self.song_s().end;
        self.start_s = self.free_s + f64::from(self.pause());
        self.compose();
    }

    fn compose(&mut self) {
        self.sung = 0;
        match self.composer.compose(&self.repertoire, &self.controls, &mut self.cues) {
            Some(song) => (self.seconds, self.pause_s) = (song.seconds, song.pause_s),
            None => self.start_s = f64::INFINITY,
        }
    }

    /// The silence after the song in hand.
    fn pause(&mut self) -> f32 {
        let Controls { variation, activity, tempo, .. } = self.controls;
        let (random, in_series) = (self.composer.random(), self.pause_s < SERIES_PAUSE_S);
        // The beat of a series is steadier than a rest, and follows the tempo.
        let (share, pace) =
            if in_series { (PAUSE_SHARE / 4.0, 1.0 / tempo) } else { (PAUSE_SHARE, 1.0) };
        let pause_s = self.pause_s * (1.0 + variation * share * wobble(random));
        let pause_s = pace * (pause_s / activity.max(1.0)).max(self.pause_s.min(SONG_GAP_S));
        self.owed_s += (self.seconds + pause_s) * (1.0 / activity - 1.0).max(0.0);
        let rests = random.random::<f32>() < SERIES_END || !in_series;
        pause_s + if rests { std::mem::take(&mut self.owed_s) } else { 0.0 }
    }
}

impl Score for Singer {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        let cue = self.cues.get(self.sung)?;
        let cue = Cue { onset_s: self.start_s + cue.onset_s, ..*cue };
        if cue.onset_s >= until_s {
            return None;
        }
        self.sung += 1;
        if self.sung == self.cues.len() {
            self.next_song();
        }
        Some(cue)
    }

    fn syllable(&self, index: usize) -> &Syllable {
        &self.repertoire.preset().syllables[index]
    }
}

/// One bird that sings for ever, dry and in mono. It allocates only when it is made.
pub struct Voice {
    singer: Singer,
    synth: Synth,
}

impl fmt::Debug for Voice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Voice").field("controls", &self.singer.controls).finish_non_exhaustive()
    }
}

impl Voice {
    /// The seed makes the individual, with its own slight pitch and tempo, and all its songs.
    ///
    /// A `sample_rate` beyond 1,000 to 768,000 counts as the nearer end.
    pub fn new(repertoire: &Repertoire, controls: Controls, sample_rate: u32, seed: u64) -> Self {
        Self {
            singer: Singer::new(repertoire, controls, seed),
            synth: Synth::new(usable_rate(sample_rate)),
        }
    }

    /// Changes how it sings, from the song after the one that it is singing or about to sing.
    pub fn set_controls(&mut self, controls: Controls) {
        self.singer.set_controls(controls);
    }

    /// Overwrites `out` with the next samples. The sizes of the buffers do not change the sound.
    pub fn render(&mut self, out: &mut [f32]) {
        self.synth.render(&mut self.singer, out);
    }
}
