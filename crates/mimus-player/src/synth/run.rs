//! A run of blocks. Taking several at a time lets their curves be read in one vector.

use super::Cue;
use crate::dsp::bezier::{Curve, cubic};

/// The most blocks in a run.
pub(super) const RUN: usize = 8;

/// The stretch of a note's own time that one block covers.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The block's start, from the syllable's onset. It may lie before the note's start.
    pub from_s: f32,
    /// The start of the next block.
    pub to_s: f32,
    /// Multiplies every frequency, because the bird or the listener moves. The times allow for it.
    pub doppler: f32,
}

/// A run, in the score's time.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub from_s: f64,
    pub block_s: f64,
    /// The score's seconds to one second of sound.
    pub doppler: f32,
}

impl Span {
    /// The same in the own time of a cue.
    #[inline(always)]
    pub(super) fn run(&self, cue: &Cue) -> Run {
        let (from_s, stretch) = (self.from_s - cue.onset_s, cue.variation.stretch);
        let mut ends_s = [0.0; RUN];
        for (end_s, blocks) in ends_s.iter_mut().zip(1..) {
            *end_s = (from_s + f64::from(blocks) * self.block_s) as f32 / stretch;
        }
        Run { from_s: from_s as f32 / stretch, ends_s, doppler: self.doppler }
    }
}

/// A run, from a syllable's onset. The output that goes with it tells how many of its blocks count.
#[derive(Clone, Copy)]
pub(super) struct Run {
    from_s: f32,
    /// Where each block ends.
    pub ends_s: [f32; RUN],
    pub doppler: f32,
}

impl Run {
    #[inline(always)]
    pub(super) fn step(&self, block: usize) -> Step {
        let from_s = *self.ends_s.get(block.wrapping_sub(1)).unwrap_or(&self.from_s);
        Step { from_s, to_s: self.ends_s[block], doppler: self.doppler }
    }

    /// Without its first `blocks`.
    pub(super) fn skip(&self, blocks: usize) -> Self {
        let ends_s = std::array::from_fn(|block| self.ends_s[(block + blocks).min(RUN - 1)]);
        Self { from_s: self.step(blocks).from_s, ends_s, doppler: self.doppler }
    }

    /// What [`Curve::advance`] gives at the end of each of the first `blocks`.
    #[inline(always)]
    pub(super) fn read(&self, curve: &Curve, next: &mut usize, blocks: usize) -> [f32; RUN] {
        let mut values = [0.0; RUN];
        if let Some(&[from, to]) = curve.points.get(next.wrapping_sub(1)..=*next)
            && self.ends_s[blocks - 1] < to.time_s
            && to.control_times.is_none()
        {
            let share =
                |block: usize| (self.ends_s[block] - from.time_s) / (to.time_s - from.time_s);
            if let Some([c1, c2]) = to.controls {
                for (block, value) in values.iter_mut().enumerate() {
                    *value = cubic([from.value, c1, c2, to.value], share(block));
                }
            } else {
                for (block, value) in values.iter_mut().enumerate() {
                    *value = from.value + share(block) * (to.value - from.value);
                }
            }
        } else {
            values = self.read_each(curve, next, blocks);
        }
        values
    }

    /// Kept out of line, since indexing its array would keep the other's out of registers.
    #[inline(never)]
    fn read_each(&self, curve: &Curve, next: &mut usize, blocks: usize) -> [f32; RUN] {
        let mut values = [0.0; RUN];
        for (value, &time_s) in values.iter_mut().zip(&self.ends_s[..blocks]) {
            *value = curve.advance(next, time_s);
        }
        values
    }
}
