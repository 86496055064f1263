//! A recording of several channels to one sound a bird, by direction and without training.
//!
//! The recording is taken twice, a few seconds at a time. The first pass [locates](locate) the birds
//! in each block and [tracks](tracking) them from block to block; the second [filters](filter) each
//! one out. `docs/methods.md` describes the method.

mod blocks;
pub(crate) mod dataset;
mod directions;
mod filter;
mod geometry;
mod locate;
pub(crate) mod mix;
mod peaks;
mod places;
pub(crate) mod score;
mod tracking;

#[cfg(test)]
mod tests;

use blocks::{Framing, ReadFrames};
pub(crate) use directions::{direction_columns, write_directions};
pub(crate) use geometry::{Geometry, MAX_MICROPHONES};
pub(crate) use places::parse_places;
use tracking::LocatedBlock;
pub(crate) use tracking::{BirdTrack, MAX_BIRDS, Tracking};

/// Separates recordings of one geometry and sample rate.
pub(crate) struct Separator {
    geometry: Geometry,
    framing: Framing,
}

impl Separator {
    /// The recordings must have the [channels](Geometry::channels) of the geometry.
    pub(crate) fn new(geometry: Geometry, sample_rate: u32) -> Self {
        Self { framing: Framing::new(&geometry, sample_rate), geometry }
    }

    /// Finds the birds: the `wanted` clearest, or else all that are clear enough.
    pub(crate) fn track<E>(
        &self,
        wanted: Option<usize>,
        read: impl ReadFrames<E>,
    ) -> Result<Tracking, E> {
        let (grid, mut blocks) = (locate::Grid::new(&self.geometry), Vec::new());
        self.framing.for_each_block(
            read,
            |block| {
                let peaks =
                    peaks::Peaks::gather(&block.clean_spectra(), &self.geometry, self.framing);
                let peak_count = peaks.len();
                let detections = locate::locate(peaks, &self.geometry, &grid, wanted.unwrap_or(0));
                LocatedBlock { span_s: block.span_s(), peak_count, detections }
            },
            |block| {
                blocks.push(block);
                Ok(())
            },
        )?;
        Ok(Tracking::new(blocks, wanted))
    }

    /// Hands `sink` the next stretch of each tracked bird, until the recording is through.
    pub(crate) fn separate<E>(
        &self,
        tracking: &Tracking,
        read: impl ReadFrames<E>,
        mut sink: impl FnMut(&[Vec<f32>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut overlap_add = blocks::OverlapAdd::new(self.framing);
        self.framing.for_each_block(
            read,
            |block| {
                let targets = tracking.targets(block.index);
                let spectra = filter::filter(&block.spectra(), &targets, self.framing);
                let mut birds = vec![Vec::new(); tracking.birds.len()];
                for (target, spectrum) in targets.iter().zip(spectra) {
                    if let Some(bird) = target.bird {
                        block.add_sound(&spectrum, &mut birds[bird]);
                    }
                }
                (block.length, block.last, birds)
            },
            |(length, last, birds)| sink(&overlap_add.join(length, last, birds)),
        )
    }
}
