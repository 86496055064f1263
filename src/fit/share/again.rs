//! Writes a song that repeats an earlier one as a single row of that one's.

use crate::dsp::stats::mean;
use crate::dsp::{four_places, round_to};
use crate::preset::{Placement, Rendition, Song};

/// Two songs are the same if, once the one is placed on the other, no rendition differs by more:
/// about the least that can be heard.
const MAX_LATE_S: f64 = 0.002;
const MAX_CENTS: f32 = 12.0;
const MAX_STRETCH: f32 = 0.05;
const MAX_DB: f32 = 1.5;
/// Each time that this many songs of one sequence are stored, those limits grow by as much again, up
/// to `MAX_SLACK` times. So a long recording of one song soon costs only a row a song.
const SONGS_PER_SLACK: usize = 8;
const MAX_SLACK: f32 = 4.0;
/// A song is compared with this many of the latest that are stored.
const MAX_COMPARED: usize = 200;

/// `songs`, in which each that repeats an earlier one is in that one's `again`.
pub(super) fn fold(songs: Vec<Song>) -> Vec<Song> {
    let mut kept: Vec<Song> = Vec::new();
    for song in songs {
        let (mut alike, mut nearest) = (0, None);
        let mut least = f32::INFINITY;
        for first in kept.iter_mut().rev().take(MAX_COMPARED) {
            let Some((placement, difference)) = place(first, &song) else { continue };
            alike += 1;
            if difference < least {
                (least, nearest) = (difference, Some((first, placement)));
            }
        }
        let slack = (alike as f32 / SONGS_PER_SLACK as f32).clamp(1.0, MAX_SLACK);
        match nearest.filter(|_| least < slack) {
            Some((first, placement)) => first.again.push(placement),
            None => kept.push(song),
        }
    }
    kept
}

/// How `first` stands for a `song` of the same sequence, and their greatest difference, as a share of its limit.
fn place(first: &Song, song: &Song) -> Option<(Placement, f32)> {
    let pairs = || first.renditions.iter().zip(&song.renditions);
    let is_same = |(a, b): (&Rendition, &Rendition)| a.name == b.name && a.variant == b.variant;
    if (first.source, first.renditions.len()) != (song.source, song.renditions.len())
        || !pairs().all(is_same)
    {
        return None;
    }
    let pairs = || pairs().map(|(a, b)| (a.placement, b.placement));
    let (last, own_last) = pairs().next_back()?;
    let mut whole = Placement::at(0.0);
    let stretch = if last.time_s > 0.0 {
        (own_last.time_s / last.time_s) as f32
    } else {
        own_last.stretch / last.stretch
    };
    whole.stretch = round_to(stretch.clamp(0.5, 2.0), 4);
    whole.pitch_cents = round_to(mean(pairs().map(|(a, b)| b.pitch_cents - a.pitch_cents)), 0);
    whole.gain_db = round_to(mean(pairs().map(|(a, b)| b.gain_db - a.gain_db)), 1);
    whole.time_s = mean(pairs().map(|(a, b)| (b.time_s - whole.of_part(a).time_s) as f32)).into();
    let differences = pairs().map(|(a, b)| (whole.of_part(a), b)).flat_map(|(a, b)| {
        [
            ((a.time_s - b.time_s) / MAX_LATE_S) as f32,
            (a.pitch_cents - b.pitch_cents) / MAX_CENTS,
            (a.stretch / b.stretch - 1.0) / MAX_STRETCH,
            (a.gain_db - b.gain_db) / MAX_DB,
        ]
    });
    let difference = differences.map(f32::abs).fold(0.0, f32::max);
    whole.time_s = four_places((song.onset_s + whole.time_s).max(0.0));
    Some((whole, difference))
}
