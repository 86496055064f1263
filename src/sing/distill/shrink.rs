//! Makes a song fit its room: by writing its trills as repeats, and only then by cutting it short.

use crate::dsp::round_to;
use crate::preset::{Note, Preset, Repeat, Syllable};
use crate::sing::SyllableFeatures;

/// Trills are folded to at most this many cycles a repeat, the mildest that is enough.
const FOLDS: [usize; 8] = [1, 2, 3, 4, 6, 10, 20, 100];
/// A cycle of a trill has up to this many syllables.
const MAX_IN_CYCLE: usize = 6;
/// Cycles are the same if their syllables lie this near, in sound, in loudness and in time.
const ALIKE: f32 = 1.25;
const ALIKE_DB: f32 = 7.0;
const ALIKE_SHARE_OF_CYCLE: f64 = 0.15;

/// The song in at most `max_bytes`, with its size, if any of it fits.
pub(super) fn shrink(song: &[Syllable], max_bytes: usize) -> Option<(Vec<Syllable>, usize)> {
    let all_features: Vec<SyllableFeatures> = song.iter().map(SyllableFeatures::of).collect();
    let mut folded = Vec::new();
    for max_cycles in FOLDS {
        folded = fold(song, &all_features, max_cycles);
        if folded.iter().map(bytes).sum::<usize>() <= max_bytes {
            break;
        }
    }
    let size = cut(&mut folded, max_bytes)?;
    Some((folded, size))
}

fn fold(song: &[Syllable], all_features: &[SyllableFeatures], max_cycles: usize) -> Vec<Syllable> {
    let (mut folded, mut at) = (Vec::new(), 0);
    while at < song.len() {
        let rest = &song[at..];
        let trills = (1..=MAX_IN_CYCLE)
            .map(|size| (size, cycles(rest, &all_features[at..], size, max_cycles)));
        // The first of the best, which is a lone syllable where there is no trill.
        let (size, count) =
            trills.rev().max_by_key(|(size, count)| size * (count - 1)).unwrap_or((1, 1));
        let repeat = (count > 1).then(|| {
            let cycle_s = (rest[(count - 1) * size].onset_s - rest[0].onset_s) / (count - 1) as f64;
            Repeat { rate_hz: round_to(1.0 / cycle_s as f32, 3), count: count as u32 }
        });
        // The middle cycle is the most like all the others.
        let middle = &rest[count / 2 * size..][..size];
        folded.extend(middle.iter().map(|syllable| Syllable {
            onset_s: rest[0].onset_s + syllable.onset_s - middle[0].onset_s,
            repeat: repeat.or(syllable.repeat),
            ..syllable.clone()
        }));
        at += size * count;
    }
    folded
}

/// How many times over the first `size` syllables sound at a steady rate: 1 to `most`.
fn cycles(song: &[Syllable], all_features: &[SyllableFeatures], size: usize, most: usize) -> usize {
    const MIN_CYCLE_S: f64 = 0.002;
    let cycle_s = song.get(size).map_or(0.0, |next| next.onset_s - song[0].onset_s);
    let repeats = |&at: &usize| {
        let (features, model) = (&all_features[at], &all_features[at % size]);
        let late_s = song[at].onset_s - song[at - size].onset_s - cycle_s;
        song[at].repeat.or(song[at % size].repeat).is_none()
            && cycle_s > MIN_CYCLE_S
            && late_s.abs() < ALIKE_SHARE_OF_CYCLE * cycle_s
            && (features.level_db - model.level_db).abs() < ALIKE_DB
            && features.distance(model) < ALIKE
    };
    1 + (size..song.len().min(size * most)).take_while(repeats).count() / size
}

/// Drops syllables from the end, or the last notes of a first syllable that is too large alone.
/// Gives the size of what is left, if anything is.
fn cut(syllables: &mut Vec<Syllable>, max_bytes: usize) -> Option<usize> {
    const KEPT_EACH_TRY: f32 = 0.9;
    let first = syllables.first_mut()?;
    while bytes(first) > max_bytes && first.seconds() > 0.0 {
        let until_s = KEPT_EACH_TRY * first.seconds();
        first.tones.retain(|note| note.span_s().end <= until_s);
        first.noises.retain(|note| note.span_s().end <= until_s);
        first.syrinxes.retain(|note| note.span_s().end <= until_s);
    }
    let totals = syllables.iter().scan(0, |total, syllable| {
        *total += bytes(syllable);
        (*total <= max_bytes && syllable.seconds() > 0.0).then_some(*total)
    });
    let (last, total) = totals.enumerate().last()?;
    syllables.truncate(last + 1);
    Some(total)
}

/// What the syllable adds to a preset's JSON.
fn bytes(syllable: &Syllable) -> usize {
    let size = |syllables| Preset::new(0.0, syllables).to_json().len();
    // These stand for the longest onset and source that it may be given.
    size(vec![Syllable { onset_s: 100.0001, source: 1, ..syllable.clone() }]) - size(Vec::new())
}
