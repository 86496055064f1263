//! One voice, rendered into the caller's buffer.

use std::ops::RangeInclusive;

use super::bank::Bank;
use super::noise::NoiseEngine;
use super::run::{RUN, Span};
use super::syrinx::SyrinxEngine;
use super::tone::ToneEngine;
use super::{BLOCK, Block, Cue, Score, Timeline, Variation};
use crate::dsp::simd;
use crate::preset::Syllable;

/// The sample rates at which sound can be made.
pub const RATES_HZ: RangeInclusive<u32> = 1000..=768_000;

/// The rate nearest to a caller's at which sound can be made.
pub fn usable_rate(sample_rate: u32) -> u32 {
    sample_rate.clamp(*RATES_HZ.start(), *RATES_HZ.end())
}

/// Plays a [`Score`]. It allocates only when it is made, and buffer sizes do not change its output.
pub struct Synth {
    block_s: f64,
    /// How many blocks have been made.
    blocks: u64,
    /// The latest block, and how much of it has been handed over.
    block: Block,
    taken: usize,
    tones: Bank<ToneEngine>,
    noises: Bank<NoiseEngine>,
    syrinxes: Bank<SyrinxEngine>,
}

impl Synth {
    pub fn new(sample_rate: u32) -> Self {
        Self::with_room(sample_rate, None)
    }

    /// For any score, or just for one rendition of the `only` syllable.
    fn with_room(sample_rate: u32, only: Option<&Syllable>) -> Self {
        simd::detect();
        let rate = sample_rate as f32;
        Self {
            block_s: BLOCK as f64 / f64::from(sample_rate),
            blocks: 0,
            block: [0.0; BLOCK],
            taken: BLOCK,
            tones: Bank::new(rate, only),
            noises: Bank::new(rate, only),
            syrinxes: Bank::new(rate, only),
        }
    }

    /// The earliest time at which a new cue can still sound whole.
    pub fn time_s(&self) -> f64 {
        self.blocks as f64 * self.block_s
    }

    /// Whether no note is sounding or waiting to.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.tones.is_idle() && self.noises.is_idle() && self.syrinxes.is_idle()
    }

    /// Overwrites `out` with the next samples. Returns false if no note sounded, so all are zero.
    pub fn render(&mut self, score: &mut impl Score, out: &mut [f32]) -> bool {
        let (head, rest) = out.split_at_mut(out.len().min(BLOCK - self.taken));
        head.copy_from_slice(&self.block[self.taken..][..head.len()]);
        self.taken += head.len();
        let mut sounded = head.iter().any(|&sample| sample != 0.0);

        let (blocks, tail) = rest.as_chunks_mut();
        for block in blocks {
            sounded |= self.next_block(score, block);
        }
        if !tail.is_empty() {
            let mut block = [0.0; BLOCK];
            sounded |= self.next_block(score, &mut block);
            tail.copy_from_slice(&block[..tail.len()]);
            (self.block, self.taken) = (block, tail.len());
        }
        sounded
    }

    /// Overwrites `out` with the score from `from_s` to `to_s`, as a moving listener hears it.
    ///
    /// Bending the score's time gives the Doppler effect exactly, where a delay line would have to
    /// interpolate. Each call should start where the last one ended. Returns as [`Self::render`].
    pub fn render_between(
        &mut self,
        score: &mut impl Score,
        span_s: [f64; 2],
        out: &mut [Block],
    ) -> bool {
        out.fill([0.0; BLOCK]);
        self.add_between(score, span_s, out)
    }

    /// The same, added to `out`.
    #[inline]
    pub(crate) fn add_between(
        &mut self,
        score: &mut impl Score,
        [from_s, to_s]: [f64; 2],
        out: &mut [Block],
    ) -> bool {
        let block_s = (to_s - from_s) / out.len() as f64;
        let doppler = (block_s / self.block_s) as f32;
        let mut sounded = false;
        for (run, first) in out.chunks_mut(RUN).zip((0..).step_by(RUN)) {
            let from_s = from_s + f64::from(first) * block_s;
            sounded |= self.play(score, Span { from_s, block_s, doppler }, run);
        }
        sounded
    }

    fn next_block(&mut self, score: &mut impl Score, out: &mut Block) -> bool {
        let from_s = self.time_s();
        self.blocks += 1;
        *out = [0.0; BLOCK];
        let span = Span { from_s, block_s: self.block_s, doppler: 1.0 };
        self.play(score, span, std::slice::from_mut(out))
    }

    #[inline(always)]
    fn play(&mut self, score: &mut impl Score, span: Span, out: &mut [Block]) -> bool {
        while let Some(cue) = score.next_cue(span.from_s + out.len() as f64 * span.block_s) {
            let syllable = score.syllable(cue.syllable);
            self.tones.cue(cue, syllable);
            self.noises.cue(cue, syllable);
            self.syrinxes.cue(cue, syllable);
        }
        self.tones.render(score, span, out)
            | self.noises.render(score, span, out)
            | self.syrinxes.render(score, span, out)
    }
}

/// Overwrites `out` with one dry rendition of `syllable`, which starts `onset_s` into it.
pub fn render_syllable(
    syllable: &Syllable,
    onset_s: f64,
    variation: Variation,
    sample_rate: u32,
    out: &mut [f32],
) {
    let cue = Cue { onset_s, syllable: 0, variation };
    let mut score = Timeline::with_cues(std::slice::from_ref(syllable), vec![cue]);
    let mut synth = Synth::with_room(sample_rate, Some(syllable));
    let (blocks, rest) = out.as_chunks_mut();
    // Whole runs of blocks are quicker than the single ones of `Synth::render`.
    let (end_s, mut last) = (blocks.len() as f64 * synth.block_s, [[0.0; BLOCK]]);
    synth.render_between(&mut score, [0.0, end_s], blocks);
    if !rest.is_empty() {
        synth.add_between(&mut score, [end_s, end_s + synth.block_s], &mut last);
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}
