//! Composes one song: chooses what to sing, and gives it its pitch, pace and loudness.

use rand::Rng;

use super::walk::{self, OWN_TEMPO_SHARE, SONG_TEMPO_SHARE};
use super::{Controls, Repertoire, Sound};
use crate::dsp::random::{self, Random, happens, triangular};
use crate::dsp::{db_to_gain, portable};
use crate::synth::{Cue, Variation};

/// At full variation, the chance that a timeline's song is not the one that came next in the recording.
const NEW_ORDER: f32 = 0.7;
/// Of the songs that are chosen by weight, the share that may come from another recording: birds sing in bouts.
const NEW_BOUT: f32 = 0.35;

/// How far an individual, a song and a syllable may depart from the preset, the last two at full variation.
/// A songbook gives its own figures for syllables.
const PITCH_CENTS: [f32; 3] = [35.0, 24.0, 14.0];
const SYLLABLE_TEMPO_SHARE: f32 = 0.02;
const GAIN_DB: [f32; 2] = [2.0, 1.5];
/// At full variation, a rendition departs by up to this many of its type's standard deviations.
const MAX_DEVIATIONS: f32 = 2.0;
/// The variation of pitch, pace and loudness that remains at 0, since no bird repeats itself exactly.
const MIN_VARIATION: f32 = 0.05;

/// One individual's habits and memory.
#[derive(Clone, Debug)]
pub(super) struct Composer {
    random: Random,
    own_cents: f32,
    own_stretch: f32,
    /// The rule of the last song, or the recorded song that it ended as.
    last: Option<usize>,
}

/// The length of a composed song, and the recorded pause after its ending.
pub(super) struct ComposedSong {
    pub seconds: f32,
    pub pause_s: f32,
}

impl Composer {
    pub(super) fn new(seed: u64) -> Self {
        let mut random = random::seeded(seed);
        Self {
            own_cents: PITCH_CENTS[0] * triangular(&mut random),
            own_stretch: 1.0 + OWN_TEMPO_SHARE * triangular(&mut random),
            random,
            last: None,
        }
    }

    /// The most cues that a song can have.
    pub(super) fn max_cues(repertoire: &Repertoire) -> usize {
        repertoire.grammar().map_or_else(|| walk::max_cues(repertoire), |it| it.max_cues())
    }

    /// Drops its memory of the last song, which was another repertoire's.
    pub(super) fn forget(&mut self) {
        self.last = None;
    }

    pub(super) fn random(&mut self) -> &mut Random {
        &mut self.random
    }

    /// Replaces `cues` with a new song that starts at time 0. Gives nothing if there are no songs.
    pub(super) fn compose(
        &mut self,
        repertoire: &Repertoire,
        controls: &Controls,
        cues: &mut Vec<Cue>,
    ) -> Option<ComposedSong> {
        cues.clear();
        let sound = if repertoire.has(controls.sound) { controls.sound } else { Sound::Any };
        let (last, stretches, pause_s);
        if let Some(grammar) = repertoire.grammar() {
            last = self.choose(sound, &grammar.rules, |it| (it.source, it.sound, it.weight))?;
            let rule = &grammar.rules[last];
            grammar.spell(rule, controls.variation, &mut self.random, cues);
            (stretches, pause_s) = ([0.0, f32::INFINITY], rule.pause_s(&mut self.random));
        } else {
            let songs = repertoire.songs();
            let model = &songs[self.choose_recorded(repertoire, sound, controls.variation)?];
            (last, stretches) =
                walk::compose(&mut self.random, repertoire, model, controls.variation, cues);
            pause_s = songs[last].pause_s;
        }
        self.last = Some(last);
        Some(ComposedSong { seconds: self.vary(repertoire, controls, stretches, cues), pause_s })
    }

    /// The song of a timeline to start from: often the one that was recorded next.
    fn choose_recorded(
        &mut self,
        repertoire: &Repertoire,
        sound: Sound,
        variation: f32,
    ) -> Option<usize> {
        let songs = repertoire.songs();
        let next = self.last.filter(|&last| {
            sound.admits(songs[last].sound)
                && songs.get(last + 1).is_some_and(|next| next.source == songs[last].source)
        });
        if next.is_some() && !happens(&mut self.random, NEW_ORDER * variation) {
            return next.map(|last| last + 1);
        }
        self.choose(sound, songs, |it| (it.source, it.sound, it.weight))
    }

    /// The index of one of `songs`, by weight. `describe` gives a song's source, sound and weight.
    fn choose<T>(
        &mut self,
        sound: Sound,
        songs: &[T],
        describe: fn(&T) -> (usize, Sound, f32),
    ) -> Option<usize> {
        let mut bout =
            self.last.map(|last| describe(&songs[last])).filter(|last| sound.admits(last.1));
        if happens(&mut self.random, NEW_BOUT) {
            bout = None;
        }
        let weights = songs.iter().map(describe).map(|(source, held, weight)| {
            if bout.map_or(sound.admits(held), |bout| bout.0 == source) { weight } else { 0.0 }
        });
        let mut left = self.random.random::<f32>() * weights.clone().sum::<f32>();
        let mut allowed = weights.enumerate().filter(|it| it.1 > 0.0);
        let first = allowed.clone().next();
        let reached = allowed.find(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        reached.or(first).map(|it| it.0)
    }

    /// Gives the cues their pitch, pace and loudness, and returns the song's length.
    fn vary(
        &mut self,
        repertoire: &Repertoire,
        controls: &Controls,
        [min, max]: [f32; 2],
        cues: &mut [Cue],
    ) -> f32 {
        let amount = controls.variation.max(MIN_VARIATION);
        let mut vary = |max: f32| amount * max * triangular(&mut self.random);
        let cents = 100.0 * controls.pitch_semitones + self.own_cents + vary(PITCH_CENTS[1]);
        let gain_db = vary(GAIN_DB[0]);
        let pace = (self.own_stretch + vary(SONG_TEMPO_SHARE)).clamp(min, max) / controls.tempo;
        let mut seconds = 0f32;
        for index in 0..cues.len() {
            let own_s = repertoire.features(cues[index].syllable).seconds;
            let next_s =
                cues.get(index + 1).map(|next| (next.onset_s - cues[index].onset_s) as f32);
            // A bird changes its gaps more than its syllables, where it has gaps to change.
            let fill = next_s.map_or(1.0, |next_s| (own_s / next_s).clamp(0.5, 1.0));
            let stretch = portable::powf(pace, fill).min(pace / fill);
            let cue = &mut cues[index];
            let [pitch_cents, share, db] = match repertoire.spread(cue.syllable) {
                Some(it) => [it.pitch_cents, it.stretch, it.gain_db].map(|it| MAX_DEVIATIONS * it),
                None => [PITCH_CENTS[2], (1.0 - fill) * 2.0 * SYLLABLE_TEMPO_SHARE, GAIN_DB[1]],
            };
            // It never runs into the next syllable, unless it did so in the recording.
            let room = next_s.map_or(f32::MAX, |next_s| pace * (next_s / own_s).max(1.0));
            cue.onset_s *= f64::from(pace);
            cue.variation = Variation {
                pitch: portable::exp2((cents + vary(pitch_cents)) / 1200.0),
                stretch: (stretch * (1.0 + vary(share))).min(room),
                gain: cue.variation.gain * db_to_gain(gain_db + vary(db)),
                ..cue.variation
            };
            seconds = seconds.max(cue.onset_s as f32 + own_s * cue.variation.stretch);
        }
        cues.iter_mut().for_each(|cue| cue.variation.seed = self.random.random());
        seconds
    }
}
