//! What to play, and when.

use std::ops::Range;

use crate::dsp::random;
use crate::preset::Syllable;

/// How one rendition of a syllable differs from the preset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variation {
    /// Multiplies every frequency.
    pub pitch: f32,
    /// Multiplies every duration.
    pub stretch: f32,
    /// Multiplies the amplitude.
    pub gain: f32,
    /// Tilts the partials above the strongest, by so much an octave.
    pub overtones_db: f32,
    /// The gain of the noises.
    pub noise_db: f32,
    /// Chooses the noise.
    pub seed: u64,
}

impl Variation {
    /// The syllable as it is written.
    pub fn plain(seed: u64) -> Self {
        Self { pitch: 1.0, stretch: 1.0, gain: 1.0, overtones_db: 0.0, noise_db: 0.0, seed }
    }
}

/// An order to sound a syllable once, whatever its own onset and repeats say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cue {
    /// When, on the synthesizer's clock.
    pub onset_s: f64,
    /// Which, as an index for [`Score::syllable`].
    pub syllable: usize,
    pub variation: Variation,
}

impl Cue {
    /// From its onset to the end of its last note, if it names this syllable.
    pub fn span_s(&self, syllable: &Syllable) -> Range<f64> {
        self.onset_s..self.onset_s + f64::from(syllable.seconds() * self.variation.stretch)
    }
}

/// A source of cues. Neither method should allocate: they run on the audio path.
pub trait Score {
    /// Hands over the next cue, if it starts before `until_s`.
    fn next_cue(&mut self, until_s: f64) -> Option<Cue>;
    /// The syllable that a cue names. It must not change while it sounds.
    fn syllable(&self, index: usize) -> &Syllable;
}

/// Plays syllables at their own onsets.
pub struct Timeline<'a> {
    syllables: &'a [Syllable],
    /// The cues still to come, the next one last.
    cues: Vec<Cue>,
}

impl<'a> Timeline<'a> {
    pub fn new(syllables: &'a [Syllable], seed: u64) -> Self {
        let onsets = syllables
            .iter()
            .enumerate()
            .flat_map(|(index, syllable)| syllable.onsets_s().map(move |onset_s| (index, onset_s)));
        let cue = |((syllable, onset_s), turn)| Cue {
            onset_s,
            syllable,
            variation: Variation::plain(random::split(seed, turn)),
        };
        Self::with_cues(syllables, onsets.zip(0..).map(cue).collect())
    }

    /// Plays `cues`, given in any order.
    pub fn with_cues(syllables: &'a [Syllable], mut cues: Vec<Cue>) -> Self {
        cues.sort_by(|a, b| b.onset_s.total_cmp(&a.onset_s));
        Self { syllables, cues }
    }
}

impl Score for Timeline<'_> {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        self.cues.pop_if(|cue| cue.onset_s < until_s)
    }

    fn syllable(&self, index: usize) -> &Syllable {
        &self.syllables[index]
    }
}
