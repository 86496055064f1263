//! Composes one song: a walk along the recorded songs that may cross over wherever two sound alike.
//!
//! Crossing to an earlier twin lengthens a trill or repeats a phrase, to a later one shortens it,
//! and to a twin in another song joins the start of one to the end of the other. So every step from
//! one type to the next, and its timing, is one that the bird made.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::occurrence::{MAX_SONG_SYLLABLES, Occurrence};
use super::repertoire::Song;
use super::{Controls, Repertoire, Sound};
use crate::dsp::random::{self, Random};
use crate::dsp::{db_to_gain, portable};
use crate::synth::{Cue, Variation};

/// At full variation, the chance of crossing over at a syllable, and the most crossings to expect in a song.
const CROSSING: f32 = 0.4;
const MAX_CROSSINGS: f32 = 8.0;
/// At full variation, the chance that a twin's rendition stands in for a syllable, in its time.
const STAND_IN: f32 = 0.5;
/// At full variation, the chance that a song is not the one that came next in the recording.
const NEW_ORDER: f32 = 0.7;
/// Of such songs, the share that may come from another recording: birds sing in bouts.
const NEW_BOUT: f32 = 0.35;
/// Walks that leave the recording's range are thrown away; after this many, a recorded song serves.
const MAX_WALKS: usize = 12;

/// How far an individual, a song and a syllable may depart from the preset, the last two at full variation.
const PITCH_CENTS: [f32; 3] = [35.0, 24.0, 14.0];
const TEMPO_SHARE: [f32; 3] = [0.03, 0.03, 0.02];
const GAIN_DB: [f32; 2] = [2.0, 1.5];
/// A lone recorded song has no range. New ones may differ from it by an individual's tempo, and above
/// the usual variation by up to this share more.
const LONE_SHARE: f32 = 0.3;
/// The variation of pitch, pace and loudness that remains at 0, since no bird repeats itself exactly.
const MIN_VARIATION: f32 = 0.05;

/// One individual's habits and memory.
#[derive(Clone, Debug)]
pub(super) struct Composer {
    random: Random,
    own_cents: f32,
    own_stretch: f32,
    /// The recorded song that the last one ended as.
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
            own_stretch: 1.0 + TEMPO_SHARE[0] * triangular(&mut random),
            random,
            last: None,
        }
    }

    /// The most cues that a song can have.
    pub(super) fn max_cues(repertoire: &Repertoire) -> usize {
        let longest = repertoire.songs().iter().map(|song| song.occurrences.len()).max();
        (2 * longest.unwrap_or(0)).min(MAX_SONG_SYLLABLES)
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
        let model = self.choose(repertoire, controls)?;
        let range = SongLimits::of(repertoire, model.source, controls.variation);
        let chance =
            controls.variation * CROSSING.min(MAX_CROSSINGS / model.occurrences.len() as f32);
        let (mut walks, mut ending) = (0, 0);
        let mut stretches = None;
        while stretches.is_none() && walks <= MAX_WALKS {
            let chance = if walks < MAX_WALKS { chance } else { 0.0 };
            walks += 1;
            if let Some((seconds, song)) =
                self.walk(repertoire, model, chance, controls.variation, cues)
            {
                (stretches, ending) = (range.stretches(seconds, cues.len()), song);
            }
        }
        self.last = Some(ending);
        let seconds = self.vary(repertoire, controls, stretches.unwrap_or([1.0; 2]), cues);
        Some(ComposedSong { seconds, pause_s: repertoire.songs()[ending].pause_s })
    }

    /// The recorded song to start from.
    fn choose<'a>(&mut self, repertoire: &'a Repertoire, controls: &Controls) -> Option<&'a Song> {
        let songs = repertoire.songs();
        let sound = if repertoire.has(controls.sound) { controls.sound } else { Sound::Any };
        let mut bout = self.last.map(|last| &songs[last]).filter(|last| sound.admits(last.sound));
        let next = self.last.and_then(|last| songs.get(last + 1));
        let next = next.filter(|next| bout.is_some_and(|bout| bout.source == next.source));
        if next.is_some() && !self.chance(NEW_ORDER * controls.variation) {
            return next;
        }
        if self.chance(NEW_BOUT) {
            bout = None;
        }
        let weight = |song: &Song| {
            let allowed = bout.map_or(sound.admits(song.sound), |bout| bout.source == song.source);
            if allowed { song.weight } else { 0.0 }
        };
        let mut left = self.random.random::<f32>() * songs.iter().map(weight).sum::<f32>();
        let mut allowed = songs.iter().filter(|song| weight(song) > 0.0);
        let first = allowed.clone().next();
        let reached = allowed.find(|song| {
            left -= song.weight;
            left <= 0.0
        });
        reached.or(first)
    }

    /// Fills `cues` at the recorded pace. Gives the song's length and the recorded song that it
    /// ended as, or nothing if it grew too long.
    fn walk(
        &mut self,
        repertoire: &Repertoire,
        model: &Song,
        chance: f32,
        variation: f32,
        cues: &mut Vec<Cue>,
    ) -> Option<(f32, usize)> {
        let occurrences = repertoire.occurrences();
        let (mut at, mut onset_s, mut seconds) = (model.occurrences.start, 0.0, 0f32);
        cues.clear();
        let max_cues = Self::max_cues(repertoire);
        while cues.len() < max_cues {
            if self.chance(chance) {
                at = occurrences[at].twins.choose(&mut self.random).map_or(at, |&twin| twin);
            }
            let occurrence = &occurrences[at];
            at += 1;
            let next = Some(at)
                .filter(|next| repertoire.songs()[occurrence.song].occurrences.contains(next));
            let step_s = next.map(|next| occurrences[next].onset_s - occurrence.onset_s);
            let twin = occurrence.twins.choose(&mut self.random).map(|&twin| &occurrences[twin]);
            let fits =
                |twin: &&Occurrence| step_s.is_some_and(|step_s| f64::from(twin.seconds) < step_s);
            let sung = twin
                .filter(fits)
                .filter(|_| self.chance(STAND_IN * variation))
                .unwrap_or(occurrence);
            cues.push(Cue { onset_s, syllable: sung.syllable, variation: Variation::plain(0) });
            seconds = seconds.max(onset_s as f32 + sung.seconds);
            let Some(step_s) = step_s else {
                return Some((seconds, occurrence.song));
            };
            onset_s += step_s;
        }
        None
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
        let pace = (self.own_stretch + vary(TEMPO_SHARE[1])).clamp(min, max) / controls.tempo;
        let mut seconds = 0f32;
        for index in 0..cues.len() {
            let own_s = repertoire.features(cues[index].syllable).seconds;
            let next_s =
                cues.get(index + 1).map(|next| (next.onset_s - cues[index].onset_s) as f32);
            // A bird changes its gaps more than its syllables, where it has gaps to change.
            let fill = next_s.map_or(1.0, |next_s| (own_s / next_s).clamp(0.5, 1.0));
            let stretch = portable::powf(pace, fill).min(pace / fill);
            let cue = &mut cues[index];
            cue.onset_s *= f64::from(pace);
            cue.variation = Variation {
                pitch: portable::exp2((cents + vary(PITCH_CENTS[2])) / 1200.0),
                stretch: stretch * (1.0 + (1.0 - fill) * 2.0 * vary(TEMPO_SHARE[2])),
                gain: db_to_gain(gain_db + vary(GAIN_DB[1])),
                ..cue.variation
            };
            seconds = seconds.max(cue.onset_s as f32 + own_s * cue.variation.stretch);
        }
        cues.iter_mut().for_each(|cue| cue.variation.seed = self.random.random());
        seconds
    }

    fn chance(&mut self, chance: f32) -> bool {
        self.random.random::<f32>() < chance
    }
}

/// A number from -1 to 1, most often near 0.
pub(super) fn triangular(random: &mut Random) -> f32 {
    random.random::<f32>() - random.random::<f32>()
}

/// The least and most length and syllable rate of one recording's songs.
struct SongLimits {
    seconds: [f32; 2],
    rate_hz: [f32; 2],
}

impl SongLimits {
    fn of(repertoire: &Repertoire, source: usize, variation: f32) -> Self {
        let songs = repertoire.songs().iter().filter(|song| song.source == source);
        let slack = match songs.clone().count() {
            1 => 1.0 + TEMPO_SHARE[0] + LONE_SHARE * (2.0 * variation - 1.0).max(0.0),
            _ => 1.0,
        };
        let span = |measure: fn(&Song) -> f32| {
            let widen = |[min, max]: [f32; 2], x: f32| [min.min(x / slack), max.max(x * slack)];
            songs.clone().map(measure).fold([f32::MAX, 0.0], widen)
        };
        Self { seconds: span(|song| song.seconds), rate_hz: span(Song::rate_hz) }
    }

    /// The least and most that a song may be stretched and lie in the range, if a slight stretch will do.
    fn stretches(&self, seconds: f32, syllables: usize) -> Option<[f32; 2]> {
        let (rate_hz, slight) = (syllables as f32 / seconds, TEMPO_SHARE[0] + TEMPO_SHARE[1]);
        let min = (self.seconds[0] / seconds).max(rate_hz / self.rate_hz[1]).max(1.0 - slight);
        let max = (self.seconds[1] / seconds).min(rate_hz / self.rate_hz[0]).min(1.0 + slight);
        (min <= max).then_some([min, max])
    }
}
