//! What ties two notes to one bird, or tells against it.

use std::ops::AddAssign;

use super::heard::Heard;
use crate::fit::fitter::overlap_s;

/// Each note is linked to this many that sound most like it.
const LOOKALIKES: usize = 6;
/// They are sought among this many on either side, and as many from all over the recording.
const SOUGHT: usize = 200;
/// Notes further apart than this say nothing of each other's timing.
const NEAR_S: f32 = 0.5;
/// A gap this long weakens `adjoins` to a third.
const ADJOIN_S: f32 = 0.2;
/// A step from a note to one of the next few may be a step of a song, if it is no longer than this.
const STEP_NOTES: usize = 3;
const STEP_S: f32 = 0.3;

/// Evidence about two notes, or summed over two groups of notes. Each is about 1 for a clear case.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    /// They sound alike, and as loud.
    pub alike: f32,
    /// One follows the other soon, at about its pitch and loudness.
    pub follows: f32,
    /// One is the very next note after the other.
    pub adjoins: f32,
    /// The same step, between the same sounds, is made elsewhere too.
    pub repeated: f32,
    /// They lie near enough that they might have overlapped by chance.
    pub near: f32,
    /// They overlap, and neither start nor end together as two voices of one bird would.
    pub clash: f32,
}

impl AddAssign for Link {
    fn add_assign(&mut self, other: Self) {
        self.alike += other.alike;
        self.follows += other.follows;
        self.adjoins += other.adjoins;
        self.repeated += other.repeated;
        self.near += other.near;
        self.clash += other.clash;
    }
}

/// How alike two notes sound, from 0 to 1.
fn likeness(a: &Heard, b: &Heard) -> f32 {
    // Each of these differences alone halves it, or nearly.
    const OCTAVES: [f32; 5] = [0.2, 0.2, 0.15, 0.7, 0.25];
    const LEVEL_DB: f32 = 6.0;
    let traits = |it: &Heard| [it.range[0], it.range[1], it.spread, it.length, it.slope];
    let apart = traits(a)
        .into_iter()
        .zip(traits(b))
        .zip(OCTAVES)
        .map(|((a, b), unit)| ((a - b) / unit).powi(2));
    let sound = if a.type_id.is_some() && a.type_id == b.type_id { 0.0 } else { apart.sum() };
    (1.0 + (sound + ((a.level_db - b.level_db) / LEVEL_DB).powi(2)) / 2.0).powi(-2)
}

/// For each of `notes`, which are in order of time, those that sound most like it, and how much.
fn lookalikes(notes: &[Heard]) -> Vec<Vec<(usize, f32)>> {
    let of = |index: usize| {
        let near = index.saturating_sub(SOUGHT)..notes.len().min(index + SOUGHT);
        let stride = notes.len().div_ceil(SOUGHT);
        let far =
            (index % stride..notes.len()).step_by(stride).filter(|other| !near.contains(other));
        let others = near.clone().chain(far).filter(|&other| other != index);
        let mut alike: Vec<_> =
            others.map(|other| (other, likeness(&notes[index], &notes[other]))).collect();
        alike.sort_by(|a, b| b.1.total_cmp(&a.1));
        alike[..alike.len().min(LOOKALIKES)].to_vec()
    };
    (0..notes.len()).map(of).collect()
}

/// The links of `notes`, which are in order of time. A pair may have several.
pub(super) fn links(notes: &[Heard]) -> Vec<([usize; 2], Link)> {
    let (lookalikes, mut links) = (lookalikes(notes), Vec::new());
    for (first, note) in notes.iter().enumerate() {
        links.extend(
            lookalikes[first]
                .iter()
                .map(|&(other, alike)| ([first, other], Link { alike, ..Link::default() })),
        );
        let later = (first + 1..notes.len())
            .take_while(|&it| notes[it].span_s.start < note.span_s.end + NEAR_S);
        let gap_s = |second: usize| notes[second].span_s.start - note.span_s.end;
        let next = later.clone().find(|&second| gap_s(second) > -0.01);
        for second in later {
            let adjoins =
                f32::from(next == Some(second)) * (-gap_s(second).max(0.0) / ADJOIN_S).exp();
            let is_step = steps(notes, first).any(|next| next == second);
            let repeated =
                if is_step { repeated(notes, [first, second], &lookalikes[first]) } else { 0.0 };
            links.push((
                [first, second],
                Link { adjoins, repeated, ..timing(note, &notes[second]) },
            ));
        }
    }
    links
}

/// The notes that a song may step to from `from`.
fn steps(notes: &[Heard], from: usize) -> impl Iterator<Item = usize> {
    let next = (from + 1..notes.len()).take(STEP_NOTES);
    next.filter(move |&next| notes[next].span_s.start < notes[from].span_s.end + STEP_S)
}

/// How nearly a lookalike of the first note makes the same step as it does to the second.
fn repeated(notes: &[Heard], [first, second]: [usize; 2], lookalikes: &[(usize, f32)]) -> f32 {
    let lag_s = |from: usize, to: usize| notes[to].middle_s() - notes[from].middle_s();
    // A bird keeps the timing of a step to about this much.
    let tolerance_s = 0.006 + 0.03 * lag_s(first, second).abs();
    let others = lookalikes.iter().filter(|it| it.0 != second).flat_map(|&(from, alike)| {
        let same = move |to: usize| {
            let late = (lag_s(from, to) - lag_s(first, second)) / tolerance_s;
            alike * likeness(&notes[second], &notes[to]) / (1.0 + late * late).powi(2)
        };
        steps(notes, from).filter(move |&to| to != first && to != second).map(same)
    });
    others.fold(0.0, f32::max)
}

fn timing(a: &Heard, b: &Heard) -> Link {
    /// Ends are uncertain by about this much, and two voices of one bird keep this close.
    const DOUBT_S: f32 = 0.005;
    const TOGETHER_S: f32 = 0.015;
    /// A clash counts in full from this length on; shorter notes may be scraps.
    const SURE_S: f32 = 0.06;
    /// A gap, a step in level and a step in pitch that each weaken `follows` to a half or a third.
    const GAP_S: f32 = 0.25;
    const LEVEL_DB: f32 = 6.0;
    const OCTAVES: f32 = 0.4;
    let (overlap_s, shorter_s) = (overlap_s(&a.span_s, &b.span_s), a.seconds().min(b.seconds()));
    let share = ((overlap_s - DOUBT_S) / shorter_s).clamp(0.0, 1.0);
    let leap =
        ((a.level_db - b.level_db) / LEVEL_DB).powi(2) + ((a.centre - b.centre) / OCTAVES).powi(2);
    let apart_s = (a.span_s.start - b.span_s.start).abs().min((a.span_s.end - b.span_s.end).abs());
    let both_s = a.seconds() + b.seconds();
    Link {
        follows: (overlap_s.min(0.0) / GAP_S).exp() * (1.0 - share).powi(2) / (1.0 + leap),
        near: both_s / (2.0 * NEAR_S + both_s),
        clash: f32::from(apart_s > TOGETHER_S) * share * (shorter_s / SURE_S).min(1.0),
        ..Link::default()
    }
}
