//! What a preset's timeline teaches: syllable types, songs, pauses, and where songs may cross over.

use std::ops::Range;
use std::sync::Arc;

use super::sketch::Sketch;
use super::types::{self, SyllableType};
use super::{Sound, strays};
use crate::dsp::db_to_gain;
use crate::dsp::stats::{median, weighted_quantile};
use crate::preset::Preset;

/// A silence this long ends a song. Breaths within a song are shorter, and rests between songs longer.
pub(super) const SONG_GAP_S: f32 = 0.6;
/// A longer silence is more likely the recordist's than the bird's.
const MOST_PAUSE_S: f32 = 20.0;
/// The pause of a bird that was heard only once, unless its recording is silent for longer.
const USUAL_PAUSE_S: f32 = 2.0;
/// An unbroken stream is cut after this many syllables, which bounds a singer's memory.
pub(super) const MOST_SONG_TURNS: usize = 512;
/// Only this many syllables are learned: hours of song.
const MOST_TURNS: usize = 50_000;
/// Twins are nearer than this, and differ less in loudness, so that a crescendo survives a crossing.
const TWIN_DISTANCE: f32 = 0.9;
const TWIN_DB: f32 = 5.0;
/// A turn keeps its nearest twins, from among this many turns of its type on either side.
const MOST_TWINS: usize = 8;
const TWIN_REACH: usize = 150;

/// One sounding of a syllable on the timeline.
#[derive(Clone, Debug)]
pub(crate) struct Turn {
    pub syllable: usize,
    pub onset_s: f64,
    pub seconds: f32,
    /// The recorded song that it is part of.
    pub song: usize,
    /// Turns that sound so like it that a song may carry on from any of them instead.
    pub twins: Vec<usize>,
}

impl Turn {
    pub(super) fn end_s(&self) -> f64 {
        self.onset_s + f64::from(self.seconds)
    }
}

/// A song, or a burst of calls, as it was recorded.
#[derive(Clone, Debug)]
pub(crate) struct Song {
    pub turns: Range<usize>,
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
        self.turns.len() as f32 / self.seconds
    }
}

#[derive(Debug)]
struct Learned {
    preset: Preset,
    sketches: Vec<Sketch>,
    types: Vec<SyllableType>,
    type_of: Vec<usize>,
    turns: Vec<Turn>,
    songs: Vec<Song>,
}

/// A preset with the grammar of its songs. A clone shares it, at no cost.
#[derive(Clone, Debug)]
pub struct Repertoire(Arc<Learned>);

impl Repertoire {
    /// Learns from the preset's timeline, which is quick but allocates. Without syllables it is silent.
    pub fn learn(preset: Preset) -> Self {
        let sketches: Vec<Sketch> = preset.syllables.iter().map(Sketch::of).collect();
        let (mut turns, songs) = find_songs(&preset, &sketches);
        let mut sung: Vec<usize> = turns.iter().map(|turn| turn.syllable).collect();
        sung.sort_unstable();
        sung.dedup();
        let types = types::group(&sketches, &sung);
        let mut type_of = vec![0; sketches.len()];
        for (index, kind) in types.iter().enumerate() {
            kind.members.iter().for_each(|&member| type_of[member] = index);
        }
        find_twins(&mut turns, &songs, &sketches, &type_of);
        Self(Arc::new(Learned { preset, sketches, types, type_of, turns, songs }))
    }

    /// The preset that it was learned from.
    pub fn preset(&self) -> &Preset {
        &self.0.preset
    }

    /// The RMS of its loud syllables, by which voices from different recordings can be balanced.
    pub(crate) fn level_db(&self) -> f32 {
        loud_db(self.turns().iter().map(|turn| self.sketch(turn.syllable)))
    }

    /// Whether any of its recordings serves a wish for `sound`. If none does, a singer takes any.
    pub(crate) fn has(&self, sound: Sound) -> bool {
        self.songs().iter().any(|song| sound.admits(song.sound))
    }

    pub(crate) fn types(&self) -> &[SyllableType] {
        &self.0.types
    }

    /// The index of the type of a syllable that is sung.
    pub(crate) fn type_of(&self, syllable: usize) -> usize {
        self.0.type_of[syllable]
    }

    pub(crate) fn turns(&self) -> &[Turn] {
        &self.0.turns
    }

    /// In the order of their sources, and of the timeline within each.
    pub(crate) fn songs(&self) -> &[Song] {
        &self.0.songs
    }

    /// The songs of each source.
    pub(crate) fn recordings(&self) -> impl Iterator<Item = &[Song]> {
        self.songs().chunk_by(|a, b| a.source == b.source)
    }

    pub(super) fn sketch(&self, syllable: usize) -> &Sketch {
        &self.0.sketches[syllable]
    }
}

/// The level of the loud ones among these syllables.
pub(super) fn loud_db<'a>(sketches: impl Iterator<Item = &'a Sketch>) -> f32 {
    weighted_quantile(sketches.map(|sketch| (sketch.level_db, sketch.weight())), 0.6)
}

/// Cuts each source's timeline at its silences, once its strays are gone.
fn find_songs(preset: &Preset, sketches: &[Sketch]) -> (Vec<Turn>, Vec<Song>) {
    let source_of = |turn: &Turn| preset.syllables[turn.syllable].source;
    let audible = preset.syllables.iter().enumerate().filter(|(_, each)| each.seconds() > 0.0);
    let heard = audible.flat_map(|(syllable, each)| {
        let seconds = sketches[syllable].seconds;
        let turn = move |onset_s| Turn { syllable, onset_s, seconds, song: 0, twins: Vec::new() };
        each.onsets_s().take(MOST_SONG_TURNS).map(turn)
    });
    let mut heard: Vec<Turn> = heard.take(MOST_TURNS).collect();
    heard.sort_by(|a, b| source_of(a).cmp(&source_of(b)).then(a.onset_s.total_cmp(&b.onset_s)));

    let (mut turns, mut songs) = (Vec::new(), Vec::<Song>::new());
    for recording in heard.chunk_by(|a, b| source_of(a) == source_of(b)) {
        let source = source_of(&recording[0]);
        let level_db = |turns: &[Turn]| loud_db(turns.iter().map(|turn| &sketches[turn.syllable]));
        let bird_db = level_db(recording);
        let own = strays::own_songs(preset, sketches, recording);
        let gap_s = |pair: &[Vec<Turn>]| (pair[1][0].onset_s - end_s(&pair[0])) as f32;
        let pauses_s: Vec<f32> = own.windows(2).map(gap_s).collect();
        let last_pause_s = match &own[..] {
            [only] => lone_pause_s(preset, only, source),
            _ => median(pauses_s.iter().copied()),
        };
        for (index, song) in own.iter().enumerate() {
            let seconds = (end_s(song) - song[0].onset_s) as f32;
            let start = turns.len();
            turns.extend(song.iter().map(|turn| Turn { song: songs.len(), ..turn.clone() }));
            songs.push(Song {
                turns: start..turns.len(),
                source,
                sound: preset.sources.get(source).map_or(Sound::Any, Sound::of),
                seconds,
                pause_s: pauses_s.get(index).unwrap_or(&last_pause_s).clamp(0.0, MOST_PAUSE_S),
                // Faint scraps are the likeliest to be something else, or to be half heard.
                weight: db_to_gain(level_db(song) - bird_db).min(1.0) * seconds.min(1.0),
            });
        }
    }
    (turns, songs)
}

fn end_s(turns: &[Turn]) -> f64 {
    turns.iter().map(Turn::end_s).fold(0.0, f64::max)
}

pub(super) fn split_at_silences(turns: &[Turn]) -> Vec<&[Turn]> {
    let (mut songs, mut start, mut until_s) = (Vec::new(), 0, turns[0].onset_s);
    for (index, turn) in turns.iter().enumerate() {
        if turn.onset_s - until_s >= f64::from(SONG_GAP_S) || index - start == MOST_SONG_TURNS {
            songs.push(&turns[start..index]);
            start = index;
        }
        until_s = until_s.max(turn.end_s());
    }
    songs.push(&turns[start..]);
    songs
}

/// The pause of a source with one song: the time from there to the next source, or to the end.
fn lone_pause_s(preset: &Preset, song: &[Turn], source: usize) -> f32 {
    let end_s = end_s(song);
    let others = preset.syllables.iter().filter(|it| it.source != source && it.onset_s >= end_s);
    let next_s = others.map(|syllable| syllable.onset_s).fold(preset.seconds, f64::min);
    ((next_s - end_s) as f32).max(USUAL_PAUSE_S)
}

/// Twins come from one recording, so that no song mixes two birds, or song with calls.
fn find_twins(turns: &mut [Turn], songs: &[Song], sketches: &[Sketch], type_of: &[usize]) {
    let keys: Vec<_> =
        turns.iter().map(|turn| (songs[turn.song].source, type_of[turn.syllable])).collect();
    let mut order: Vec<usize> = (0..turns.len()).collect();
    order.sort_by_key(|&turn| keys[turn]);
    for kin in order.chunk_by(|&a, &b| keys[a] == keys[b]) {
        for (place, &turn) in kin.iter().enumerate() {
            let own = &sketches[turns[turn].syllable];
            let reach = place.saturating_sub(TWIN_REACH)..kin.len().min(place + TWIN_REACH);
            let mut twins: Vec<(f32, usize)> = kin[reach]
                .iter()
                .map(|&other| (&sketches[turns[other].syllable], other))
                .filter(|&(sketch, other)| {
                    other != turn && (sketch.level_db - own.level_db).abs() < TWIN_DB
                })
                .map(|(sketch, other)| (own.distance(sketch), other))
                .filter(|&(distance, _)| distance < TWIN_DISTANCE)
                .collect();
            twins.sort_by(|a, b| {
                a.0.total_cmp(&b.0).then(a.1.abs_diff(turn).cmp(&b.1.abs_diff(turn)))
            });
            turns[turn].twins = twins.iter().take(MOST_TWINS).map(|twin| twin.1).collect();
        }
    }
}
