//! The harmonic oscillator.

use multiversion::multiversion;

use super::bank::{Engine, Envelope, RUN, Step, add, indices, modulate};
use super::partials::{Partials, Pitch};
use super::{BLOCK, Block, Delivery};
use crate::dsp::ramp::ramp;
use crate::dsp::sine::{phase_of, sine};
use crate::preset::{Modulation, Syllable, Tone};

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
}

impl Engine for ToneEngine {
    type Note = Tone;

    fn notes(syllable: &Syllable) -> &[Tone] {
        &syllable.tones
    }

    fn start(tone: &Tone, delivery: Delivery, sample_rate: f32, step: Step) -> Self {
        let per_hz = delivery.pitch / sample_rate;
        let block_s = BLOCK as f32 / (sample_rate * delivery.stretch);
        let trill = tone.fm.filter(|fm| fm.rate_hz * block_s < SLOW_TRILL);
        let f0_hz = tone.pitch_hz.at(step.from_s);
        let (frequency, pitch) = tune(tone, trill, f0_hz, per_hz, step.from_s, step);
        Self {
            envelope: Envelope::new(delivery.gain),
            next_point: 0,
            per_hz,
            trill,
            buzz: tone.fm.filter(|_| trill.is_none()),
            frequency,
            phase: 0,
            partials: Partials::new(tone, pitch),
        }
    }

    fn render(&mut self, tone: &Tone, step: Step, out: &mut Block) {
        render(self, tone, &[step], std::slice::from_mut(out));
    }

    #[inline]
    fn render_run(&mut self, tone: &Tone, steps: &[Step], out: &mut [Block]) {
        render(self, tone, steps, out);
    }
}

/// The frequency at `time_s` in cycles a sample, trill included, and the pitch that sets the partials.
#[inline(always)]
fn tune(
    tone: &Tone,
    trill: Option<Modulation>,
    f0_hz: f32,
    per_hz: f32,
    time_s: f32,
    step: Step,
) -> (f32, Pitch) {
    let f0_hz = f0_hz.max(0.0);
    let mut frequency = f0_hz * per_hz;
    let highest = frequency * step.doppler * (1.0 + tone.fm.map_or(0.0, |fm| fm.depth));
    if let Some(Modulation { rate_hz, depth, phase }) = trill {
        let cycles =
            f64::from(rate_hz) * f64::from(time_s - tone.level.start_s()) + f64::from(phase);
        frequency *= 1.0 + depth * sine(phase_of(cycles));
    }
    (frequency, Pitch { f0_hz, highest })
}

/// What the curves give for one block.
#[derive(Clone, Copy, Default)]
struct Controls {
    frequencies: [f32; 2],
    pitch: Pitch,
    levels: [f32; 2],
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn render(engine: &mut ToneEngine, tone: &Tone, steps: &[Step], out: &mut [Block]) {
    // All the curves are read first, so that no block's samples wait for them.
    let mut run = [Controls::default(); RUN];
    for (controls, &step) in run.iter_mut().zip(steps) {
        let f0_hz = tone.pitch_hz.advance(&mut engine.next_point, step.to_s);
        let (frequency, pitch) = tune(tone, engine.trill, f0_hz, engine.per_hz, step.to_s, step);
        let before = std::mem::replace(&mut engine.frequency, frequency);
        // Both ends take this block's Doppler factor, which keeps the phase true to the bent clock.
        let frequencies = [before * step.doppler, frequency * step.doppler];
        *controls =
            Controls { frequencies, pitch, levels: engine.envelope.next(&tone.level, step) };
    }
    for ((controls, &step), out) in run.iter().zip(steps).zip(out) {
        let phases = match engine.buzz {
            None => glide(&mut engine.phase, controls.frequencies),
            buzz => {
                // Half a sample late, which makes the running sum the exact integral of the line.
                let [from, to] = controls.frequencies;
                let lag = 0.5 * (to - from) / BLOCK as f32;
                let mut frequencies = ramp([from + lag, to + lag]);
                modulate(&mut frequencies, buzz, tone.level.start_s(), step);
                accumulate(&mut engine.phase, &frequencies)
            }
        };
        let sound = engine.partials.next(&phases, controls.pitch);
        add(out, &sound, controls.levels, (&tone.level, tone.am), step);
    }
}

/// The phases of a frequency that moves in a straight line. They lie on a parabola.
#[inline(always)]
fn glide(phase: &mut u32, [from, to]: [f32; 2]) -> [u32; BLOCK] {
    let (from, to) = (phase_of(f64::from(from)), phase_of(f64::from(to)));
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
    for (stride, frequency) in phases.iter_mut().zip(frequencies) {
        // A cast would saturate, which does not vectorise. Adding 1 leaves the fraction in the
        // mantissa instead, good to 2^-23 of a cycle: 0.003 Hz at 48 kHz.
        *stride = (frequency + 1.0).to_bits() << 9;
    }
    for stride in &mut phases {
        (*stride, *phase) = (*phase, phase.wrapping_add(*stride));
    }
    phases
}
