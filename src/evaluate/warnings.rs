//! Plain reasons why a recording is hard, or a fit is poor.

use std::fmt;

/// Something that a reader of a score should know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warning {
    Noisy { margin_db: f32 },
    Clipped { samples: usize },
    Overlap { share: f32 },
    OtherSounds { share: f32 },
    Stale,
    Missed { count: usize, of: usize },
    Extra { share: f32 },
    OutOfTune { cents: f32 },
    WrongLevel { db: f32 },
    NoBetterThanNoise,
}

impl Warning {
    /// A word or two, for tables.
    pub(crate) fn tag(self) -> &'static str {
        match self {
            Self::Noisy { .. } => "noisy",
            Self::Clipped { .. } => "clipped",
            Self::Overlap { .. } => "overlapping birds",
            Self::OtherSounds { .. } => "other sounds",
            Self::Stale => "stale",
            Self::Missed { .. } => "missed syllables",
            Self::Extra { .. } => "extra sound",
            Self::OutOfTune { .. } => "out of tune",
            Self::WrongLevel { .. } => "wrong level",
            Self::NoBetterThanNoise => "no better than noise",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Noisy { margin_db } => write!(
                out,
                "A typical syllable peaks only {margin_db:.0} dB over the background, \
                 which hides its faint parts."
            ),
            Self::Clipped { samples } => write!(
                out,
                "{samples} samples are at full scale. \
                 Clipping adds overtones that the bird did not sing."
            ),
            Self::Overlap { share } => write!(
                out,
                "Two unrelated pitches sound at once in {:.0}% of the song: \
                 probably a second bird, or one with two voices.",
                100.0 * share
            ),
            Self::OtherSounds { share } => write!(
                out,
                "{:.0}% of the time in syllables was taken for other birds, noise or speech, \
                 and is not scored. Check that none of it is this bird's.",
                100.0 * share
            ),
            Self::Stale => out.write_str(
                "The preset was fitted to another file, or the recording has changed since. \
                 Fit it again.",
            ),
            Self::Missed { count, of } => {
                write!(out, "The preset is all but silent in {count} of {of} syllables.")
            }
            Self::Extra { share } => write!(
                out,
                "{:.0}% of the preset's energy falls outside the bird's syllables, \
                 where nothing is scored.",
                100.0 * share
            ),
            Self::OutOfTune { cents } => {
                write!(out, "The pitch is typically {cents:.0} cents off.")
            }
            Self::WrongLevel { db } => {
                let way = if db > 0.0 { "loud" } else { "quiet" };
                write!(out, "A typical syllable is {:.0} dB too {way}.", db.abs())
            }
            Self::NoBetterThanNoise => {
                out.write_str("Noise with each syllable's spectrum and envelope comes as close.")
            }
        }
    }
}
