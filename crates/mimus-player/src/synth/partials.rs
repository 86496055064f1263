//! The overtones of a tone: their gains, and their sum from one sine and one cosine.

use fearless_simd::i32x16;

use super::bank::ramp;
use super::morph::Morpher;
use super::{Tilt, VECTORS, Vectors};
use crate::dsp::db_to_gain;
use crate::dsp::simd::{
    Floats, LANES, Select, Simd, SimdBase, SimdFloat, SimdInt, Words, indices, signed, vectorized,
};
use crate::preset::{MAX_BANDS, MAX_PARTIALS, Timbre, Tone};

/// Partials fade out between these shares of the sample rate, before they could fold back.
const FADE_FROM: f32 = 0.45;
const FADE_TO: f32 = 0.49;
/// A partial under this gain (-100 dB) is not worth computing.
const INAUDIBLE: f32 = 1e-5;

const _: () = assert!(MAX_BANDS + 2 <= MAX_PARTIALS && MAX_PARTIALS.is_multiple_of(LANES));

/// Those of the fundamental, through a block.
pub(super) type Phases<S> = [Words<S>; VECTORS];

type Gains = [f32; MAX_PARTIALS];

pub(super) struct Partials {
    /// The gain of each partial; or of each band of a spectral envelope, with a zero at either end.
    table: Gains,
    shape: Shape,
    /// The gain of each partial at the start of the coming block.
    gains: Gains,
    /// By how much each rose in the last block.
    rises: Gains,
    /// How many of the gains are not zero.
    sounding: usize,
    /// Whether those gains are just the table's, and the table does not change.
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
            rises: [0.0; MAX_PARTIALS],
            sounding: 0,
            steady: false,
            morpher: (!tone.morphs.is_empty()).then(|| Morpher::new(tilt)),
        };
        partials.morph(tone, time_s);
        vectorized!(simd => partials.tune(simd, pitch));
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

    /// Sets the gains for a pitch, and returns how many partials sound now or did before.
    #[inline(always)]
    fn tune<S: Simd>(&mut self, simd: S, pitch: Pitch) -> usize {
        let count = self.count(pitch);
        let changed = count.max(std::mem::replace(&mut self.sounding, count));
        for vector in 0..changed.div_ceil(LANES) {
            let numbers = signed(indices(simd, vector)) + 1.0;
            let room = numbers.mul_add(-pitch.highest, FADE_TO);
            let fades = (room * (1.0 / (FADE_TO - FADE_FROM))).max(0.0).min(1.0);
            let gains = fades * self.unfaded(vector, numbers * pitch.f0_hz);
            let gains =
                numbers.simd_le(count as i32 as f32).select(gains, Floats::splat(simd, 0.0));
            let last = std::mem::replace(&mut self.gains.as_chunks_mut().0[vector], *gains);
            self.rises.as_chunks_mut().0[vector] = *(gains - Floats::load_array(simd, last));
        }
        self.steady = self.is_unfaded(pitch);
        changed
    }

    /// What the table gives for one vector of partials, which have these frequencies.
    #[inline(always)]
    fn unfaded<S: Simd>(&self, vector: usize, hz: Floats<S>) -> Floats<S> {
        let Shape::Envelope { origin, per_hz, .. } = self.shape else {
            return Floats::load_array(hz.simd, self.table.as_chunks().0[vector]);
        };
        let places = hz.mul_add(per_hz, origin).max(0.0).min((MAX_PARTIALS - 2) as f32);
        let bands: Words<S> = places.to_int::<i32x16<S>>().cast_unsigned();
        let (mut below, mut above) = (places, places);
        for lane in 0..LANES {
            let band = bands[lane] as usize;
            below[lane] = self.table[band % MAX_PARTIALS];
            above[lane] = self.table[(band + 1) % MAX_PARTIALS];
        }
        (places - signed(bands)).mul_add(above - below, below)
    }

    /// Whether the partials that sound have the gains of a fixed table at this pitch.
    #[inline(always)]
    fn is_unfaded(&self, pitch: Pitch) -> bool {
        matches!(self.shape, Shape::Listed(_))
            && self.morpher.is_none()
            && self.sounding as i32 as f32 * pitch.highest <= FADE_FROM
    }

    /// Whether the gains stay as they are, for all pitches between these two.
    #[inline(always)]
    pub(super) fn is_steady(&self, [low, high]: [Pitch; 2]) -> bool {
        self.steady && self.is_unfaded(high) && self.count(low) == self.sounding
    }

    /// The next block, while [`Self::is_steady`].
    #[inline(always)]
    pub(super) fn steady<S: Simd>(&self, phases: Phases<S>) -> Vectors<S> {
        let mut gains = self.gains[..self.sounding].iter().rev();
        let mut series = Series::new(phases, *gains.next().unwrap_or(&0.0));
        for &gain in gains {
            series.add([Floats::splat(phases[0].simd, gain); VECTORS]);
        }
        series.sum()
    }

    /// The next block, given the fundamental's phases, and its pitch at the end.
    #[inline(always)]
    pub(super) fn next<S: Simd>(&mut self, phases: Phases<S>, pitch: Pitch) -> Vectors<S> {
        let simd = phases[0].simd;
        let (count, to_go) = (self.tune(simd, pitch), ramp(simd, [-1.0, 0.0]));
        let mut series = Series::new(phases, 0.0);
        for (&gain, &rise) in self.gains[..count].iter().zip(&self.rises[..count]).rev() {
            series.add([to_go[0].mul_add(rise, gain), to_go[1].mul_add(rise, gain)]);
        }
        series.sum()
    }
}

/// Clenshaw's recurrence. It sums the partials from the top down, as sin(x) times a polynomial in cos(x).
struct Series<S: Simd> {
    sine: Vectors<S>,
    twice_cosine: Vectors<S>,
    /// The polynomial so far, and as it was one partial higher.
    sum: Vectors<S>,
    above: Vectors<S>,
}

impl<S: Simd> Series<S> {
    #[inline(always)]
    fn new(phases: Phases<S>, top_gain: f32) -> Self {
        let zeros = [Floats::splat(phases[0].simd, 0.0); VECTORS];
        let (mut sine, mut twice_cosine) = (zeros, zeros);
        for n in 0..VECTORS {
            (sine[n], twice_cosine[n]) = sine_and_twice_cosine(phases[n]);
        }
        let sum = [Floats::splat(phases[0].simd, top_gain); VECTORS];
        Self { sine, twice_cosine, sum, above: zeros }
    }

    /// Takes in the next lower partial.
    #[inline(always)]
    fn add(&mut self, gains: Vectors<S>) {
        for (n, gains) in gains.into_iter().enumerate() {
            let sum = self.twice_cosine[n].mul_add(self.sum[n], gains - self.above[n]);
            (self.sum[n], self.above[n]) = (sum, self.sum[n]);
        }
    }

    #[inline(always)]
    fn sum(mut self) -> Vectors<S> {
        for n in 0..VECTORS {
            self.sum[n] *= self.sine[n];
        }
        self.sum
    }
}

/// Both come from the half angle, whose short range needs no folding. They are good to 5e-6.
#[inline(always)]
fn sine_and_twice_cosine<S: Simd>(phases: Words<S>) -> (Floats<S>, Floats<S>) {
    let x = signed(phases) * (1.0 / 4_294_967_296.0);
    let xx = x * x;
    let twice_sine =
        x * xx.mul_add(-1.109_269_1, 5.083_797).mul_add(xx, -10.334_286).mul_add(xx, 6.283_164);
    let cosine = xx.mul_add(0.219_696_31, -1.331_88).mul_add(xx, 4.058_412);
    let cosine = cosine.mul_add(xx, -4.934_793).mul_add(xx, 0.999_999_94);
    (twice_sine * cosine, twice_sine.mul_add(-twice_sine, 2.0))
}
