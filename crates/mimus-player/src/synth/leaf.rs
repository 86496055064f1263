//! A leaf that a raindrop strikes: a waveguide mesh of 5 by 5 junctions.

use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

const SIDE: usize = 5;
const CENTRE: usize = SIDE / 2;
/// The rate at which a leaf's reflection is stated. At others it is scaled to give about the same decay.
const STATED_RATE: f32 = 48_000.0;
/// A leaf's sound is cut where it stays under this share of its peak (-60 dB), or after `MAX_S`.
const FAINT: f32 = 1e-3;
const MAX_S: f32 = 0.1;

type Junctions = [[f32; SIDE]; SIDE];

/// The mesh of "holophonic rain", with the impedance at each junction that the paper suggests.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    /// The square of the waves' speed in junctions a sample. At the most, ½, there is no impedance.
    coupling: f32,
    /// At -1 the edge is fixed, and loses nothing.
    reflection: f32,
    sample_rate: f32,
}

impl Leaf {
    /// The lowest mode, with a fixed edge, can lie no higher than an eighth of the sample rate.
    pub fn new(lowest_mode_hz: f32, reflection: f32, sample_rate: u32) -> Self {
        let sample_rate = sample_rate as f32;
        let angle = TAU * (lowest_mode_hz / sample_rate).min(0.125);
        Self {
            coupling: (0.5 * (1.0 - angle.cos()) / (1.0 - FRAC_1_SQRT_2)).min(0.5),
            reflection: ((1.0 + reflection) * STATED_RATE / sample_rate).min(1.0) - 1.0,
            sample_rate,
        }
    }

    /// The sound at the centre, of unit energy a second, when a drop presses there for `contact_s`.
    ///
    /// The mesh is linear, so every such drop makes this same sound, and overlapping drops add.
    pub fn strike(&self, contact_s: f32) -> Vec<f32> {
        let contact = (contact_s * self.sample_rate).round().max(1.0) as usize;
        let force = |n: usize| {
            if n < contact { (PI * (n as f32 + 0.5) / contact as f32).sin().powi(2) } else { 0.0 }
        };
        let (mut now, mut before) = (Junctions::default(), Junctions::default());
        let mut sound: Vec<f32> = (0..(MAX_S * self.sample_rate) as usize)
            .map(|n| {
                (now, before) = (self.step(&now, &before), now);
                // A wave sent into a junction enters this form of the mesh twice, two samples apart.
                now[CENTRE][CENTRE] += force(n) - force(n.wrapping_sub(2));
                now[CENTRE][CENTRE]
            })
            .collect();
        let peak = sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        sound.truncate(sound.iter().rposition(|x| x.abs() > FAINT * peak).map_or(0, |n| n + 1));
        let energy = sound.iter().map(|sample| sample * sample).sum::<f32>() / self.sample_rate;
        sound.into_iter().map(|sample| sample / energy.sqrt()).collect()
    }

    /// Equation 3 inside, and equation 4 at the edges. The corners touch nothing.
    fn step(&self, now: &Junctions, before: &Junctions) -> Junctions {
        let mut next = Junctions::default();
        for row in 1..SIDE - 1 {
            for column in 1..SIDE - 1 {
                let around = now[row - 1][column]
                    + now[row + 1][column]
                    + now[row][column - 1]
                    + now[row][column + 1];
                next[row][column] = self.coupling * around
                    + (2.0 - 4.0 * self.coupling) * now[row][column]
                    - before[row][column];
            }
        }
        let r = self.reflection;
        for along in 1..SIDE - 1 {
            for (edge, inner) in [(0, 1), (SIDE - 1, SIDE - 2)] {
                next[edge][along] = (1.0 + r) * now[inner][along] - r * before[edge][along];
                next[along][edge] = (1.0 + r) * now[along][inner] - r * before[along][edge];
            }
        }
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::spectrum::power_spectrum;
    use crate::dsp::stats::argmax;

    /// The strongest frequency in a band, to within half a hertz.
    fn mode_hz(sound: &[f32], low_hz: usize, high_hz: usize) -> usize {
        low_hz + argmax(&power_spectrum(&sound[..4096], 48_000)[low_hz..high_hz])
    }

    #[test]
    fn the_modes_are_those_of_the_closed_form() {
        // With a fixed edge, cos ω = (cos(mπ/4) + cos(nπ/4)) / 2; the centre hears odd m and n.
        let paper = Leaf { coupling: 0.5, reflection: -1.0, sample_rate: 48_000.0 }.strike(0.0);
        let modes = [(0, 9000), (9000, 15_000), (15_000, 24_000)];
        assert_eq!(modes.map(|(low, high)| mode_hz(&paper, low, high)), [6000, 12_000, 18_000]);
        for hz in [700, 2500, 6000] {
            assert_eq!(mode_hz(&Leaf::new(hz as f32, -1.0, 48_000).strike(0.0), 0, hz * 3 / 2), hz);
        }
    }

    #[test]
    fn a_lossy_leaf_dies_away_about_as_soon_at_any_rate() {
        let seconds =
            |rate| Leaf::new(2000.0, -0.9, rate).strike(0.0002).len() as f32 / rate as f32;
        assert!((0.02..0.035).contains(&seconds(48_000)), "{}", seconds(48_000));
        for rate in [44_100, 96_000, 192_000] {
            assert!((seconds(rate) / seconds(48_000) - 1.0).abs() < 0.3, "at {rate} Hz");
        }
    }
}
