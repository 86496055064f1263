//! Boils the presets of one species down to one small preset.
//!
//! The result is an ordinary preset: whole songs, each followed by its recorded pause, one
//! recording after another. So it is learned, sung, edited and exported like any other.

mod candidate;
mod shrink;
mod species;

use candidate::{Candidate, Origin};
pub(crate) use species::{SpeciesGroup, name_species};

use super::Repertoire;
use crate::dsp::four_places;
use crate::preset::{Preset, Provenance, Source, Species, Syllable};

/// How much a song's merit falls when all its types are there already.
const REDUNDANCY: f32 = 0.3;
/// A song beside a chosen one has this much more merit, because a series keeps its order that way.
const NEIGHBOUR: f32 = 1.25;
/// Beyond this many sources, credits would crowd out songs, so only those that are heard stay.
const MAX_UNHEARD_SOURCES: usize = 40;
/// A song is shrunk rather than leave no room for this many recordings.
const MIN_RECORDINGS: usize = 3;

/// One preset of at most `max_bytes` of JSON. Gives nothing if no syllable fits into so few.
pub(crate) fn distill(species: Species, presets: Vec<Preset>, max_bytes: usize) -> Option<Preset> {
    let repertoires: Vec<_> = presets.into_iter().map(Repertoire::learn).collect();
    let assemble = |chosen: &[Candidate]| assemble(species.clone(), &repertoires, chosen);
    let room = max_bytes.checked_sub(assemble(&[]).to_json().len())?;
    let recordings = |repertoire: &Repertoire| repertoire.recordings().count();
    let share = room / repertoires.iter().map(recordings).sum::<usize>().clamp(1, MIN_RECORDINGS);
    let mut left = Vec::new();
    for (index, repertoire) in repertoires.iter().enumerate() {
        for songs in repertoire.recordings() {
            left.extend(candidate::of_recording(index, repertoire, songs, share));
        }
    }
    let mut chosen = Vec::new();
    while let Some(best) = best(&left, &chosen, room) {
        chosen.push(left.remove(best));
    }
    // The sizes were estimates, since onsets, sources and ambience were still unknown.
    let mut smaller = (1..=chosen.len()).rev().map(|count| assemble(&chosen[..count]));
    smaller.find(|preset| preset.to_json().len() <= max_bytes)
}

/// The next song to take: the best that fits, from the recordings that have had least of the room.
fn best(left: &[Candidate], chosen: &[Candidate], room: usize) -> Option<usize> {
    let free = room - chosen.iter().map(|song| song.bytes).sum::<usize>();
    let rank = |song: &Candidate| {
        let kin = || chosen.iter().filter(|other| other.origin == song.origin);
        let known = |kind: &&usize| kin().any(|other| other.types.contains(kind));
        let redundancy = song.types.iter().filter(known).count() as f32 / song.types.len() as f32;
        let beside = kin().any(|other| other.place.abs_diff(song.place) == 1);
        let worth = (1.0 - REDUNDANCY * redundancy) * if beside { NEIGHBOUR } else { 1.0 };
        (kin().map(|other| other.bytes).sum::<usize>(), song.merit * worth)
    };
    let fitting = left.iter().enumerate().filter(|(_, song)| song.bytes <= free);
    let ranked = fitting.map(|(index, song)| (index, rank(song)));
    ranked.min_by(|(_, a), (_, b)| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1))).map(|(index, _)| index)
}

fn assemble(species: Species, repertoires: &[Repertoire], chosen: &[Candidate]) -> Preset {
    const LEAD_IN_S: f64 = 0.1;
    let mut songs: Vec<&Candidate> = chosen.iter().collect();
    songs.sort_by_key(|song| (song.origin, song.place));
    let sources_of = |(preset, repertoire): (usize, &Repertoire)| {
        let sources = 0..repertoire.preset().sources.len().max(1);
        sources.map(move |source| Origin { preset, source })
    };
    let mut origins: Vec<Origin> = repertoires.iter().enumerate().flat_map(sources_of).collect();
    if origins.len() > MAX_UNHEARD_SOURCES {
        origins.retain(|&origin| songs.iter().any(|song| song.origin == origin));
    }

    let mut preset = Preset::new(LEAD_IN_S, Vec::new());
    for song in &songs {
        let source = origins.partition_point(|&origin| origin < song.origin);
        let start_s = preset.seconds;
        preset.syllables.extend(song.syllables.iter().map(|syllable| Syllable {
            onset_s: four_places(start_s + syllable.onset_s),
            source,
            ..syllable.clone()
        }));
        preset.seconds = four_places(start_s + f64::from(song.seconds + song.pause_s));
    }
    let credit = |origin: &Origin| repertoires[origin.preset].preset().sources.get(origin.source);
    preset.sources = origins.iter().map(|each| credit(each).cloned().unwrap_or_default()).collect();
    // A preset that was written by hand has no recording to credit.
    if preset.sources == [Source::default()] {
        preset.sources.clear();
    }
    // Two places' echoes do not add up to a third place, so the first song's stands for all.
    if let Some(first) = chosen.first() {
        preset.ambience.clone_from(&repertoires[first.origin.preset].preset().ambience);
    }
    preset.species = species;
    preset.fit = Some(Provenance {
        method: "distill".into(),
        settings: concat!("mimus ", env!("CARGO_PKG_VERSION")).into(),
        input: None,
    });
    preset
}
