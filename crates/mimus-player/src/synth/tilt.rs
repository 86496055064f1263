//! The overtone control: a slope on the partials above the strongest.

use crate::dsp::db_to_gain;
use crate::dsp::stats::peak;
use crate::preset::{MAX_PARTIALS, Timbre, Tone};

/// The partials that a sine is taken to have once its overtones are raised. At first they are too
/// faint to hear.
const SINE_PARTIALS_DB: [f32; 4] = [0.0, -36.0, -50.0, -62.0];

/// A slope for the partials of one tone, or for the bands of its spectral envelope.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tilt {
    db_per_octave: f32,
    /// The frequency of the first partial or band, in steps from one to the next.
    first: f32,
}

impl Tilt {
    pub fn new(tone: &Tone, db_per_octave: f32) -> Self {
        let first = match &tone.timbre {
            Some(Timbre::Envelope(spectrum)) => spectrum.centre_hz(0) / spectrum.width_hz(),
            _ => 1.0,
        };
        Self { db_per_octave, first }
    }

    /// Tilts the amplitudes above the strongest. None grows stronger than that one.
    pub fn apply(self, gains: &mut [f32]) {
        if self.db_per_octave == 0.0 || gains.is_empty() {
            return;
        }
        // Of equally strong ones the lowest counts, so that a flat spectrum can be dulled.
        let peak = peak(gains);
        let strongest = gains.iter().position(|&gain| gain == peak).unwrap_or(0);
        let peak_place = self.first + strongest as f32;
        for (steps, gain) in gains[strongest..].iter_mut().enumerate() {
            if *gain > 0.0 {
                let octaves = (1.0 + steps as f32 / peak_place).log2();
                *gain = peak.min(*gain * db_to_gain(self.db_per_octave * octaves));
            }
        }
    }

    /// The tilted amplitude of each partial, at the start of a tone that has no spectral envelope.
    pub fn partials(self, tone: &Tone) -> [f32; MAX_PARTIALS] {
        let mut gains = [0.0; MAX_PARTIALS];
        for (gain, number) in gains.iter_mut().zip(1..=tone.max_partials()) {
            *gain = tone.partial_gain(number, 0.0, -1.0);
        }
        if tone.timbre.is_none() && self.db_per_octave > 0.0 {
            gains[..SINE_PARTIALS_DB.len()].copy_from_slice(&SINE_PARTIALS_DB.map(db_to_gain));
        }
        self.apply(&mut gains);
        gains
    }
}
