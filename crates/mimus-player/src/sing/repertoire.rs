//! A preset, made ready to sing.

use std::sync::Arc;

use super::Sound;
use super::features::{SyllableFeatures, loud_db};
use super::grammar::Grammar;
use super::occurrence::{Occurrence, RecordedSong};
use super::timeline::{find_songs, find_twins};
use super::types::{self, TypeGroup};
use crate::preset::{
    DEFAULT_PAUSE_S, Layout, MAX_PAUSE_S, Preset, Songbook, Spread, Syllable, SyllableType,
    type_name,
};

#[derive(Debug)]
struct Learned {
    preset: Preset,
    /// The notes of each type of a songbook, as they are written.
    plain: Vec<Syllable>,
    all_features: Vec<SyllableFeatures>,
    songs: Songs,
}

/// What a timeline's syllables make up.
#[derive(Debug)]
struct Songs {
    types: Vec<TypeGroup>,
    type_of: Vec<usize>,
    occurrences: Vec<Occurrence>,
    recorded: Vec<RecordedSong>,
    /// A plain timeline has none, and is sung by walks along its songs.
    grammar: Option<Grammar>,
}

impl Songs {
    fn of_timeline(preset: &Preset, all_features: &[SyllableFeatures]) -> Self {
        let (mut occurrences, recorded) = find_songs(preset, all_features);
        let mut sung: Vec<usize> =
            occurrences.iter().map(|occurrence| occurrence.syllable).collect();
        sung.sort_unstable();
        sung.dedup();
        let types = types::group(all_features, &sung);
        let mut type_of = vec![0; all_features.len()];
        for (index, kind) in types.iter().enumerate() {
            kind.members.iter().for_each(|&member| type_of[member] = index);
        }
        find_twins(&mut occurrences, &recorded, all_features, &type_of);
        Self { types, type_of, occurrences, recorded, grammar: None }
    }

    fn of_songbook(preset: &Preset, book: &Songbook, plain: &[Syllable]) -> Self {
        let (layout, count) = (Layout::of(book), preset.syllables.len());
        let grammar = Some(Grammar::new(preset, book, &layout, plain));
        let members =
            |kind: usize| Vec::from_iter((!book.types[kind].muted).then_some(count + kind));
        let mut types: Vec<_> =
            (0..plain.len()).map(|it| TypeGroup { members: members(it) }).collect();
        let mut type_of: Vec<usize> = std::iter::repeat_n(0, count).chain(0..plain.len()).collect();
        let (mut occurrences, mut recorded) = (Vec::new(), Vec::new());
        for (index, laid) in layout.songs.iter().enumerate() {
            let (start, song) = (occurrences.len(), recorded.len());
            for sounding in &layout.soundings[laid.soundings.clone()] {
                let Some(syllable) = sounding.syllable else { continue };
                type_of[syllable] = sounding.kind;
                types[sounding.kind].members.push(syllable);
                let (onset_s, seconds) = (sounding.placement.time_s, sounding.seconds);
                let occurrence = Occurrence { syllable, onset_s, seconds, song, twins: Vec::new() };
                occurrences.extend((!laid.is_stray).then_some(occurrence));
            }
            let next = layout.songs[index + 1..].iter().find(|it| !it.is_stray && !laid.is_stray);
            let pause_s = next.filter(|it| it.source == laid.source).map(|it| it.span_s.start);
            recorded.extend((start < occurrences.len()).then(|| RecordedSong {
                occurrences: start..occurrences.len(),
                source: laid.source,
                sound: preset.sources.get(laid.source).map_or(Sound::Any, Sound::of),
                seconds: (laid.span_s.end - laid.span_s.start) as f32,
                pause_s: pause_s.map_or(DEFAULT_PAUSE_S, |next_s| {
                    ((next_s - laid.span_s.end) as f32).clamp(0.0, MAX_PAUSE_S)
                }),
                weight: 1.0,
            }));
        }
        Self { types, type_of, occurrences, recorded, grammar }
    }
}

/// A preset with the grammar of its songs. A clone shares it, at no cost.
#[derive(Clone, Debug)]
pub struct Repertoire(Arc<Learned>);

impl Repertoire {
    /// Readies a preset to sing, which is quick but allocates. Without syllables it is silent.
    pub fn learn(preset: Preset) -> Self {
        let written =
            |kind: &SyllableType| Syllable { gain_db: kind.gain_db, ..kind.notes.clone().into() };
        let plain: Vec<Syllable> =
            preset.songbook().iter().flat_map(|book| &book.types).map(written).collect();
        let all_features: Vec<SyllableFeatures> =
            preset.syllables.iter().chain(&plain).map(SyllableFeatures::of).collect();
        let songs = match preset.songbook() {
            Some(book) => Songs::of_songbook(&preset, book, &plain),
            None => Songs::of_timeline(&preset, &all_features),
        };
        Self(Arc::new(Learned { preset, plain, all_features, songs }))
    }

    /// The preset that it was learned from.
    pub fn preset(&self) -> &Preset {
        &self.0.preset
    }

    /// The RMS of its loud syllables, by which voices from different recordings can be balanced.
    #[doc(hidden)]
    pub fn level_db(&self) -> f32 {
        let recorded = self.occurrences().iter().map(|it| self.features(it.syllable));
        let plain = self.0.all_features[self.preset().syllables.len()..].iter();
        loud_db(recorded.chain(plain.filter(|_| self.occurrences().is_empty())))
    }

    /// Whether any of its recordings serves a wish for `sound`. If none does, a singer takes any.
    #[doc(hidden)]
    pub fn has(&self, sound: Sound) -> bool {
        match self.grammar() {
            Some(grammar) => grammar.rules.iter().any(|rule| sound.admits(rule.sound)),
            None => self.songs().iter().any(|song| sound.admits(song.sound)),
        }
    }

    pub(super) fn grammar(&self) -> Option<&Grammar> {
        self.0.songs.grammar.as_ref()
    }

    /// What cues name: the timeline's syllables, and after them the notes of each type of a songbook.
    #[doc(hidden)]
    pub fn syllables(&self) -> impl Iterator<Item = &Syllable> {
        self.preset().syllables.iter().chain(&self.0.plain)
    }

    /// One of its [syllables](Self::syllables).
    #[doc(hidden)]
    #[inline]
    pub fn syllable(&self, index: usize) -> &Syllable {
        let timeline = &self.preset().syllables;
        timeline.get(index).unwrap_or_else(|| &self.0.plain[index - timeline.len()])
    }

    /// The name of a type. For a plain timeline, it is the one that an upgrade would give.
    #[doc(hidden)]
    pub fn type_name(&self, kind: usize) -> String {
        self.preset()
            .songbook()
            .map_or_else(|| type_name(kind), |book| book.types[kind].name.clone())
    }

    /// How the renditions of a syllable's type vary, if a songbook says.
    pub(super) fn spread(&self, syllable: usize) -> Option<Spread> {
        self.preset().songbook().map(|book| book.types[self.type_of(syllable)].varies)
    }

    #[doc(hidden)]
    pub fn types(&self) -> &[TypeGroup] {
        &self.0.songs.types
    }

    /// The index of the type of each of the timeline's syllables. A plain timeline's strays have none.
    #[doc(hidden)]
    pub fn timeline_types(&self) -> Vec<Option<usize>> {
        let mut kinds = vec![None; self.0.all_features.len()];
        for (kind, group) in self.types().iter().enumerate() {
            group.members.iter().for_each(|&member| kinds[member] = Some(kind));
        }
        kinds.truncate(self.preset().syllables.len());
        kinds
    }

    /// The index of the type of a syllable that is sung.
    #[doc(hidden)]
    pub fn type_of(&self, syllable: usize) -> usize {
        self.0.songs.type_of[syllable]
    }

    #[doc(hidden)]
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.0.songs.occurrences
    }

    /// In the order of their sources, and of the timeline within each.
    #[doc(hidden)]
    pub fn songs(&self) -> &[RecordedSong] {
        &self.0.songs.recorded
    }

    /// The songs of each source.
    #[doc(hidden)]
    pub fn recordings(&self) -> impl Iterator<Item = &[RecordedSong]> {
        self.songs().chunk_by(|a, b| a.source == b.source)
    }

    #[doc(hidden)]
    pub fn features(&self, syllable: usize) -> &SyllableFeatures {
        &self.0.all_features[syllable]
    }
}
