//! Arrays of omnidirectional microphones.

use super::line::{DelayLine, add_ramped};
use super::{Attenuation, HOP, Hop, Point, SPEED_OF_SOUND};
use crate::dsp::simd::vectorized;
use crate::dsp::sinc::Sinc;

/// With this taper, a delay is exact to -80 dB up to 0.45 of the sample rate.
const TAPS: usize = 64;
const TAPER: f64 = 9.0;

/// Microphones, placed about the listener.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    microphones: Vec<Point>,
}

impl Array {
    pub fn new(microphones: Vec<Point>) -> Self {
        Self { microphones }
    }

    /// A level ring, whose first microphone is straight ahead and whose second is to its left.
    pub fn ring(count: usize, radius_m: f64) -> Self {
        let place = |index| Point::polar(360.0 * index as f64 / count as f64, 0.0, radius_m);
        Self::new((0..count).map(place).collect())
    }

    pub fn microphones(&self) -> &[Point] {
        &self.microphones
    }

    /// What each microphone hears of a still `source` in a free field.
    ///
    /// The source has its own level at 1 m, and its own timing at the array's centre.
    pub fn record(&self, source: &[f32], at: Point, sample_rate: u32) -> Vec<Vec<f32>> {
        let sinc = Sinc::<TAPS>::new(TAPER);
        let hear = |&microphone: &Point| {
            let distance_m = (at - microphone).length();
            let delay = (distance_m - at.length()) / SPEED_OF_SOUND * f64::from(sample_rate);
            let (_, kernel) = sinc.split(delay - delay.floor());
            let mut sound = vec![0.0; source.len()];
            for (tap, weight) in (0..).zip(kernel) {
                let lag = delay.floor() as isize + tap - Sinc::<TAPS>::LATENCY as isize;
                let gain = weight * Attenuation::Inverse.gain(distance_m);
                let heard = source.iter().skip((-lag).max(0) as usize);
                for (out, sample) in sound.iter_mut().skip(lag.max(0) as usize).zip(heard) {
                    *out += gain * sample;
                }
            }
            sound
        };
        self.microphones.iter().map(hear).collect()
    }
}

/// An array, ready for one sample rate.
pub(super) struct Microphones {
    places: Vec<Point>,
    sinc: Sinc<TAPS>,
    samples_per_m: f64,
    /// How many samples sooner than the centre a microphone may hear a sound.
    reach: usize,
    attenuation: Attenuation,
}

impl Microphones {
    pub(super) fn new(array: &Array, samples_per_m: f64, attenuation: Attenuation) -> Self {
        let radius_m = array.microphones.iter().map(|place| place.length()).fold(0.0, f64::max);
        Self {
            places: array.microphones.clone(),
            sinc: Sinc::new(TAPER),
            samples_per_m,
            reach: (radius_m * samples_per_m).ceil() as usize,
            attenuation,
        }
    }

    /// The delay at the centre.
    pub(super) fn latency(&self) -> usize {
        self.reach + Sinc::<TAPS>::LATENCY
    }

    /// How many samples back they read.
    pub(super) fn memory(&self) -> usize {
        2 * self.reach + TAPS
    }
}

/// One path of sound to every microphone.
pub(super) struct ArrayPanner {
    line: DelayLine,
    /// The delay and the gain of each microphone, at the end of the last hop.
    last: Vec<(f64, f32)>,
}

impl ArrayPanner {
    pub(super) fn new(array: &Microphones) -> Self {
        Self { line: DelayLine::new(array.memory()), last: vec![(0.0, 0.0); array.places.len()] }
    }
}

/// Reads `line` with a delay that moves from sample to sample.
#[inline(always)]
fn sweep(line: &DelayLine, sinc: &Sinc<TAPS>, from: f64, to: f64) -> Hop {
    const LANES: usize = 8;
    let mut heard = [0.0; HOP];
    for (n, heard) in heard.iter_mut().enumerate() {
        let delay = (from + (to - from) * n as f64 / HOP as f64).max(0.0);
        // The kernel for the rest of the sample is this one's mirror image, so it runs with time.
        let (_, kernel) = sinc.split((1.0 - delay.fract()).min(1.0 - 1e-9));
        let past = &line.window(delay as usize, TAPS)[n..][..TAPS];
        let mut sums = [0.0; LANES];
        for (taps, past) in kernel.as_chunks::<LANES>().0.iter().zip(past.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                sums[lane] += taps[lane] * past[lane];
            }
        }
        *heard = sums.iter().sum();
    }
    heard
}

/// As [`Panner::render`](super::layout::Panner::render).
pub(super) fn render(
    panner: &mut ArrayPanner,
    array: &Microphones,
    sound: Option<&Hop>,
    source: (Point, f32),
    glide: bool,
    out: &mut [Hop],
) {
    let (place, gain) = source;
    panner.line.push(sound);
    let centre_m = place.length();
    let gain = gain / array.attenuation.gain(centre_m);
    for ((&microphone, last), out) in array.places.iter().zip(&mut panner.last).zip(out) {
        let distance_m = (place - microphone).length();
        let now = (
            array.reach as f64 + (distance_m - centre_m) * array.samples_per_m,
            gain * array.attenuation.gain(distance_m),
        );
        let before = if glide { *last } else { now };
        *last = now;
        if before.0 == now.0 {
            let (whole, kernel) = array.sinc.split(now.0);
            panner.line.add_filtered(whole, &kernel, [before.1, now.1], out);
        } else if !panner.line.is_silent(array.memory()) {
            let heard = vectorized!(_ => sweep(&panner.line, &array.sinc, before.0, now.0));
            add_ramped(out, &heard, [before.1, now.1]);
        }
    }
}
