//! Joins the guesses of frames into the pitch tracks of notes.

use super::View;
use super::peaks::{Guess, Peak, guesses, peaks};

/// A note's strongest partial moves by at most this many half-widths of its lobe from frame to frame.
const STEEPEST: f32 = 1.3;
/// A step that steep costs this share of the frame's salience.
const STEP_COST: f32 = 0.7;
/// A note may vanish for this many frames, as when its echo cancels it.
const LONGEST_HOLE: usize = 3;
const FEWEST_FRAMES: usize = 3;

/// The fundamental of one note in consecutive frames of a [`View`].
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub first_frame: usize,
    pub f0_hz: Vec<f32>,
}

/// Finds one voice after another in a view.
pub(crate) struct Tracker<'a> {
    view: &'a View,
    peaks: Vec<Vec<Peak>>,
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
        Self { view, peaks: (0..view.frames()).map(|frame| peaks(view, frame)).collect() }
    }

    /// Forgets the peaks that `explains(time_s, hz, rms)`, so that the next voice lies elsewhere.
    pub(crate) fn forget(
        &mut self,
        span_s: std::ops::Range<f32>,
        explains: impl Fn(f32, f32, f32) -> bool,
    ) {
        let hop_s = self.view.hop_s();
        let frames = self.peaks.iter_mut().enumerate().take((span_s.end / hop_s) as usize + 1);
        for (frame, peaks) in frames.skip((span_s.start / hop_s).ceil() as usize) {
            peaks.retain(|peak| !explains(frame as f32 * hop_s, peak.hz, peak.rms));
        }
    }

    /// The notes, one after another, that explain the most, when starting one costs `note_cost`
    /// in RMS times seconds. This is the Viterbi algorithm.
    pub(crate) fn voice(&self, note_cost: f32) -> Vec<Track> {
        let (hop_s, steepest_hz) = (self.view.hop_s(), STEEPEST * self.view.resolution.lobe_hz());
        let mut nodes: Vec<Node> = Vec::new();
        let (mut best, mut reachable): (Option<usize>, usize) = (None, 0);
        for (frame, peaks) in self.peaks.iter().enumerate() {
            let earlier = nodes.len();
            reachable +=
                nodes[reachable..].partition_point(|node| node.frame + LONGEST_HOLE + 1 < frame);
            let fresh = best.map_or(0.0, |best| nodes[best].total) - note_cost;
            for guess in guesses(peaks, self.view.resolution) {
                let mut node = Node { frame, guess, total: fresh, from: best, starts_note: true };
                for (index, before) in nodes[..earlier].iter().enumerate().skip(reachable) {
                    let step = (guess.f0_hz - before.guess.f0_hz).abs()
                        * guess.lead.max(before.guess.lead)
                        / steepest_hz;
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
                node.total += guess.salience * hop_s;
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
            .filter(|note| note.len() >= FEWEST_FRAMES)
            .map(track)
            .collect()
    }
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
