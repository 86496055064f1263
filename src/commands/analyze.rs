//! A recording's syllables and pitch.

use super::error::Error;
use super::focus::Focus;
use crate::audio::Recording;
use crate::extract::{Analysis, Found, Scope};
use crate::files::{self, Columns, FileError};
use crate::fit::{FitError, Measured, analyze_planned};
use crate::results::analysis_tables;

/// The tables of `mimus analyze`. `docs/analysis.md` describes their columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AnalysisTables {
    /// A row for each syllable.
    pub syllables: Columns,
    /// A row for each millisecond that has a pitch.
    pub pitch: Columns,
}

/// Finds the syllables and the pitch in a recording. If there are none, it warns and the tables are empty.
pub fn analyze(recording: &Recording, focus: &Focus) -> Result<AnalysisTables, Error> {
    let found = analyze_scope(recording, &focus.scope(recording)?)?;
    let [syllables, pitch] = analysis_tables(&found, recording.open()?.sample_rate() as f32 / 2.0);
    Ok(AnalysisTables { syllables, pitch })
}

/// The syllables of a recording, as they were measured.
pub(crate) fn analyze_scope(
    recording: &Recording,
    scope: &Scope,
) -> Result<Vec<Found<Measured>>, FileError> {
    let Analysis { syllables, seconds, .. } =
        scope.listen(recording, true, |plan, chunks| analyze_planned(plan, chunks))?;
    if syllables.is_empty() {
        let reason = FitError::nothing_found(&scope.regions, seconds);
        files::warn(recording.path(), &reason.to_string());
    }
    Ok(syllables)
}
