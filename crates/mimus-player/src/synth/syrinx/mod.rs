//! The physical voice of Kahrs and Avanzini: valves that the breath sets going, under a vocal tract.

mod butterworth;
mod tract;
mod valve;

#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use fearless_simd::f64x2;
use rand::RngCore;

use super::bank::Engine;
use super::run::{Run, Step};
use super::{BLOCK, Block, EDGE_S, Variation};
use crate::dsp::db_to_gain;
use crate::dsp::random::{self, Random};
use crate::dsp::simd::{Simd, SimdBase, vectorized};
use crate::preset::syrinx::{PRESSURE_PA, Syrinx, TENSION_HZ};
use crate::preset::{Note, Syllable};
use butterworth::{Butterworth, Cutoff};
use tract::Tract;
use valve::{Tuning, Valves};

/// The model takes at least this many steps a second, so that the shortest bronchus is two steps
/// there and back; and at least this many a cycle, so that closure folds little back.
const MIN_RATE_HZ: f32 = 64_000.0;
const MIN_STEPS_A_CYCLE: f32 = 24.0;
/// Bounds the cost at sample rates and transpositions that leave nothing of the voice anyway.
const MAX_STEPS_A_SAMPLE: f32 = 32.0;
/// The output is cut off at this share of the sample rate, before steps are dropped.
const PASS_BAND: f64 = 0.43;
/// The pressure leaving the beak that is full scale at 0 dB.
const FULL_SCALE_PA: f32 = 200.0;
/// Turbulence falls by 12 dB an octave above this.
const BREATH_HZ: f64 = 1500.0;
/// Jitter forgets itself in this time: about a cycle of a harsh call.
const JITTER_S: f64 = 0.002;
/// A constant flow far below hearing, which keeps the filters' states off the slow denormal numbers.
const TRICKLE: f64 = 1e-12;

#[derive(Clone, Copy, Default)]
struct Side {
    next_point: usize,
    /// The present error of the tension, with a variance of 1.
    wander: f64,
}

pub(super) struct SyrinxEngine {
    /// Steps a sample, and steps a second as the model counts them. Transposing changes the second
    /// alone, which scales the whole bird.
    steps: usize,
    rate_hz: f64,
    sides: [Side; 2],
    /// A lone side is in both.
    valves: Valves,
    tract: Tract,
    random: Random,
    turbulence: [f64; 2],
    /// Each filter, and its next input. Taking that a step late, it need not wait for the valves.
    band_limit: [(Butterworth, f64); 2],
    pass_band: Cutoff,
    gain: f32,
    next_pressure: usize,
    next_gape: usize,
    /// The values at the start of the coming block.
    lungs_pa: f64,
    level: f32,
}

impl Engine for SyrinxEngine {
    type Note = Syrinx;

    fn notes(syllable: &Syllable) -> &[Syrinx] {
        &syllable.syrinxes
    }

    fn start(note: &Syrinx, variation: Variation, sample_rate: f32, _: Step) -> Self {
        let min_hz = MIN_RATE_HZ.max(MIN_STEPS_A_CYCLE * note.tension_range_hz()[1]);
        let steps = (min_hz * variation.pitch / sample_rate).ceil().clamp(1.0, MAX_STEPS_A_SAMPLE);
        let rate_hz = f64::from(steps * sample_rate / variation.pitch);
        let radius_m = |side: usize| {
            let bronchus = note.sides.get(side).or(note.sides.first()).and_then(|it| it.bronchus);
            bronchus.unwrap_or(note.trachea).radius_m()
        };
        Self {
            steps: steps as usize,
            rate_hz,
            sides: Default::default(),
            valves: Valves::new([radius_m(0), radius_m(1)]),
            tract: Tract::new(note),
            random: random::seeded(variation.seed),
            turbulence: [0.0; 2],
            band_limit: Default::default(),
            pass_band: Cutoff::new(PASS_BAND / f64::from(steps)),
            gain: variation.gain * db_to_gain(note.gain_db) / FULL_SCALE_PA,
            next_pressure: 0,
            next_gape: 0,
            lungs_pa: 0.0,
            level: 0.0,
        }
    }

    fn render(&mut self, note: &Syrinx, run: &Run, out: &mut [Block]) {
        for (block, out) in out.iter_mut().enumerate() {
            vectorized!(simd => self.render_block(simd, note, run.step(block), out));
        }
    }
}

impl SyrinxEngine {
    #[inline(always)]
    fn render_block<S: Simd>(&mut self, simd: S, note: &Syrinx, step: Step, out: &mut Block) {
        let rate_hz = self.rate_hz / f64::from(step.doppler);
        let tuning = self.articulate(note, 0.5 * (step.from_s + step.to_s), rate_hz);
        let span = note.span_s();
        let fade = ((step.to_s - span.start).min(span.end - step.to_s) / EDGE_S).clamp(0.0, 1.0);
        let level_slope = (self.gain * fade - self.level) / BLOCK as f32;
        let pressure_pa = note.pressure_pa.advance(&mut self.next_pressure, step.to_s);
        let pressure_pa = f64::from(pressure_pa.clamp(*PRESSURE_PA.start(), *PRESSURE_PA.end()));
        let pressure_slope = (pressure_pa - self.lungs_pa) / (BLOCK * self.steps) as f64;
        let smoothing = (TAU * BREATH_HZ / rate_hz).min(1.0);
        // Two smoothers leave white noise a quarter of `smoothing` of its power.
        let breath = f64::from(note.breath) * (4.0 / smoothing).sqrt();

        for sample in out {
            let mut sound = 0.0;
            for _ in 0..self.steps {
                self.lungs_pa += pressure_slope;
                let [rough, smooth] = &mut self.turbulence;
                *rough += smoothing * (white(&mut self.random) - *rough);
                *smooth += smoothing * (*rough - *smooth);
                // Turbulence may stop the flow or double it, but no more: the valve must stay passive.
                let stir = 1.0 + (breath * *smooth).clamp(-1.0, 1.0);
                let lungs_pa = self.lungs_pa + TRICKLE;
                let returning_pa = f64x2::load_array(simd, self.tract.returning());
                let drive_pa = lungs_pa - returning_pa * 2.0;
                let flow = self.valves.step(&tuning, lungs_pa, drive_pa) * stir;
                sound = self
                    .tract
                    .step(*(returning_pa + flow.max(-drive_pa.abs()).min(drive_pa.abs())));
                if self.steps > 1 {
                    for (filter, input) in &mut self.band_limit {
                        sound = filter.split(&self.pass_band, std::mem::replace(input, sound)).0;
                    }
                }
            }
            *sample += self.level * sound as f32;
            self.level += level_slope;
        }
    }

    /// Sets the beak for the block about `time_s`, and returns the tuning of each side.
    fn articulate(&mut self, note: &Syrinx, time_s: f32, rate_hz: f64) -> Tuning {
        self.tract.tune(note, note.gape_mm.advance(&mut self.next_gape, time_s), rate_hz);
        let memory = (-((BLOCK * self.steps) as f64) / (JITTER_S * rate_hz)).exp();
        let mut frequencies = [0.0; 2];
        for (index, (side, written)) in self.sides.iter_mut().zip(&note.sides).enumerate() {
            side.wander =
                memory * side.wander + (1.0 - memory * memory).sqrt() * white(&mut self.random);
            let hz = written.tension_hz.advance(&mut side.next_point, time_s);
            let hz = f64::from(hz.clamp(*TENSION_HZ.start(), *TENSION_HZ.end()));
            frequencies[index..].fill(hz * (f64::from(note.jitter) * side.wander).exp() / rate_hz);
        }
        Tuning::new(frequencies)
    }
}

/// Uniform noise with a variance of 1.
#[inline(always)]
fn white(random: &mut Random) -> f64 {
    f64::from(random.next_u32() as i32) * (1.732_050_807_568_877 / f64::from(i32::MAX))
}
