//! Many sources, summed in an order that does not depend on how many threads play them.

use super::World;
use crate::dsp::simd::{LANES, vectorized};
use crate::spatial::{HOP, Hop, Viewpoint};

/// Sources are split into at most this many sections, each of which one thread plays onto a bus.
const MAX_SECTIONS: usize = 16;
/// A smaller section would not be worth its bus.
const MIN_SOURCES: usize = 4;
/// So many sources take turns at each hop: few enough that they and its bus stay in the cache.
const IN_CACHE: usize = 8;

/// A caller's threads: it runs all the jobs, in any order, and returns when they are done.
pub type Threads = fn(&mut [Box<dyn FnMut() + Send + '_>]);

/// What all sources need to know of one hop.
#[derive(Clone, Copy)]
pub(super) struct Tick {
    /// How many frames of the output come before it.
    pub frame: u64,
    /// When the listener hears the start and the end of what an emitter is given in it.
    pub heard_s: [f64; 2],
    /// At its end.
    pub listener: Viewpoint,
}

pub(super) trait MixerInput: Send {
    /// Moves to where it is in the hop. Done for several sources in a row, that work overlaps.
    fn travel(&mut self, _: &World, _: &Tick) {}

    /// Then adds that hop to the hops of a bus.
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]);
}

pub(super) struct Mixer<S> {
    pub sources: Vec<S>,
    per_section: usize,
    /// One for each section that plays at the same time, with room to align it. All zero between calls.
    buses: Vec<Vec<f32>>,
    threads: Option<Threads>,
}

impl<S: MixerInput> Mixer<S> {
    /// Only with `threads` does rendering allocate.
    pub(super) fn new(sources: Vec<S>, bus: &[Hop], threads: Option<Threads>) -> Self {
        let per_section = sources.len().div_ceil(MAX_SECTIONS).max(MIN_SOURCES);
        let at_once =
            if threads.is_some() { sources.len().div_ceil(per_section).max(1) } else { 1 };
        Self {
            sources,
            per_section,
            buses: vec![vec![0.0; bus.len() * HOP + LANES]; at_once],
            threads,
        }
    }

    /// Adds a hop for each tick to `mix`, which is as long as the bus that it was made with.
    pub(super) fn render(&mut self, world: &World, ticks: &[Tick], mix: &mut [Hop]) {
        if self.sources.is_empty() {
            return;
        }
        let width = mix.len() / ticks.len();
        let used = if world.stage.has_echo() { width } else { world.scene.channels() };
        let play = |section: &mut [S], bus: &mut [f32]| {
            for few in section.chunks_mut(IN_CACHE) {
                for (tick, bus) in ticks.iter().zip(aligned(bus).chunks_mut(width)) {
                    few.iter_mut().for_each(|source| source.travel(world, tick));
                    few.iter_mut().for_each(|source| source.render(world, tick, bus));
                }
            }
        };
        let mut drain = |bus: &mut [f32]| {
            for (mix, bus) in mix.chunks_mut(width).zip(aligned(bus).chunks_mut(width)) {
                let (mix, bus) = (mix.as_flattened_mut(), bus[..used].as_flattened_mut());
                vectorized!(_ => {
                    for (sum, sample) in mix.iter_mut().zip(bus) {
                        *sum += std::mem::take(sample);
                    }
                });
            }
        };
        if let Some(run) = self.threads {
            let sections = self.sources.chunks_mut(self.per_section).zip(&mut self.buses);
            let jobs = sections.map(|(section, bus)| Box::new(move || play(section, bus)) as _);
            run(&mut jobs.collect::<Vec<_>>());
            self.buses.iter_mut().for_each(|bus| drain(bus));
        } else {
            for section in self.sources.chunks_mut(self.per_section) {
                play(section, &mut self.buses[0]);
                drain(&mut self.buses[0]);
            }
        }
    }
}

/// The hops of a bus, from its first sample that starts a cache line.
fn aligned(bus: &mut [f32]) -> &mut [Hop] {
    let skipped = bus.as_ptr().align_offset(LANES * size_of::<f32>()).min(LANES);
    bus[skipped..].as_chunks_mut().0
}
