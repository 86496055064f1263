//! The ground truth: each syllable as it reaches the listener.

use super::clock::Clock;
use crate::preset::Syllable;
use crate::spatial::{Point, Viewpoint};
use crate::synth::Cue;

/// One syllable in the output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heard {
    pub bird: usize,
    /// Which of its preset's syllables it is.
    pub syllable: usize,
    pub onset_s: f64,
    pub offset_s: f64,
    /// With the Doppler effect, and before air and ears have coloured it.
    pub band_hz: [f32; 2],
    /// Where it started: in the scene, and on the listener's own axes.
    pub place: Point,
    pub seen: Point,
}

/// Follows one bird's syllables from their cues to their ends. It allocates, so streams keep none.
pub struct Labeller {
    bird: usize,
    open: Vec<Open>,
    closed: Vec<Heard>,
}

struct Open {
    syllable: usize,
    sung_s: [f64; 2],
    band_hz: [f32; 2],
    /// What is known so far, once it has started to arrive.
    heard: Option<Heard>,
}

impl Labeller {
    pub(super) fn new(bird: usize) -> Self {
        Self { bird, open: Vec::new(), closed: Vec::new() }
    }

    pub(super) fn cue(&mut self, cue: &Cue, syllable: &Syllable) {
        let Some(first_s) = syllable.notes().map(|note| note.span_s().start).reduce(f32::min)
        else {
            return;
        };
        let time_s = |own_s: f32| cue.onset_s + f64::from(own_s * cue.variation.stretch);
        self.open.push(Open {
            syllable: cue.syllable,
            sung_s: [time_s(first_s), time_s(syllable.seconds())],
            band_hz: syllable.band_hz().map(|hz| hz * cue.variation.pitch),
            heard: None,
        });
    }

    /// Takes in one hop.
    #[inline]
    pub(super) fn follow(&mut self, clock: &Clock, place: Point, listener: &Viewpoint) {
        self.open.retain_mut(|open| {
            if open.sung_s[0] >= clock.sung_s[1] {
                return true;
            }
            let rate = clock.rate() as f32;
            let band_hz = open.band_hz.map(|hz| hz * rate);
            let heard = open.heard.get_or_insert_with(|| Heard {
                bird: self.bird,
                syllable: open.syllable,
                onset_s: clock.heard_s(open.sung_s[0]),
                offset_s: clock.heard_s[1],
                band_hz,
                place,
                seen: listener.sees(place),
            });
            heard.band_hz = [heard.band_hz[0].min(band_hz[0]), heard.band_hz[1].max(band_hz[1])];
            heard.offset_s = clock.heard_s[1];
            let ended = open.sung_s[1] <= clock.sung_s[1];
            if ended {
                self.closed.push(Heard { offset_s: clock.heard_s(open.sung_s[1]), ..*heard });
            }
            !ended
        });
    }

    /// Hands over the syllables that have ended.
    pub fn take(&mut self) -> impl Iterator<Item = Heard> {
        self.closed.drain(..)
    }

    /// Those that are still sounding, up to now.
    pub fn sounding(&self) -> impl Iterator<Item = Heard> {
        self.open.iter().filter_map(|open| open.heard)
    }
}
