//! Who sings when. It decides song by song, in the order in which the listener hears them start.
//!
//! Its times are the listener's, so that turns and limits hold in the recording itself.

use std::ops::Range;

use rand::Rng;

use super::World;
use super::chirp::MIN_CHIRP_S;
use super::description::NeighbourRule;
use super::source::{SongSource, SongTiming};
use super::world::Seed;
use crate::dsp::random::{self, Random};
use crate::sing::activity;

/// Every bird has its first chance to sing within this time, and the first bird almost at once.
const FIRST_SONG_S: f64 = 3.0;
const OPENING_S: f64 = 0.3;
/// In a loop, the birds start within this time.
const STAGGER_S: f64 = 10.0;
/// How long a bird takes to start, once the song that it waited for has ended.
const REACTION_S: Range<f64> = 0.08..0.45;
const ANSWER_CHANCE: f64 = 0.8;
/// How many of its nearest neighbours a bird keeps clear of, and how many rivals it answers.
const NEIGHBOURS: usize = 3;
const RIVALS: usize = 2;
/// A bird that rests for want of activity looks this often whether there is more.
const GLANCE_S: f64 = 2.0;

pub(super) struct Scheduler {
    plans: Vec<Plan>,
    /// The bird whose turn comes next.
    next: Option<usize>,
    /// Multiplies the scene's activity.
    pub activity: f64,
}

struct Plan {
    source: SongSource,
    random: Random,
    song: Option<SongTiming>,
    /// When it means to start that song; and whether as an answer, which gets none in turn.
    due_s: f64,
    answering: bool,
    /// Whether a caller has told it to sing, which nothing then holds back.
    triggered: bool,
    /// The turn that it let go for want of activity.
    rest: Option<Rest>,
    /// When its latest song ends, and when its last must have.
    end_s: f64,
    until_s: f64,
    /// The birds that it does not sing over.
    heeds: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Rest {
    until_s: f64,
    /// The activity above which the bird would have sung, and still will.
    threshold: f64,
}

impl Scheduler {
    pub(super) fn new(world: &World) -> Self {
        let loop_s = world.loop_s();
        let plan = |bird: usize| {
            let mut random =
                random::seeded(random::split(world.seed(Seed::Scheduler), bird as u64));
            let mut source = world.source(bird);
            let song = source.plan();
            // In a loop each bird has one lap from its own start, and sings on over the seam. The
            // starts are staggered, or all would pause there. But overlap cannot be counted across
            // the seam, so under a limit they do all end before it.
            let lap_s = loop_s.filter(|_| world.scene.most_at_once >= world.members.len());
            let due_s = song.map_or(f64::INFINITY, |song| {
                let latest_s = match lap_s {
                    Some(lap_s) => (2.0 * (song.seconds + song.pause_s)).min(STAGGER_S).min(lap_s),
                    None => song.pause_s.min(if bird == 0 { OPENING_S } else { FIRST_SONG_S }),
                };
                world.heard_s(bird, latest_s * random.random::<f64>()).max(world.hop_s(0))
            });
            let until_s = lap_s.map(|lap_s| due_s + lap_s).or(loop_s).unwrap_or(f64::INFINITY);
            let heeds = heeded(world, bird);
            Plan {
                source,
                random,
                song,
                due_s,
                answering: false,
                triggered: false,
                rest: None,
                end_s: 0.0,
                until_s,
                heeds,
            }
        };
        let plans: Vec<Plan> = (0..world.members.len()).map(plan).collect();
        Self { next: soonest(&plans), plans, activity: 1.0 }
    }

    /// Calls `start` with each bird that starts a song before `until_s`, and the time.
    pub(super) fn schedule(
        &mut self,
        world: &World,
        until_s: f64,
        mut start: impl FnMut(usize, f64),
    ) {
        while let Some(bird) = self.next.filter(|&bird| self.plans[bird].due_s < until_s) {
            let now_s = self.plans[bird].due_s;
            if self.take_turn(world, bird, now_s) {
                start(bird, now_s);
            }
            self.next = soonest(&self.plans);
        }
    }

    /// Gives a bird its turn at `now_s`, or at the end of the song that it is singing.
    pub(super) fn trigger(&mut self, bird: usize, now_s: f64) {
        if let Some(plan) = self.plans.get_mut(bird) {
            (plan.due_s, plan.triggered) = (now_s.max(plan.end_s), true);
            (plan.rest, plan.answering) = (None, false);
            self.next = soonest(&self.plans);
        }
    }

    /// Whether a bird is in the midst of a song.
    pub(super) fn is_singing(&self, bird: usize, time_s: f64) -> bool {
        self.plans[bird].end_s > time_s
    }

    /// When the last song ends, once there will be no more.
    pub(super) fn end_s(&self) -> f64 {
        let end_s =
            |plan: &Plan| if plan.due_s < plan.until_s { f64::INFINITY } else { plan.end_s };
        self.plans.iter().map(end_s).fold(0.0, f64::max)
    }

    /// Gives the bird a later turn, and returns whether it sings in this one.
    fn take_turn(&mut self, world: &World, bird: usize, now_s: f64) -> bool {
        let busy_until_s = self.busy_until_s(world, bird, now_s);
        let scene_s = world.written_s(now_s);
        let [[all], [own]] =
            [&world.scene.activity, &world.group(bird).activity].map(|curve| curve.at(scene_s));
        let activity = self.activity * all * own;
        let plan = &mut self.plans[bird];
        let Some(song) = plan.song.filter(|_| now_s < plan.until_s) else {
            plan.due_s = f64::INFINITY;
            return false;
        };
        plan.rest.take_if(|rest| rest.until_s <= now_s);
        if let Some(rest) = plan.rest.filter(|rest| rest.threshold >= activity) {
            plan.due_s = rest.until_s.min(now_s + GLANCE_S);
            return false;
        }
        let triggered = std::mem::take(&mut plan.triggered);
        if busy_until_s > now_s && !triggered {
            plan.due_s = busy_until_s + plan.random.random_range(REACTION_S);
            return false;
        }
        let answering = std::mem::take(&mut plan.answering);
        let sung_s = world.sung_s(bird, now_s) + song.seconds.max(MIN_CHIRP_S);
        let end_s = world.heard_s(bird, sung_s);
        // A song that is longer than its loop is still sung once, unless overlap is limited.
        let unlimited = world.scene.most_at_once >= world.members.len();
        let fits = end_s <= plan.until_s || unlimited && plan.end_s == 0.0;
        let threshold = plan
            .rest
            .take()
            .map_or_else(|| activity::threshold(&mut plan.random), |rest| rest.threshold);
        if threshold >= activity && !triggered || !fits {
            let until_s = now_s + activity::rest_s(song.seconds + song.pause_s, &mut plan.random);
            plan.rest = fits.then_some(Rest { until_s, threshold });
            plan.due_s = if fits { until_s.min(now_s + GLANCE_S) } else { until_s };
            return false;
        }
        let pause_s = activity::pause_s(song.pause_s, activity);
        (plan.end_s, plan.due_s) = (end_s, world.heard_s(bird, sung_s + pause_s).max(end_s));
        plan.song = plan.source.plan();
        if !answering {
            self.provoke(world, bird, now_s, end_s);
        }
        true
    }

    /// Until when its neighbours, or the limit on overlap, keep a bird quiet.
    fn busy_until_s(&self, world: &World, bird: usize, now_s: f64) -> f64 {
        let heeded = self.plans[bird].heeds.iter().map(|&other| self.plans[other].end_s);
        let neighbours_s = heeded.fold(0.0, f64::max);
        let singing = || self.plans.iter().map(|plan| plan.end_s).filter(|&end_s| end_s > now_s);
        let most = world.scene.most_at_once;
        if most < self.plans.len() && singing().count() >= most {
            return singing().fold(f64::INFINITY, f64::min).max(neighbours_s);
        }
        neighbours_s
    }

    /// Moves the turns of the birds that answer `singer` to the end of its song.
    fn provoke(&mut self, world: &World, singer: usize, now_s: f64, end_s: f64) {
        for (bird, plan) in self.plans.iter_mut().enumerate() {
            if plan.heeds.contains(&singer)
                && world.group(bird).neighbours == NeighbourRule::Answer
                && plan.end_s <= now_s
                && !plan.triggered
                && plan.random.random_bool(ANSWER_CHANCE)
            {
                (plan.due_s, plan.answering) = (end_s + plan.random.random_range(REACTION_S), true);
                plan.rest = None;
            }
        }
    }
}

fn soonest(plans: &[Plan]) -> Option<usize> {
    (0..plans.len()).min_by(|&a, &b| plans[a].due_s.total_cmp(&plans[b].due_s))
}

/// The nearest birds of any species to one that avoids, or of its own to one that answers.
fn heeded(world: &World, bird: usize) -> Vec<usize> {
    let others = (0..world.members.len()).filter(|&other| other != bird);
    let (mut others, most): (Vec<usize>, _) = match world.group(bird).neighbours {
        NeighbourRule::Ignore => return Vec::new(),
        NeighbourRule::Avoid => (others.collect(), NEIGHBOURS),
        NeighbourRule::Answer => {
            (others.filter(|&other| world.species(other) == world.species(bird)).collect(), RIVALS)
        }
    };
    let home = world.place(bird, 0.0);
    // The bits of numbers that are not negative sort as the numbers do.
    others.sort_by_cached_key(|&other| (world.place(other, 0.0) - home).length().to_bits());
    others[..most.min(others.len())].to_vec()
}
