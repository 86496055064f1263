//! Tells the notes that no bird made: clicks, drops and the thumps of handling.

use super::heard::Heard;
use crate::dsp::stats::median;
use crate::fit::fitter::overlap_s;

/// A click is over within this time; or within twice it, if it is spread over this many octaves.
const CLICK_S: f32 = 0.018;
const BROAD_OCTAVES: f32 = 0.45;
/// Its faint ringing included, it is over within this time.
const MAX_RINGING_S: f32 = 0.07;
/// A thump is a broad, rough sound that is centred below this (700 Hz).
const THUMP_OCTAVES: f32 = 9.45;
/// No throat gives a sound that is spread this widely about a centre this high (4.4 kHz). White
/// noise does: a splash, a rustle, a crack.
const WHITE_SPREAD_OCTAVES: f32 = 0.8;
const WHITE_CENTRE_OCTAVES: f32 = 12.1;
/// A bird's ticks have one centre to within this, and are this share of the clicks around them,
/// unless they are of one type. There are at least this many.
const TICK_OCTAVES: f32 = 0.25;
const TICK_SHARE: f32 = 0.25;
const MIN_TICKS: usize = 3;
/// From one to the next, they usually change by less than this. Drops differ more.
const TICK_STEP_DB: f32 = 4.0;
const TICK_STEP_OCTAVES: f32 = 0.08;
/// Drops do not ring at one pitch, so narrow clicks need not be steady if they are this share.
const ONE_PITCH_SHARE: f32 = 0.6;
/// The strokes of a drum or a rattle come at most this far apart, and this evenly.
const STROKE_S: f32 = 0.15;
const EVEN: f32 = 0.2;
/// They differ by less than this in level and in centre.
const STROKE_DB: f32 = 7.0;
const STROKE_OCTAVES: f32 = 0.4;
/// A knock this near to a longer note is part of that note, unless it is this much louder.
const TOUCH_S: f32 = 0.03;
const MAX_LOUDER_DB: f32 = 15.0;
/// A knock may be a syllable of a song if it lies this near to one whose centre and spread are
/// this like its own.
const SONG_GAP_S: f32 = 0.15;
const SONG_OCTAVES: [f32; 2] = [0.7, 0.5];
/// Knocks in songs are the bird's if they come this many times as often as those between songs.
const MIN_SONG_EXCESS: f32 = 3.0;
/// Fewer knocks than this between songs are no shower.
const MIN_SHOWER: usize = 3;

/// Whether each of `notes`, which are in order of time in a recording of `seconds`, is noise.
pub(super) fn is_noise(notes: &[Heard], seconds: f32) -> Vec<bool> {
    let is_loose = |&index: &usize| {
        let note = &notes[index];
        is_white(note) || (is_knock(note) && !is_tick(notes, index) && !is_stroke(notes, index))
    };
    let (loose, sung): (Vec<usize>, Vec<usize>) = (0..notes.len()).partition(is_loose);
    let sung_within = |index: usize, gap_s: f32| {
        let (note, next) = (&notes[index], sung.partition_point(|&other| other < index));
        let around = sung[next.saturating_sub(4)..sung.len().min(next + 4)].iter();
        around.map(|&it| &notes[it]).filter(move |it| overlap_s(&it.span_s, &note.span_s) > -gap_s)
    };
    // Drops and clicks fall as often between songs as in them.
    let inside = loose.iter().filter(|&&it| sung_within(it, SONG_GAP_S).next().is_some()).count();
    let (outside, song_s) = (loose.len() - inside, song_seconds(sung.iter().map(|&it| &notes[it])));
    let pause_s = (seconds - song_s).max(SONG_GAP_S);
    let follow_song = inside as f32 / song_s > MIN_SONG_EXCESS * outside as f32 / pause_s;

    let mut is_noise = vec![false; notes.len()];
    for &index in &loose {
        let note = &notes[index];
        let is_part =
            sung_within(index, TOUCH_S).any(|it| it.level_db > note.level_db - MAX_LOUDER_DB);
        let is_syllable = sung_within(index, SONG_GAP_S).any(|other| {
            (other.centre - note.centre).abs() < SONG_OCTAVES[0]
                && (other.spread - note.spread).abs() < SONG_OCTAVES[1]
        });
        let may_be_sung = follow_song || (outside < MIN_SHOWER && !is_white(note));
        is_noise[index] = !(may_be_sung && (is_part || is_syllable));
    }
    is_noise
}

/// The time within [`SONG_GAP_S`] of some notes, which are in order.
fn song_seconds<'a>(notes: impl Iterator<Item = &'a Heard>) -> f32 {
    let (mut song_s, mut until_s) = (0.0, 0f32);
    for Heard { span_s, .. } in notes {
        let end_s = until_s.max(span_s.end + SONG_GAP_S);
        song_s += end_s - until_s.max(span_s.start - SONG_GAP_S);
        until_s = end_s;
    }
    song_s
}

fn is_click(note: &Heard) -> bool {
    let limit_s = if note.spread > BROAD_OCTAVES { 2.0 * CLICK_S } else { CLICK_S };
    note.seconds() < limit_s && note.whole_s < MAX_RINGING_S
}

fn is_white(note: &Heard) -> bool {
    note.spread > WHITE_SPREAD_OCTAVES && note.centre > WHITE_CENTRE_OCTAVES
}

fn is_knock(note: &Heard) -> bool {
    is_click(note) || (note.is_rough && note.centre < THUMP_OCTAVES && note.spread > BROAD_OCTAVES)
}

/// Whether a knock is heard again and again, much as it is.
fn is_tick(notes: &[Heard], index: usize) -> bool {
    /// The others are sought among this many notes on either side.
    const REACH: usize = 100;
    let own = &notes[index];
    let around = notes[index.saturating_sub(REACH)..notes.len().min(index + REACH)].iter();
    let is_steady = |series: &[&Heard]| {
        let step = |of: fn(&Heard) -> f32| {
            median(series.windows(2).map(|pair| (of(pair[1]) - of(pair[0])).abs()))
        };
        series.len() >= MIN_TICKS
            && step(|it| it.level_db) < TICK_STEP_DB
            && step(|it| it.centre) < TICK_STEP_OCTAVES + own.spread / 4.0
    };
    let of_type: Vec<_> =
        around.clone().filter(|it| own.type_id.is_some() && it.type_id == own.type_id).collect();
    let clicks = around.filter(|it| is_click(it));
    let alike: Vec<_> =
        clicks.clone().filter(|it| (it.centre - own.centre).abs() < TICK_OCTAVES).collect();
    let share = alike.len() as f32 / clicks.count() as f32;
    let has_one_pitch =
        own.spread < BROAD_OCTAVES && share > ONE_PITCH_SHARE && alike.len() > MIN_TICKS;
    is_steady(&of_type)
        || (is_click(own) && (has_one_pitch || (share > TICK_SHARE && is_steady(&alike))))
}

/// Whether a note is one of four that come fast and evenly.
fn is_stroke(notes: &[Heard], index: usize) -> bool {
    let near = &notes[index.saturating_sub(8)..notes.len().min(index + 9)];
    let own = &notes[index];
    let is_at = |time_s: f32, period_s: f32| {
        near.iter().any(|it| {
            (it.span_s.start - time_s).abs() < EVEN * period_s / 2.0
                && (it.level_db - own.level_db).abs() < STROKE_DB
                && (it.centre - own.centre).abs() < STROKE_OCTAVES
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
