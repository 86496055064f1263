//! Tells the notes that no bird made: clicks, drops and the thumps of handling.

use super::Heard;
use crate::fit::fitter::overlap_s;

/// A click is over within this time; or within twice it, if it is spread over this many octaves.
const CLICK_S: f32 = 0.018;
const BROAD_OCTAVES: f32 = 0.45;
/// A thump is a broad, rough sound that is centred below this (700 Hz).
const THUMP_OCTAVES: f32 = 9.45;
/// A click this near to a longer note, or to a thump no nearer than a note, is part of that note.
const TOUCH_S: f32 = 0.03;
/// A bird's tick is like this many others, and this share of the clicks around it, in its centre
/// and its level. Drops differ more.
const MIN_TICKS: usize = 3;
const TICK_SHARE: f32 = 0.25;
const TICK_OCTAVES: f32 = 0.25;
const TICK_DB: f32 = 9.0;
/// The strokes of a drum or a rattle come at most this far apart, and this evenly.
const STROKE_S: f32 = 0.15;
const EVEN: f32 = 0.2;

/// Whether each of `notes`, which are in order of time, is noise.
pub(super) fn is_noise(notes: &[Heard]) -> Vec<bool> {
    let judge = |index: usize| {
        let note = &notes[index];
        let near = || notes[index.saturating_sub(4)..notes.len().min(index + 5)].iter();
        let is_part = near().any(|other| {
            !is_knock(other)
                && overlap_s(&other.span_s, &note.span_s) > -TOUCH_S
                && other.level_db > note.level_db - 15.0
        });
        let is_repeated = note.type_id.is_some() || is_tick(notes, index);
        !is_part && !is_repeated && !is_stroke(notes, index)
    };
    (0..notes.len()).map(|index| is_knock(&notes[index]) && judge(index)).collect()
}

fn is_click(note: &Heard) -> bool {
    note.seconds() < if note.spread > BROAD_OCTAVES { 2.0 * CLICK_S } else { CLICK_S }
}

fn is_knock(note: &Heard) -> bool {
    is_click(note) || (note.is_rough && note.centre < THUMP_OCTAVES && note.spread > BROAD_OCTAVES)
}

/// Whether a note is a click that is heard again and again.
fn is_tick(notes: &[Heard], index: usize) -> bool {
    let own = &notes[index];
    let clicks = notes[index.saturating_sub(100)..notes.len().min(index + 100)]
        .iter()
        .filter(|it| is_click(it));
    let is_alike = |it: &&Heard| {
        (it.centre - own.centre).abs() < TICK_OCTAVES
            && (it.level_db - own.level_db).abs() < TICK_DB
    };
    let alike = clicks.clone().filter(is_alike).count();
    is_click(own) && alike > MIN_TICKS && alike as f32 > TICK_SHARE * clicks.count() as f32
}

/// Whether a note is one of four that come fast and evenly.
fn is_stroke(notes: &[Heard], index: usize) -> bool {
    let near = &notes[index.saturating_sub(8)..notes.len().min(index + 9)];
    let own = &notes[index];
    let is_at = |time_s: f32, period_s: f32| {
        near.iter().any(|it| {
            (it.span_s.start - time_s).abs() < EVEN * period_s / 2.0
                && (it.level_db - own.level_db).abs() < 9.0
                && (it.centre - own.centre).abs() < 0.5
        })
    };
    near.iter().any(|other| {
        let step_s = other.span_s.start - own.span_s.start;
        let run = |beats: [f32; 3]| {
            beats.iter().all(|beat| is_at(own.span_s.start + beat * step_s, step_s.abs()))
        };
        (own.seconds()..STROKE_S).contains(&step_s.abs())
            && (run([1.0, 2.0, 3.0]) || run([-1.0, 1.0, 2.0]))
    })
}

/// Whether a group of notes is a shower of clicks, too unlike one another to be a bird's.
pub(super) fn is_shower(notes: &[Heard], group: &super::cluster::Group) -> bool {
    /// Drops fall on all sorts of things, so their centres deviate by this many octaves.
    const VARIED_OCTAVES: f32 = 0.35;
    let loose = group.notes.iter().filter(|&&it| is_knock(&notes[it]) && !is_stroke(notes, it));
    let loose: f32 = loose.map(|&it| notes[it].amount).sum();
    loose > 0.6 * group.amount && group.traits()[1][1].sqrt() > VARIED_OCTAVES
}
