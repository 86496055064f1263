//! A scene with everything that its seed decides about who lives where.

use std::collections::HashMap;
use std::ops::Range;

use rand::Rng;

use super::description::{BirdGroup, Scene};
use super::motion::{Motion, Route};
use super::source::SongSource;
use crate::dsp::random::{self, Random};
use crate::preset::Syllable;
use crate::spatial::{GOLDEN_ANGLE_DEG, HOP, Point, Space, Stage, Viewpoint};
use crate::synth::{Score, Variation};

const PERCH_ELEVATION_DEG: Range<f64> = 0.0..30.0;
/// No tree is higher.
const MAX_PERCH_M: f64 = 25.0;

/// Wind and recordings cross from their end to their start in this time, which is too short to hear.
pub(super) const CROSSFADE_S: f64 = 0.02;

/// The parts of the scene's seed.
#[derive(Clone, Copy)]
pub(super) enum Seed {
    Birds,
    Scheduler,
    Rain,
    Wind,
    Playbacks,
}

/// What every rendering of a scene shares, and none changes.
pub struct World {
    pub scene: Scene,
    pub members: Vec<Member>,
    pub(super) stage: Stage,
    /// The inverse of the speed of sound; or 0, if it takes no time.
    pub(super) s_per_m: f64,
}

/// One bird of the scene.
pub struct Member {
    pub group: usize,
    /// Its species and its number among them, such as `Great Tit 2`.
    pub name: String,
    pub individual: usize,
    pub(super) route: Route,
    seed: u64,
}

impl World {
    pub fn new(scene: &Scene) -> Self {
        let stage = Stage::new(&scene.acoustics, scene.sample_rate);
        let s_per_m = if scene.doppler { 1.0 / stage.speed_of_sound() } else { 0.0 };
        let mut world = Self { scene: scene.clone(), members: Vec::new(), stage, s_per_m };
        for playback in world.scene.playbacks.iter_mut().filter(|_| !cfg!(web_module)) {
            playback.fit_to(scene.channels(), scene.sample_rate);
        }
        let (birds_seed, mut numbers) = (world.seed(Seed::Birds), HashMap::new());
        let first_deg = random::seeded(birds_seed).random_range(0.0..360.0);
        for (index, group) in scene.groups.iter().enumerate() {
            for bird in 0..group.count {
                // A bird's seed depends on its place in the file, so adding birds changes no others.
                let mut random = random::seeded(random::split(
                    random::split(birds_seed, index as u64),
                    bird as u64,
                ));
                let seed = random.random();
                let azimuth_deg = first_deg + GOLDEN_ANGLE_DEG * world.members.len() as f64;
                let home = home(group, azimuth_deg, &mut random);
                let individual =
                    *numbers.entry(&group.species).and_modify(|n| *n += 1).or_insert(1);
                world.members.push(Member {
                    group: index,
                    name: format!("{} {individual}", group.species),
                    individual,
                    route: Route::new(&group.motion, home, &mut random),
                    seed,
                });
            }
        }
        world
    }

    pub(super) fn seed(&self, part: Seed) -> u64 {
        random::split(self.scene.seed, part as u64)
    }

    pub fn group(&self, bird: usize) -> &BirdGroup {
        &self.scene.groups[self.members[bird].group]
    }

    pub fn species(&self, bird: usize) -> &str {
        &self.group(bird).species
    }

    pub(super) fn source(&self, bird: usize) -> SongSource {
        SongSource::new(&self.group(bird).voice, self.members[bird].seed)
    }

    /// Chooses a bird's early echo.
    pub(super) fn echo_seed(&self, bird: usize) -> u64 {
        !self.members[bird].seed
    }

    /// The first syllable that a bird sings, and how.
    pub fn first_syllable(&self, bird: usize) -> Option<(Syllable, Variation)> {
        let mut source = self.source(bird);
        let cue = source.next_cue(f64::MAX)?;
        Some((source.syllable(cue.syllable).clone(), cue.variation))
    }

    /// The name of each stem.
    pub fn stems(&self) -> impl Iterator<Item = String> {
        let rains = (1..=self.scene.rains.len()).map(|number| format!("Rain {number}"));
        let winds = (1..=self.scene.winds.len()).map(|number| format!("Wind {number}"));
        let playbacks = self.scene.playbacks.iter().map(|playback| playback.name.clone());
        self.members
            .iter()
            .map(|member| member.name.clone())
            .chain(rains)
            .chain(winds)
            .chain(playbacks)
    }

    /// Which of the stems are the birds, the walls of leaves, the winds and the recordings.
    pub fn stem_ranges(&self) -> [Range<usize>; 4] {
        let (Scene { rains, winds, playbacks, .. }, mut end) = (&self.scene, 0);
        [self.members.len(), rains.len(), winds.len(), playbacks.len()].map(|count| {
            end += count;
            end - count..end
        })
    }

    pub fn all_stems(&self) -> Range<usize> {
        0..self.stem_ranges()[3].end
    }

    /// Those that are not birds.
    pub fn background_stems(&self) -> Range<usize> {
        self.members.len()..self.all_stems().end
    }

    /// The gain, at a frame of the output, of a steady sound that fades in. In a loop it fades out
    /// just after the end, which is added to the start: the two powers then sum to 1.
    pub(super) fn fade(&self, frame: u64) -> f32 {
        let rise = frame as f64 / f64::from(self.scene.sample_rate) / CROSSFADE_S;
        let fall = self.loop_s().map_or(1.0, |loop_s| 1.0 + loop_s / CROSSFADE_S - rise);
        rise.min(fall).clamp(0.0, 1.0).sqrt() as f32
    }

    /// The length of the loop that the sources fill, and after which they stop.
    pub(super) fn loop_s(&self) -> Option<f64> {
        self.scene.looped.then(|| self.scene.frames() as f64 / f64::from(self.scene.sample_rate))
    }

    /// The time at which to read the scene's paths and curves, which come round in a loop.
    pub(super) fn written_s(&self, time_s: f64) -> f64 {
        if self.scene.looped { time_s.rem_euclid(self.scene.seconds) } else { time_s }
    }

    /// Where a bird is.
    pub fn place(&self, bird: usize, time_s: f64) -> Point {
        let on_path = matches!(self.group(bird).motion, Motion::Path(_));
        self.members[bird].route.at(if on_path { self.written_s(time_s) } else { time_s })
    }

    /// Where the scene puts the listener.
    pub fn listener(&self, time_s: f64) -> Viewpoint {
        let [yaw_deg] = self.scene.listener_yaw_deg.at(self.written_s(time_s));
        Viewpoint::new(self.listener_place(time_s), [yaw_deg, 0.0, 0.0])
    }

    fn listener_place(&self, time_s: f64) -> Point {
        Point(self.scene.listener_path.at(self.written_s(time_s)))
    }

    /// When the listener hears the start of what the sources make in a hop. They run a little early.
    pub fn hop_s(&self, hop: u64) -> f64 {
        (hop * HOP as u64 + self.stage.latency() as u64) as f64 / f64::from(self.scene.sample_rate)
    }

    /// When a bird made the sound that the listener hears at `heard_s`.
    pub(super) fn sung_s(&self, bird: usize, heard_s: f64) -> f64 {
        let listener = self.listener_place(heard_s);
        settle(heard_s, |sung_s| {
            heard_s - self.s_per_m * (self.place(bird, sung_s) - listener).length()
        })
    }

    /// When the listener hears the sound that a bird makes at `sung_s`.
    pub(super) fn heard_s(&self, bird: usize, sung_s: f64) -> f64 {
        let place = self.place(bird, sung_s);
        settle(sung_s, |heard_s| {
            sung_s + self.s_per_m * (place - self.listener_place(heard_s)).length()
        })
    }
}

/// Each round cuts the error by the ratio of the mover's speed to that of sound.
fn settle(guess_s: f64, improve: impl Fn(f64) -> f64) -> f64 {
    (0..8).fold(guess_s, |time_s, _| improve(time_s))
}

fn home(group: &BirdGroup, azimuth_deg: f64, random: &mut Random) -> Point {
    let on_path = matches!(group.motion, Motion::Path(_)).then_some(Point::default());
    if let Some(position) = group.position.or(on_path) {
        return position
            + Point::polar(azimuth_deg, 0.0, group.spread_m * random.random::<f64>().sqrt());
    }
    let [near_m, far_m] = group.distance_m;
    let distance_m = near_m + (far_m - near_m) * random.random::<f64>();
    let steepest_deg =
        ((MAX_PERCH_M + Space::GROUND_Z_M) / distance_m).min(1.0).asin().to_degrees();
    let elevation_deg = random.random_range(PERCH_ELEVATION_DEG);
    let elevation_deg = elevation_deg * (steepest_deg / PERCH_ELEVATION_DEG.end).min(1.0);
    Point::polar(azimuth_deg + random.random_range(-15.0..15.0), elevation_deg, distance_m)
}
