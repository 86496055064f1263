//! Recorded songs, rated, for a distilled preset to choose from.

use super::shrink::shrink;
use crate::dsp::stats::weighted_quantile;
use crate::dsp::{db_to_gain, round_to};
use crate::preset::{Repeat, SONG_GAP_S, Syllable};
use crate::sing::{Occurrence, RecordedSong as Song, Repertoire, loud_db};

/// The RMS of every recording's loud syllables afterwards, which leaves room for their peaks and echo.
const LEVEL_DB: f32 = -23.0;
/// Spare room is no reason to take a song with less than this share of the best one's merit.
const MIN_MERIT: f32 = 0.25;
/// A song within this time of its recording's start or end may be only part of one.
const EDGE_S: f64 = 0.1;
/// The merit of such a song, and of a syllable whose type was heard only once.
const DOUBTFUL: f32 = 0.6;

/// A recording: the index of its preset, and its index among that preset's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    pub preset: usize,
    pub source: usize,
}

pub(super) struct Candidate {
    pub origin: Origin,
    /// Its place among the recording's songs.
    pub place: usize,
    /// With onsets from its start.
    pub syllables: Vec<Syllable>,
    pub types: Vec<usize>,
    pub seconds: f32,
    pub pause_s: f32,
    /// Up to 1: how loud, typical, whole and well fitted it is.
    pub merit: f32,
    pub bytes: usize,
}

/// The worthwhile ones among one recording's `songs`, each shrunk to `max_bytes` if need be.
pub(super) fn of_recording(
    preset: usize,
    repertoire: &Repertoire,
    songs: &[Song],
    max_bytes: usize,
) -> Vec<Candidate> {
    let bird = Bird::of(repertoire, songs);
    let candidate = |(place, song): (usize, &Song)| {
        let occurrences = &repertoire.occurrences()[song.occurrences.clone()];
        let (syllables, bytes) = shrink(&bird.syllables(occurrences), max_bytes)?;
        let seconds = length_s(&syllables);
        Some(Candidate {
            origin: Origin { preset, source: song.source },
            place,
            syllables,
            types: occurrences
                .iter()
                .map(|occurrence| repertoire.type_of(occurrence.syllable))
                .collect(),
            seconds,
            pause_s: song.pause_s.max(SONG_GAP_S + 0.01),
            merit: bird.merit(occurrences, song.seconds) * (seconds / song.seconds).min(1.0),
            bytes,
        })
    };
    let mut candidates: Vec<_> = songs.iter().enumerate().filter_map(candidate).collect();
    let best = candidates.iter().map(|song| song.merit).fold(0.0, f32::max);
    candidates.retain(|song| song.merit >= MIN_MERIT * best);
    candidates
}

/// What is usual for the bird in one recording.
struct Bird<'a> {
    repertoire: &'a Repertoire,
    level_db: f32,
    song_s: f32,
}

impl<'a> Bird<'a> {
    fn of(repertoire: &'a Repertoire, songs: &[Song]) -> Self {
        let occurrences =
            songs.iter().flat_map(|song| &repertoire.occurrences()[song.occurrences.clone()]);
        let all_features = occurrences.map(|occurrence| repertoire.features(occurrence.syllable));
        let lengths = songs.iter().map(|song| (song.seconds, song.weight));
        Self {
            repertoire,
            level_db: loud_db(all_features),
            song_s: weighted_quantile(lengths, 0.5),
        }
    }

    /// The occurrences as syllables at the common loudness, with onsets from the first.
    fn syllables(&self, occurrences: &[Occurrence]) -> Vec<Syllable> {
        let syllable = |run: &[Occurrence]| {
            let written = &self.repertoire.preset().syllables[run[0].syllable];
            let repeat = written.repeat.filter(|_| run.len() > 1);
            Syllable {
                onset_s: run[0].onset_s - occurrences[0].onset_s,
                gain_db: round_to(written.gain_db + LEVEL_DB - self.level_db, 1)
                    .clamp(-300.0, 60.0),
                error_db: None,
                repeat: repeat.map(|repeat| Repeat { count: run.len() as u32, ..repeat }),
                ..written.clone()
            }
        };
        occurrences.chunk_by(|a, b| a.syllable == b.syllable).map(syllable).collect()
    }

    fn merit(&self, occurrences: &[Occurrence], seconds: f32) -> f32 {
        let (repertoire, preset) = (self.repertoire, self.repertoire.preset());
        let all_features =
            occurrences.iter().map(|occurrence| repertoire.features(occurrence.syllable));
        let quality = occurrences.iter().zip(all_features.clone()).map(|(occurrence, features)| {
            let kin = repertoire.types()[repertoire.type_of(occurrence.syllable)].members.len();
            let error_db = preset.syllables[occurrence.syllable].error_db;
            let explained = error_db.map_or(1.0, |db| (1.0 - db_to_gain(db)).max(0.01));
            features.weight() * explained * if kin > 1 { 1.0 } else { DOUBTFUL }
        });
        let weight = all_features.clone().map(|features| features.weight()).sum::<f32>();
        let start_s = occurrences[0].onset_s;
        let at_edge = start_s < EDGE_S || start_s + f64::from(seconds) > preset.seconds - EDGE_S;
        quality.sum::<f32>() / weight.max(f32::MIN_POSITIVE)
            * db_to_gain(loud_db(all_features) - self.level_db).min(1.0)
            * (seconds / self.song_s).min(1.0)
            * if at_edge { DOUBTFUL } else { 1.0 }
    }
}

fn length_s(syllables: &[Syllable]) -> f32 {
    let end_s = |each: &Syllable| each.onsets_s().last().unwrap_or(0.0) as f32 + each.seconds();
    syllables.iter().map(end_s).fold(0.0, f32::max)
}
