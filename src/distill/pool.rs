//! Candidates with their types merged, and the choice among them.

use std::collections::{BTreeMap, BTreeSet};

use super::candidate::{Candidate, Origin, bytes};
use crate::dsp::four_places;
use crate::fit::Shared;
use crate::preset::{Placed, Songbook, Syllable};

/// About what a type, a rendition, and a song with its rule take in JSON, besides their notes.
const TYPE_BYTES: usize = 140;
const RENDITION_BYTES: usize = 40;
const SONG_BYTES: usize = 150;
/// How much a song's merit falls when all its types are there already.
const REDUNDANCY: f32 = 0.3;
/// A song beside a chosen one has this much more merit, because a series keeps its pauses that way.
const NEIGHBOUR: f32 = 1.25;
/// The silence before the first song.
const LEAD_IN_S: f64 = 0.1;

pub(super) struct Pool<'a> {
    shared: Shared,
    /// The size of each form of each type.
    bytes: Vec<Vec<usize>>,
    pub songs: Vec<PooledSong<'a>>,
}

#[derive(Clone)]
pub(super) struct PooledSong<'a> {
    pub candidate: &'a Candidate,
    /// With times from its start.
    pub placed: Vec<Placed>,
}

/// The types that chosen songs use, with the variants of each.
type Used = BTreeMap<usize, BTreeSet<usize>>;

impl<'a> Pool<'a> {
    pub(super) fn new(candidates: &'a [Candidate], tolerance: f32) -> Self {
        /// Leaves room for a rendition to start before its syllable did.
        const START_S: f64 = 10.0;
        // Here a syllable's source is its song.
        let of_song = |(source, song): (usize, &'a Candidate)| {
            song.syllables.iter().map(move |it| Syllable {
                onset_s: START_S + it.onset_s,
                source,
                ..it.clone()
            })
        };
        let syllables: Vec<Syllable> = candidates.iter().enumerate().flat_map(of_song).collect();
        let shared = Shared::new(&syllables, tolerance);
        let mut songs: Vec<_> = candidates
            .iter()
            .map(|candidate| PooledSong { candidate, placed: Vec::new() })
            .collect();
        for mut placed in shared.placed.iter().copied() {
            placed.placement.time_s -= START_S;
            songs[placed.source].placed.push(Placed { error_db: None, ..placed });
        }
        songs.retain(|song| !song.placed.is_empty());
        let sizes =
            shared.forms.iter().map(|it| it.iter().map(|notes| bytes(&notes.clone().into())));
        Self { bytes: sizes.map(Iterator::collect).collect(), shared, songs }
    }

    /// What each further rendition of `song` adds to a preset that has the `used` forms.
    fn costs(&self, song: &PooledSong, used: &Used) -> impl Iterator<Item = usize> {
        let mut own = Used::new();
        song.placed.iter().enumerate().map(move |(index, it)| {
            let (known, is_new_type) = (used.get(&it.kind), !own.contains_key(&it.kind));
            let is_new = own.entry(it.kind).or_default().insert(it.variant)
                && known.is_none_or(|variants| !variants.contains(&it.variant));
            RENDITION_BYTES
                + usize::from(index == 0) * SONG_BYTES
                + usize::from(is_new_type && known.is_none()) * TYPE_BYTES
                + usize::from(is_new) * self.bytes[it.kind][it.variant]
        })
    }

    /// What `song` takes on its own.
    pub(super) fn bytes_of(&self, song: &PooledSong) -> usize {
        self.costs(song, &Used::new()).sum()
    }

    /// Cuts each song short that takes over `max_bytes` on its own, but never under one syllable.
    pub(super) fn cut(&mut self, max_bytes: usize) {
        for index in 0..self.songs.len() {
            let (mut total, none) = (0, Used::new());
            let fits = |cost: &usize| {
                total += cost;
                total <= max_bytes
            };
            let count = self.costs(&self.songs[index], &none).take_while(fits).count();
            self.songs[index].placed.truncate(count.max(1));
        }
    }

    /// Songs that fill about `room` bytes, the best first. Each recording gets an equal share.
    pub(super) fn choose(&self, mut room: usize) -> Vec<PooledSong<'a>> {
        let (mut left, mut chosen) = (self.songs.clone(), Vec::<PooledSong>::new());
        let (mut used, mut spent) = (Used::new(), BTreeMap::<Origin, usize>::new());
        loop {
            let rank = |song: &PooledSong| {
                let Candidate { origin, place, merit, .. } = *song.candidate;
                let known = song.placed.iter().filter(|it| used.contains_key(&it.kind)).count();
                let is_beside = (chosen.iter().map(|it| it.candidate))
                    .any(|other| other.origin == origin && other.place.abs_diff(place) == 1);
                let worth = (1.0 - REDUNDANCY * known as f32 / song.placed.len() as f32)
                    * if is_beside { NEIGHBOUR } else { 1.0 };
                (spent.get(&origin).copied().unwrap_or(0), merit * worth)
            };
            let cost = |song: &PooledSong| self.costs(song, &used).sum::<usize>();
            let fitting =
                left.iter().enumerate().filter(|it| chosen.is_empty() || cost(it.1) <= room);
            let ranked = fitting.map(|(index, song)| (index, rank(song)));
            let best = ranked.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
            let Some((index, _)) = best else { return chosen };

            let song = left.remove(index);
            let bytes = cost(&song);
            room = room.saturating_sub(bytes);
            *spent.entry(song.candidate.origin).or_default() += bytes;
            for it in &song.placed {
                used.entry(it.kind).or_default().insert(it.variant);
            }
            chosen.push(song);
        }
    }

    /// The songs one after another, each with its recorded pause; and how long they last.
    pub(super) fn songbook(&self, chosen: &[PooledSong], origins: &[Origin]) -> (Songbook, f64) {
        let mut songs: Vec<&PooledSong> = chosen.iter().collect();
        songs.sort_by_key(|song| (song.candidate.origin, song.candidate.place));
        let (mut placed, mut seconds) = (Vec::new(), LEAD_IN_S);
        for song in songs {
            let source = origins.partition_point(|&origin| origin < song.candidate.origin);
            let start_s = seconds - song.placed[0].placement.time_s;
            for mut it in song.placed.iter().copied() {
                it.placement.time_s = four_places(start_s + it.placement.time_s);
                seconds = seconds.max(it.placement.time_s + f64::from(it.seconds));
                placed.push(Placed { source, ..it });
            }
            seconds = four_places(seconds + f64::from(song.candidate.pause_s));
        }
        (self.shared.songbook_of(placed), seconds)
    }
}
