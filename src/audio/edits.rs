//! The stretches of a decoded stream that belong to the recording.

use std::ops::Range;

use super::block::Block;

/// Drops an encoder's lead-in, and whatever an editor has cut without encoding the sound again.
pub(super) struct Edits {
    /// In order, and apart.
    kept_s: Vec<Range<f64>>,
    /// How many frames have been decoded.
    position: u64,
}

impl Edits {
    /// None if the stretches repeat or reorder the sound, which a stream cannot do.
    pub(super) fn new(kept_s: Vec<Range<f64>>) -> Option<Self> {
        /// Lengths are rounded to the movie's clock, so edits that meet may seem to overlap.
        const ROUNDING_S: f64 = 0.01;
        let is_ordered = kept_s.windows(2).all(|pair| pair[0].end < pair[1].start + ROUNDING_S);
        is_ordered.then_some(Self { kept_s, position: 0 })
    }

    /// Keeps everything after a lead-in.
    pub(super) fn after(lead_in_s: f64) -> Self {
        Self { kept_s: Vec::from_iter(Some(lead_in_s..f64::INFINITY)), position: 0 }
    }

    /// How much is kept of a stream of `frames`.
    pub(super) fn kept_frames(&self, frames: u64, sample_rate: u32) -> u64 {
        self.within(0..frames, sample_rate).map(|kept| kept.end - kept.start).sum()
    }

    /// Cuts the stream's next block.
    pub(super) fn apply(&mut self, block: &mut Block) {
        let (first, mut length) = (self.position, 0);
        self.position += block.frames() as u64;
        for kept in self.within(first..self.position, block.sample_rate) {
            let [start, end] =
                [kept.start, kept.end].map(|at| (at - first) as usize * block.channels);
            block.samples.copy_within(start..end, length);
            length += end - start;
        }
        block.samples.truncate(length);
    }

    /// The kept parts of some frames. They do not overlap.
    fn within(&self, mut frames: Range<u64>, sample_rate: u32) -> impl Iterator<Item = Range<u64>> {
        self.kept_s.iter().map(move |kept_s| {
            let frame = |time_s: f64| (time_s * f64::from(sample_rate)).round() as u64;
            let start = frame(kept_s.start).clamp(frames.start, frames.end);
            frames.start = frame(kept_s.end).clamp(start, frames.end);
            start..frames.start
        })
    }
}
