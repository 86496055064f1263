//! One source's early echo from trunks, as a few dozen taps on its past.
//!
//! The taps' delays are fixed, and their gains are waves in space. So the pattern changes smoothly as
//! the source or the listener moves, with no delay to interpolate, and its energy stays the same.

use std::ops::Range;

use super::line::{DelayLine, Gain};
use super::{Bus, Hop, Point, Stage};
use crate::dsp::sine::{phase_of, sine};
use crate::dsp::{db_to_gain, random};

/// Trunks with a short detour stand near the line to the source, so their echo comes from its direction.
const NEAR_TAPS: usize = 16;
/// The later taps come from all round, so many from each of the bus's directions.
const TAPS_EACH_WAY: usize = 4;
const TAPS: usize = NEAR_TAPS + TAPS_EACH_WAY * Bus::DIRECTIONS.len();
/// The near and the far taps, and the times after the direct sound that they fill.
const GROUPS: [(Range<usize>, [f64; 2]); 2] =
    [(0..NEAR_TAPS, [0.0013, 0.012]), (NEAR_TAPS..TAPS, [0.012, 0.05])];
/// A tap's gain swings through up to this many cycles for each metre along an axis: the width of a
/// few trunks. A hop to the next twig then changes the pattern in part, and a flight wholly.
const CYCLES_PER_M: f64 = 0.7;
/// The gains are kept until the source has moved this far.
const STEP_M: f64 = 0.01;

pub(super) struct Scatter {
    /// In samples.
    delays: [usize; TAPS],
    waves: [Wave; TAPS],
    /// The amplitude of each group.
    levels: [f32; 2],
    gains: [f32; TAPS],
    /// The source's place against the listener's, which the gains are for.
    offset: Point,
}

/// A tap's gain, by place.
#[derive(Clone, Copy, Default)]
struct Wave {
    amplitude: f32,
    phase: u32,
    cycles_per_m: Point,
}

impl Scatter {
    /// None if the space has none. `seed` chooses the trunks.
    pub(super) fn new(stage: &Stage, seed: u64) -> Option<Self> {
        let levels = stage.space.scatter_db?.map(db_to_gain);
        let (mut delays, mut waves) = ([0; TAPS], [Wave::default(); TAPS]);
        for (taps, [from_s, to_s]) in GROUPS {
            for (cell, tap) in taps.clone().enumerate() {
                let bits = random::split(seed, tap as u64);
                let dice = |shift: u32| f64::from((bits >> shift) as i8) / 128.0;
                // Measured echo falls about as time to the power 1.5. The taps' spacing grows with
                // time, and their amplitudes give the rest. Each keeps to the middle of its cell.
                let share = (cell as f64 + 0.5 + 0.35 * dice(0)) / taps.len() as f64;
                let time_s = from_s * (to_s / from_s).powf(share);
                delays[tap] =
                    stage.ground_latency() + (time_s * f64::from(stage.sample_rate)) as usize;
                waves[tap] = Wave {
                    amplitude: time_s.sqrt().sqrt().recip() as f32,
                    phase: (bits >> 32) as u32,
                    cycles_per_m: Point::new(dice(8), dice(16), dice(24)) * CYCLES_PER_M,
                };
            }
        }
        // The far taps take turns at the directions; those of one direction then lie side by side.
        let by_direction = |tap: usize| match tap.checked_sub(NEAR_TAPS) {
            Some(far) => {
                NEAR_TAPS + far % TAPS_EACH_WAY * Bus::DIRECTIONS.len() + far / TAPS_EACH_WAY
            }
            None => tap,
        };
        Some(Self {
            delays: std::array::from_fn(|tap| delays[by_direction(tap)]),
            waves: std::array::from_fn(|tap| waves[by_direction(tap)]),
            levels,
            gains: [0.0; TAPS],
            offset: Point([f64::INFINITY; 3]),
        })
    }

    /// How many samples back it reads.
    pub(super) fn memory(stage: &Stage) -> usize {
        let longest = (GROUPS[1].1[1] * f64::from(stage.sample_rate)) as usize;
        if stage.space.scatter_db.is_some() { longest + stage.ground_latency() } else { 0 }
    }

    /// Adds the near echo of the latest hop to `direct`, and the far echo to the bus, each at its gain.
    /// Returns whether there was any near echo.
    #[inline]
    pub(super) fn render(
        &mut self,
        line: &DelayLine,
        offset: Point,
        glide: bool,
        (direct, near): (&mut Hop, Gain),
        (bus, far): (&mut Bus, Gain),
    ) -> bool {
        let mut before = None;
        if (offset - self.offset).length() > STEP_M {
            before = glide.then_some(self.gains);
            self.tune(offset);
        }
        let add = |taps: Range<usize>, [from, to]: Gain, out: &mut Hop| {
            let (delays, gains) = (&self.delays[taps.clone()], &self.gains[taps.clone()]);
            let Some(before) = &before else {
                return line.add_echoes(delays, gains, [from, to], out);
            };
            line.add_echoes(delays, &before[taps], [from, 0.0], out);
            line.add_echoes(delays, gains, [0.0, to], out)
        };
        for (out, first) in bus.around.iter_mut().zip((NEAR_TAPS..).step_by(TAPS_EACH_WAY)) {
            add(first..first + TAPS_EACH_WAY, far, out);
        }
        add(0..NEAR_TAPS, near, direct)
    }

    fn tune(&mut self, offset: Point) {
        self.offset = offset;
        for (gain, wave) in self.gains.iter_mut().zip(&self.waves) {
            let phase = wave.phase.wrapping_add(phase_of(wave.cycles_per_m.dot(offset)));
            *gain = wave.amplitude * sine(phase);
        }
        for ((taps, _), level) in GROUPS.into_iter().zip(self.levels) {
            let gains = &mut self.gains[taps];
            let scale = level / gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt().max(1e-9);
            gains.iter_mut().for_each(|gain| *gain *= scale);
        }
    }
}
