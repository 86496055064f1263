//! The harmonic oscillator.

use super::bank::{Engine, Envelope, add, modulate, ramp};
use super::partials::{Partials, Phases, Pitch};
use super::run::{RUN, Run, Step};
use super::{BLOCK, Block, Tilt, VECTORS, Variation, Vectors};
use crate::dsp::simd::{LANES, Simd, SimdBase, Words, indices, vectorized};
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

    fn render(&mut self, tone: &Tone, run: &Run, out: &mut [Block]) {
        vectorized!(simd => render(simd, self, tone, run, out));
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
fn roughen<S: Simd>(
    frequencies: &mut Vectors<S>,
    roughness: f32,
    seed: u32,
    start_s: f32,
    step: Step,
) {
    let elapsed_s = ramp(frequencies[0].simd, [step.from_s - start_s, step.to_s - start_s]);
    for (frequencies, elapsed_s) in frequencies.iter_mut().zip(elapsed_s) {
        for lane in 0..LANES {
            frequencies[lane] *= 1.0 + roughness * jitter(seed, elapsed_s[lane]);
        }
    }
}

/// The phase that lies `cycles` from zero, for up to half a million of them.
///
/// A cast would saturate, which does not vectorise. This sum leaves the fraction in the last 32 bits.
#[inline(always)]
fn fraction(cycles: f64) -> u32 {
    (cycles + f64::from(3 << 19)).to_bits() as u32
}

#[inline(always)]
fn render<S: Simd>(simd: S, engine: &mut ToneEngine, tone: &Tone, run: &Run, out: &mut [Block]) {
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
    let (mut level, levels) = engine.envelope.next(&tone.level, run, out.len());
    let per_hz = engine.per_hz * run.doppler;
    let is_plain = engine.buzz.is_none() && tone.am.is_none() && tone.roughness.is_none();
    let [low_hz, high_hz] = range(&pitches_hz[..out.len()]);
    let pitches = [pitch(tone, low_hz, per_hz, 0.0), pitch(tone, high_hz, per_hz, 0.0)];
    if is_plain && engine.partials.is_steady(pitches) {
        // Most runs are of this kind. With nothing to decide, the work of its blocks overlaps.
        let from = fraction((engine.frequency * run.doppler).into());
        let mut strides = [0; RUN];
        for (stride, frequency) in strides.iter_mut().zip(frequencies) {
            *stride = fraction((frequency * run.doppler).into());
        }
        engine.frequency = frequencies[out.len() - 1];
        // Each block's phases are made while the block before it is.
        let mut phases = glide(simd, &mut engine.phase, from, strides[0]);
        let blocks = out.len().min(RUN);
        for (block, out) in out[..blocks].iter_mut().enumerate() {
            let now = phases;
            if block + 1 < blocks {
                phases = glide(simd, &mut engine.phase, strides[block], strides[block + 1]);
            }
            let levels = [std::mem::replace(&mut level, levels[block]), levels[block]];
            add(out, engine.partials.steady(now), levels, (&tone.level, None), run.step(block));
        }
        return;
    }
    for (block, out) in out.iter_mut().take(RUN).enumerate() {
        let step = run.step(block);
        // Both ends take this run's Doppler factor, which keeps the phase true to the bent clock.
        let from = std::mem::replace(&mut engine.frequency, frequencies[block]) * run.doppler;
        let to = frequencies[block] * run.doppler;
        let roughness = tone.roughness_at(step.from_s);
        let phases = match engine.buzz {
            None if roughness == 0.0 => {
                glide(simd, &mut engine.phase, fraction(from.into()), fraction(to.into()))
            }
            buzz => {
                // Half a sample late, which makes the running sum the exact integral of the line.
                let lag = 0.5 * (to - from) / BLOCK as f32;
                let mut frequencies = ramp(simd, [from + lag, to + lag]);
                modulate(&mut frequencies, buzz, start_s, step);
                if roughness > 0.0 {
                    roughen(&mut frequencies, roughness, engine.seed, start_s, step);
                }
                accumulate(&mut engine.phase, &frequencies)
            }
        };
        let pitch = pitch(tone, pitches_hz[block], per_hz, roughness);
        if !tone.morphs.is_empty() {
            engine.partials.morph(tone, step.to_s);
        }
        let sound = engine.partials.next(phases, pitch);
        let levels = [std::mem::replace(&mut level, levels[block]), levels[block]];
        add(out, sound, levels, (&tone.level, tone.am), step);
    }
}

/// The least and the greatest of some pitches, none of which is negative.
#[inline(always)]
fn range(pitches_hz: &[f32]) -> [f32; 2] {
    // The bits of such numbers sort as the numbers do, and are quicker to compare.
    let bits = pitches_hz.iter().map(|hz| hz.to_bits());
    let (least, most) = bits.fold((u32::MAX, 0), |(least, most), it| (it.min(least), it.max(most)));
    [f32::from_bits(least), f32::from_bits(most)]
}

/// The phases of a frequency that moves in a straight line, between two steps of phase a sample.
/// They lie on a parabola.
#[inline(always)]
fn glide<S: Simd>(simd: S, phase: &mut u32, from: u32, to: u32) -> Phases<S> {
    let bend = (to.wrapping_sub(from) as i32 / (2 * BLOCK as i32)) as u32;
    // Products of vectors are slow, so the second vector is the first and a difference.
    let (n, lanes) = (indices(simd, 0), LANES as u32);
    let bends = n * bend;
    let first = (bends + from) * n + *phase;
    let later = bend.wrapping_mul(lanes).wrapping_add(from).wrapping_mul(lanes);
    *phase = phase.wrapping_add(from.wrapping_add(to).wrapping_mul(BLOCK as u32 / 2));
    [first, first + (bends * (2 * lanes) + later)]
}

/// The phases of any frequencies, in cycles a sample.
#[inline(always)]
fn accumulate<S: Simd>(phase: &mut u32, frequencies: &Vectors<S>) -> Phases<S> {
    let mut phases = [Words::splat(frequencies[0].simd, 0); VECTORS];
    for (phases, frequencies) in phases.iter_mut().zip(frequencies) {
        let mut strides = [0; LANES];
        for (stride, &frequency) in strides.iter_mut().zip(frequencies.as_array()) {
            *stride = fraction(frequency.into());
        }
        for stride in &mut strides {
            (*stride, *phase) = (*phase, phase.wrapping_add(*stride));
        }
        *phases = Words::load_array(frequencies.simd, strides);
    }
    phases
}
