//! What a fit found in a recording, and how to tell of it.

use std::ops::Range;

use super::birds::Maker;
use crate::dsp::stats::median;
use crate::preset::Preset;

/// What a recording holds.
pub(crate) struct Outcome {
    /// One or more, the focal bird first.
    pub birds: Vec<Preset>,
    /// Every note that the full method found, whoever made it, in order.
    pub sounds: Vec<Sound>,
    /// Whether the focal bird sounds like speech or noise.
    pub is_doubtful: bool,
}

/// Where a note lies, and who made it.
pub(crate) struct Sound {
    pub span_s: Range<f64>,
    pub band_hz: [f32; 2],
    pub maker: Maker,
}

impl Outcome {
    /// A phrase for each thing that was heard besides the first `kept` birds.
    pub(crate) fn others(&self, kept: usize) -> Vec<String> {
        let describe = |maker: Maker| {
            let sounds = || self.sounds.iter().filter(move |sound| sound.maker == maker);
            let (first_s, count) = (sounds().next()?.span_s.start, sounds().count());
            let some = |noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
            let khz = median(sounds().map(|it| (it.band_hz[0] * it.band_hz[1]).sqrt())) / 1000.0;
            Some(match maker {
                Maker::Bird(_) => format!(
                    "another bird ({} near {khz:.1} kHz, from {first_s:.1} s)",
                    some("note")
                ),
                Maker::Unknown => some("stray note"),
                Maker::Noise => format!("clicks, drops or knocks ({count})"),
                Maker::Speech => format!("speech (from {first_s:.1} s)"),
            })
        };
        let birds = (kept..self.birds.len()).map(Maker::Bird);
        birds.chain([Maker::Unknown, Maker::Noise, Maker::Speech]).filter_map(describe).collect()
    }
}
