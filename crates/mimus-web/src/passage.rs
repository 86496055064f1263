//! Syllables at times that the caller chooses.

use mimus_player::dsp::{random, semitones_to_ratio};
use mimus_player::preset::{Preset, Syllable};
use mimus_player::sing::Controls;
use mimus_player::synth::{Cue, Score, Synth, Timeline, Variation, usable_rate};

pub(crate) struct Passage {
    synth: Synth,
    score: Cues,
    seed: u64,
}

struct Cues {
    syllables: Vec<Syllable>,
    /// Those still to come, at a tempo of 1, the next one last.
    waiting: Vec<Cue>,
    controls: Controls,
}

impl Passage {
    pub(crate) fn new(sample_rate: u32, seed: u64) -> Self {
        let score =
            Cues { syllables: Vec::new(), waiting: Vec::new(), controls: Controls::default() };
        Self { synth: Synth::new(usable_rate(sample_rate)), score, seed }
    }

    /// The preset's own timeline, and its cues in order.
    pub(crate) fn replay(preset: Preset, sample_rate: u32, seed: u64) -> (Self, Vec<Cue>) {
        let mut timeline = Timeline::new(&preset.syllables, seed);
        let cues = Vec::from_iter(std::iter::from_fn(|| timeline.next_cue(f64::INFINITY)));
        let mut passage = Self::new(sample_rate, seed);
        passage.score.waiting.extend(cues.iter().rev());
        passage.score.syllables = preset.syllables;
        (passage, cues)
    }

    pub(crate) fn cue(&mut self, syllable: Syllable, onset_s: f64, pitch: f32, stretch: f32) {
        if self.is_over() {
            self.score.syllables.clear();
        }
        let Cues { syllables, waiting, .. } = &mut self.score;
        self.seed = random::split(self.seed, 0);
        let variation = Variation { pitch, stretch, ..Variation::plain(self.seed) };
        let place = waiting.partition_point(|cue| cue.onset_s > onset_s);
        waiting.insert(place, Cue { onset_s, syllable: syllables.len(), variation });
        syllables.push(syllable);
    }

    /// The tempo stays as it is once there is sound.
    pub(crate) fn set_controls(&mut self, mut controls: Controls) {
        if self.synth.time_s() > 0.0 {
            controls.tempo = self.score.controls.tempo;
        }
        self.score.controls = controls;
    }

    pub(crate) fn render(&mut self, out: &mut [f32]) {
        self.synth.render(&mut self.score, out);
    }

    pub(crate) fn is_over(&self) -> bool {
        self.score.waiting.is_empty() && self.synth.is_idle()
    }
}

impl Score for Cues {
    fn next_cue(&mut self, until_s: f64) -> Option<Cue> {
        let Controls { pitch_semitones, tempo, overtones_db, noise_db, .. } = self.controls;
        let cue = self.waiting.pop_if(|cue| cue.onset_s / f64::from(tempo) < until_s)?;
        let variation = Variation {
            pitch: cue.variation.pitch * semitones_to_ratio(pitch_semitones),
            stretch: cue.variation.stretch / tempo,
            overtones_db,
            noise_db,
            ..cue.variation
        };
        Some(Cue { onset_s: cue.onset_s / f64::from(tempo), variation, ..cue })
    }

    fn syllable(&self, index: usize) -> &Syllable {
        &self.syllables[index]
    }
}
