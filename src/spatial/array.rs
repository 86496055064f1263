//! Arrays of omnidirectional microphones.

use super::sinc::Sinc;
use super::{Point, SPEED_OF_SOUND};

/// With this taper, a delay is exact to -80 dB up to 0.45 of the sample rate.
const TAPS: usize = 64;
const TAPER: f64 = 9.0;

/// Microphones, placed about the listener.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    microphones: Vec<Point>,
}

impl Array {
    pub(crate) fn new(microphones: Vec<Point>) -> Self {
        Self { microphones }
    }

    /// A level ring, whose first microphone is straight ahead and whose second is to its left.
    pub(crate) fn ring(count: usize, radius_m: f64) -> Self {
        let place = |index| Point::polar(360.0 * index as f64 / count as f64, 0.0, radius_m);
        Self::new((0..count).map(place).collect())
    }

    pub(crate) fn microphones(&self) -> &[Point] {
        &self.microphones
    }

    /// What each microphone hears of a still `source` in a free field.
    ///
    /// The source has its own level at 1 m, and its own timing at the array's centre.
    pub(crate) fn record(&self, source: &[f32], at: Point, sample_rate: u32) -> Vec<Vec<f32>> {
        let sinc = Sinc::<TAPS>::new(TAPER);
        let hear = |&microphone: &Point| {
            let distance_m = (at - microphone).length();
            let delay = (distance_m - at.length()) / SPEED_OF_SOUND * f64::from(sample_rate);
            let (_, kernel) = sinc.split(delay - delay.floor());
            let mut sound = vec![0.0; source.len()];
            for (tap, weight) in (0..).zip(kernel) {
                let lag = delay.floor() as isize + tap - Sinc::<TAPS>::LATENCY as isize;
                let gain = weight / distance_m.max(0.5) as f32;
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
