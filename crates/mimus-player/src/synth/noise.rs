//! Coloured noise: each band is its own white noise through two equal band-pass filters.

use std::f32::consts::{PI, TAU};

use fearless_simd::{f32x4, f32x8, u32x8};

use super::bank::{Engine, Envelope, add};
use super::morph::Morpher;
use super::run::{RUN, Run, Step};
use super::{BLOCK, Block, Tilt, Variation};
use crate::dsp::simd::{
    Floats, Simd, SimdBase, SimdFloat, SimdInt, SimdInterleaved, SimdSplit, vectorized,
};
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
    /// The gain of the first feedback, which sets the centre.
    a1: Lanes,
    /// The latest two values inside each of two filters, in direct form II.
    states: [[Lanes; 2]; 2],
}

pub(super) struct NoiseEngine {
    envelope: Envelope,
    /// The gain of the second feedback, which sets the width.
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
                group.a1[lane] = 2.0 * (TAU * centre).cos() / (1.0 + alpha);
                used = band / LANES + 1;
            }
        }
        let mut engine = Self {
            envelope: Envelope::new(variation.gain * db_to_gain(variation.noise_db)),
            a2: (alpha - 1.0) / (1.0 + alpha),
            doppler: 1.0,
            groups,
            used,
            unit_rms,
            morpher: Morpher::new(Tilt::default()),
        };
        engine.morph(noise, step.from_s);
        for _ in 0..((WARM_UP / width) as usize).div_ceil(BLOCK).min(MAX_WARM_UP) {
            filter(&mut engine.groups[..used], engine.a2, &mut [0.0; BLOCK]);
        }
        engine
    }

    fn render(&mut self, noise: &Noise, run: &Run, out: &mut [Block]) {
        if (run.doppler - self.doppler).abs() > RETUNE {
            self.retune(run.doppler);
        }
        vectorized!(simd => self.play(simd, noise, run, out));
    }
}

impl NoiseEngine {
    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, noise: &Noise, run: &Run, out: &mut [Block]) {
        let (mut level, levels) = self.envelope.next(&noise.level, run, out.len());
        let mut sound = [0.0; BLOCK];
        for (block, out) in out.iter_mut().take(RUN).enumerate() {
            let step = run.step(block);
            self.morph(noise, step.from_s);
            filter(&mut self.groups[..self.used], self.a2, &mut sound);
            let (first, second) = sound.split_at(BLOCK / 2);
            let sound = [Floats::from_slice(simd, first), Floats::from_slice(simd, second)];
            let levels = [std::mem::replace(&mut level, levels[block]), levels[block]];
            add(out, sound, levels, (&noise.level, noise.am), step);
        }
    }

    /// Gives the bands the levels that the noise's morphs, if it has any, give at `time_s`.
    fn morph(&mut self, noise: &Noise, time_s: f32) {
        if noise.morphs.is_empty() {
            return;
        }
        let times_s = [noise.level.start_s(), time_s];
        let ([from, to], share) = self.morpher.at(&noise.spectrum.bands_db, &noise.morphs, times_s);
        // A band that is too high to sound has a generator of zeros, whatever its input.
        let sets = from.as_chunks::<LANES>().0.iter().zip(to.as_chunks::<LANES>().0);
        for (group, (from, to)) in self.groups[..self.used].iter_mut().zip(sets) {
            for ((input, from), to) in group.input.iter_mut().zip(from).zip(to) {
                *input = self.unit_rms * (from * from + share * (to * to - from * from)).sqrt();
            }
        }
    }

    fn retune(&mut self, doppler: f32) {
        self.doppler = doppler;
        for group in &mut self.groups[..self.used] {
            let angles = group.centre.map(|centre| TAU * (centre * doppler).min(MAX_CENTRE));
            group.a1 = angles.map(|angle| (1.0 - self.a2) * angle.cos());
        }
    }
}

/// Overwrites `out` with the next block of all the bands, summed.
#[inline(never)]
fn filter(groups: &mut [Bands], a2: f32, out: &mut Block) {
    vectorized!(simd => {
        let mut sums = [[0.0; 4]; BLOCK];
        // Each sample of a group waits for the one before, which leaves time for a second group.
        let (pairs, rest) = groups.as_chunks_mut();
        for [first, second] in pairs {
            let mut filters = (Filters::load(simd, first), Filters::load(simd, second));
            for sum in &mut sums {
                add_halves(sum, filters.0.next(a2) + filters.1.next(a2));
            }
            filters.0.store(first);
            filters.1.store(second);
        }
        for group in rest {
            let mut filters = Filters::load(simd, group);
            for sum in &mut sums {
                add_halves(sum, filters.next(a2));
            }
            filters.store(group);
        }
        for (out, sums) in out.as_chunks_mut().0.iter_mut().zip(sums.as_chunks::<4>().0) {
            let [a, b, c, d] = f32x4::load_four_interleaved(simd, sums.as_flattened());
            ((a + b) + (c + d)).store_array(out);
        }
    });
}

#[inline(always)]
fn add_halves<S: Simd>(sum: &mut [f32; 4], bands: f32x8<S>) {
    let (low, high) = bands.split();
    (low + high + f32x4::load_array_ref(bands.simd, sum)).store_array(sum);
}

/// A group of [`Bands`], in registers.
struct Filters<S: Simd> {
    random: u32x8<S>,
    input: f32x8<S>,
    a1: f32x8<S>,
    states: [[f32x8<S>; 2]; 2],
}

impl<S: Simd> Filters<S> {
    #[inline(always)]
    fn load(simd: S, bands: &Bands) -> Self {
        let [[a, b], [c, d]] = bands.states;
        Self {
            random: u32x8::load_array(simd, bands.random),
            input: f32x8::load_array(simd, bands.input),
            a1: f32x8::load_array(simd, bands.a1),
            states: [
                [f32x8::load_array(simd, a), f32x8::load_array(simd, b)],
                [f32x8::load_array(simd, c), f32x8::load_array(simd, d)],
            ],
        }
    }

    #[inline(always)]
    fn store(self, bands: &mut Bands) {
        let [[a, b], [c, d]] = self.states;
        (bands.random, bands.states) = (*self.random, [[*a, *b], [*c, *d]]);
    }

    /// The next sample of each band.
    #[inline(always)]
    fn next(&mut self, a2: f32) -> f32x8<S> {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        let white = self.random.cast_signed().to_float::<f32x8<S>>() * self.input;
        let once = band_pass(&mut self.states[0], white, self.a1, a2);
        band_pass(&mut self.states[1], once, self.a1, a2)
    }
}

#[inline(always)]
fn band_pass<S: Simd>(state: &mut [f32x8<S>; 2], x: f32x8<S>, a1: f32x8<S>, a2: f32) -> f32x8<S> {
    let [last, before] = *state;
    *state = [last.mul_add(a1, before.mul_add(a2, x)), last];
    state[0] - before
}
