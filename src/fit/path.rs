//! The Viterbi algorithm over proposed notes: which part of which one sounds at each step of time.

use std::ops::Range;

/// A note that starts within this many steps of the last one's end makes a seam with it.
const SEAM_STEPS: usize = 4;

/// What a proposal earns in each step from the step `first` on.
pub(super) struct Profits {
    pub first: usize,
    pub steps: Vec<f32>,
}

/// Indices of proposals, each with the steps in which it sounds, in order of time.
pub(super) type Parts = Vec<(usize, Range<usize>)>;

/// A note that is sounding, with the best total that leads to it.
#[derive(Clone, Copy)]
struct Open {
    total: f32,
    start: usize,
    /// The step before which the notes before it lie.
    after: usize,
}

/// The parts of proposals, one after another, that earn the most when each costs `note_price`, and
/// each seam `seam_price`. There is a state for each proposal, and one for silence.
pub(super) fn best_path(proposals: &[&Profits], note_price: f32, seam_price: f32) -> Parts {
    let steps = proposals.iter().map(|it| it.first + it.steps.len()).max().unwrap_or(0);
    // Before each step: the best total, and the note that ends there.
    let mut best: Vec<(f32, Option<(usize, Open)>)> = vec![(0.0, None)];
    let mut open = vec![Open { total: f32::MIN, start: 0, after: 0 }; proposals.len()];
    for step in 0..steps {
        let starts = [(step, seam_price), (step.saturating_sub(SEAM_STEPS), 0.0)];
        let [seamed, apart] = starts.map(|(after, price)| Open {
            total: best[after].0 - note_price - price,
            start: step,
            after,
        });
        let fresh = if seamed.total > apart.total { seamed } else { apart };
        let mut next = (best[step].0, None);
        for (index, (proposal, note)) in proposals.iter().zip(&mut open).enumerate() {
            let Some(profit) = proposal.steps.get(step.wrapping_sub(proposal.first)) else {
                continue;
            };
            if fresh.total > note.total {
                *note = fresh;
            }
            note.total += profit;
            if note.total > next.0 {
                next = (note.total, Some((index, *note)));
            }
        }
        best.push(next);
    }
    let (mut path, mut end) = (Vec::new(), steps);
    while end > 0 {
        path.extend(best[end].1.map(|(index, note)| (index, note.start..end)));
        end = best[end].1.map_or(end - 1, |(_, note)| note.after);
    }
    path.reverse();
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seam_must_earn_its_price_but_a_note_after_a_gap_need_not() {
        let whole = Profits { first: 0, steps: vec![1.0; 20] };
        let scrap = Profits { first: 8, steps: vec![3.0; 4] };
        let later = Profits { first: 30, steps: vec![1.0; 3] };
        let path = |seam_price| best_path(&[&whole, &scrap, &later], 2.0, seam_price);
        assert_eq!(path(1.0), [(0, 0..8), (1, 8..12), (0, 12..20), (2, 30..33)]);
        assert_eq!(path(3.0), [(0, 0..20), (2, 30..33)]);
    }
}
