//! The interface of a synthesis engine, and the pool that starts and stops its notes.

use super::{BLOCK, Block, Cue, Delivery, EDGE_S, Score};
use crate::dsp::bezier::Curve;
use crate::dsp::sine::{phase_of, sine};
use crate::dsp::{db_to_gain, random};
use crate::preset::{MOST_AT_ONCE, Modulation, Note, Syllable};

/// The most syllables that may overlap in one voice; a further one stays silent.
const MOST_SYLLABLES: usize = 32;

/// The stretch of a note's own time that one block covers.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The block's start, from the syllable's onset. It may lie before the note's start.
    pub from_s: f32,
    /// The start of the next block.
    pub to_s: f32,
    /// Multiplies every frequency, because the bird or the listener moves. The times allow for it.
    pub doppler: f32,
}

/// The stretch of the score's time that one block covers.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub from_s: f64,
    pub to_s: f64,
    /// The score's seconds to one second of sound.
    pub doppler: f32,
}

/// Plays one note of one kind.
pub(super) trait Engine {
    type Note: Note;

    /// The syllable's notes of this kind, in order of their starts.
    fn notes(syllable: &Syllable) -> &[Self::Note];
    /// Gets ready for the block `step`, without allocating. The gain includes the syllable's.
    fn start(note: &Self::Note, delivery: Delivery, sample_rate: f32, step: Step) -> Self;
    /// Adds the next block to `out`.
    fn render(&mut self, note: &Self::Note, step: Step, out: &mut Block);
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
    pub(super) fn new(sample_rate: f32) -> Self {
        // Twice a syllable's limit, because one syllable may ring into the next.
        Self {
            sample_rate,
            waiting: Vec::with_capacity(MOST_SYLLABLES),
            sounding: Vec::with_capacity(2 * MOST_AT_ONCE),
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.sounding.is_empty()
    }

    pub(super) fn cue(&mut self, cue: Cue, syllable: &Syllable) {
        if !E::notes(syllable).is_empty() && self.waiting.len() < MOST_SYLLABLES {
            self.waiting.push((cue, 0));
        }
    }

    /// Adds a block to `out`.
    #[inline]
    pub(super) fn render(&mut self, score: &impl Score, span: Span, out: &mut Block) {
        let step_of = |cue: &Cue| {
            let own = |time_s: f64| (time_s - cue.onset_s) as f32 / cue.delivery.stretch;
            Step { from_s: own(span.from_s), to_s: own(span.to_s), doppler: span.doppler }
        };
        self.waiting.retain_mut(|(cue, next)| {
            let (syllable, step) = (score.syllable(cue.syllable), step_of(cue));
            let notes = E::notes(syllable);
            while let Some(note) = notes.get(*next).filter(|note| note.span_s().start < step.to_s) {
                if self.sounding.len() < self.sounding.capacity() {
                    let gain = cue.delivery.gain * db_to_gain(syllable.gain_db);
                    let delivery = Delivery {
                        gain,
                        seed: random::split(cue.delivery.seed, *next as u64),
                        ..cue.delivery
                    };
                    self.sounding.push((
                        *cue,
                        *next,
                        E::start(note, delivery, self.sample_rate, step),
                    ));
                }
                *next += 1;
            }
            *next < notes.len()
        });
        self.sounding.retain_mut(|(cue, index, engine)| {
            let (note, step) = (&E::notes(score.syllable(cue.syllable))[*index], step_of(cue));
            engine.render(note, step, out);
            step.to_s < note.span_s().end
        });
    }
}

/// A straight line over one block.
#[inline(always)]
pub(super) fn ramp(from: f32, to: f32) -> Block {
    let slope = (to - from) / BLOCK as f32;
    std::array::from_fn(|n| from + slope * n as i32 as f32)
}

/// Applies the modulation, if there is one, of a note that started at `start_s`.
#[inline(always)]
pub(super) fn modulate(
    values: &mut Block,
    modulation: Option<Modulation>,
    start_s: f32,
    step: Step,
) {
    let Some(Modulation { rate_hz, depth, phase }) = modulation else {
        return;
    };
    let first = phase_of(f64::from(rate_hz) * f64::from(step.from_s - start_s) + f64::from(phase));
    let stride = phase_of(f64::from(rate_hz * (step.to_s - step.from_s) / BLOCK as f32));
    for (n, value) in values.iter_mut().enumerate() {
        *value *= 1.0 + depth * sine(first.wrapping_add(stride.wrapping_mul(n as u32)));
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

    #[inline(always)]
    pub(super) fn next(&mut self, curve: &Curve, am: Option<Modulation>, step: Step) -> Block {
        let inside_s = (step.to_s - curve.start_s()).min(curve.end_s() - step.to_s);
        let fade = (inside_s * (1.0 / EDGE_S)).clamp(0.0, 1.0);
        let level = self.gain * fade * curve.advance(&mut self.next_point, step.to_s).max(0.0);
        let mut levels = ramp(std::mem::replace(&mut self.level, level), level);
        modulate(&mut levels, am, curve.start_s(), step);
        levels
    }
}
