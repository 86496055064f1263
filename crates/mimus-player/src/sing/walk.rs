//! The songs of a plain timeline: walks along the recorded songs that may cross over wherever two sound alike.
//!
//! Crossing to an earlier twin lengthens a trill or repeats a phrase, to a later one shortens it,
//! and to a twin in another song joins the start of one to the end of the other. So every step from
//! one type to the next, and its timing, is one that the bird made.

use rand::seq::IndexedRandom;

use super::Repertoire;
use super::occurrence::{Occurrence, RecordedSong};
use crate::dsp::random::{Random, happens};
use crate::preset::MAX_SONG_SYLLABLES;
use crate::synth::{Cue, Variation};

/// At full variation, the chance of crossing over at a syllable, and the most crossings to expect in a song.
const CROSSING: f32 = 0.4;
const MAX_CROSSINGS: f32 = 8.0;
/// At full variation, the chance that a twin's rendition stands in for a syllable, in its time.
const STAND_IN: f32 = 0.5;
/// Walks that leave the recording's range are thrown away; after this many, a recorded song serves.
const MAX_WALKS: usize = 12;

/// How far the pace of an individual, and at full variation that of a song, may depart from the preset.
pub(super) const OWN_TEMPO_SHARE: f32 = 0.03;
pub(super) const SONG_TEMPO_SHARE: f32 = 0.03;
/// A lone recorded song has no range. New ones may differ from it by an individual's tempo, and above
/// the usual variation by up to this share more.
const LONE_SHARE: f32 = 0.3;

/// The most cues that a song can have.
pub(super) fn max_cues(repertoire: &Repertoire) -> usize {
    let longest = repertoire.songs().iter().map(|song| song.occurrences.len()).max();
    (2 * longest.unwrap_or(0)).min(MAX_SONG_SYLLABLES)
}

/// Fills `cues` with a song that starts as `model` does. Gives the recorded song that it ended as,
/// and the least and most that it may be stretched.
pub(super) fn compose(
    random: &mut Random,
    repertoire: &Repertoire,
    model: &RecordedSong,
    variation: f32,
    cues: &mut Vec<Cue>,
) -> (usize, [f32; 2]) {
    let range = SongLimits::of(repertoire, model.source, variation);
    let chance = variation * CROSSING.min(MAX_CROSSINGS / model.occurrences.len() as f32);
    let (mut walks, mut ending) = (0, 0);
    let mut stretches = None;
    while stretches.is_none() && walks <= MAX_WALKS {
        let chance = if walks < MAX_WALKS { chance } else { 0.0 };
        walks += 1;
        if let Some((seconds, song)) = walk(random, repertoire, model, chance, variation, cues) {
            (stretches, ending) = (range.stretches(seconds, cues.len()), song);
        }
    }
    (ending, stretches.unwrap_or([1.0; 2]))
}

/// Fills `cues` at the recorded pace. Gives the song's length and the recorded song that it
/// ended as, or nothing if it grew too long.
fn walk(
    random: &mut Random,
    repertoire: &Repertoire,
    model: &RecordedSong,
    chance: f32,
    variation: f32,
    cues: &mut Vec<Cue>,
) -> Option<(f32, usize)> {
    let occurrences = repertoire.occurrences();
    let (mut at, mut onset_s, mut seconds) = (model.occurrences.start, 0.0, 0f32);
    cues.clear();
    let room = max_cues(repertoire);
    while cues.len() < room {
        if happens(random, chance) {
            at = occurrences[at].twins.choose(random).map_or(at, |&twin| twin);
        }
        let occurrence = &occurrences[at];
        at += 1;
        let next =
            Some(at).filter(|next| repertoire.songs()[occurrence.song].occurrences.contains(next));
        let step_s = next.map(|next| occurrences[next].onset_s - occurrence.onset_s);
        let twin = occurrence.twins.choose(random).map(|&twin| &occurrences[twin]);
        let fits =
            |twin: &&Occurrence| step_s.is_some_and(|step_s| f64::from(twin.seconds) < step_s);
        let sung = twin
            .filter(fits)
            .filter(|_| happens(random, STAND_IN * variation))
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

/// The least and most length and syllable rate of one recording's songs.
struct SongLimits {
    seconds: [f32; 2],
    rate_hz: [f32; 2],
}

impl SongLimits {
    fn of(repertoire: &Repertoire, source: usize, variation: f32) -> Self {
        let songs = repertoire.songs().iter().filter(|song| song.source == source);
        let slack = match songs.clone().count() {
            1 => 1.0 + OWN_TEMPO_SHARE + LONE_SHARE * (2.0 * variation - 1.0).max(0.0),
            _ => 1.0,
        };
        let span = |measure: fn(&RecordedSong) -> f32| {
            let widen = |[min, max]: [f32; 2], x: f32| [min.min(x / slack), max.max(x * slack)];
            songs.clone().map(measure).fold([f32::MAX, 0.0], widen)
        };
        Self { seconds: span(|song| song.seconds), rate_hz: span(RecordedSong::rate_hz) }
    }

    /// The least and most that a song may be stretched and lie in the range, if a slight stretch will do.
    fn stretches(&self, seconds: f32, syllables: usize) -> Option<[f32; 2]> {
        let (rate_hz, slight) = (syllables as f32 / seconds, OWN_TEMPO_SHARE + SONG_TEMPO_SHARE);
        let min = (self.seconds[0] / seconds).max(rate_hz / self.rate_hz[1]).max(1.0 - slight);
        let max = (self.seconds[1] / seconds).min(rate_hz / self.rate_hz[0]).min(1.0 + slight);
        (min <= max).then_some([min, max])
    }
}
