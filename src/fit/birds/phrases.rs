//! Joins groups whose phrases are parts of the same songs.
//!
//! A robin's high phrases sound nothing like its low ones, and it seldom repeats the step between
//! them. But they abut far more often than two birds' would by chance. The two voices of one
//! syrinx are joined too, since they always sound together; and so are the notes of one trill, when
//! some were drafted as tones and some as noise.

use std::ops::Range;

use super::cluster::Group;
use super::heard::Heard;
use crate::fit::fitter::overlap_s;

/// A phrase is a run of a group's notes with no longer gap. Two that lie as near to each other abut.
const GAP_S: f32 = 0.25;
/// Two phrases clash if their notes overlap for this share of the one that is judged.
const CLASH_SHARE: f32 = 0.25;
/// How often one bird's phrase lies apart from its others, abuts one, and clashes with one.
const ONE_BIRD: [f32; 3] = [0.2, 0.7, 0.1];
/// Chance is measured by moving a phrase this many steps of this length to either side.
const SHIFTS: i8 = 12;
const SHIFT_S: f32 = 0.37;
/// Two groups are joined from this log-likelihood ratio on.
const MIN_EVIDENCE: f32 = 6.0;
/// Unless their levels differ by more than this, as those of a note and of its echo do.
const MAX_LEVEL_DB: f32 = 12.0;
/// Two halves of one trill lie this near in level and in pitch. This share of the one's notes, and at
/// least so many, come within this time of the other's.
const TRILL_DB: f32 = 5.0;
const TRILL_OCTAVES: f32 = 0.2;
const TRILL_SHARE: f32 = 0.75;
const TRILL_NOTES: f32 = 8.0;
const TRILL_GAP_S: f32 = 0.05;

/// `groups`, with those joined that take turns within songs. The one that sings most is first.
pub(super) fn join_by_phrases(
    notes: &[Heard],
    groups: Vec<Group>,
    joins_trills: bool,
) -> Vec<Group> {
    let mut birds: Vec<(Group, Vec<Range<f32>>)> = Vec::new();
    for group in groups {
        let own = spans(notes, &group);
        let is_same = |(bird, theirs): &&mut (Group, Vec<Range<f32>>)| {
            let apart_db = (bird.level_db() - group.level_db()).abs();
            let is_like =
                apart_db < TRILL_DB && (bird.centre() - group.centre()).abs() < TRILL_OCTAVES;
            joins_trills && is_like && is_interwoven(&own, theirs)
                || apart_db < MAX_LEVEL_DB && evidence(&own, theirs) > MIN_EVIDENCE
        };
        match birds.iter_mut().find(is_same) {
            Some((bird, theirs)) => {
                bird.absorb(group);
                *theirs = spans(notes, bird);
            }
            None => birds.push((group, own)),
        }
    }
    let mut birds: Vec<Group> = birds.into_iter().map(|it| it.0).collect();
    birds.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    birds
}

/// The times in which a group sounds, in order and without overlaps.
fn spans(notes: &[Heard], group: &Group) -> Vec<Range<f32>> {
    let mut spans_s: Vec<_> = group.notes.iter().map(|&it| notes[it].span_s.clone()).collect();
    spans_s.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans_s.dedup_by(|next, last| {
        let overlaps = next.start < last.end;
        last.end = if overlaps { last.end.max(next.end) } else { last.end };
        overlaps
    });
    spans_s
}

/// Whether nearly all of `own` touch one of `theirs`.
fn is_interwoven(own: &[Range<f32>], theirs: &[Range<f32>]) -> bool {
    let touches = |span_s: &&Range<f32>| {
        let next = theirs.get(theirs.partition_point(|it| it.end < span_s.start - TRILL_GAP_S));
        next.is_some_and(|it| it.start < span_s.end + TRILL_GAP_S)
    };
    own.iter().filter(touches).count() as f32 >= TRILL_NOTES.max(TRILL_SHARE * own.len() as f32)
}

/// The log-likelihood ratio of one bird to two, for where the phrases of `own` lie among `theirs`.
fn evidence(own: &[Range<f32>], theirs: &[Range<f32>]) -> f32 {
    let of_phrase = |phrase: &[Range<f32>]| {
        let found = relation(phrase, 0.0, theirs);
        // The phrase as it lies counts too, so that chance is never 0.
        let shifts = (-SHIFTS..=SHIFTS).map(|step| f32::from(step) * SHIFT_S);
        let alike = shifts.clone().filter(|&it| relation(phrase, it, theirs) == found).count();
        (ONE_BIRD[found] * shifts.count() as f32 / alike as f32).ln()
    };
    own.chunk_by(|a, b| b.start - a.end < GAP_S).map(of_phrase).sum()
}

/// Which of [`ONE_BIRD`] a phrase does, once it is moved by `shift_s`.
fn relation(phrase: &[Range<f32>], shift_s: f32, theirs: &[Range<f32>]) -> usize {
    let (mut shared_s, mut own_s, mut abuts) = (0.0, 0.0, false);
    for span_s in phrase.iter().map(|it| it.start + shift_s..it.end + shift_s) {
        let first = theirs.partition_point(|it| it.end < span_s.start - GAP_S);
        for other in theirs[first..].iter().take_while(|it| it.start < span_s.end + GAP_S) {
            (shared_s, abuts) = (shared_s + overlap_s(&span_s, other).max(0.0), true);
        }
        own_s += span_s.end - span_s.start;
    }
    if shared_s > CLASH_SHARE * own_s { 2 } else { usize::from(abuts) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ten phrases of three notes, one every `period_s` from `start_s` on.
    fn phrases(start_s: f32, period_s: f32) -> Vec<Range<f32>> {
        let note = |n: u8| start_s + f32::from(n / 3) * period_s + f32::from(n % 3) * 0.15;
        (0..30).map(note).map(|start_s| start_s..start_s + 0.1).collect()
    }

    #[test]
    fn the_halves_of_one_trill_are_interwoven_and_two_birds_songs_are_not() {
        let song = phrases(0.0, 5.0);
        assert!(is_interwoven(&phrases(0.1, 5.0), &song));
        assert!(!is_interwoven(&phrases(0.1, 4.3), &song));
        assert!(!is_interwoven(&phrases(0.1, 5.0)[..3], &song));
    }

    #[test]
    fn phrases_that_keep_together_are_one_birds_and_those_that_drift_or_lie_apart_are_not() {
        let low = phrases(0.0, 5.0);
        for start_s in [0.5, 0.02] {
            assert!(evidence(&phrases(start_s, 5.0), &low) > MIN_EVIDENCE, "{start_s}");
        }
        for (start_s, period_s) in [(0.5, 4.3), (2.5, 5.0)] {
            assert!(evidence(&phrases(start_s, period_s), &low) < 0.0, "{start_s} {period_s}");
        }
    }
}
