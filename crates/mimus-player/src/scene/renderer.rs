//! The streaming renderer.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::bird::Bird;
use super::live::{Follower, checked_numbers};
use super::mixer::{Mixer, MixerInput, Threads, Tick};
use super::playback::PlaybackSource;
use super::rain::Patch;
use super::scheduler::Scheduler;
use super::wind::WindSource;
use super::{BirdState, Labeller, Pose, World};
use crate::dsp::db_to_gain;
use crate::sing::activity::MAX_ACTIVITY;
use crate::sing::{Event, Events};
use crate::spatial::{Bus, HOP, Hop, Point, SharedEcho, Viewpoint};

/// Plays a [`Scene`](super::Scene) for ever.
///
/// Make it on any thread, and send it to the audio thread. After [`new`](Self::new), no method
/// allocates, locks, waits or panics, and the sizes of the buffers do not change the sound.
///
/// A stream has no end and no known peak, so the scene's `seconds`, `loop` and `normalize` do not
/// apply: a bird 1 m away is near full scale, and the scene's `gain_db` sets the level.
pub struct Renderer {
    world: Arc<World>,
    scheduler: Scheduler,
    /// Which of the world's birds it plays.
    cast: Range<usize>,
    birds: Mixer<Bird>,
    leaves: Mixer<Patch>,
    winds: Vec<WindSource>,
    playbacks: Vec<PlaybackSource>,
    echo: SharedEcho,
    /// These take over from the scene's listener, once a caller has set a pose.
    follower: Option<Follower>,
    angles_deg: [f64; 3],
    /// How many hops have been made, and those of the latest batch.
    hops: u64,
    ticks: Vec<Tick>,
    mix: Vec<Hop>,
    /// That batch interleaved, and how much of it has been handed over.
    batch: Vec<f32>,
    taken: usize,
    events: Events,
}

/// What a renderer plays, and how.
#[derive(Clone)]
pub struct Setup {
    /// Which of the world's stems it plays.
    pub stems: Range<usize>,
    /// The hops in a batch.
    pub hops: usize,
    pub threads: Option<Threads>,
    /// Whether the birds label their syllables, which allocates.
    pub labels: bool,
}

impl Renderer {
    #[doc(hidden)]
    pub fn with(world: Arc<World>, Setup { stems, hops, threads, labels }: Setup) -> Self {
        // Those of each kind that it plays, counted within that kind.
        let [cast, walls, winds, playbacks] = world.stem_ranges().map(|kind| {
            let within = |stem: usize| stem.clamp(kind.start, kind.end) - kind.start;
            within(stems.start)..within(stems.end)
        });
        let (channels, until_s) = (world.scene.channels(), world.loop_s().unwrap_or(f64::MAX));
        let leaves = walls.flat_map(|rain| Patch::wall(&world, rain, until_s));
        let singers = cast.clone().map(|bird| Bird::new(&world, bird, labels));
        let playbacks = playbacks.filter(|_| !cfg!(web_module));
        let mix = vec![[0.0; HOP]; hops * Bus::width(channels)];
        Self {
            scheduler: Scheduler::new(&world),
            birds: Mixer::new(singers.collect(), &mix, threads),
            leaves: Mixer::new(leaves.collect(), &mix, threads),
            cast,
            winds: winds.map(|wind| WindSource::new(&world, wind)).collect(),
            playbacks: playbacks.map(|playback| PlaybackSource::new(&world, playback)).collect(),
            echo: SharedEcho::new(&world.stage),
            follower: None,
            angles_deg: [0.0; 3],
            hops: 0,
            ticks: vec![Tick { frame: 0, heard_s: [0.0; 2], listener: world.listener(0.0) }; hops],
            mix,
            batch: vec![0.0; hops * HOP * channels],
            taken: hops * HOP * channels,
            events: Events::new(Events::MAX_WAITING),
            world,
        }
    }

    /// How many samples a frame has.
    pub fn channels(&self) -> usize {
        self.world.scene.channels()
    }

    /// Frames a second.
    pub fn sample_rate(&self) -> u32 {
        self.world.scene.sample_rate
    }

    /// Overwrites `out` with the next samples, their channels interleaved. Any length will do.
    ///
    /// Sound is made 256 frames at a time, so the setters below take effect within that many.
    pub fn render(&mut self, mut out: &mut [f32]) {
        while !out.is_empty() {
            if self.taken == self.batch.len() {
                self.advance();
                self.taken = 0;
            }
            let (head, rest) = out.split_at_mut(out.len().min(self.batch.len() - self.taken));
            head.copy_from_slice(&self.batch[self.taken..][..head.len()]);
            self.taken += head.len();
            out = rest;
        }
    }

    /// Moves and turns the listener, who from now on leaves the scene's path.
    ///
    /// Call it as often as the game has a new pose. Steps are smoothed over about 60 ms; one of 5 m
    /// or more is a jump, made at once and with no Doppler effect. A pose that is not finite is ignored.
    pub fn set_listener(&mut self, pose: Pose) {
        if let (Some(position), Some(angles_deg)) =
            (checked_numbers(pose.position), checked_numbers(pose.angles_deg))
        {
            Follower::send(&mut self.follower, Point(position));
            self.angles_deg = angles_deg;
        }
    }

    /// Moves a bird, which from now on leaves its own route. Steps are taken as the listener's are.
    ///
    /// Birds count from 0, in the order of [`birds`](Self::birds). One that is not there is ignored.
    pub fn set_bird_position(&mut self, bird: usize, position: [f32; 3]) {
        if let (Some(bird), Some(position)) =
            (self.birds.sources.get_mut(bird), checked_numbers(position))
        {
            Follower::send(&mut bird.follower, Point(position));
        }
    }

    /// Multiplies how much the birds sing, from 0 to 4. Songs that have started are finished.
    pub fn set_activity(&mut self, activity: f32) {
        if !activity.is_nan() {
            self.scheduler.activity = f64::from(activity).clamp(0.0, MAX_ACTIVITY);
        }
    }

    /// Sets the intensity of each `[[rain]]` of the scene, from 0, dry, to 1, a downpour.
    pub fn set_rain(&mut self, intensity: f32) {
        if !intensity.is_nan() {
            let intensity = Some(f64::from(intensity).clamp(0.0, 1.0));
            self.leaves.sources.iter_mut().for_each(|patch| patch.intensity = intensity);
        }
    }

    /// Sets the intensity of each `[[wind]]` of the scene, from 0, still, to 1, a gale. The leaves
    /// follow within about a second.
    pub fn set_wind(&mut self, intensity: f32) {
        if !intensity.is_nan() {
            let intensity = Some(f64::from(intensity).clamp(0.0, 1.0));
            self.winds.iter_mut().for_each(|wind| wind.intensity = intensity);
        }
    }

    /// Has a bird sing one song now, whatever its activity, its neighbours and `most_at_once`. In the
    /// midst of a song, the new one follows as soon as that ends. A bird that is not there is ignored.
    pub fn trigger(&mut self, bird: usize) {
        self.scheduler.trigger(bird, self.world.hop_s(self.hops));
    }

    /// Takes the oldest start of a song or a syllable, timed as the listener hears it.
    ///
    /// The latest 1,024 are kept. They come some milliseconds before their sound is handed over, and
    /// those of different birds are in order to within 256 frames.
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// The birds as they are now, in the order of the scene.
    pub fn birds(&self) -> impl ExactSizeIterator<Item = BirdState<'_>> {
        self.cast.clone().zip(&self.birds.sources).map(|(index, bird)| BirdState {
            species: self.world.species(index),
            individual: self.world.members[index].individual,
            position: bird.place.0.map(|metres| metres as f32),
            singing: self.scheduler.is_singing(index, self.world.hop_s(self.hops)),
        })
    }

    /// When the last song ends, once there will be no more.
    #[doc(hidden)]
    pub fn end_s(&self) -> f64 {
        self.scheduler.end_s()
    }

    /// That of each bird, if the setup asked for labels.
    #[doc(hidden)]
    pub fn labellers(&mut self) -> impl Iterator<Item = &mut Labeller> {
        self.birds.sources.iter_mut().filter_map(|bird| bird.score.labeller.as_mut())
    }

    /// Whether the shared echo has died away.
    #[doc(hidden)]
    pub fn is_dry(&self) -> bool {
        self.echo.is_silent()
    }

    /// Makes the next batch, and returns it.
    #[doc(hidden)]
    pub fn advance(&mut self) -> &[f32] {
        let world = &*self.world;
        for tick in &mut self.ticks {
            let heard_s = [self.hops, self.hops + 1].map(|hop| world.hop_s(hop));
            let listener = match &mut self.follower {
                Some(path) => {
                    Viewpoint::new(path.advance(heard_s[1] - heard_s[0]), self.angles_deg)
                }
                None => world.listener(heard_s[1]),
            };
            *tick = Tick { frame: self.hops * HOP as u64, heard_s, listener };
            self.hops += 1;
        }
        self.scheduler.schedule(world, world.hop_s(self.hops), |bird, start_s| {
            if self.cast.contains(&bird) {
                self.birds.sources[bird - self.cast.start].start_at(start_s);
            }
        });
        self.mix.fill([0.0; HOP]);
        self.birds.render(world, &self.ticks, &mut self.mix);
        self.leaves.render(world, &self.ticks, &mut self.mix);
        for bird in &mut self.birds.sources {
            while let Some(Event { kind, time_s, seconds, bird }) = bird.score.events.pop() {
                self.events.push(kind, time_s..time_s + seconds, bird);
            }
        }

        let (channels, gain) = (world.scene.channels(), db_to_gain(world.scene.gain_db));
        let buses = self.mix.chunks_mut(Bus::width(channels)).zip(&self.ticks);
        for ((bus, tick), out) in buses.zip(self.batch.chunks_mut(HOP * channels)) {
            self.winds.iter_mut().for_each(|wind| wind.render(world, tick, bus));
            for playback in self.playbacks.iter_mut().filter(|_| !cfg!(web_module)) {
                playback.render(world, tick, bus);
            }
            self.echo.render(&world.stage, &tick.listener, bus);
            for (channel, hop) in bus[..channels].iter().enumerate() {
                let frames = out.chunks_exact_mut(channels);
                frames.zip(hop).for_each(|(frame, sample)| frame[channel] = gain * sample);
            }
        }
        &self.batch
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Renderer")
            .field("sample_rate", &self.sample_rate())
            .field("channels", &self.channels())
            .field("birds", &self.cast.len())
            .finish_non_exhaustive()
    }
}
