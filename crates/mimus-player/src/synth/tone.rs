//! The harmonic oscillator.

use multiversion::multiversion;

use super::bank::{Engine, Envelope, add, indices, modulate};
use super::partials::{Partials, Pitch};
use super::run::{RUN, Run, Step};
use super::{BLOCK, Block, Tilt, Variation};
use crate::dsp::ramp::ramp;
use crate::dsp::sine::sine;
use crate::preset::{MAX_JITTER, Modulation, Syllable, Tone, jitter};

/// A trill of fewer cycles a block than this is followed by straight lines, to 0.1% of its depth.
const SLOW_TRILL: f32 = 1.0 / 64.0;

pub(super) struct ToneEngine {
    envelope: Envelope,
    next_point: usize,
    /// Turns hertz into cycles a sample, transposition included.
    per_hz: f32,
    /// The tone's modulation of pitch is one or the other: read once a block, or at each sample.
    trill: Option<Modulation>,
    buzz: Option<Modulation>,
    /// The fundamental at the start of the coming block, in cycles a sample, before buzz and Doppler.
    frequency: f32,
    phase: u32,
    partials: Partials,
    /// Chooses the roughness.
    seed: u32,
}

impl Engine for ToneEngine {
    type Note = Tone;

    fn notes(syllable: &Syllable) -> &[Tone] {
        &syllable.tones
    }

    fn start(tone: &Tone, variation: Variation, sample_rate: f32, step: Step) -> Self {
        let per_hz = variation.pitch / sample_rate;
        let block_s = BLOCK as f32 / (sample_rate * variation.stretch);
        let trill =
            tone.fm.filter(|fm| fm.drift_hz_per_s == 0.0 && fm.rate_hz * block_s < SLOW_TRILL);
        let f0_hz = tone.pitch_hz.at(step.from_s).max(0.0);
        let frequency = f0_hz
            * per_hz
            * trill.map_or(1.0, |trill| factor(trill, step.from_s - tone.level.start_s()));
        let pitch = pitch(tone, f0_hz, per_hz * step.doppler, tone.roughness_at(step.from_s));
        Self {
            envelope: Envelope::new(variation.gain),
            next_point: 0,
            per_hz,
            trill,
            buzz: tone.fm.filter(|_| trill.is_none()),
            frequency,
            phase: 0,
            partials: Partials::new(
                tone,
                Tilt::new(tone, variation.overtones_db),
                pitch,
                step.from_s,
            ),
            seed: variation.seed as u32,
        }
    }

    fn render(&mut self, tone: &Tone, step: Step, out: &mut Block) {
        render(self, tone, &Run::of(step), std::slice::from_mut(out));
    }

    #[inline]
    fn render_run(&mut self, tone: &Tone, run: &Run, out: &mut [Block]) {
        render(self, tone, run, out);
    }
}

#[inline(always)]
fn pitch(tone: &Tone, f0_hz: f32, per_hz: f32, roughness: f32) -> Pitch {
    let swing = (1.0 + tone.fm.map_or(0.0, |fm| fm.depth)) * (1.0 + MAX_JITTER * roughness);
    Pitch { f0_hz, highest: f0_hz * per_hz * swing }
}

/// What a trill multiplies the pitch by.
#[inline(always)]
fn factor(trill: Modulation, elapsed_s: f32) -> f32 {
    1.0 + trill.depth * sine(fraction(trill.cycles(elapsed_s)))
}

/// Applies the jitter of a note that started at `start_s`.
#[inline(always)]
fn roughen(frequencies: &mut Block, roughness: f32, seed: u32, start_s: f32, step: Step) {
    let elapsed_s: Block = ramp([step.from_s - start_s, step.to_s - start_s]);
    for (frequency, elapsed_s) in frequencies.iter_mut().zip(elapsed_s) {
        *frequency *= 1.0 + roughness * jitter(seed, elapsed_s);
    }
}

/// The phase that lies `cycles` from zero, for up to half a million of them.
///
/// A cast would saturate, which does not vectorise. This sum leaves the fraction in the last 32 bits.
#[inline(always)]
fn fraction(cycles: f64) -> u32 {
    (cycles + f64::from(3 << 19)).to_bits() as u32
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn render(engine: &mut ToneEngine, tone: &Tone, run: &Run, out: &mut [Block]) {
    let mut pitches_hz = run.read(&tone.pitch_hz, &mut engine.next_point, out.len());
    let (mut frequencies, start_s) = ([0.0; RUN], tone.level.start_s());
    for (frequency, f0_hz) in frequencies.iter_mut().zip(&mut pitches_hz) {
        *f0_hz = f0_hz.max(0.0);
        *frequency = *f0_hz * engine.per_hz;
    }
    if let Some(trill) = engine.trill {
        for (frequency, time_s) in frequencies.iter_mut().zip(run.ends_s) {
            *frequency *= factor(trill, time_s - start_s);
        }
    }
    let (mut level, levels) = engine.envelope.next_run(&tone.level, run, out.len());
    for (block, out) in out.iter_mut().take(RUN).enumerate() {
        let step = run.step(block);
        // Both ends take this run's Doppler factor, which keeps the phase true to the bent clock.
        let from = std::mem::replace(&mut engine.frequency, frequencies[block]) * run.doppler;
        let to = frequencies[block] * run.doppler;
        let roughness = tone.roughness_at(step.from_s);
        let phases = match engine.buzz {
            None if roughness == 0.0 => glide(&mut engine.phase, from, to),
            buzz => {
                // Half a sample late, which makes the running sum the exact integral of the line.
                let lag = 0.5 * (to - from) / BLOCK as f32;
                let mut frequencies = ramp([from + lag, to + lag]);
                modulate(&mut frequencies, buzz, start_s, step);
                if roughness > 0.0 {
                    roughen(&mut frequencies, roughness, engine.seed, start_s, step);
                }
                accumulate(&mut engine.phase, &frequencies)
            }
        };
        let pitch = pitch(tone, pitches_hz[block], engine.per_hz * run.doppler, roughness);
        if !tone.morphs.is_empty() {
            engine.partials.morph(tone, step.to_s);
        }
        let sound = engine.partials.next(&phases, pitch);
        let levels = [std::mem::replace(&mut level, levels[block]), levels[block]];
        add(out, &sound, levels, (&tone.level, tone.am), step);
    }
}

/// The phases of a frequency that moves in a straight line. They lie on a parabola.
#[inline(always)]
fn glide(phase: &mut u32, from: f32, to: f32) -> [u32; BLOCK] {
    let (from, to) = (fraction(from.into()), fraction(to.into()));
    let bend = (to.wrapping_sub(from) as i32 / (2 * BLOCK as i32)) as u32;
    let mut phases = [*phase; BLOCK];
    for (phase, &n) in phases.iter_mut().zip(indices()) {
        *phase = phase.wrapping_add(from.wrapping_add(bend.wrapping_mul(n)).wrapping_mul(n));
    }
    *phase = phase.wrapping_add(from.wrapping_add(to).wrapping_mul(BLOCK as u32 / 2));
    phases
}

/// The phases of any frequencies, in cycles a sample.
#[inline(always)]
fn accumulate(phase: &mut u32, frequencies: &Block) -> [u32; BLOCK] {
    let mut phases = [0; BLOCK];
    for (stride, &frequency) in phases.iter_mut().zip(frequencies) {
        *stride = fraction(frequency.into());
    }
    for stride in &mut phases {
        (*stride, *phase) = (*phase, phase.wrapping_add(*stride));
    }
    phases
}
