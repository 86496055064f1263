//! What a preset's timeline teaches: syllable types, songs, pauses, and where songs may cross over.

use std::ops::Range;
use std::sync::Arc;

use super::features::{SyllableFeatures, loud_db};
use super::occurrence::{MAX_SONG_SYLLABLES, Occurrence};
use super::types::{self, SyllableType};
use super::{Sound, outliers};
use crate::dsp::db_to_gain;
use crate::dsp::stats::median;
use crate::preset::Preset;

/// A longer silence is more likely the recordist's than the bird's.
const MAX_PAUSE_S: f32 = 20.0;
/// The pause of a bird that was heard only once, unless its recording is silent for longer.
const DEFAULT_PAUSE_S: f32 = 2.0;
/// Only this many syllables are learned: hours of song.
const MAX_OCCURRENCES: usize = 50_000;
/// Twins are nearer than this, and differ less in loudness, so that a crescendo survives a crossing.
const TWIN_DISTANCE: f32 = 0.9;
const TWIN_DB: f32 = 5.0;
/// An occurrence keeps its nearest twins, from among this many occurrences of its type on either side.
const MAX_TWINS: usize = 8;
const TWIN_REACH: usize = 150;

/// A song, or a burst of calls, as it was recorded.
#[derive(Clone, Debug)]
pub struct Song {
    pub occurrences: Range<usize>,
    pub source: usize,
    pub sound: Sound,
    pub seconds: f32,
    /// The silence after it.
    pub pause_s: f32,
    /// How often it is chosen, against the others.
    pub weight: f32,
}

impl Song {
    /// Syllables a second.
    pub(super) fn rate_hz(&self) -> f32 {
        self.occurrences.len() as f32 / self.seconds
    }
}

#[derive(Debug)]
struct Learned {
    preset: Preset,
    all_features: Vec<SyllableFeatures>,
    types: Vec<SyllableType>,
    type_of: Vec<usize>,
    occurrences: Vec<Occurrence>,
    songs: Vec<Song>,
}

/// A preset with the grammar of its songs. A clone shares it, at no cost.
#[derive(Clone, Debug)]
pub struct Repertoire(Arc<Learned>);

impl Repertoire {
    /// Learns from the preset's timeline, which is quick but allocates. Without syllables it is silent.
    pub fn learn(preset: Preset) -> Self {
        let all_features: Vec<SyllableFeatures> =
            preset.syllables.iter().map(SyllableFeatures::of).collect();
        let (mut occurrences, songs) = find_songs(&preset, &all_features);
        let mut sung: Vec<usize> =
            occurrences.iter().map(|occurrence| occurrence.syllable).collect();
        sung.sort_unstable();
        sung.dedup();
        let types = types::group(&all_features, &sung);
        let mut type_of = vec![0; all_features.len()];
        for (index, kind) in types.iter().enumerate() {
            kind.members.iter().for_each(|&member| type_of[member] = index);
        }
        find_twins(&mut occurrences, &songs, &all_features, &type_of);
        Self(Arc::new(Learned { preset, all_features, types, type_of, occurrences, songs }))
    }

    /// The preset that it was learned from.
    pub fn preset(&self) -> &Preset {
        &self.0.preset
    }

    /// The RMS of its loud syllables, by which voices from different recordings can be balanced.
    #[doc(hidden)]
    pub fn level_db(&self) -> f32 {
        loud_db(self.occurrences().iter().map(|occurrence| self.features(occurrence.syllable)))
    }

    /// Whether any of its recordings serves a wish for `sound`. If none does, a singer takes any.
    #[doc(hidden)]
    pub fn has(&self, sound: Sound) -> bool {
        self.songs().iter().any(|song| sound.admits(song.sound))
    }

    #[doc(hidden)]
    pub fn types(&self) -> &[SyllableType] {
        &self.0.types
    }

    /// The index of the type of a syllable that is sung.
    #[doc(hidden)]
    pub fn type_of(&self, syllable: usize) -> usize {
        self.0.type_of[syllable]
    }

    #[doc(hidden)]
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.0.occurrences
    }

    /// In the order of their sources, and of the timeline within each.
    #[doc(hidden)]
    pub fn songs(&self) -> &[Song] {
        &self.0.songs
    }

    /// The songs of each source.
    #[doc(hidden)]
    pub fn recordings(&self) -> impl Iterator<Item = &[Song]> {
        self.songs().chunk_by(|a, b| a.source == b.source)
    }

    #[doc(hidden)]
    pub fn features(&self, syllable: usize) -> &SyllableFeatures {
        &self.0.all_features[syllable]
    }
}

/// Cuts each source's timeline at its silences, once its outliers are gone.
fn find_songs(preset: &Preset, all_features: &[SyllableFeatures]) -> (Vec<Occurrence>, Vec<Song>) {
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

    let (mut occurrences, mut songs) = (Vec::new(), Vec::<Song>::new());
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
            songs.push(Song {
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
fn find_twins(
    occurrences: &mut [Occurrence],
    songs: &[Song],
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
