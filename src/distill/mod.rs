//! Boils the presets of one species down to one small preset.
//!
//! The result is an ordinary preset: types that its recordings share, and whole songs, each followed
//! by its recorded pause, one recording after another.

mod candidate;
mod pool;
mod species;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use candidate::{Candidate, Origin};
use pool::{Pool, PooledSong};
pub(crate) use species::{SpeciesGroup, name_species};

use crate::preset::{Preset, Provenance, Source, Species};
use crate::sing::Repertoire;

/// Beyond this many recordings, credits would crowd out songs, so only the best are used.
const MAX_RECORDINGS: usize = 40;
/// Nor is more than one recording used for each of these bytes.
const RECORDING_BYTES: usize = 1500;
/// A song is made smaller rather than leave no room for this many recordings.
const MIN_RECORDINGS: usize = 3;
/// The tolerances that are tried in turn, until each recording's best song fits its share.
const TOLERANCES: [f32; 5] = [1.0, 1.5, 2.5, 5.0, 20.0];
/// One syllable is considered for each of these bytes: a few times as many as can fit.
const SYLLABLE_BYTES: usize = 12;

/// One preset of at most `max_bytes` of JSON. Gives nothing if no syllable fits into so few.
pub(crate) fn distill(species: Species, presets: Vec<Preset>, max_bytes: usize) -> Option<Preset> {
    let repertoires: Vec<_> = presets.into_iter().map(Repertoire::learn).collect();
    let recordings: usize = repertoires.iter().map(|it| it.recordings().count()).sum();
    let shares = recordings.clamp(1, MIN_RECORDINGS);
    // A syllable leaves room for what stands round it.
    let candidates = candidates(&repertoires, max_bytes, max_bytes / shares * 2 / 3);
    let origins = origins(&repertoires, &candidates);
    let head = head(species, &repertoires, &origins, candidates.first()?);
    let room = max_bytes.checked_sub(head.to_json().len())?;

    let fits = |pool: &Pool| {
        pool.songs.iter().take(shares).all(|song| pool.bytes_of(song) <= room / shares)
    };
    let mut pool = Pool::new(&candidates, TOLERANCES[0]);
    for tolerance in &TOLERANCES[1..] {
        if !fits(&pool) {
            pool = Pool::new(&candidates, *tolerance);
        }
    }
    pool.cut(room / shares);

    // The sizes were estimates.
    let mut chosen = pool.choose(room);
    while !chosen.is_empty() {
        let (book, seconds) = pool.songbook(&chosen, &origins);
        let preset = Preset { seconds, ..head.clone() }.with_songbook(book).ok();
        if let Some(preset) = preset.filter(|it| it.to_json().len() <= max_bytes) {
            return Some(preset);
        }
        drop_last(&mut chosen);
    }
    None
}

/// Drops the last song, or the last syllable of the only one.
fn drop_last(chosen: &mut Vec<PooledSong>) {
    match &mut chosen[..] {
        [only] if only.placed.len() > 1 => drop(only.placed.pop()),
        _ => drop(chosen.pop()),
    }
}

/// The songs to choose from: each recording's best, then each one's second best, and so on.
fn candidates(
    repertoires: &[Repertoire],
    max_bytes: usize,
    syllable_bytes: usize,
) -> Vec<Candidate> {
    let mut recordings = Vec::new();
    for (index, repertoire) in repertoires.iter().enumerate() {
        let of_recording =
            |songs| candidate::of_recording(index, repertoire, songs, syllable_bytes);
        recordings.extend(repertoire.recordings().map(of_recording).filter(|it| !it.is_empty()));
    }
    recordings.sort_by(|a, b| b[0].merit.total_cmp(&a[0].merit));
    recordings.truncate((max_bytes / RECORDING_BYTES).clamp(MIN_RECORDINGS, MAX_RECORDINGS));
    let mut ranked: Vec<_> =
        recordings.into_iter().flat_map(|it| it.into_iter().enumerate()).collect();
    ranked.sort_by_key(|it| it.0);
    let mut count = 0;
    let has_room = |(rank, song): &(usize, Candidate)| {
        count += song.syllables.len();
        *rank == 0 || count <= max_bytes / SYLLABLE_BYTES
    };
    ranked.into_iter().take_while(has_room).map(|it| it.1).collect()
}

/// The recordings to credit, in order: all of them, or if there are many those of the `candidates`.
fn origins(repertoires: &[Repertoire], candidates: &[Candidate]) -> Vec<Origin> {
    let sources_of = |(preset, repertoire): (usize, &Repertoire)| {
        (0..repertoire.preset().sources.len().max(1)).map(move |source| Origin { preset, source })
    };
    let all: Vec<Origin> = repertoires.iter().enumerate().flat_map(sources_of).collect();
    let used: BTreeSet<Origin> = candidates.iter().map(|song| song.origin).collect();
    if all.len() > MAX_RECORDINGS { Vec::from_iter(used) } else { all }
}

/// The preset without what it sings.
fn head(
    species: Species,
    repertoires: &[Repertoire],
    origins: &[Origin],
    best: &Candidate,
) -> Preset {
    let credit = |origin: &Origin| repertoires[origin.preset].preset().sources.get(origin.source);
    let mut sources: Vec<_> =
        origins.iter().map(|it| credit(it).cloned().unwrap_or_default()).collect();
    // A preset that was written by hand has no recording to credit.
    if sources == [Source::default()] {
        sources.clear();
    }
    let fit = Provenance {
        method: "distill".into(),
        settings: concat!("mimus ", env!("CARGO_PKG_VERSION")).into(),
        input: None,
    };
    // Two places' echoes do not add up to a third place, so the best song's stands for all.
    let ambience = repertoires[best.origin.preset].preset().ambience.clone();
    Preset { species, sources, fit: Some(fit), ambience, ..Preset::new(0.0, Vec::new()) }
}
