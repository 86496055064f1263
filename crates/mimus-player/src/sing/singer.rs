//! One individual, who sings song after song.

use std::ops::Range;

use rand::Rng;

use super::compose::Composer;
use super::{Controls, Repertoire, activity};
use crate::dsp::random::triangular;
use crate::dsp::semitones_to_ratio;
use crate::preset::{SONG_GAP_S, Syllable};
use crate::synth::{Cue, Score};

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
    pub(super) controls: Controls,
    /// The transposition that the song in hand was composed with, and the tempo that it now has.
    song_semitones: f32,
    song_tempo: f32,
    seed: u64,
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
    owed_s: f64,
}

impl Singer {
    /// The seed makes the individual, with its own slight pitch and tempo, and all its songs.
    pub fn new(repertoire: &Repertoire, controls: Controls, seed: u64) -> Self {
        let cues = Vec::with_capacity(Composer::max_cues(repertoire));
        Self::with_room(repertoire, controls, seed, cues)
    }

    fn with_room(repertoire: &Repertoire, controls: Controls, seed: u64, cues: Vec<Cue>) -> Self {
        let mut composer = Composer::new(seed);
        let mut singer = Self {
            repertoire: repertoire.clone(),
            controls: controls.clamped(),
            song_semitones: 0.0,
            song_tempo: 1.0,
            seed,
            start_s: composer.random().random_range(FIRST_SONG_S),
            composer,
            cues,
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

    /// The recorded pause after the song in hand.
    pub fn recorded_pause_s(&self) -> f32 {
        self.pause_s
    }

    /// The transposition that its cues hold.
    pub fn song_semitones(&self) -> f32 {
        self.song_semitones
    }

    /// Starts afresh, as if it had been made with these controls. It does not allocate.
    pub(super) fn restart(&mut self, controls: Controls) {
        let cues = std::mem::take(&mut self.cues);
        *self = Self::with_room(&self.repertoire, controls, self.seed, cues);
    }

    /// Takes controls that are in range. A song that has yet to start takes their tempo.
    pub(super) fn set_controls(&mut self, controls: Controls) {
        self.controls = controls;
        if self.is_waiting() {
            let stretch = std::mem::replace(&mut self.song_tempo, controls.tempo) / controls.tempo;
            self.seconds *= stretch;
            for cue in &mut self.cues {
                cue.onset_s *= f64::from(stretch);
                cue.variation.stretch *= stretch;
            }
        }
    }

    /// Has the same individual sing an edited repertoire. The song in hand stays, if its syllables do.
    pub(super) fn set_repertoire(&mut self, repertoire: &Repertoire) {
        self.repertoire = repertoire.clone();
        self.composer.forget();
        self.cues.reserve(Composer::max_cues(repertoire));
        let count = repertoire.syllables().count();
        if self.cues.is_empty() || self.cues.iter().any(|cue| cue.syllable >= count) {
            self.start_s = self.free_s;
            self.compose();
        }
    }

    /// Passes over the rest of the song in hand, as if it had been sung.
    pub fn next_song(&mut self) {
        self.free_s = self.song_s().end;
        self.start_s = self.free_s + self.pause();
        self.compose();
    }

    fn compose(&mut self) {
        self.sung = 0;
        (self.song_semitones, self.song_tempo) =
            (self.controls.pitch_semitones, self.controls.tempo);
        match self.composer.compose(&self.repertoire, &self.controls, &mut self.cues) {
            Some(song) => (self.seconds, self.pause_s) = (song.seconds, song.pause_s),
            None => self.start_s = f64::INFINITY,
        }
    }

    /// The silence after the song in hand.
    fn pause(&mut self) -> f64 {
        let Controls { variation, tempo, max_pause_s, .. } = self.controls;
        let activity = f64::from(self.controls.activity);
        let (random, in_series) = (self.composer.random(), self.pause_s < SERIES_PAUSE_S);
        // The beat of a series is steadier than a rest, and follows the tempo.
        let (share, pace) =
            if in_series { (PAUSE_SHARE / 4.0, 1.0 / tempo) } else { (PAUSE_SHARE, 1.0) };
        let pause_s = self.pause_s * (1.0 + variation * share * triangular(random));
        let pause_s = f64::from(pace * pause_s.max(self.pause_s.min(SONG_GAP_S)));
        while activity < 1.0 && activity::threshold(random) >= activity {
            self.owed_s += activity::rest_s(f64::from(self.seconds) + pause_s, random);
        }
        let rests = random.random::<f32>() < SERIES_END || !in_series;
        let rest_s = if rests { std::mem::take(&mut self.owed_s) } else { 0.0 };
        (activity::pause_s(pause_s, activity) + rest_s).min(f64::from(max_pause_s))
    }
}

impl Score for Singer {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        let cue = self.cues.get(self.sung)?;
        let mut cue = Cue { onset_s: self.start_s + cue.onset_s, ..*cue };
        if cue.onset_s >= until_s {
            return None;
        }
        let Controls { pitch_semitones, overtones_db, noise_db, .. } = self.controls;
        cue.variation.pitch *= semitones_to_ratio(pitch_semitones - self.song_semitones);
        (cue.variation.overtones_db, cue.variation.noise_db) = (overtones_db, noise_db);
        self.sung += 1;
        if self.sung == self.cues.len() {
            self.next_song();
        }
        Some(cue)
    }

    fn syllable(&self, index: usize) -> &Syllable {
        self.repertoire.syllable(index)
    }
}
