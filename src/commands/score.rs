//! The report's scores for one recording and one preset.

use super::error::Error;
use crate::audio::Recording;
use crate::evaluate::Settings;
use crate::files::{self, Columns};
use crate::fit::FitError;
use crate::preset::Preset;
use crate::report::{InputPreset, InputRecording, Study};

/// The settings of [`score`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ScoreSettings {
    /// Chooses the noise.
    pub seed: u64,
    /// Adds noise like the recording's background to the resynthesis before scoring.
    pub add_background: bool,
    /// Scores only the syllable that the preset matches best.
    pub one_syllable: bool,
    /// Also scores the syllables of other birds, noise and speech.
    pub all_syllables: bool,
}

/// A recording's rows in the tables of `mimus report`. `docs/reports.md` describes their columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScoreTables {
    /// Those of `clips.csv`: the preset's first, as the sound `preset`, and then each noise's.
    pub sounds: Columns,
    /// Those of `syllables.csv`.
    pub syllables: Columns,
}

/// Compares a preset, and noise, with a recording.
pub fn score(
    recording: &Recording,
    preset: &Preset,
    settings: ScoreSettings,
) -> Result<ScoreTables, Error> {
    let input = InputRecording::read(&recording.stem(), recording)?;
    input.warnings.iter().for_each(|warning| files::warn(recording.path(), warning));
    if input.syllables.is_empty() {
        return Err(Error::Fit(recording.path().into(), FitError::NoBird));
    }
    let ScoreSettings { seed, add_background, one_syllable, all_syllables } = settings;
    let settings = Settings { seed, add_background, one_syllable, all_syllables };
    let presets = vec![Some(InputPreset::new(preset.clone(), &input))];
    let [sounds, syllables] = Study::new(input, presets, settings).clip.tables(&["preset".into()]);
    Ok(ScoreTables { sounds, syllables })
}
