//! Plain reasons why a recording is hard, or a fit is poor.

use std::fmt;

use super::errors::Partial;
use super::{Baseline, Evaluation, Measure, Results, length_s, sample_range};
use crate::dsp::stats::{rms, weighted_quantile};

/// When a syllable's peak is closer than this to the background, its overtones and ends are
/// lost in it.
const NOISY_DB: f32 = 25.0;
/// Resampling ripples a flat top by about this much of its height.
const NEAR_FULL_SCALE: f32 = 0.98;
/// Even a steady sine that just reaches full scale has fewer samples in a row up there.
const CLIPPED_SAMPLES: usize = 100;
/// About half of the mixes of two field recordings have two voices for this share of the song,
/// and so do many recordings by themselves: it is only a hint.
const OVERLAP_SHARE: f32 = 0.04;
/// A second voice has a tenth of the first one's power or more.
const SECOND_VOICE: f32 = 0.1;
/// Two voices hold this share of a frame's power, which two peaks of a harsh call do not.
const BOTH_VOICES: f32 = 0.7;
/// Partials closer than about a fourth may be sidebands, or the echo of the note before.
const APART: f32 = 1.3;
/// Within this many harmonic numbers of a whole one, a partial belongs to the same voice.
const HARMONIC_SLACK: f32 = 0.08;
/// A listener hears half a semitone as out of tune.
const OUT_OF_TUNE_CENTS: f32 = 50.0;
/// Twice or half the amplitude.
const WRONG_LEVEL_DB: f32 = 6.0;
/// A fault in less of the sound than this does not explain a score.
const TELLING_SHARE: f32 = 0.2;

/// Something that a reader of a score should know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warning {
    Noisy { margin_db: f32 },
    Clipped { samples: usize },
    Overlap { share: f32 },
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
            Self::Stale => out.write_str(
                "The preset was fitted to another file, or the recording has changed since. \
                 Fit it again.",
            ),
            Self::Missed { count, of } => {
                write!(out, "The preset is all but silent in {count} of {of} syllables.")
            }
            Self::Extra { share } => write!(
                out,
                "{:.0}% of the preset's energy falls between the recording's syllables, \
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

/// How well a syllable was recorded.
pub(super) struct Condition {
    margin_db: f32,
    /// The share of its amplitude that falls in frames with two voices.
    overlap: f32,
}

impl Condition {
    /// By frame, `partials` holds the peaks, strongest first, and `envelope` all the power.
    pub(super) fn new(margin_db: f32, partials: &[Vec<Partial>], envelope: &[f32]) -> Self {
        let doubled =
            envelope.iter().zip(partials).filter(|&(&total, peaks)| two_voices(peaks, total));
        let amplitude = envelope.iter().map(|power| power.sqrt()).sum::<f32>().max(f32::EPSILON);
        Self { margin_db, overlap: doubled.map(|(power, _)| power.sqrt()).sum::<f32>() / amplitude }
    }
}

/// Whether a frame is mostly two partials that lie far apart and on no common series of harmonics.
fn two_voices(partials: &[Partial], total: f32) -> bool {
    let Some(first) = partials.first() else { return false };
    let ratio_to = |other: &Partial| first.hz.max(other.hz) / first.hz.min(other.hz);
    let Some(second) = partials.iter().find(|other| ratio_to(other) > APART) else { return false };
    let ratio = ratio_to(second);
    let harmonic = |lower_number: f32| {
        let number = ratio * lower_number;
        (number - number.round()).abs() < HARMONIC_SLACK
    };
    second.power >= SECOND_VOICE * first.power
        && first.power + second.power >= BOTH_VOICES * total
        && ![1.0, 2.0, 3.0].into_iter().any(harmonic)
}

/// `syllables` come with their lengths.
pub(super) fn of_recording<'a>(
    recording: &[f32],
    syllables: impl Iterator<Item = (&'a Condition, f32)> + Clone,
) -> Vec<Warning> {
    let margin_db =
        weighted_quantile(syllables.clone().map(|(found, length)| (found.margin_db, length)), 0.5);
    let samples = recording.iter().filter(|sample| sample.abs() >= NEAR_FULL_SCALE).count();
    let share = syllables.clone().map(|(found, length)| found.overlap * length).sum::<f32>()
        / syllables.map(|(_, length)| length).sum::<f32>();
    raised([
        (margin_db < NOISY_DB, Warning::Noisy { margin_db }),
        (samples >= CLIPPED_SAMPLES, Warning::Clipped { samples }),
        (share >= OVERLAP_SHARE, Warning::Overlap { share }),
    ])
}

impl Results {
    /// What is wrong with `sound`, whose evaluation is `fit`.
    pub(crate) fn faults(&self, fit: &Evaluation, sound: &[f32]) -> Vec<Warning> {
        let lengths_s = self.spans_s.iter().map(length_s);
        let levels = fit.syllables.iter().zip(lengths_s);
        let (heard, missed): (Vec<_>, Vec<_>) = levels.partition(|(found, _)| found.is_sung());
        let [missed_s, heard_s] =
            [&missed, &heard].map(|part| part.iter().map(|pair| pair.1).sum::<f32>());
        let db = weighted_quantile(
            heard.iter().map(|(found, length_s)| (found.level_db, *length_s)),
            0.5,
        );
        let energy = |samples: &[f32]| rms(samples).powi(2) * samples.len() as f32;
        let spans = self.found_s.iter().map(sample_range);
        let inside: f32 = spans.map(|span| energy(sound.get(span).unwrap_or_default())).sum();
        let share = 1.0 - inside / energy(sound);
        let cents = fit.scores[Measure::Pitch];
        let noise = self.baselines[Baseline::Shaped as usize].scores[Measure::Distance];
        let mostly_heard = heard_s > missed_s;
        raised([
            (
                missed_s >= TELLING_SHARE * (missed_s + heard_s),
                Warning::Missed { count: missed.len(), of: self.spans_s.len() },
            ),
            (share >= TELLING_SHARE, Warning::Extra { share }),
            (mostly_heard && cents >= OUT_OF_TUNE_CENTS, Warning::OutOfTune { cents }),
            (mostly_heard && db.abs() >= WRONG_LEVEL_DB, Warning::WrongLevel { db }),
            (fit.scores[Measure::Distance] >= noise, Warning::NoBetterThanNoise),
        ])
    }
}

fn raised(checks: impl IntoIterator<Item = (bool, Warning)>) -> Vec<Warning> {
    checks.into_iter().filter_map(|(holds, warning)| holds.then_some(warning)).collect()
}
