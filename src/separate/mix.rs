//! The mixing system of Xie et al.: birds at random directions round an array, in a free field.

use std::f32::consts::FRAC_PI_2;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::score::MAX_SOURCES;
use crate::dsp::random;
use crate::dsp::stats::peak;
use crate::preset::Check;
use crate::spatial::{Array, Point};

/// The longest mixture, and how much of the start of an input birds are cut from.
pub(super) const MAX_SECONDS: f64 = 600.0;
/// A mixture is made in memory, where so many samples take 400 MB.
const MAX_SAMPLES: f64 = 1e8;
/// A bird is this much further out than the furthest microphone, to the next tenth of a metre.
const MIN_CLEARANCE_M: f64 = 0.5;
/// The RMS of every bird at 1 m: -30 dB, which leaves room for the peaks of several.
const BIRD_RMS: f32 = 0.0316;
/// A cut fades over this time, so that it adds no click for the separation to find the bird by.
const FADE_S: f64 = 0.01;
/// A stretch may be drawn if it has this share of the activity of the most active.
const MIN_ACTIVITY: f32 = 0.25;
/// Activity is measured in steps of this time.
const STEP_S: f64 = 0.05;

/// What all the mixtures of a data set share.
pub(crate) struct Recipe {
    pub array: Array,
    pub sample_rate: u32,
    pub seconds: f64,
    /// The birds in a mixture. All of them, `apart_deg` apart, must fit in a circle.
    pub birds: usize,
    pub apart_deg: f64,
    pub distance_m: f64,
    /// The most that a bird is moved in time, either way. It is less than `seconds`.
    pub shift_s: f64,
}

/// Where and when one bird sounds in a mixture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// Which of the inputs it is cut from.
    pub input: usize,
    /// From 0 to 360, counter-clockwise from +x.
    pub azimuth_deg: f64,
    /// How late it comes in; or, if negative, how early it leaves.
    pub shift_s: f64,
    seed: u64,
}

/// A placement's dry sound, and the time in its input from which that was cut.
pub(crate) struct Cut {
    pub sound: Vec<f32>,
    pub from_s: f64,
}

impl Recipe {
    /// Says which number is out of range, by the name of its option.
    pub(crate) fn check(&self) -> Result<(), String> {
        let microphones = self.array.microphones();
        let radius_m = microphones.iter().map(|place| place.length()).fold(0.0, f64::max);
        // Less a millimetre, or a rounding error could add a whole tenth.
        let min_distance_m = (10.0 * (radius_m + MIN_CLEARANCE_M - 0.001)).ceil() / 10.0;
        Check::within("sources", self.birds, 1..=MAX_SOURCES)?;
        Check::within("seconds", self.seconds, 0.5..=MAX_SECONDS)?;
        Check::within("sample-rate", self.sample_rate, 8000..=192_000)?;
        Check::within("distance", self.distance_m, min_distance_m..=1000.0)?;
        Check::within("apart", self.apart_deg, 0.0..=360.0 / self.birds as f64)?;
        Check::within("shift", self.shift_s, 0.0..=0.75 * self.seconds)?;
        let max_s =
            (MAX_SAMPLES / (microphones.len() as f64 * f64::from(self.sample_rate))).floor();
        if self.seconds > max_s {
            return Err(format!(
                "seconds is {}; with these microphones and this rate, make it at most {max_s}",
                self.seconds
            ));
        }
        Ok(())
    }

    /// Draws the placements of a mixture from a number of `inputs`; each at most once, if there are enough.
    pub(crate) fn draw(&self, inputs: usize, seed: u64) -> Vec<Placement> {
        let mut random = random::seeded(seed);
        let mut order: Vec<usize> = (0..inputs).collect();
        order.shuffle(&mut random);
        // Points on a circle with the minimum gaps taken out, which are then put back.
        let slack_deg = 360.0 - self.birds as f64 * self.apart_deg;
        let mut offsets_deg: Vec<f64> = (0..self.birds)
            .map(|bird| if bird == 0 { 0.0 } else { slack_deg * random.random::<f64>() })
            .collect();
        offsets_deg.sort_by(f64::total_cmp);
        let first_deg = random.random_range(0.0..360.0);
        let placement = |bird: usize| Placement {
            input: order[bird % inputs],
            azimuth_deg: (first_deg + offsets_deg[bird] + bird as f64 * self.apart_deg) % 360.0,
            shift_s: self.seconds_of(self.samples(self.shift_s * random.random::<f64>()))
                * if random.random() { 1.0 } else { -1.0 },
            seed: random.random(),
        };
        let mut placements: Vec<Placement> = (0..self.birds).map(placement).collect();
        // The order in which `mimus separate` numbers them.
        placements.sort_by(|a, b| a.azimuth_deg.total_cmp(&b.azimuth_deg));
        placements
    }

    /// Cuts a placement from an active stretch of its input.
    pub(crate) fn cut(&self, placement: Placement, input: &[f32]) -> Cut {
        let (whole, shift) = (self.samples(self.seconds), self.samples(placement.shift_s.abs()));
        let (length, step) = ((whole - shift).min(input.len()), self.samples(STEP_S));
        // The differences of the samples leave out rumble.
        let activity = |sound: &[f32]| sound.windows(2).map(|x| (x[1] - x[0]).powi(2)).sum::<f32>();
        let steps: Vec<f32> = input.chunks_exact(step).map(activity).collect();
        let stretches: Vec<f32> =
            steps.windows(length.div_ceil(step).max(1)).map(|steps| steps.iter().sum()).collect();
        let min_activity = MIN_ACTIVITY * peak(&stretches);
        let active: Vec<usize> =
            (0..stretches.len()).filter(|&n| stretches[n] >= min_activity).collect();
        let from = step * active.choose(&mut random::seeded(placement.seed)).unwrap_or(&0);

        let (mut sound, fade) = (vec![0.0; whole], self.samples(FADE_S) as f32);
        let start = if placement.shift_s > 0.0 { shift } else { 0 };
        for (n, (out, sample)) in
            sound[start..].iter_mut().zip(&input[from..][..length]).enumerate()
        {
            let inside = n.min(length - 1 - n) as f32;
            *out = sample * (FRAC_PI_2 * (inside / fade).min(1.0)).sin().powi(2);
        }
        let rms = crate::dsp::stats::rms(&sound).max(1e-12);
        sound.iter_mut().for_each(|sample| *sample *= BIRD_RMS / rms);
        Cut { sound, from_s: self.seconds_of(from) }
    }

    /// The mixture's interleaved channels, and each placement as microphone 0 hears it.
    pub(crate) fn mix<'a>(
        &self,
        placements: impl IntoIterator<Item = (&'a Placement, &'a Cut)>,
    ) -> (Vec<f32>, Vec<Vec<f32>>) {
        let channels = self.array.microphones().len();
        let (mut mixture, mut sources) =
            (vec![0.0; channels * self.samples(self.seconds)], Vec::new());
        for (placement, cut) in placements {
            let place = Point::polar(placement.azimuth_deg, 0.0, self.distance_m);
            let mut heard = self.array.record(&cut.sound, place, self.sample_rate);
            for (channel, sound) in heard.iter().enumerate() {
                let samples = mixture.iter_mut().skip(channel).step_by(channels);
                samples.zip(sound).for_each(|(sum, sample)| *sum += sample);
            }
            sources.push(heard.swap_remove(0));
        }
        (mixture, sources)
    }

    fn samples(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.sample_rate)).round() as usize
    }

    fn seconds_of(&self, samples: usize) -> f64 {
        samples as f64 / f64::from(self.sample_rate)
    }
}
