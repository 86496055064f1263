//! What a plain timeline teaches: its songs, their pauses, and where they may cross over.

use super::features::{SyllableFeatures, loud_db};
use super::occurrence::{Occurrence, RecordedSong};
use super::{Sound, outliers};
use crate::dsp::db_to_gain;
use crate::dsp::stats::median;
use crate::preset::{DEFAULT_PAUSE_S, MAX_PAUSE_S, MAX_SONG_SYLLABLES, Preset};

/// Only this many syllables are learned: hours of song.
const MAX_OCCURRENCES: usize = 50_000;
/// Twins are nearer than this, and differ less in loudness, so that a crescendo survives a crossing.
const TWIN_DISTANCE: f32 = 0.9;
const TWIN_DB: f32 = 5.0;
/// An occurrence keeps its nearest twins, from among this many occurrences of its type on either side.
const MAX_TWINS: usize = 8;
const TWIN_REACH: usize = 150;

/// Cuts each source's timeline at its silences, once its outliers are gone.
pub(super) fn find_songs(
    preset: &Preset,
    all_features: &[SyllableFeatures],
) -> (Vec<Occurrence>, Vec<RecordedSong>) {
    let source_of = |occurrence: &Occurrence| preset.syllables[occurrence.syllable].source;
    let audible = preset.syllables.iter().enumerate().filter(|(_, each)| each.seconds() > 0.0);
    let heard = audible.flat_map(|(syllable, each)| {
        let seconds = all_features[syllable].seconds;
        let occurrence =
            move |onset_s| Occurrence { syllable, onset_s, seconds, song: 0, twins: Vec::new() };
        each.onsets_s().take(MAX_SONG_SYLLABLES).map(occurrence)
    });
    let mut heard: Vec<Occurrence> = heard.take(MAX_OCCURRENCES).collect();
    heard.sort_by(|a, b| source_of(a).cmp(&source_of(b)).then(a.onset_s.total_cmp(&b.onset_s)));

    let (mut occurrences, mut songs) = (Vec::new(), Vec::<RecordedSong>::new());
    for recording in heard.chunk_by(|a, b| source_of(a) == source_of(b)) {
        let source = source_of(&recording[0]);
        let level_db = |occurrences: &[Occurrence]| {
            loud_db(occurrences.iter().map(|occurrence| &all_features[occurrence.syllable]))
        };
        let bird_db = level_db(recording);
        let own = outliers::own_songs(preset, all_features, recording);
        let gap_s = |pair: &[Vec<Occurrence>]| (pair[1][0].onset_s - end_s(&pair[0])) as f32;
        let pauses_s: Vec<f32> = own.windows(2).map(gap_s).collect();
        let last_pause_s = match &own[..] {
            [only] => lone_pause_s(preset, only, source),
            _ => median(pauses_s.iter().copied()),
        };
        for (index, song) in own.iter().enumerate() {
            let seconds = (end_s(song) - song[0].onset_s) as f32;
            let start = occurrences.len();
            occurrences.extend(
                song.iter()
                    .map(|occurrence| Occurrence { song: songs.len(), ..occurrence.clone() }),
            );
            songs.push(RecordedSong {
                occurrences: start..occurrences.len(),
                source,
                sound: preset.sources.get(source).map_or(Sound::Any, Sound::of),
                seconds,
                pause_s: pauses_s.get(index).unwrap_or(&last_pause_s).clamp(0.0, MAX_PAUSE_S),
                // Faint scraps are the likeliest to be something else, or to be half heard.
                weight: db_to_gain(level_db(song) - bird_db).min(1.0) * seconds.min(1.0),
            });
        }
    }
    (occurrences, songs)
}

fn end_s(occurrences: &[Occurrence]) -> f64 {
    occurrences.iter().map(Occurrence::end_s).fold(0.0, f64::max)
}

/// The pause of a source with one song: the time from there to the next source, or to the end.
fn lone_pause_s(preset: &Preset, song: &[Occurrence], source: usize) -> f32 {
    let end_s = end_s(song);
    let others = preset.syllables.iter().filter(|it| it.source != source && it.onset_s >= end_s);
    let next_s = others.map(|syllable| syllable.onset_s).fold(preset.seconds, f64::min);
    ((next_s - end_s) as f32).max(DEFAULT_PAUSE_S)
}

/// Twins come from one recording, so that no song mixes two birds, or song with calls.
pub(super) fn find_twins(
    occurrences: &mut [Occurrence],
    songs: &[RecordedSong],
    all_features: &[SyllableFeatures],
    type_of: &[usize],
) {
    let keys: Vec<_> = occurrences
        .iter()
        .map(|occurrence| (songs[occurrence.song].source, type_of[occurrence.syllable]))
        .collect();
    let mut order: Vec<usize> = (0..occurrences.len()).collect();
    order.sort_by_key(|&occurrence| keys[occurrence]);
    for kin in order.chunk_by(|&a, &b| keys[a] == keys[b]) {
        for (place, &occurrence) in kin.iter().enumerate() {
            let own = &all_features[occurrences[occurrence].syllable];
            let reach = place.saturating_sub(TWIN_REACH)..kin.len().min(place + TWIN_REACH);
            let mut twins: Vec<(f32, usize)> = kin[reach]
                .iter()
                .map(|&other| (&all_features[occurrences[other].syllable], other))
                .filter(|&(features, other)| {
                    other != occurrence && (features.level_db - own.level_db).abs() < TWIN_DB
                })
                .map(|(features, other)| (own.distance(features), other))
                .filter(|&(distance, _)| distance < TWIN_DISTANCE)
                .collect();
            twins.sort_by(|a, b| {
                a.0.total_cmp(&b.0).then(a.1.abs_diff(occurrence).cmp(&b.1.abs_diff(occurrence)))
            });
            occurrences[occurrence].twins =
                twins.iter().take(MAX_TWINS).map(|twin| twin.1).collect();
        }
    }
}
