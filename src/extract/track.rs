//! Joins the guesses of frames into the pitch tracks of notes.

use ndarray::{ArcArray2, Array2};

use super::cells::add_spread;
use super::peaks::{Guess, Guesses, guesses, peaks};
use super::subharmonic::partial_followed;
use super::{Partials, Residual, Track, View, row};

/// A note's strongest partial moves by at most this many half-widths of its lobe from frame to frame.
const MAX_STEP_LOBES: f32 = 1.3;
/// A step that steep costs this share of the frame's salience.
const STEP_COST: f32 = 0.7;
/// A note may vanish for this many frames, as when its echo cancels it.
const MAX_HOLE: usize = 3;
/// Going on through next to nothing for this long costs as much as starting anew.
const IDLE_S: f32 = 0.4;
const MIN_FRAMES: usize = 3;
/// A voice claims this many times its own power, and this many times that of the bins beside, so
/// that its small faults are not taken for a second voice, which would beat against it.
const CLAIM: f32 = 2.5;
const CLAIM_BESIDE: f32 = 1.0;

/// Finds one voice after another in a view.
#[derive(Clone)]
pub(crate) struct Tracker<'a> {
    view: &'a View,
    /// The power that earlier voices have a claim to.
    taken: ArcArray2<f32>,
    /// Each frame's guesses, kept until a voice takes something from it.
    guesses: Vec<Option<Guesses>>,
}

/// A guess, with the best way to have got there.
#[derive(Clone, Copy)]
struct Node {
    frame: usize,
    guess: Guess,
    total: f32,
    /// The node before it, in this note or at the end of the last.
    from: Option<usize>,
    starts_note: bool,
}

impl<'a> Tracker<'a> {
    pub(crate) fn new(view: &'a View) -> Self {
        Self { view, taken: ArcArray2::zeros(view.power.dim()), guesses: vec![None; view.frames()] }
    }

    /// Keeps later voices away from a sound that has this power from frame `first` on.
    pub(crate) fn take(&mut self, first: usize, power: &Array2<f32>) {
        add_spread(&mut self.taken, first, power, [CLAIM, CLAIM_BESIDE]);
        self.guesses[first..][..power.nrows()].fill(None);
    }

    /// What the voices so far have left.
    pub(crate) fn residual(&self) -> Residual {
        let mut residual = Residual::of(self.view);
        residual.power -= &self.taken;
        residual
    }

    /// The notes, one after another, that explain the most, when starting one costs `note_cost`
    /// in RMS times seconds. This is the Viterbi algorithm. Each is measured in `residual`, as
    /// a smooth and as a rough note.
    pub(crate) fn voice(&mut self, note_cost: f32, residual: &Residual) -> Vec<[Partials; 2]> {
        let (hop_s, steepest_hz) =
            (self.view.hop_s(), MAX_STEP_LOBES * self.view.resolution.lobe_hz());
        let mut nodes: Vec<Node> = Vec::new();
        let (mut best, mut reachable): (Option<usize>, usize) = (None, 0);
        for frame in 0..self.view.frames() {
            let earlier = nodes.len();
            reachable +=
                nodes[reachable..].partition_point(|node| node.frame + MAX_HOLE + 1 < frame);
            let fresh = best.map_or(0.0, |best| nodes[best].total) - note_cost;
            let guess =
                || guesses(&peaks(self.view, row(&self.taken, frame), frame), self.view.resolution);
            for &guess in self.guesses[frame].get_or_insert_with(guess).iter().flatten() {
                let mut node = Node { frame, guess, total: fresh, from: best, starts_note: true };
                for (index, before) in (reachable..).zip(&nodes[reachable..earlier]) {
                    if before.total <= node.total {
                        continue;
                    }
                    let step = (guess.f0_hz - before.guess.f0_hz).abs()
                        * guess.lead.max(before.guess.lead)
                        * steepest_hz.recip();
                    let total = before.total
                        - STEP_COST
                            * step
                            * step
                            * hop_s
                            * guess.salience.max(before.guess.salience);
                    if step < 1.0 && total > node.total {
                        (node.total, node.from, node.starts_note) = (total, Some(index), false);
                    }
                }
                node.total += (guess.salience - note_cost / IDLE_S) * hop_s;
                nodes.push(node);
            }
            for index in earlier..nodes.len() {
                if nodes[index].total > best.map_or(0.0, |best| nodes[best].total) {
                    best = Some(index);
                }
            }
        }
        let path: Vec<&Node> = std::iter::successors(best.map(|best| &nodes[best]), |node| {
            node.from.map(|from| &nodes[from])
        })
        .collect();
        path.split_inclusive(|node| node.starts_note)
            .rev()
            .filter(|note| note.len() >= MIN_FRAMES)
            .map(|note| measure(self.view, residual, track(note)))
            .collect()
    }
}

/// Measures a note at its true fundamental, of which `track` may be a subharmonic or an overtone.
fn measure(view: &View, residual: &Residual, mut track: Track) -> [Partials; 2] {
    let measured = residual.partials(track.clone());
    let below = measured[0].fundamental();
    track.f0_hz.iter_mut().for_each(|hz| *hz *= below as f32);
    let above = partial_followed(view, &track);
    track.f0_hz.iter_mut().for_each(|hz| *hz /= above as f32);
    if below == above { measured } else { residual.partials(track) }
}

/// The track through a note's nodes, last first, with its holes bridged by straight lines.
fn track(backwards: &[&Node]) -> Track {
    let first = backwards[backwards.len() - 1];
    let mut f0_hz = vec![first.guess.f0_hz];
    for pair in backwards.windows(2).rev() {
        let (to, from) = (pair[0], pair[1]);
        let steps = to.frame - from.frame;
        f0_hz.extend((1..=steps).map(|step| {
            from.guess.f0_hz + (to.guess.f0_hz - from.guess.f0_hz) * step as f32 / steps as f32
        }));
    }
    Track { first_frame: first.frame, f0_hz }
}
