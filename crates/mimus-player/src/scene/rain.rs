//! Rain on a wall of leaves, after "holophonic rain": meshes struck at times set by the logistic map.

use rand::Rng;

use super::World;
use super::mixer::{MixerInput, Tick};
use super::world::Seed;
use crate::dsp::db_to_gain;
use crate::dsp::random::{self, Random};
use crate::spatial::{Emitter, HOP, Hop, Point};
use crate::synth::Leaf;

/// A wall is heard from this many places across and up, each with a few leaves of its own.
const PATCHES: [usize; 2] = [6, 3];
const LEAVES: usize = 12;
/// How long fine, middling and heavy drops press on a leaf. A longer touch is a duller sound.
const CONTACT_S: [f32; 3] = [0.000_06, 0.000_14, 0.000_3];
/// Drops a second on the whole wall, from the faintest rain to a downpour.
const DROPS_HZ: [f64; 2] = [20.0, 5000.0];
/// The amplitude of a middling drop of a downpour, which gives the wall an RMS of about -15 dB at 1 m.
const DROP: f32 = 0.0016;
/// The mean of the logistic map where it is chaotic, which turns its values into intervals.
const MEAN_POPULATION: f64 = 0.54;

/// The logistic map.
#[derive(Clone, Copy)]
pub(super) struct Logistic {
    pub growth: f64,
    pub population: f64,
}

impl Logistic {
    pub(super) fn next(&mut self) -> f64 {
        self.population *= self.growth * (1.0 - self.population);
        self.population
    }
}

/// A few leaves, heard from one place.
pub(super) struct Patch {
    rain: usize,
    place: Point,
    emitter: Emitter,
    /// For each leaf, its sound under each size of drop.
    sounds: Vec<[Vec<f32>; CONTACT_S.len()]>,
    random: Random,
    timing: Logistic,
    /// Until the next drop, in mean intervals: so that a change of intensity tells at once.
    wait: f64,
    /// The sound of the drops that have fallen, from this hop on; and how much of it is not silent.
    ringing: Vec<f32>,
    audible: usize,
    /// Takes over from the scene's intensity, once a caller has set it.
    pub intensity: Option<f64>,
    /// No drop falls later.
    until_s: f64,
}

impl Patch {
    /// All the patches of one wall.
    pub(super) fn wall(world: &World, rain: usize, until_s: f64) -> impl Iterator<Item = Self> {
        let wall = &world.scene.rains[rain];
        let seed = random::split(world.seed(Seed::Rain), rain as u64);
        let mut random = random::seeded(seed);
        let across = Point::polar(wall.position.azimuth_deg() + 90.0, 0.0, wall.size_m[0]);
        let up = Point::new(0.0, 0.0, wall.size_m[1]);
        (0..PATCHES[0] * PATCHES[1]).map(move |index| {
            let mut share =
                |cell: usize, cells| (cell as f64 + random.random::<f64>()) / cells as f64;
            let place = wall.position
                + across * (share(index % PATCHES[0], PATCHES[0]) - 0.5)
                + up * (share(index / PATCHES[0], PATCHES[1]) - 0.5);
            let [low_hz, high_hz] = wall.leaf_hz;
            let leaf = |leaf: usize| {
                let hz = low_hz * (high_hz / low_hz).powf(share(leaf, LEAVES));
                let leaf = Leaf::new(hz as f32, wall.reflection, world.scene.sample_rate);
                CONTACT_S.map(|contact_s| leaf.strike(contact_s))
            };
            let sounds: Vec<_> = (0..LEAVES).map(leaf).collect();
            Self {
                rain,
                place,
                emitter: Emitter::new(&world.stage, random::split(seed, index as u64)),
                ringing: vec![0.0; HOP + sounds.iter().flatten().map(Vec::len).max().unwrap_or(0)],
                audible: 0,
                sounds,
                timing: Logistic { growth: wall.growth, population: random.random_range(0.1..0.9) },
                wait: random.random(),
                random: random::seeded(random.random()),
                intensity: None,
                // The first drops come late by the filters' latency, and a loop must cover that too.
                until_s: until_s + world.hop_s(0),
            }
        })
    }

    /// Lets a drop fall, `at` samples into the hop.
    fn strike(&mut self, at: usize, gain: f32, intensity: f32) {
        // The sizes of raindrops are spread exponentially, and harder rain has larger ones.
        let size = -(1.0 - 0.999 * self.random.random::<f32>()).ln() * (0.4 + 0.6 * intensity);
        let leaf = &self.sounds[self.random.random_range(0..LEAVES)];
        let sound = &leaf[((1.5 * size) as usize).min(CONTACT_S.len() - 1)];
        // Either side of a leaf may face the listener; were it always one, rain would have an offset.
        let gain = gain * DROP * (0.3 + size) * if self.random.random() { 1.0 } else { -1.0 };
        self.ringing[at..].iter_mut().zip(sound).for_each(|(sum, sample)| *sum += gain * sample);
        self.audible = self.audible.max(at + sound.len());
    }
}

impl MixerInput for Patch {
    fn render(&mut self, world: &World, tick: &Tick, bus: &mut [Hop]) {
        let ([from_s, to_s], wall) = (tick.heard_s, &world.scene.rains[self.rain]);
        let intensity =
            self.intensity.unwrap_or_else(|| wall.intensity.at(world.written_s(from_s))[0]);
        // The rate rises by ratios, from none at all.
        let drops_hz = DROPS_HZ[0] * ((DROPS_HZ[1] / DROPS_HZ[0] + 1.0).powf(intensity) - 1.0);
        let drops = drops_hz * (to_s - from_s) / (PATCHES[0] * PATCHES[1]) as f64;
        let wet = ((self.until_s - from_s) / (to_s - from_s)).min(1.0);
        while self.wait < drops * wet {
            let at = (self.wait / drops * HOP as f64) as usize;
            self.strike(at, db_to_gain(wall.gain_db), intensity as f32);
            self.wait += self.timing.next() / MEAN_POPULATION;
        }
        self.wait = (self.wait - drops).max(0.0);

        let sound = self.ringing.first_chunk().filter(|_| self.audible > 0);
        self.emitter.render(&world.stage, sound, self.place, &tick.listener, bus);
        let rest = self.audible.saturating_sub(HOP);
        self.ringing.copy_within(HOP..HOP + rest, 0);
        self.ringing[rest..self.audible].fill(0.0);
        self.audible = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logistic_map_is_periodic_or_chaotic_as_its_growth_says() {
        let orbit = |growth, population| {
            let mut map = Logistic { growth, population };
            (0..1000).map(|_| map.next()).collect::<Vec<f64>>().split_off(900)
        };
        // The fixed point is 1 - 1/r, and the two-cycle's points sum to 1 + 1/r.
        assert!((orbit(2.5, 0.3)[0] - 0.6).abs() < 1e-9);
        assert!((orbit(3.2, 0.3)[..2].iter().sum::<f64>() - 1.3125).abs() < 1e-9);
        assert!(
            orbit(3.99, 0.3).iter().zip(orbit(3.99, 0.3 + 1e-12)).any(|(a, b)| (a - b).abs() > 0.5)
        );
    }
}
