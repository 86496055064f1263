//! Wind in leaves, from all round the listener.
//!
//! Each direction has a low rush through the branches and a rustle of single leaves, both of which
//! follow the wind's speed there. All chance comes from hashes of the time, so nothing repeats.

use std::f32::consts::TAU;

use super::World;
use super::mixer::{MixerInput, Tick};
use super::track::ease;
use super::world::Seed;
use crate::dsp::{db_to_gain, random};
use crate::spatial::{Bus, HOP, Hop, Point};

/// The time scales of gusts, with no common measure, and how far each moves the log of the speed.
const GUSTS: [(f64, f64); 4] = [(17.3, 0.55), (6.1, 0.6), (2.3, 0.35), (0.73, 0.15)];
/// A gust reaches the trees on the windward side this long before the listener.
const LEAD_S: f64 = 0.9;
/// Each direction has eddies of its own too, at this time scale and of this size.
const EDDIES: (f64, f64) = (1.1, 0.25);
/// In a loop, the gusts turn into those of its start over this time.
const BLEND_S: f64 = 3.0;
/// Trees take about this long to follow a change of intensity.
const LAG_S: f64 = 0.25;
/// Below this intensity (120 dB under a gale) the wind stops.
const STILL: f64 = 1e-3;
/// The levels of the rush and the rustle at a speed of 1. Their amplitudes go as its square.
const RUSH: f32 = 0.11;
const RUSTLE: f32 = 0.016;
/// Eddies are shed faster in a faster wind: the top of the rush in still air, and its rise with the speed.
const RUSH_HZ: [f32; 2] = [180.0, 650.0];
/// Below this the rush falls away, since rumble is a microphone's and no tree's.
const RUMBLE_HZ: f32 = 60.0;
/// How often leaves touch in one direction at a speed of 1, and how long each touch sounds.
const TOUCHES_HZ: f32 = 900.0;
const TOUCH_S: f32 = 0.004;
/// The steady hiss of further leaves, against one touch.
const HISS: f32 = 0.35;

/// One `[[wind]]`, as it sounds.
pub(super) struct WindSource {
    wind: usize,
    seed: u64,
    trees: [Trees; Bus::DIRECTIONS.len()],
    /// Takes over from the scene's intensity, once a caller has set it.
    pub intensity: Option<f64>,
    /// The intensity that the trees have reached.
    lagging: Option<f64>,
}

/// What sounds from one direction.
#[derive(Clone, Copy, Default)]
struct Trees {
    /// The states of the one-pole filters of the rush, and of the rustle.
    rush: [f32; 3],
    rustle: [f32; 4],
    /// The amplitude of the touches that still sound.
    touches: f32,
    /// At the end of the last hop.
    gain: f32,
}

impl WindSource {
    pub(super) fn new(world: &World, wind: usize) -> Self {
        let seed = random::split(world.seed(Seed::Wind), wind as u64);
        Self { wind, seed, trees: Default::default(), intensity: None, lagging: None }
    }

    /// The log of the speed against its mean, in full gusts, for trees that lead the listener by `lead_s`.
    fn gust(&self, direction: usize, lead_s: f64, time_s: f64) -> f64 {
        let mut sum = EDDIES.1 * wander(self.seed, direction, time_s / EDDIES.0);
        for (index, (scale_s, size)) in GUSTS.into_iter().enumerate() {
            sum += size * wander(self.seed, self.trees.len() + index, (time_s + lead_s) / scale_s);
        }
        sum
    }
}

/// Curve `index` of a seed: it passes smoothly through a new value from -1 to 1 at each whole `time`.
fn wander(seed: u64, index: usize, time: f64) -> f64 {
    let seed = random::split(seed, index as u64);
    let value = |step: f64| f64::from(random::split(seed, step as i64 as u64) as i16) / 32_768.0;
    let (from, to) = (value(time.floor()), value(time.floor() + 1.0));
    from + (to - from) * ease(time - time.floor())
}

impl MixerInput for WindSource {
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]) {
        let (wind, rate) = (&world.scene.winds[self.wind], f64::from(world.scene.sample_rate));
        let (hop_s, time_s) = (HOP as f64 / rate, tick.frame as f64 / rate);
        let intensity = match (self.intensity, self.lagging) {
            (Some(set), Some(last)) => last + (set - last) * hop_s / (hop_s + LAG_S),
            (set, _) => set.unwrap_or_else(|| wind.intensity.at(world.written_s(time_s))[0]),
        };
        self.lagging = Some(intensity);
        let gain = if intensity < STILL { 0.0 } else { db_to_gain(wind.gain_db) };
        if gain == 0.0 && self.trees[0].gain == 0.0
            || tick.frame > 0 && world.fade(tick.frame) == 0.0
        {
            return;
        }

        let windward = Point::polar(wind.from_deg, 0.0, LEAD_S);
        for (index, out) in Bus::of(bus).around.iter_mut().enumerate() {
            let lead_s = windward.dot(Bus::DIRECTIONS[index]);
            let mut gust = self.gust(index, lead_s, time_s);
            if let Some(loop_s) = world.loop_s() {
                let share = ease(1.0 + (time_s - loop_s) / BLEND_S.min(loop_s));
                gust += share * (self.gust(index, lead_s, time_s - loop_s) - gust);
            }
            let speed = (intensity * (wind.gusts * gust).exp()) as f32;
            let seed = random::split(!self.seed, tick.frame + index as u64);
            let mut sound = self.trees[index].blow(speed, gain, wind.leaf_hz, rate as f32, seed);
            if world.fade(tick.frame).min(world.fade(tick.frame + HOP as u64)) < 1.0 {
                sound.iter_mut().zip(tick.frame..).for_each(|(it, frame)| *it *= world.fade(frame));
            }
            out.iter_mut().zip(&sound).for_each(|(out, sample)| *out += sample);
        }
    }
}

impl Trees {
    fn blow(&mut self, speed: f32, gain: f32, leaf_hz: f32, rate: f32, seed: u64) -> Hop {
        // The trapezoidal one-pole filter, whose response keeps its shape at any sample rate.
        let weight = |hz: f32| {
            let angle = 0.5 * TAU * hz / rate;
            angle / (1.0 + angle)
        };
        let low_pass = |state: &mut f32, input: f32, weight: f32| {
            let step = weight * (input - *state);
            *state += 2.0 * step;
            *state - step
        };
        let [rush_top, rumble, leaf_low, leaf_high] =
            [RUSH_HZ[0] + RUSH_HZ[1] * speed, RUMBLE_HZ, 0.6 * leaf_hz, 1.6 * leaf_hz].map(weight);
        let (chance, kept) = (TOUCHES_HZ * speed / rate, 1.0 - 1.0 / (TOUCH_S * rate));
        // White noise spreads its power over the whole band, so a higher rate needs more of it.
        let to = gain * speed * speed * (rate / 48_000.0).sqrt();
        let from = std::mem::replace(&mut self.gain, to);

        let mut sound = [0.0; HOP];
        for (n, out) in sound.iter_mut().enumerate() {
            let bits = random::split(seed, n as u64);
            let dice = |shift: u32| f32::from((bits >> shift) as i16) / 32_768.0;
            let [a, b, c] = &mut self.rush;
            let rush = low_pass(b, low_pass(a, dice(0), rush_top), rush_top);
            let rush = rush - low_pass(c, rush, rumble);

            // Most touches are faint, and a few are loud.
            let touch = if dice(16).abs() < chance { dice(32) * dice(32) } else { 0.0 };
            self.touches = HISS + (self.touches - HISS) * kept + touch;
            let [a, b, c, d] = &mut self.rustle;
            let mut rustle = self.touches * dice(48);
            rustle -= low_pass(a, rustle, leaf_low);
            rustle -= low_pass(b, rustle, leaf_low);
            let rustle = low_pass(d, low_pass(c, rustle, leaf_high), leaf_high);
            *out = (from + (to - from) * n as f32 / HOP as f32) * (RUSH * rush + RUSTLE * rustle);
        }
        sound
    }
}
