//! A syllable in a few numbers, so that syllables can be compared without rendering them.

use crate::dsp::stats::{mean, weighted_quantile};
use crate::dsp::{db_to_gain, portable};
use crate::preset::syrinx::Syrinx;
use crate::preset::{MAX_PARTIALS, Note, Syllable};
use crate::synth::{Variation, render_syllable};

/// A syllable is cut into this many slices of time, each read at this many moments.
const SLICES: usize = 8;
const MOMENTS: usize = 6;

// Each of these differences alone puts two syllables a distance of 1 apart. Renditions of one type
// by one bird differ by about half as much.
const CENTRE_OCTAVES: f32 = 0.16;
const SPREAD_OCTAVES: f32 = 0.3;
const SHAPE: f32 = 0.55;
const LENGTH_OCTAVES: f32 = 0.7;

/// Power, and where it lies on a scale of octaves.
#[derive(Clone, Copy, Debug, Default)]
struct Moments {
    power: f64,
    first: f64,
    second: f64,
}

impl Moments {
    fn of(lines: impl Iterator<Item = (f32, f32)>) -> Self {
        let unit = Self { power: 1.0, ..Self::default() };
        lines.fold(Self::default(), |sum, (power, hz)| sum.plus(unit, power, hz))
    }

    /// Adds `other`, with its power times `power` and its frequencies times `ratio`.
    fn plus(self, other: Self, power: f32, ratio: f32) -> Self {
        let (power, shift) = (f64::from(power), f64::from(portable::log2(ratio.max(1.0))));
        Self {
            power: self.power + power * other.power,
            first: self.first + power * (other.first + shift * other.power),
            second: self.second
                + power * (other.second + shift * (2.0 * other.first + shift * other.power)),
        }
    }

    /// The mean and the standard deviation, in octaves.
    fn place(self) -> (f32, f32) {
        let power = self.power.max(f64::MIN_POSITIVE);
        let centre = self.first / power;
        (centre as f32, (self.second / power - centre * centre).max(0.0).sqrt() as f32)
    }
}

#[derive(Clone, Copy, Debug)]
struct Slice {
    /// Against the RMS of the whole syllable.
    amplitude: f32,
    centre_octaves: f32,
    spread_octaves: f32,
}

/// The outline of a syllable's spectrogram.
#[derive(Clone, Debug)]
pub struct SyllableFeatures {
    slices: [Slice; SLICES],
    /// The RMS of its loudest slice.
    pub level_db: f32,
    /// The centre of its power, in octaves above 1 Hz.
    pub centre_octaves: f32,
    pub seconds: f32,
}

impl SyllableFeatures {
    pub fn of(syllable: &Syllable) -> Self {
        let seconds = syllable.seconds().max(1e-3);
        let mut slices = [Moments::default(); SLICES];
        // `sound` gives a note's power and the factor on its colour's frequencies.
        let mut add = |note: &dyn Note, colour: Moments, sound: &dyn Fn(f32) -> (f32, f32)| {
            let (span, slice_s) = (note.span_s(), seconds / SLICES as f32);
            for (index, slice) in slices.iter_mut().enumerate() {
                let from_s = span.start.max(index as f32 * slice_s);
                let step_s = (span.end.min((index + 1) as f32 * slice_s) - from_s) / MOMENTS as f32;
                for moment in (0..MOMENTS).filter(|_| step_s > 0.0) {
                    let (power, ratio) = sound(from_s + (moment as f32 + 0.5) * step_s);
                    *slice = slice.plus(colour, power * step_s / slice_s, ratio);
                }
            }
        };
        for tone in &syllable.tones {
            let f0_hz = tone.pitch_hz.at(tone.middle_s());
            let partials = if tone.timbre.is_some() { MAX_PARTIALS } else { 1 };
            let partial = |number| {
                (tone.partial_gain(number, f0_hz, tone.middle_s()).powi(2) / 2.0, number as f32)
            };
            let sound = |time_s| (tone.level.at(time_s).max(0.0).powi(2), tone.pitch_hz.at(time_s));
            add(tone, Moments::of((1..=partials).map(partial)), &sound);
        }
        for noise in &syllable.noises {
            let bands = noise.band_gains(noise.middle_s()).enumerate();
            let bands = bands.map(|(n, gain)| (gain * gain, noise.spectrum.centre_hz(n)));
            add(noise, Moments::of(bands), &|time_s| {
                (noise.level.at(time_s).max(0.0).powi(2), 1.0)
            });
        }
        for syrinx in &syllable.syrinxes {
            let power = power_of(syrinx);
            let edges = syrinx.band_hz().into_iter().map(|hz| (power / 2.0, hz));
            add(syrinx, Moments::of(edges), &|_| (1.0, 1.0));
        }

        let whole = slices.iter().fold(Moments::default(), |sum, &slice| sum.plus(slice, 1.0, 1.0));
        let loudest = slices.iter().map(|slice| slice.power).fold(1e-20, f64::max);
        let slices = slices.map(|slice| {
            let (centre_octaves, spread_octaves) = slice.place();
            let amplitude = (slice.power * SLICES as f64 / whole.power.max(1e-20)).sqrt() as f32;
            Slice { amplitude, centre_octaves, spread_octaves }
        });
        Self {
            slices,
            level_db: 10.0 * loudest.log10() as f32 + syllable.gain_db,
            centre_octaves: whole.place().0,
            seconds,
        }
    }

    /// Its say in an average. Loudness counts, so that a long, faint background does not prevail.
    pub fn weight(&self) -> f32 {
        self.seconds * db_to_gain(self.level_db)
    }

    /// How unlike two syllables sound, loudness apart. Under 1 they are of one type.
    pub fn distance(&self, other: &Self) -> f32 {
        let slices = self.slices.iter().zip(&other.slices).map(|(a, b)| {
            let colour = ((a.centre_octaves - b.centre_octaves) / CENTRE_OCTAVES).powi(2)
                + ((a.spread_octaves - b.spread_octaves) / SPREAD_OCTAVES).powi(2);
            a.amplitude * b.amplitude * colour + ((a.amplitude - b.amplitude) / SHAPE).powi(2)
        });
        let length = portable::log2(self.seconds / other.seconds) / LENGTH_OCTAVES;
        (slices.sum::<f32>() / SLICES as f32 + length * length).sqrt()
    }
}

/// A physical note's loudness shows only when it is rendered. Its first half second is enough.
fn power_of(syrinx: &Syrinx) -> f32 {
    const SAMPLE_RATE: u32 = 48_000;
    const MAX_S: f32 = 0.5;
    let span = syrinx.span_s();
    let mut sound = vec![0.0; ((span.end - span.start).min(MAX_S) * SAMPLE_RATE as f32) as usize];
    let alone = Syllable { syrinxes: vec![syrinx.clone()], ..Syllable::default() };
    render_syllable(&alone, f64::from(-span.start), Variation::plain(0), SAMPLE_RATE, &mut sound);
    mean(sound.iter().map(|sample| sample * sample))
}

/// The level of the loud ones among these syllables.
pub fn loud_db<'a>(all_features: impl Iterator<Item = &'a SyllableFeatures>) -> f32 {
    weighted_quantile(all_features.map(|features| (features.level_db, features.weight())), 0.6)
}
