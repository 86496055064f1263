//! Where a bird is, as a function of time. Any moment can be asked for, in any order.

use std::f64::consts::TAU;

use rand::Rng;

use super::track::{Track, ease};
use crate::dsp::random::{self, Random};
use crate::dsp::sine::{phase_of, sine};
use crate::spatial::{Point, Space};

/// Nothing in a scene moves faster; a stooping falcon is about this fast.
pub(super) const MAX_SPEED_M_PER_S: f64 = 60.0;
/// A songbird's cruising speed.
const FLIGHT_M_PER_S: f64 = 8.0;
/// By default a bird keeps within this share of its distance, so it never flies through the listener.
const RANGE_SHARE: f64 = 0.7;
const RANGE_M: [f64; 2] = [0.3, 15.0];
/// Birds range this much less up and down than sideways.
const FLATNESS: f64 = 0.25;
/// A hop to the next twig.
const HOP_M: f64 = 0.4;
const HOP_M_PER_S: f64 = 1.5;

/// How the birds of a group move. What is not given, each bird chooses for itself.
#[derive(Clone, Debug)]
pub(super) enum Motion {
    Still,
    /// From twig to twig.
    Hop,
    /// It hops, and now and then flies to another perch.
    Roam {
        range_m: Option<f64>,
    },
    /// Round and round its home.
    Fly {
        range_m: Option<f64>,
    },
    /// Equation 4 of Zhang et al.
    Sway {
        range_m: Option<f64>,
        metres: Option<[f64; 3]>,
        hz: Option<[f64; 3]>,
    },
    Path(Track<3>),
}

/// The movements of one bird.
#[derive(Clone, Debug)]
pub(super) struct Route {
    home: Point,
    moves: Moves,
}

#[derive(Clone, Debug)]
enum Moves {
    Steps(Vec<Steps>),
    Waves { metres: [f64; 3], hz: [f64; 3], cycles: [f64; 3] },
    Path(Track<3>),
}

impl Route {
    /// A path is shifted by `home`; the other motions start from it or circle it.
    pub(super) fn new(motion: &Motion, home: Point, random: &mut Random) -> Self {
        let default_m = (RANGE_SHARE * home.length()).clamp(RANGE_M[0], RANGE_M[1]);
        let reach = |range_m: f64| {
            let headroom_m = (home.0[2] - Space::GROUND_Z_M).max(0.0);
            [range_m, range_m, (FLATNESS * range_m).min(0.5 * headroom_m)]
        };
        let hops = Steps::new(reach(HOP_M), HOP_M_PER_S, 2.0, random);
        let moves = match *motion {
            Motion::Still => Moves::Steps(Vec::new()),
            Motion::Hop => Moves::Steps(vec![hops]),
            Motion::Roam { range_m } => {
                let reach_m = reach(range_m.unwrap_or(default_m));
                Moves::Steps(vec![hops, Steps::new(reach_m, FLIGHT_M_PER_S, 9.0, random)])
            }
            Motion::Fly { range_m } => {
                let range_m = range_m.unwrap_or(default_m);
                // A tight circle is flown slowly: a lap takes four seconds at the least.
                let lap_hz = (FLIGHT_M_PER_S / (TAU * range_m)).min(0.25);
                let lap_hz = lap_hz * random.random_range(0.8..1.2);
                let (start, way) =
                    (random.random::<f64>(), if random.random() { 0.25 } else { -0.25 });
                let hz = [lap_hz, lap_hz, 0.618 * lap_hz];
                Moves::Waves { metres: reach(range_m), hz, cycles: [start, start + way, 0.0] }
            }
            Motion::Sway { range_m, metres, hz } => {
                let own_m = reach(range_m.unwrap_or(default_m)).map(|reach_m| {
                    reach_m
                        * random.random_range(0.5..0.7)
                        * if random.random() { 1.0 } else { -1.0 }
                });
                let metres = metres.unwrap_or(own_m);
                let fastest_hz = FLIGHT_M_PER_S / (TAU * Point(metres).length());
                let own_hz = [(); 3].map(|()| fastest_hz.min(0.12) * random.random_range(0.4..1.0));
                Moves::Waves { metres, hz: hz.unwrap_or(own_hz), cycles: [0.0; 3] }
            }
            Motion::Path(ref track) => Moves::Path(track.clone()),
        };
        Self { home, moves }
    }

    #[inline]
    pub(super) fn at(&self, time_s: f64) -> Point {
        match &self.moves {
            Moves::Steps(all) => all.iter().fold(self.home, |sum, steps| sum + steps.at(time_s)),
            Moves::Waves { metres, hz, cycles } => {
                let wave =
                    |axis: usize| f64::from(sine(phase_of(hz[axis] * time_s + cycles[axis])));
                self.home + Point([metres[0] * wave(0), metres[1] * wave(1), metres[2] * wave(2)])
            }
            Moves::Path(track) => self.home + Point(track.at(time_s)),
        }
    }

    /// Until when it is sure to stay where it is at `time_s`.
    pub(super) fn rests_until_s(&self, time_s: f64) -> f64 {
        let Moves::Steps(all) = &self.moves else { return time_s };
        all.iter().map(|steps| steps.rests_until_s(time_s)).fold(f64::INFINITY, f64::min)
    }
}

/// One move to a new perch in each turn of the clock, at some moment within it.
#[derive(Clone, Debug)]
struct Steps {
    reach_m: [f64; 3],
    speed_m_per_s: f64,
    turn_s: f64,
    seed: u64,
}

impl Steps {
    fn new(reach_m: [f64; 3], speed_m_per_s: f64, turn_s: f64, random: &mut Random) -> Self {
        let turn_s = turn_s * random.random_range(1.0..2.0);
        Self { reach_m, speed_m_per_s, turn_s, seed: random.random() }
    }

    /// Where it sits at the start of a turn, at first at home; and how late in the turn it leaves, 0 to 1.
    fn perch(&self, turn: u64) -> (Point, f64) {
        let bits = random::split(self.seed, turn);
        let dice = |shift: u32| f64::from((bits >> shift) as i16) / 32_768.0;
        let (x, y, z) = (dice(0), dice(16), dice(32));
        let scale = if turn == 0 { 0.0 } else { 1.0 / (x * x + y * y).sqrt().max(1.0) };
        let offset = Point::new(x * self.reach_m[0], y * self.reach_m[1], z * self.reach_m[2]);
        (offset * scale, dice(48).abs())
    }

    /// The move of the turn that holds `time_s`.
    fn step(&self, time_s: f64) -> Step {
        let turn = (time_s / self.turn_s) as u64;
        let ((from, lateness), (to, _)) = (self.perch(turn), self.perch(turn + 1));
        let seconds = ((to - from).length() / self.speed_m_per_s).clamp(0.15, self.turn_s);
        let start_s = turn as f64 * self.turn_s + lateness * (self.turn_s - seconds);
        Step { from, to, start_s, seconds, turn_end_s: (turn + 1) as f64 * self.turn_s }
    }

    fn at(&self, time_s: f64) -> Point {
        let Step { from, to, start_s, seconds, .. } = self.step(time_s);
        from.towards(to, ease((time_s - start_s) / seconds))
    }

    fn rests_until_s(&self, time_s: f64) -> f64 {
        let Step { start_s, seconds, turn_end_s, .. } = self.step(time_s);
        if time_s < start_s + seconds { start_s.max(time_s) } else { turn_end_s }
    }
}

/// A flight or a hop between two perches.
struct Step {
    from: Point,
    to: Point,
    start_s: f64,
    seconds: f64,
    turn_end_s: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bird_stays_where_it_is_for_as_long_as_it_is_said_to_rest() {
        let (motion, home) = (Motion::Roam { range_m: None }, Point::new(10.0, 0.0, 2.0));
        let route = Route::new(&motion, home, &mut random::seeded(1));
        let mut rests = 0;
        for time_s in (-100..6000).map(|step| f64::from(step) / 100.0) {
            let rest_s = route.rests_until_s(time_s) - time_s;
            rests += usize::from(rest_s > 0.0);
            for share in [0.3, 0.999] {
                assert_eq!(route.at(time_s + share * rest_s), route.at(time_s), "at {time_s} s");
            }
        }
        assert!((4000..5900).contains(&rests), "{rests}");
    }
}
