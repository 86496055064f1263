//! A recording of several channels to one sound a bird, by direction and without training.
//!
//! The recording is taken twice, a few seconds at a time. The first pass [locates](locate) the birds
//! in each block and [follows](census) them from block to block; the second [filters](filter) each
//! one out. `docs/separation.md` describes the method.

mod blocks;
mod census;
mod clues;
mod filter;
mod geometry;
mod locate;
pub(crate) mod mix;
mod places;
pub(crate) mod score;

#[cfg(test)]
mod tests;

use blocks::Framing;
pub(crate) use census::{Bird, Census};
pub(crate) use geometry::{Direction, Geometry, MOST_MICROPHONES};
pub(crate) use places::parse_places;

/// The most birds that are kept from one recording.
pub(crate) const MOST_BIRDS: usize = 32;
/// The most birds that are told apart within one block.
const MOST_AT_ONCE: usize = 8;

/// Appends up to this many frames of interleaved samples, fewer only at the end.
pub(crate) trait Read<E>: FnMut(usize, &mut Vec<f32>) -> Result<(), E> {}
impl<E, F: FnMut(usize, &mut Vec<f32>) -> Result<(), E>> Read<E> for F {}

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

    /// Finds the birds: the `wanted` plainest, or else all that are plain enough.
    pub(crate) fn census<E>(&self, wanted: Option<usize>, read: impl Read<E>) -> Result<Census, E> {
        let (grid, mut blocks) = (locate::Grid::new(&self.geometry), Vec::new());
        self.framing.for_each_block(
            read,
            |block| {
                let clues =
                    clues::Clues::gather(&block.clean_spectra(), &self.geometry, self.framing);
                let sightings = locate::locate(clues, &self.geometry, &grid, wanted.unwrap_or(0));
                (block.span_s(), sightings)
            },
            |block| {
                blocks.push(block);
                Ok(())
            },
        )?;
        Ok(Census::new(blocks, wanted))
    }

    /// Hands `sink` the next stretch of each bird of the census, until the recording is through.
    pub(crate) fn separate<E>(
        &self,
        census: &Census,
        read: impl Read<E>,
        mut sink: impl FnMut(&[Vec<f32>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut joiner = blocks::Joiner::new(self.framing);
        self.framing.for_each_block(
            read,
            |block| {
                let voices = census.voices(block.index);
                let spectra = filter::filter(&block.spectra(), &voices, self.framing);
                let mut birds = vec![Vec::new(); census.birds.len()];
                for (voice, spectrum) in voices.iter().zip(spectra) {
                    if let Some(bird) = voice.bird {
                        block.add_sound(&spectrum, &mut birds[bird]);
                    }
                }
                (block.length, block.last, birds)
            },
            |(length, last, birds)| sink(&joiner.join(length, last, birds)),
        )
    }
}
