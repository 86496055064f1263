//! Many sources, summed in an order that does not depend on how many threads play them.

use rayon::prelude::*;

use super::World;
use crate::spatial::{HOP, Hop, Viewpoint};

/// Sources are split into at most this many sections, each of which one thread plays onto a bus.
const MOST_SECTIONS: usize = 16;
/// A smaller section would not be worth its bus.
const LEAST_SOURCES: usize = 4;

/// What all sources need to know of one hop.
#[derive(Clone, Copy)]
pub(super) struct Tick {
    /// When the listener hears its start and its end.
    pub heard_s: [f64; 2],
    /// At its end.
    pub listener: Viewpoint,
}

pub(super) trait Source: Send {
    /// Adds one hop to `bus`: the channels, then the reverberation's input.
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]);
}

pub(super) struct Ensemble<S> {
    pub sources: Vec<S>,
    per_section: usize,
    /// One for each section that plays at the same time.
    buses: Vec<Vec<Hop>>,
}

impl<S: Source> Ensemble<S> {
    /// Only with `parallel` does it use the thread pool, which may lock and allocate.
    pub(super) fn new(sources: Vec<S>, bus: &[Hop], parallel: bool) -> Self {
        let per_section = sources.len().div_ceil(MOST_SECTIONS).max(LEAST_SOURCES);
        // One thread has no use for more buses, which would only crowd its cache.
        let parallel = parallel && rayon::current_num_threads() > 1;
        let at_once = if parallel { sources.len().div_ceil(per_section).max(1) } else { 1 };
        Self { sources, per_section, buses: vec![bus.to_vec(); at_once] }
    }

    /// Adds a hop for each tick to `mix`, which is as long as the bus that it was made with.
    pub(super) fn render(&mut self, world: &World, ticks: &[Tick], mix: &mut [Hop]) {
        let width = mix.len() / ticks.len();
        let play = |section: &mut [S], bus: &mut [Hop]| {
            bus.fill([0.0; HOP]);
            for source in section {
                for (tick, bus) in ticks.iter().zip(bus.chunks_mut(width)) {
                    source.render(world, tick, bus);
                }
            }
        };
        let mut add = |bus: &[Hop]| {
            let pairs = mix.as_flattened_mut().iter_mut().zip(bus.as_flattened());
            pairs.for_each(|(sum, sample)| *sum += sample);
        };
        if let [bus] = &mut self.buses[..] {
            for section in self.sources.chunks_mut(self.per_section) {
                play(section, bus);
                add(bus);
            }
        } else {
            let sections = self.sources.par_chunks_mut(self.per_section);
            sections.zip(&mut self.buses).for_each(|(section, bus)| play(section, bus));
            self.buses.iter().for_each(|bus| add(bus));
        }
    }
}
