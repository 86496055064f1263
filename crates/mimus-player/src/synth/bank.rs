//! The interface of a synthesis engine, and the pool that starts and stops its notes.

use super::run::{RUN, Run, Span, Step};
use super::{BLOCK, Block, Cue, EDGE_S, Score, VECTORS, Variation, Vectors};
use crate::dsp::bezier::Curve;
use crate::dsp::simd::{Ramp, Simd, SimdFloat, add_product, indices};
use crate::dsp::sine::{phase_of, sines};
use crate::dsp::{db_to_gain, random};
use crate::preset::{MAX_AT_ONCE, Modulation, Note, Syllable};

/// The most syllables that may overlap in one voice; a further one stays silent.
const MAX_SYLLABLES: usize = 32;

/// Plays one note of one kind.
pub(super) trait Engine {
    type Note: Note;

    /// The syllable's notes of this kind, in order of their starts.
    fn notes(syllable: &Syllable) -> &[Self::Note];
    /// Gets ready for the block `step`, without allocating. The gain includes the syllable's.
    fn start(note: &Self::Note, variation: Variation, sample_rate: f32, step: Step) -> Self;
    /// Adds the next blocks to `out`.
    fn render(&mut self, note: &Self::Note, run: &Run, out: &mut [Block]);
}

/// The sounding notes of one kind.
pub(super) struct Bank<E> {
    sample_rate: f32,
    /// Cues with notes still to start, and the index of the next.
    waiting: Vec<(Cue, usize)>,
    /// Cue, index of the note, and its engine.
    sounding: Vec<(Cue, usize, E)>,
}

impl<E: Engine> Bank<E> {
    /// With room for any score, or just for one rendition of the `only` syllable.
    pub(super) fn new(sample_rate: f32, only: Option<&Syllable>) -> Self {
        let notes = only.map_or(usize::MAX, |syllable| E::notes(syllable).len());
        Self {
            sample_rate,
            waiting: Vec::with_capacity(MAX_SYLLABLES.min(notes)),
            // Twice a syllable's limit, because one syllable may ring into the next.
            sounding: Vec::with_capacity((2 * MAX_AT_ONCE).min(notes)),
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.sounding.is_empty()
    }

    pub(super) fn cue(&mut self, cue: Cue, syllable: &Syllable) {
        if !E::notes(syllable).is_empty() && self.waiting.len() < MAX_SYLLABLES {
            self.waiting.push((cue, 0));
        }
    }

    /// Adds a run of blocks to `out`, and returns whether any note sounded.
    #[inline(always)]
    pub(super) fn render(&mut self, score: &impl Score, span: Span, out: &mut [Block]) -> bool {
        if self.is_idle() {
            return false;
        }
        let sounded = !self.sounding.is_empty();
        self.sounding.retain_mut(|(cue, index, engine)| {
            let note = &E::notes(score.syllable(cue.syllable))[*index];
            play(engine, note, &span.run(cue), out)
        });
        let started = !self.waiting.is_empty() && self.start_notes(score, span, out);
        sounded || started
    }

    /// Starts the notes that are due in this run, adds their first blocks to `out`, and returns
    /// whether there were any.
    fn start_notes(&mut self, score: &dyn Score, span: Span, out: &mut [Block]) -> bool {
        let mut started = false;
        self.waiting.retain_mut(|(cue, next)| {
            let syllable = score.syllable(cue.syllable);
            let (notes, run) = (E::notes(syllable), span.run(cue));
            let ends_s = &run.ends_s[..out.len()];
            while let Some(note) = notes.get(*next)
                && let start_s = note.span_s().start
                && let Some(first) = ends_s.iter().position(|&end_s| start_s < end_s)
            {
                if self.sounding.len() < self.sounding.capacity() {
                    let variation = Variation {
                        gain: cue.variation.gain * db_to_gain(syllable.gain_db),
                        seed: random::split(cue.variation.seed, *next as u64),
                        ..cue.variation
                    };
                    let mut engine = E::start(note, variation, self.sample_rate, run.step(first));
                    if play(&mut engine, note, &run.skip(first), &mut out[first..]) {
                        self.sounding.push((*cue, *next, engine));
                    }
                }
                *next += 1;
                started = true;
            }
            *next < notes.len()
        });
        started
    }
}

/// Renders the blocks up to the note's end, and returns whether it goes on after them.
#[inline(always)]
fn play<E: Engine>(engine: &mut E, note: &E::Note, run: &Run, out: &mut [Block]) -> bool {
    let end_s = note.span_s().end;
    let goes_on = run.ends_s[out.len() - 1] < end_s;
    let blocks = if goes_on { out.len() } else { 1 + run.ends_s.partition_point(|&s| s < end_s) };
    engine.render(note, run, &mut out[..blocks]);
    goes_on
}

/// A line that starts at `from`, and would reach `to` with the first sample of the next block.
#[inline(always)]
pub(super) fn ramp<S: Simd>(simd: S, ends: [f32; 2]) -> Vectors<S> {
    let mut ramp = Ramp::new(simd, ends, BLOCK);
    [ramp.next(), ramp.next()]
}

/// Applies the modulation, if there is one, of a note that started at `start_s`.
#[inline(always)]
pub(super) fn modulate<S: Simd>(
    values: &mut Vectors<S>,
    modulation: Option<Modulation>,
    start_s: f32,
    step: Step,
) {
    let Some(modulation @ Modulation { depth, .. }) = modulation else {
        return;
    };
    let first = phase_of(modulation.cycles(step.from_s - start_s));
    let rate_hz = modulation.rate_hz_at(step.from_s.midpoint(step.to_s) - start_s);
    let stride = phase_of(f64::from(rate_hz * (step.to_s - step.from_s) / BLOCK as f32));
    for (vector, values) in values.iter_mut().enumerate() {
        *values *= sines(indices(values.simd, vector) * stride + first).mul_add(depth, 1.0);
    }
}

/// Follows a note's level curve from block to block.
pub(super) struct Envelope {
    gain: f32,
    next_point: usize,
    level: f32,
}

impl Envelope {
    pub(super) fn new(gain: f32) -> Self {
        Self { gain, next_point: 0, level: 0.0 }
    }

    /// The level without modulation, at the start of a run and at the end of so many of its blocks.
    #[inline(always)]
    pub(super) fn next(&mut self, curve: &Curve, run: &Run, blocks: usize) -> (f32, [f32; RUN]) {
        let mut levels = run.read(curve, &mut self.next_point, blocks);
        let (start_s, end_s) = (curve.start_s(), curve.end_s());
        for (level, time_s) in levels.iter_mut().zip(run.ends_s) {
            *level = self.shape(start_s, end_s, time_s) * level.max(0.0);
        }
        (std::mem::replace(&mut self.level, levels[blocks - 1]), levels)
    }

    /// The gain, faded at the note's edges.
    #[inline(always)]
    fn shape(&self, start_s: f32, end_s: f32, time_s: f32) -> f32 {
        let inside_s = (time_s - start_s).min(end_s - time_s);
        self.gain * (inside_s * (1.0 / EDGE_S)).clamp(0.0, 1.0)
    }
}

/// Adds `sound` to `out`, at the levels that an [`Envelope`] gave for the note with this level curve.
#[inline(always)]
pub(super) fn add<S: Simd>(
    out: &mut Block,
    sound: Vectors<S>,
    levels: [f32; 2],
    (curve, am): (&Curve, Option<Modulation>),
    step: Step,
) {
    let mut levels = ramp(sound[0].simd, levels);
    modulate(&mut levels, am, curve.start_s(), step);
    for vector in 0..VECTORS {
        add_product(&mut out.as_chunks_mut().0[vector], sound[vector], levels[vector]);
    }
}
