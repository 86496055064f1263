//! The harmonic oscillator.

use multiversion::multiversion;

use super::bank::{Engine, Envelope, Step, modulate, ramp};
use super::{BLOCK, Block, Delivery};
use crate::dsp::db_to_gain;
use crate::dsp::sine::{QUARTER, sine};
use crate::preset::{MOST_BANDS, MOST_PARTIALS, Syllable, Timbre, Tone};

/// Partials fade out between these shares of the sample rate, before they could fold back.
const FADE_FROM: f32 = 0.45;
const FADE_TO: f32 = 0.49;
/// A partial under this gain (-100 dB) is not worth computing.
const INAUDIBLE: f32 = 1e-5;

pub(super) struct ToneEngine {
    envelope: Envelope,
    next_point: usize,
    /// Turns hertz into cycles a sample, transposition included.
    per_hz: f32,
    /// The fundamental at the start of the coming block, in cycles a sample.
    frequency: f32,
    phase: u32,
    /// The gain of each partial; or of each band of a spectral envelope, with a zero at either end.
    table: [f32; MOST_PARTIALS],
    /// How many of the table's partials sound.
    partials: usize,
    /// The gain of each partial at the start of the coming block, and how many are not zero.
    gains: [f32; MOST_PARTIALS],
    sounding: usize,
}

const _: () = assert!(MOST_BANDS + 2 <= MOST_PARTIALS);

impl Engine for ToneEngine {
    type Note = Tone;

    fn notes(syllable: &Syllable) -> &[Tone] {
        &syllable.tones
    }

    fn start(tone: &Tone, delivery: Delivery, sample_rate: f32, step: Step) -> Self {
        let mut table = [0.0; MOST_PARTIALS];
        if let Some(Timbre::Envelope(spectrum)) = &tone.timbre {
            table[1..]
                .iter_mut()
                .zip(&spectrum.bands_db)
                .for_each(|(gain, &db)| *gain = db_to_gain(db));
        } else {
            table = std::array::from_fn(|index| tone.partial_gain(index + 1, 0.0));
        }
        let (per_hz, f0_hz) =
            (delivery.pitch / sample_rate, tone.pitch_hz.at(step.from_s).max(0.0));
        let mut engine = Self {
            envelope: Envelope::new(delivery.gain),
            next_point: 0,
            per_hz,
            frequency: f0_hz * per_hz * step.doppler,
            phase: 0,
            partials: table.iter().rposition(|&gain| gain > INAUDIBLE).map_or(0, |last| last + 1),
            table,
            gains: [0.0; MOST_PARTIALS],
            sounding: 0,
        };
        let (partials, gain) = engine.spectrum(tone, f0_hz, step);
        let gains =
            std::array::from_fn(
                |index| {
                    if index < partials { gain(&engine.table, index) } else { 0.0 }
                },
            );
        (engine.gains, engine.sounding) = (gains, partials);
        engine
    }

    fn render(&mut self, tone: &Tone, step: Step, out: &mut Block) {
        render(self, tone, step, out);
    }
}

impl ToneEngine {
    /// How many partials sound at this pitch, and the gain of each, read from the table.
    #[inline(always)]
    fn spectrum(
        &self,
        tone: &Tone,
        f0_hz: f32,
        step: Step,
    ) -> (usize, impl Fn(&[f32; MOST_PARTIALS], usize) -> f32 + use<>) {
        let highest =
            f0_hz * self.per_hz * step.doppler * (1.0 + tone.fm.map_or(0.0, |fm| fm.depth));
        let (partials, places) = match &tone.timbre {
            Some(Timbre::Envelope(spectrum)) => {
                let width_hz = spectrum.width_hz();
                let partials = ((spectrum.high_hz + width_hz) / f0_hz) as usize;
                (
                    partials.min(MOST_PARTIALS),
                    Some((0.5 - spectrum.low_hz / width_hz, f0_hz / width_hz)),
                )
            }
            _ => (self.partials, None),
        };
        let gain = move |table: &[f32; MOST_PARTIALS], index: usize| {
            let number = (index as i32 + 1) as f32;
            let fade =
                ((FADE_TO - number * highest) * (1.0 / (FADE_TO - FADE_FROM))).clamp(0.0, 1.0);
            let Some((origin, stride)) = places else {
                return fade * table[index];
            };
            let place = (origin + number * stride).clamp(0.0, (MOST_PARTIALS - 2) as f32);
            let band = place as i32 as usize;
            fade * (table[band] + (place - band as f32) * (table[band + 1] - table[band]))
        };
        (partials.min((FADE_TO / highest) as i32 as usize), gain)
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn render(engine: &mut ToneEngine, tone: &Tone, step: Step, out: &mut Block) {
    let f0_hz = tone.pitch_hz.advance(&mut engine.next_point, step.to_s).max(0.0);
    let frequency = f0_hz * engine.per_hz * step.doppler;
    // Half a sample late, which makes the running sum below the exact integral of the line.
    let lag = 0.5 * (frequency - engine.frequency) / BLOCK as f32;
    let mut frequencies =
        ramp(std::mem::replace(&mut engine.frequency, frequency) + lag, frequency + lag);
    modulate(&mut frequencies, tone.fm, tone.level.start_s(), step);
    let strides = frequencies.map(stride_of);
    let mut phase = engine.phase;
    let phases = strides.map(|stride| {
        let now = phase;
        phase = phase.wrapping_add(stride);
        now
    });
    engine.phase = phase;

    let (partials, gain) = engine.spectrum(tone, f0_hz, step);
    let count = partials.max(std::mem::replace(&mut engine.sounding, partials));
    // One sine and one cosine give every overtone: sin((k+1)x) = 2 cos(x) sin(kx) - sin((k-1)x).
    let twice_cosine = if count > 1 {
        phases.map(|phase| 2.0 * sine(phase.wrapping_add(QUARTER)))
    } else {
        [0.0; BLOCK]
    };
    let (mut below, mut partial, mut sum) = ([0.0; BLOCK], phases.map(sine), [0.0; BLOCK]);
    for index in 0..count {
        let target = if index < partials { gain(&engine.table, index) } else { 0.0 };
        let gains = ramp(std::mem::replace(&mut engine.gains[index], target), target);
        for n in 0..BLOCK {
            sum[n] += gains[n] * partial[n];
            (below[n], partial[n]) = (partial[n], twice_cosine[n] * partial[n] - below[n]);
        }
    }
    let levels = engine.envelope.next(&tone.level, tone.am, step);
    for n in 0..BLOCK {
        out[n] += levels[n] * sum[n];
    }
}

/// The phase that one sample adds at `frequency`, in cycles a sample.
///
/// A cast would saturate, which does not vectorise. Adding 1 leaves the fraction in the mantissa
/// instead, good to 2^-23 of a cycle: 0.003 Hz at 48 kHz.
#[inline(always)]
fn stride_of(frequency: f32) -> u32 {
    (frequency + 1.0).to_bits() << 9
}
