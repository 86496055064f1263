//! The recent past of a signal, and filters that read it a hop at a time.

use super::{HOP, Hop};
use crate::dsp::simd::{Floats, LANES, Ramp, Simd, SimdBase, SimdFloat, add_product, vectorized};

/// As many vectors of sums as stay in registers, and the samples in them.
const VECTORS: usize = if cfg!(target_arch = "wasm32") { 1 } else { 4 };
const RUN: usize = VECTORS * LANES;

/// A gain at the start of a hop and at its end. It moves between them in a straight line.
pub(super) type Gain = [f32; 2];

/// A delay line whose past is always one slice, so that filters vectorise.
///
/// It knows how long it has been silent, and a filter that would read only silence does no work.
pub(super) struct DelayLine {
    samples: Vec<f32>,
    /// How many samples it keeps from before the latest hop.
    memory: usize,
    /// Where the latest hop ends.
    end: usize,
    /// How many samples before that are known to be zero.
    silence: usize,
}

impl DelayLine {
    pub(super) fn new(memory: usize) -> Self {
        let memory = memory.next_multiple_of(LANES);
        // With as much room again, the past is moved back about one sample for each that is added.
        let end = memory + HOP;
        Self { samples: vec![0.0; memory + end], memory, end, silence: end }
    }

    /// Adds a hop that the caller must overwrite.
    #[inline]
    pub(super) fn next_hop(&mut self) -> &mut Hop {
        if self.end + HOP > self.samples.len() {
            self.samples.copy_within(self.end - self.memory..self.end, 0);
            self.end = self.memory;
        }
        self.end += HOP;
        self.silence = 0;
        self.samples[..self.end].last_chunk_mut().expect("it holds a hop")
    }

    /// Adds a hop of sound, or else of silence.
    #[inline]
    pub(super) fn push(&mut self, hop: Option<&Hop>) {
        if let Some(hop) = hop {
            *self.next_hop() = *hop;
        } else if !self.is_silent(self.memory) {
            let silence = self.silence + HOP;
            self.next_hop().fill(0.0);
            self.silence = silence;
        }
    }

    /// Whether the latest hop is silent at every delay up to `delay`.
    #[inline]
    pub(super) fn is_silent(&self, delay: usize) -> bool {
        self.silence >= HOP + delay
    }

    /// What a filter of `taps` taps reads, to give the latest hop `delay` samples late.
    #[inline(always)]
    pub(super) fn window(&self, delay: usize, taps: usize) -> &[f32] {
        debug_assert!(delay + taps <= self.memory + 1);
        &self.samples[self.end - delay - (HOP + taps - 1)..self.end - delay]
    }

    /// The latest hop, `delay` samples late.
    #[inline]
    pub(super) fn delayed(&self, delay: usize) -> Option<&Hop> {
        self.window(delay, 1).first_chunk().filter(|_| !self.is_silent(delay))
    }

    /// Overwrites `out` with the latest hop, `delay` samples late and filtered by `taps`.
    pub(super) fn filter_into(&self, delay: usize, taps: &[f32], out: &mut Hop) {
        let window = self.window(delay, taps.len());
        vectorized!(simd => {
            for (run, out) in out.as_chunks_mut::<RUN>().0.iter_mut().enumerate() {
                let sums = convolve(simd, &window[run * RUN..], taps);
                for (sum, out) in sums.iter().zip(out.as_chunks_mut().0) {
                    sum.store_array(out);
                }
            }
        });
    }

    /// Adds the same to `out`, and returns whether there was any sound.
    pub(super) fn add_filtered(
        &self,
        delay: usize,
        taps: &[f32],
        gain: Gain,
        out: &mut Hop,
    ) -> bool {
        if self.is_silent(delay + taps.len() - 1) {
            return false;
        }
        let window = self.window(delay, taps.len());
        vectorized!(simd => {
            let mut gain = Ramp::new(simd, gain, HOP);
            for (run, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                add_run(out, convolve(simd, &window[run * RUN..], taps), &mut gain);
            }
        });
        true
    }

    /// Adds to `out` the latest hop at each of some rising `delays`, weighed by `taps`. Returns the same.
    pub(super) fn add_echoes(
        &self,
        delays: &[usize],
        taps: &[f32],
        gain: Gain,
        out: &mut Hop,
    ) -> bool {
        let silent = delays.iter().take_while(|&&delay| self.is_silent(delay)).count();
        if silent == delays.len() {
            return false;
        }
        let (past, delays, taps) = (&self.samples[..self.end], &delays[silent..], &taps[silent..]);
        vectorized!(simd => {
            let mut gain = Ramp::new(simd, gain, HOP);
            for (run, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                let mut sums = [Floats::splat(simd, 0.0); VECTORS];
                let start = past.len() - HOP + run * RUN;
                for (&tap, delay) in taps.iter().zip(delays) {
                    let late = past[start - delay..].first_chunk().expect("a run lies within a hop");
                    add_tap(&mut sums, late, tap);
                }
                add_run(out, sums, &mut gain);
            }
        });
        true
    }
}

/// The first run of the output of a filter that reads `window`.
#[inline(always)]
fn convolve<S: Simd>(simd: S, mut window: &[f32], mut taps: &[f32]) -> [Floats<S>; VECTORS] {
    let mut sums = [Floats::splat(simd, 0.0); VECTORS];
    // Reading is what takes time, and two taps that lie a vector apart can share most of theirs.
    while VECTORS > 1 && taps.len() > LANES {
        let pairs = taps.iter().rev().zip(taps[..taps.len() - LANES].iter().rev()).take(LANES);
        let count = pairs.len();
        for ((&first, &second), past) in pairs.zip(window.array_windows()) {
            add_two_taps(&mut sums, past, [first, second]);
        }
        (window, taps) = match count {
            LANES => (&window[2 * LANES..], &taps[..taps.len() - 2 * LANES]),
            _ => (&window[count..], &taps[count..LANES]),
        };
    }
    for (&tap, past) in taps.iter().rev().zip(window.array_windows()) {
        add_tap(&mut sums, past, tap);
    }
    sums
}

#[inline(always)]
fn add_tap<S: Simd>(sums: &mut [Floats<S>; VECTORS], samples: &[f32; RUN], tap: f32) {
    for (sum, samples) in sums.iter_mut().zip(samples.as_chunks().0) {
        *sum = Floats::load_array_ref(sum.simd, samples).mul_add(tap, *sum);
    }
}

/// The second tap reads one vector later than the first.
#[inline(always)]
fn add_two_taps<S: Simd>(
    sums: &mut [Floats<S>; VECTORS],
    samples: &[f32; RUN + LANES],
    taps: [f32; 2],
) {
    let (simd, samples) = (sums[0].simd, samples.as_chunks().0);
    let mut now = Floats::load_array_ref(simd, &samples[0]);
    for (sum, samples) in sums.iter_mut().zip(&samples[1..]) {
        let next = Floats::load_array_ref(simd, samples);
        (*sum, now) = (next.mul_add(taps[1], now.mul_add(taps[0], *sum)), next);
    }
}

#[inline(always)]
fn add_run<S: Simd>(out: &mut [f32; RUN], sums: [Floats<S>; VECTORS], gain: &mut Ramp<S>) {
    for (out, sum) in out.as_chunks_mut().0.iter_mut().zip(sums) {
        add_product(out, sum, gain.next());
    }
}

/// Adds `sound` to `out`.
pub(super) fn add_ramped(out: &mut Hop, sound: &Hop, gain: Gain) {
    vectorized!(simd => {
        let mut gain = Ramp::new(simd, gain, HOP);
        for (out, sound) in out.as_chunks_mut().0.iter_mut().zip(sound.as_chunks().0) {
            add_product(out, Floats::load_array_ref(simd, sound), gain.next());
        }
    });
}

/// A delay and a filter which fade, over one hop, to each new setting.
pub(super) struct Fader {
    now: (usize, Vec<f32>),
    before: (usize, Vec<f32>),
    fading: bool,
}

impl Fader {
    pub(super) fn new(taps: usize) -> Self {
        Self { now: (0, vec![0.0; taps]), before: (0, vec![0.0; taps]), fading: false }
    }

    /// Sets the delay, and returns the taps to be overwritten. Without `glide` there is no fade.
    #[inline(always)]
    pub(super) fn change(&mut self, delay: usize, glide: bool) -> &mut [f32] {
        std::mem::swap(&mut self.now, &mut self.before);
        (self.now.0, self.fading) = (delay, glide);
        &mut self.now.1
    }

    /// As [`DelayLine::add_filtered`].
    #[inline]
    pub(super) fn add(&mut self, line: &DelayLine, [from, to]: Gain, out: &mut Hop) -> bool {
        if std::mem::take(&mut self.fading) {
            line.add_filtered(self.before.0, &self.before.1, [from, 0.0], out)
                | line.add_filtered(self.now.0, &self.now.1, [0.0, to], out)
        } else {
            line.add_filtered(self.now.0, &self.now.1, [from, to], out)
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::dsp::random::white_noise;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn filters_are_plain_sums_through_sound_and_silence(
            sounds in prop::collection::vec(prop::bool::weighted(0.3), 12),
            delay in 0..700usize,
            taps in prop::collection::vec(-1.0..1.0f32, 1..100),
        ) {
            let (mut line, mut noise) = (DelayLine::new(delay + taps.len()), white_noise(1));
            let delays: Vec<usize> = (delay..delay + taps.len()).collect();
            let mut past = vec![0.0; delay + taps.len()];
            for sounds in sounds {
                let hop = [(); HOP].map(|()| if sounds { noise.next().unwrap() } else { 0.0 });
                line.push(sounds.then_some(&hop));
                past.extend(hop);
                let [mut whole, mut filtered, mut echoed] = [[1.0; HOP]; 3];
                line.filter_into(delay, &taps, &mut whole);
                line.add_filtered(delay, &taps, [0.0, 2.0], &mut filtered);
                line.add_echoes(&delays, &taps, [0.0, 2.0], &mut echoed);
                for n in 0..HOP {
                    let earlier = past[..=past.len() - HOP + n - delay].iter().rev();
                    let sum: f32 = taps.iter().zip(earlier).map(|(tap, sample)| tap * sample).sum();
                    let added = 1.0 + sum * 2.0 * n as f32 / HOP as f32;
                    prop_assert!((whole[n] - sum).abs() < 1e-4);
                    prop_assert!((filtered[n] - added).abs() < 1e-4 && (echoed[n] - added).abs() < 1e-4);
                }
            }
        }
    }
}
