//! One bird, as the listener hears it.

use std::collections::VecDeque;
use std::ops::Range;

use super::World;
use super::clock::Clock;
use super::labels::Labeller;
use super::live::Follower;
use super::mixer::{MixerInput, Tick};
use super::source::SongSource;
use crate::dsp::db_to_gain;
use crate::dsp::simd::Aligned;
use crate::preset::Syllable;
use crate::sing::{EventKind, Events};
use crate::spatial::{Emitter, HOP, Hop, Point};
use crate::synth::{Cue, Score, Synth};

/// Every preset's loud syllables have this RMS at 1 m, which is about that of a chirp.
const LOUD_DB: f32 = -9.0;
/// More songs than the scheduler can start in the longest stretch that it plans at once.
const MAX_STARTS: usize = 256;
/// More starts of songs and syllables than a bird has in a hop.
const MAX_EVENTS: usize = 16;
/// A distance that changes by more than this share of the speed of sound has jumped, and has no pitch.
const JUMP: f64 = 0.45;

pub(super) struct Bird {
    pub score: BirdScore,
    synth: Synth,
    emitter: Emitter,
    /// Takes over from its route, once a caller has moved it.
    pub follower: Option<Follower>,
    /// Where it was when it made the sound that is now arriving.
    pub place: Point,
    /// The times, on its own clock, at which its route is known to have it there.
    rest_s: Range<f64>,
    /// How long that sound travelled, and by how much that grew in the last hop.
    travel_s: f64,
    growth_s: f64,
}

/// Its songs, each held back until the scheduler has given it a time.
pub(super) struct BirdScore {
    index: usize,
    source: SongSource,
    gain: f32,
    /// When the listener is to hear the coming songs start.
    starts_s: VecDeque<f64>,
    /// Whether the source has a time for the song in hand.
    in_song: bool,
    clock: Clock,
    /// Those of the latest hop.
    pub events: Events,
    pub labeller: Option<Labeller>,
}

impl Bird {
    pub(super) fn new(world: &World, index: usize, labels: bool) -> Self {
        let group = world.group(index);
        let balance_db = group.repertoire().map_or(0.0, |songs| LOUD_DB - songs.level_db());
        let heard_s = world.hop_s(0);
        let sung_s = world.sung_s(index, heard_s);
        Self {
            score: BirdScore {
                index,
                events: Events::new(MAX_EVENTS),
                source: world.source(index),
                gain: db_to_gain(group.gain_db + balance_db),
                starts_s: VecDeque::with_capacity(MAX_STARTS),
                in_song: false,
                clock: Clock { sung_s: [sung_s; 2], heard_s: [heard_s; 2] },
                labeller: labels.then(|| Labeller::new(index, world)),
            },
            synth: Synth::new(world.scene.sample_rate),
            emitter: Emitter::new(&world.stage, world.echo_seed(index)),
            follower: None,
            place: world.place(index, sung_s),
            rest_s: 0.0..0.0,
            travel_s: heard_s - sung_s,
            growth_s: 0.0,
        }
    }

    /// Has its next song reach the listener at `heard_s`.
    pub(super) fn start_at(&mut self, heard_s: f64) {
        if self.score.starts_s.len() < MAX_STARTS {
            self.score.starts_s.push_back(heard_s);
        }
    }
}

impl MixerInput for Bird {
    #[inline]
    fn travel(&mut self, world: &World, tick: &Tick) {
        let hop_s = tick.heard_s[1] - tick.heard_s[0];
        // The travel time depends on the place, and so on itself; its trend is a close guess.
        let sung_s = tick.heard_s[1] - self.travel_s - self.growth_s;
        if let Some(follower) = &mut self.follower {
            self.place = follower.advance(hop_s);
        } else if !self.rest_s.contains(&sung_s) {
            let place = world.place(self.score.index, sung_s);
            if std::mem::replace(&mut self.place, place) == place {
                self.rest_s = sung_s..world.members[self.score.index].route.rests_until_s(sung_s);
            } else {
                self.rest_s = 0.0..0.0;
            }
        }
        let travel_s = world.s_per_m * (self.place - tick.listener.position).length();
        let growth_s = travel_s - std::mem::replace(&mut self.travel_s, travel_s);
        self.growth_s = if growth_s.abs() < JUMP * hop_s { growth_s } else { 0.0 };
        let from_s = self.score.clock.sung_s[1];
        self.score.clock =
            Clock { sung_s: [from_s, from_s + hop_s - self.growth_s], heard_s: tick.heard_s };
    }

    #[inline]
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]) {
        let clock = self.score.clock;
        let mut hop;
        let mut sound = None;
        if !self.synth.is_idle() || self.score.is_due() {
            hop = Aligned([0.0; HOP]);
            let blocks = hop.0.as_chunks_mut().0;
            sound = self.synth.add_between(&mut self.score, clock.sung_s, blocks).then_some(&hop.0);
        }
        let mut labeller = self.score.labeller.as_mut().filter(|_| !cfg!(web_module));
        if let Some(labeller) = &mut labeller {
            labeller.follow(&clock, self.place, &tick.listener, bus);
        }
        self.emitter.render(&world.stage, sound, self.place, &tick.listener, bus);
        if let Some(labeller) = labeller {
            labeller.measure(tick.frame, bus);
        }
    }
}

impl BirdScore {
    /// Whether it may have a cue in this hop.
    #[inline]
    fn is_due(&self) -> bool {
        self.in_song
            || self.starts_s.front().is_some_and(|&start_s| start_s < self.clock.heard_s[1])
    }

    /// Adds an event, at the times when the listener hears it.
    fn announce(&mut self, kind: EventKind, sung_s: Range<f64>) {
        let heard_s = self.clock.heard_s(sung_s.start)..self.clock.heard_s(sung_s.end);
        self.events.push(kind, heard_s, self.index);
    }

    #[inline(never)]
    fn next_cue_in_song(&mut self, until_s: f64) -> Option<Cue> {
        let mut cue = self.source.next_cue(until_s)?;
        self.in_song = !self.source.is_between_songs();
        cue.variation.gain *= self.gain;
        self.announce(EventKind::Syllable(cue.syllable), cue.span_s(self.syllable(cue.syllable)));
        if let Some(labeller) = self.labeller.as_mut().filter(|_| !cfg!(web_module)) {
            labeller.cue(&cue, self.source.syllable(cue.syllable));
        }
        Some(cue)
    }
}

impl Score for BirdScore {
    #[inline]
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        if !self.in_song {
            let heard_s = self.starts_s.pop_front_if(|start_s| *start_s < self.clock.heard_s[1])?;
            self.source.start_at(self.clock.sung_s(heard_s).max(self.clock.sung_s[0]));
            self.announce(EventKind::Song, self.source.song_s());
            self.in_song = true;
        }
        self.next_cue_in_song(until_s)
    }

    #[inline]
    fn syllable(&self, index: usize) -> &Syllable {
        self.source.syllable(index)
    }
}
