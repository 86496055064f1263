//! From a measured note to a tone.

use super::contour::Contour;
use super::spline::Series;
use super::swarm::Swarm;
use super::timbre;
use crate::dsp::stats::{median, peak};
use crate::extract::Partials;
use crate::preset::{Modulation, Timbre, Tone};

/// A pitch that is off by this share (about a semitone) costs as much as a missing note.
const PITCH_SCALE: f32 = 0.07;
/// The cost of a wrong level against that of a missing note.
const LEVEL_WEIGHT: f32 = 0.5;
/// A clean track is followed more closely: each number is priced at this many times what chance
/// would let it explain, but never under `CLEANEST` of the usual price.
const CHANCE_MARGIN: f32 = 200.0;
const CLEANEST: f32 = 0.02;

/// A tone whose curves can still be improved.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub measured: Partials,
    pitch: Contour,
    level: Contour,
    timbre: Option<Timbre>,
}

impl Draft {
    /// Fits the curves by least squares, paying `price` in error for each number.
    pub(super) fn new(measured: Partials, price: f32) -> Self {
        let Partials { start_s, hop_s, ref f0_hz, .. } = measured;
        let (timbre, levels) = timbre::fit(&measured, price);
        // The cost of missing every partial, for each unit of level.
        let breadth = measured.amplitudes.sum().min(4.0 * levels.iter().sum::<f32>())
            / levels.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let level = Contour::level(
            &levels,
            start_s,
            hop_s,
            [true; 2],
            LEVEL_WEIGHT * breadth.max(1.0),
            price,
        );

        let floor = 0.01 * peak(&levels) + f32::MIN_POSITIVE.sqrt();
        let weights: Vec<f32> = levels
            .iter()
            .zip(f0_hz)
            .map(|(level, hz)| {
                breadth.max(1.0) * (level + floor) * hop_s / (PITCH_SCALE * hz).powi(2)
            })
            .collect();
        let jitter = f0_hz
            .windows(4)
            .zip(&weights[1..])
            .map(|(hz, weight)| weight * (hz[3] - hz[0] - 3.0 * (hz[2] - hz[1])).powi(2));
        let pitch_price = if f0_hz.len() < 8 {
            price
        } else {
            (CHANCE_MARGIN * median(jitter)).clamp(CLEANEST * price, price)
        };
        let pitch = Contour::fit(
            Series { start_s, step_s: hop_s, values: f0_hz.clone(), weights },
            pitch_price,
        );
        Self { measured, pitch, level, timbre }
    }

    /// Lets a swarm move the knots of both curves.
    pub(super) fn refine(&mut self, swarm: Swarm, seed: u64) {
        self.pitch.chain.refine(swarm, seed);
        self.level.chain.refine(swarm, seed);
    }

    pub(super) fn tone(&self) -> Tone {
        let level = self.level.curve();
        // Phases count from the start of the level, which fades in before the first measured pitch.
        let lead_s = self.measured.start_s - level.start_s();
        let earlier = |fm: Modulation| Modulation { phase: fm.phase - fm.rate_hz * lead_s, ..fm };
        Tone {
            pitch_hz: self.pitch.curve(),
            level,
            timbre: self.timbre.clone(),
            fm: self.pitch.modulation.map(earlier),
            am: self.level.modulation,
        }
    }
}
