//! Songs as numbers, which `readSongs` in `mimus.js` reads.

use mimus_player::dsp::cents;
use mimus_player::synth::Cue;

/// What is told of a song besides its cues.
#[derive(Clone, Copy, Default)]
pub(crate) struct SongHead {
    pub bird: usize,
    pub start_s: f64,
    pub seconds: f64,
    pub pause_s: f64,
}

impl SongHead {
    /// Appends the head, the number of cues, and then four numbers for each cue.
    pub(crate) fn write(self, cues: &[Cue], numbers: &mut Vec<f64>) {
        let Self { bird, start_s, seconds, pause_s } = self;
        numbers.extend([bird as f64, start_s, seconds, pause_s, cues.len() as f64]);
        for &Cue { onset_s, syllable, variation } in cues {
            let detuning = cents(variation.pitch, 1.0).into();
            numbers.extend([syllable as f64, onset_s, detuning, variation.stretch.into()]);
        }
    }
}
