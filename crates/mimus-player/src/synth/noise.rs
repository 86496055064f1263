//! Coloured noise: each band is its own white noise through two equal band-pass filters.

use std::f32::consts::{PI, TAU};

use multiversion::multiversion;

use super::bank::{Engine, Envelope, add};
use super::morph::Morpher;
use super::run::Step;
use super::{BLOCK, Block, Tilt, Variation};
use crate::dsp::{db_to_gain, random};
use crate::preset::{MAX_BANDS, Noise, Syllable};

/// Bands are filtered this many at a time, one to a vector lane.
const LANES: usize = 8;
/// A band whose centre lies above this share of the sample rate stays silent.
const MAX_CENTRE: f32 = 0.48;
/// The filters run unheard for this many times the inverse of their width, so that a note starts at
/// full strength; but for no more than `MAX_WARM_UP` blocks, to bound the cost of a start.
const WARM_UP: f32 = 0.6;
const MAX_WARM_UP: usize = 24;
/// The bands follow the Doppler effect in steps of this ratio: 2 cents, which no noise can show.
const RETUNE: f32 = 0.001;

type Lanes = [f32; LANES];

#[derive(Clone, Copy, Default)]
struct Bands {
    /// The state of each band's xorshift generator.
    random: [u32; LANES],
    /// Scales the white noise, and takes in the filters' own gain.
    input: Lanes,
    /// In cycles a sample.
    centre: Lanes,
    /// The first feedback coefficient, which sets the centre.
    a1: Lanes,
    /// Two states for each of two filters.
    states: [[Lanes; 2]; 2],
}

pub(super) struct NoiseEngine {
    envelope: Envelope,
    /// The second feedback coefficient, which sets the width.
    a2: f32,
    /// The Doppler factor that the bands are tuned to.
    doppler: f32,
    groups: [Bands; MAX_BANDS / LANES],
    used: usize,
    /// The `input` of a band at 0 dB.
    unit_rms: f32,
    morpher: Morpher<MAX_BANDS>,
}

impl Engine for NoiseEngine {
    type Note = Noise;

    fn notes(syllable: &Syllable) -> &[Noise] {
        &syllable.noises
    }

    fn start(noise: &Noise, variation: Variation, sample_rate: f32, step: Step) -> Self {
        let (spectrum, per_hz) = (&noise.spectrum, variation.pitch / sample_rate);
        let width = spectrum.width_hz() * per_hz;
        // Each filter is 4/π bands wide at -3 dB, which makes the pair pass one band's worth of noise.
        let alpha = (4.0 * width).clamp(1e-4, 0.45 * PI).tan();
        let b0 = alpha / (1.0 + alpha);
        let passed_power = alpha * (1.0 + 2.0 * alpha) / (2.0 * (1.0 + alpha).powi(2));
        let unit_rms = b0 * b0 * (3.0 / passed_power).sqrt() / i32::MAX as f32;

        let mut groups = [Bands::default(); MAX_BANDS / LANES];
        let mut used = 0;
        for (band, &db) in spectrum.bands_db.iter().enumerate() {
            let centre = spectrum.centre_hz(band) * per_hz;
            if centre < MAX_CENTRE {
                let (group, lane) = (&mut groups[band / LANES], band % LANES);
                group.random[lane] = random::split(variation.seed, band as u64) as u32 | 1;
                group.input[lane] = unit_rms * db_to_gain(db);
                group.centre[lane] = centre;
                group.a1[lane] = -2.0 * (TAU * centre).cos() / (1.0 + alpha);
                used = band / LANES + 1;
            }
        }
        let mut engine = Self {
            envelope: Envelope::new(variation.gain * db_to_gain(variation.noise_db)),
            a2: (1.0 - alpha) / (1.0 + alpha),
            doppler: 1.0,
            groups,
            used,
            unit_rms,
            morpher: Morpher::new(Tilt::default()),
        };
        engine.morph(noise, step.from_s);
        for _ in 0..((WARM_UP / width) as usize).div_ceil(BLOCK).min(MAX_WARM_UP) {
            filter(&mut engine.groups[..used], engine.a2);
        }
        engine
    }

    fn render(&mut self, noise: &Noise, step: Step, out: &mut Block) {
        if (step.doppler - self.doppler).abs() > RETUNE {
            self.retune(step.doppler);
        }
        self.morph(noise, step.from_s);
        let sound = filter(&mut self.groups[..self.used], self.a2);
        add(out, &sound, self.envelope.next(&noise.level, step), (&noise.level, noise.am), step);
    }
}

impl NoiseEngine {
    /// Gives the bands the levels that the noise's morphs, if it has any, give at `time_s`.
    fn morph(&mut self, noise: &Noise, time_s: f32) {
        if noise.morphs.is_empty() {
            return;
        }
        let times_s = [noise.level.start_s(), time_s];
        let ([from, to], share) = self.morpher.at(&noise.spectrum.bands_db, &noise.morphs, times_s);
        // A band that is too high to sound has a generator of zeros, whatever its input.
        let inputs = self.groups[..self.used].iter_mut().flat_map(|group| &mut group.input);
        for ((input, from), to) in inputs.zip(from).zip(to) {
            *input = self.unit_rms * (from * from + share * (to * to - from * from)).sqrt();
        }
    }

    fn retune(&mut self, doppler: f32) {
        self.doppler = doppler;
        for group in &mut self.groups[..self.used] {
            let angles = group.centre.map(|centre| TAU * (centre * doppler).min(MAX_CENTRE));
            group.a1 = angles.map(|angle| -(1.0 + self.a2) * angle.cos());
        }
    }
}

/// The next block of all the bands, summed.
#[multiversion(targets("x86_64+avx2+fma"))]
fn filter(groups: &mut [Bands], a2: f32) -> Block {
    let mut sums = [[0.0; LANES]; BLOCK];
    for group in groups {
        let mut bands = *group;
        for sum in &mut sums {
            for (lane, sum) in sum.iter_mut().enumerate() {
                let mut bits = bands.random[lane];
                bits ^= bits << 13;
                bits ^= bits >> 17;
                bits ^= bits << 5;
                bands.random[lane] = bits;
                let mut x = bits as i32 as f32 * bands.input[lane];
                for [first, second] in &mut bands.states {
                    let y = x + first[lane];
                    first[lane] = second[lane] - bands.a1[lane] * y;
                    second[lane] = -x - a2 * y;
                    x = y;
                }
                *sum += x;
            }
        }
        *group = bands;
    }
    let mut sound = [0.0; BLOCK];
    for (sample, lanes) in sound.iter_mut().zip(&sums) {
        *sample = lanes.iter().sum();
    }
    sound
}
