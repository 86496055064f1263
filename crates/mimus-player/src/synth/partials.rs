//! The overtones of a tone: their gains, and their sum from one sine and one cosine.

use super::morph::Morpher;
use super::{BLOCK, Block, Tilt};
use crate::dsp::db_to_gain;
use crate::dsp::ramp::shares;
use crate::preset::{MAX_BANDS, MAX_PARTIALS, Timbre, Tone};

/// Partials fade out between these shares of the sample rate, before they could fold back.
const FADE_FROM: f32 = 0.45;
const FADE_TO: f32 = 0.49;
/// A partial under this gain (-100 dB) is not worth computing.
const INAUDIBLE: f32 = 1e-5;

const _: () = assert!(MAX_BANDS + 2 <= MAX_PARTIALS);

type Gains = [f32; MAX_PARTIALS];

pub(super) struct Partials {
    /// The gain of each partial; or of each band of a spectral envelope, with a zero at either end.
    table: Gains,
    shape: Shape,
    /// The gain of each partial at the start of the coming block, and how many are not zero.
    gains: Gains,
    sounding: usize,
    /// Whether those gains are just the table's.
    steady: bool,
    morpher: Option<Morpher<MAX_PARTIALS>>,
}

#[derive(Clone, Copy)]
enum Shape {
    /// So many of the table's partials sound.
    Listed(usize),
    /// A frequency lies at `origin + hz * per_hz` in the table, which is zero from `top_hz` on.
    Envelope { origin: f32, per_hz: f32, top_hz: f32 },
}

/// A fundamental as it is written, and the highest that it sounds, in cycles a sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Pitch {
    pub f0_hz: f32,
    pub highest: f32,
}

impl Partials {
    pub(super) fn new(tone: &Tone, tilt: Tilt, pitch: Pitch, time_s: f32) -> Self {
        let mut table = [0.0; MAX_PARTIALS];
        let shape = if let Some(Timbre::Envelope(spectrum)) = &tone.timbre {
            let bands = table[1..].iter_mut().zip(&spectrum.bands_db);
            bands.for_each(|(gain, &db)| *gain = db_to_gain(db));
            tilt.apply(&mut table[1..=spectrum.bands_db.len()]);
            let width_hz = spectrum.width_hz();
            Shape::Envelope {
                origin: 0.5 - spectrum.low_hz / width_hz,
                per_hz: 1.0 / width_hz,
                top_hz: spectrum.high_hz + width_hz,
            }
        } else if let Some(morph) = tone.morphs.first() {
            Shape::Listed(morph.levels_db.len())
        } else {
            table = tilt.partials(tone);
            Shape::Listed(
                table.iter().rposition(|&gain| gain > INAUDIBLE).map_or(0, |last| last + 1),
            )
        };
        let mut partials = Self {
            table,
            shape,
            gains: [0.0; MAX_PARTIALS],
            sounding: 0,
            steady: false,
            morpher: (!tone.morphs.is_empty()).then(|| Morpher::new(tilt)),
        };
        partials.morph(tone, time_s);
        partials.sounding = partials.count(pitch);
        for index in 0..partials.sounding {
            partials.gains[index] = partials.gain(index, pitch);
        }
        partials
    }

    /// Fills the table with the levels that the tone's morphs, if it has any, give at `time_s`.
    #[inline]
    pub(super) fn morph(&mut self, tone: &Tone, time_s: f32) {
        let own_db = tone.levels_db();
        let Some(morpher) = &mut self.morpher else { return };
        let ([from, to], share) = morpher.at(own_db, &tone.morphs, [tone.level.start_s(), time_s]);
        let first = usize::from(matches!(self.shape, Shape::Envelope { .. }));
        for ((gain, from), to) in self.table[first..].iter_mut().zip(from).zip(to) {
            *gain = from + share * (to - from);
        }
        self.steady = false;
    }

    /// How many partials sound at a pitch.
    #[inline(always)]
    fn count(&self, pitch: Pitch) -> usize {
        let count = match self.shape {
            Shape::Listed(count) => count,
            Shape::Envelope { top_hz, .. } => (top_hz / pitch.f0_hz) as i32 as usize,
        };
        count.min(MAX_PARTIALS).min((FADE_TO / pitch.highest) as i32 as usize)
    }

    #[inline(always)]
    fn gain(&self, index: usize, pitch: Pitch) -> f32 {
        let number = (index as i32 + 1) as f32;
        let room = FADE_TO - number * pitch.highest;
        let fade = (room * (1.0 / (FADE_TO - FADE_FROM))).clamp(0.0, 1.0);
        let Shape::Envelope { origin, per_hz, .. } = self.shape else {
            return fade * self.table[index];
        };
        let place = (origin + number * pitch.f0_hz * per_hz).clamp(0.0, (MAX_PARTIALS - 2) as f32);
        let band = place as i32;
        let (below, above) = (self.table[band as usize], self.table[band as usize + 1]);
        fade * (below + (place - band as f32) * (above - below))
    }

    /// The next block, given the fundamental's phases, and its pitch at the end.
    ///
    /// Clenshaw's recurrence sums the partials from the top down, as sin(x) times a polynomial in cos(x).
    #[inline(always)]
    pub(super) fn next(&mut self, phases: &[u32; BLOCK], pitch: Pitch) -> Block {
        let (mut sine, mut twice_cosine) = ([0.0; BLOCK], [0.0; BLOCK]);
        for n in 0..BLOCK {
            (sine[n], twice_cosine[n]) = sine_and_twice_cosine(phases[n]);
        }
        let steady = matches!(self.shape, Shape::Listed(count)
            if count as i32 as f32 * pitch.highest <= FADE_FROM);
        let (mut sum, mut above) = ([0.0; BLOCK], [0.0; BLOCK]);
        if std::mem::replace(&mut self.steady, steady) && steady {
            let mut gains = self.gains[..self.sounding].iter().rev();
            sum.fill(*gains.next().unwrap_or(&0.0));
            for &gain in gains {
                for n in 0..BLOCK {
                    (sum[n], above[n]) = (gain - above[n] + twice_cosine[n] * sum[n], sum[n]);
                }
            }
        } else {
            let (count, shares) = (self.count(pitch), shares::<BLOCK>());
            for index in (0..count.max(std::mem::replace(&mut self.sounding, count))).rev() {
                let to = if index < count { self.gain(index, pitch) } else { 0.0 };
                let from = std::mem::replace(&mut self.gains[index], to);
                for n in 0..BLOCK {
                    let gain = from + (to - from) * shares[n];
                    (sum[n], above[n]) = (gain - above[n] + twice_cosine[n] * sum[n], sum[n]);
                }
            }
        }
        for n in 0..BLOCK {
            sum[n] *= sine[n];
        }
        sum
    }
}

/// Both come from the half angle, whose short range needs no folding. They are good to 5e-6.
#[inline(always)]
fn sine_and_twice_cosine(phase: u32) -> (f32, f32) {
    let x = phase as i32 as f32 / 4_294_967_296.0;
    let (x2, x4) = (x * x, (x * x) * (x * x));
    let twice_sine = x * ((6.283_164 - 10.334_286 * x2) + x4 * (5.083_797 - 1.109_269_1 * x2));
    let cosine =
        (0.999_999_94 - 4.934_793 * x2) + x4 * (4.058_412 - 1.331_88 * x2 + 0.219_696_31 * x4);
    (twice_sine * cosine, 2.0 - twice_sine * twice_sine)
}
