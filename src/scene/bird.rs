//! One bird, as the listener hears it.

use std::collections::VecDeque;

use super::World;
use super::ensemble::{Source, Tick};
use super::live::Follower;
use super::log::Log;
use super::throat::Throat;
use crate::dsp::db_to_gain;
use crate::preset::Syllable;
use crate::spatial::{Emitter, HOP, Hop, Point};
use crate::synth::{Cue, Score, Synth};

/// Every preset's loud syllables have this RMS at 1 m, which is about that of a chirp.
const LOUD_DB: f32 = -9.0;
/// More songs than the director can start in the longest stretch that it plans at once.
const MOST_STARTS: usize = 256;
/// A distance that changes by more than this share of the speed of sound has jumped, and has no pitch.
const JUMP: f64 = 0.45;

pub(super) struct Bird {
    index: usize,
    pub part: Part,
    synth: Synth,
    sound: Hop,
    emitter: Emitter,
    /// Takes over from its route, once a caller has moved it.
    pub follower: Option<Follower>,
    /// Where it was when it made the sound that is now arriving.
    pub place: Point,
    /// How long that sound travelled, and by how much that grew in the last hop.
    travel_s: f64,
    growth_s: f64,
}

/// Its songs, each held back until the director has given it a time.
pub(super) struct Part {
    throat: Throat,
    gain: f32,
    /// When the listener is to hear the coming songs start.
    starts_s: VecDeque<f64>,
    /// Whether the throat has a time for the song in hand.
    in_song: bool,
    clock: Clock,
    pub log: Option<Log>,
}

/// One hop, on the bird's clock and on the listener's.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub sung_s: [f64; 2],
    pub heard_s: [f64; 2],
}

impl Clock {
    /// The Doppler effect: the bird's seconds to one of the listener's.
    pub(super) fn rate(&self) -> f64 {
        (self.sung_s[1] - self.sung_s[0]) / (self.heard_s[1] - self.heard_s[0])
    }

    pub(super) fn heard_s(&self, sung_s: f64) -> f64 {
        self.heard_s[0] + (sung_s - self.sung_s[0]) / self.rate()
    }

    fn sung_s(&self, heard_s: f64) -> f64 {
        self.sung_s[0] + (heard_s - self.heard_s[0]) * self.rate()
    }
}

impl Bird {
    pub(super) fn new(world: &World, index: usize) -> Self {
        let flock = world.flock(index);
        let balance_db = flock.repertoire().map_or(0.0, |songs| LOUD_DB - songs.level_db());
        let heard_s = world.hop_s(0);
        let sung_s = world.sung_s(index, heard_s);
        Self {
            index,
            part: Part {
                throat: world.throat(index),
                gain: db_to_gain(flock.gain_db + balance_db),
                starts_s: VecDeque::with_capacity(MOST_STARTS),
                in_song: false,
                clock: Clock { sung_s: [sung_s; 2], heard_s: [heard_s; 2] },
                log: None,
            },
            synth: Synth::new(world.scene.sample_rate),
            sound: [0.0; HOP],
            emitter: Emitter::new(&world.stage),
            follower: None,
            place: world.place(index, sung_s),
            travel_s: heard_s - sung_s,
            growth_s: 0.0,
        }
    }

    /// Has its next song reach the listener at `heard_s`.
    pub(super) fn start_at(&mut self, heard_s: f64) {
        if self.part.starts_s.len() < MOST_STARTS {
            self.part.starts_s.push_back(heard_s);
        }
    }
}

impl Source for Bird {
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]) {
        let hop_s = tick.heard_s[1] - tick.heard_s[0];
        self.place = match &mut self.follower {
            Some(follower) => follower.advance(hop_s),
            // The travel time depends on the place, and so on itself; its trend is a close guess.
            None => world.place(self.index, tick.heard_s[1] - self.travel_s - self.growth_s),
        };
        let travel_s = world.s_per_m * (self.place - tick.listener.position).length();
        let growth_s = travel_s - std::mem::replace(&mut self.travel_s, travel_s);
        self.growth_s = if growth_s.abs() < JUMP * hop_s { growth_s } else { 0.0 };
        let from_s = self.part.clock.sung_s[1];
        let clock =
            Clock { sung_s: [from_s, from_s + hop_s - self.growth_s], heard_s: tick.heard_s };
        self.part.clock = clock;

        let sound = &mut self.sound;
        let sounded =
            self.synth.render_between(&mut self.part, clock.sung_s, sound.as_chunks_mut().0);
        self.emitter.render(
            &world.stage,
            sounded.then_some(sound),
            self.place,
            &tick.listener,
            bus,
        );
        if let Some(log) = &mut self.part.log {
            log.follow(&clock, self.place, &tick.listener);
        }
    }
}

impl Part {
    #[inline(never)]
    fn next_cue_in_song(&mut self, until_s: f64) -> Option<Cue> {
        let mut cue = self.throat.next_cue(until_s)?;
        self.in_song = !self.throat.is_between_songs();
        cue.delivery.gain *= self.gain;
        if let Some(log) = &mut self.log {
            log.cue(&cue, self.throat.syllable(cue.syllable));
        }
        Some(cue)
    }
}

impl Score for Part {
    #[inline]
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        if !self.in_song {
            let heard_s = self.starts_s.pop_front_if(|start_s| *start_s < self.clock.heard_s[1])?;
            self.throat.start_at(self.clock.sung_s(heard_s).max(self.clock.sung_s[0]));
            self.in_song = true;
        }
        self.next_cue_in_song(until_s)
    }

    #[inline]
    fn syllable(&self, index: usize) -> &Syllable {
        self.throat.syllable(index)
    }
}
