//! The tables, labels and picture of one recording.

use std::path::{Path, PathBuf};

use super::picture;
use crate::audio::Recording;
use crate::dsp::gain_to_db;
use crate::dsp::stats::weighted_quantile;
use crate::extract::{Found, Scope};
use crate::files::{self, Column, Columns, CsvWriter, FileError};
use crate::fit::{ABSENT_DB, Measured, pitch_rows};
use crate::labels::{self, Label, Selection};

/// The pitch table gives the levels of the partials up to this one.
const PARTIALS: usize = 4;
const EXTENSIONS: [&str; 5] = ["syllables.csv", "pitch.csv", "raven.txt", "audacity.txt", "png"];
const SYLLABLE_COLUMNS: [&str; 7] =
    ["onset_s", "offset_s", "low_hz", "high_hz", "peak_db", "notes", "median_f0_hz"];

type Syllables = [Found<Measured>];

/// Where the analysis of one recording goes.
pub(crate) struct AnalysisFiles<'a> {
    pub recording: &'a Path,
    pub scope: &'a Scope,
    pub folder: &'a Path,
    pub stem: &'a str,
}

impl AnalysisFiles<'_> {
    /// Writes them all. Those of another recording with the same stem are set aside, with a warning.
    pub(crate) fn write(&self, syllables: &Syllables) -> Result<(), FileError> {
        let paths: [PathBuf; 5] =
            EXTENSIONS.map(|it| self.folder.join(format!("{}.{it}", self.stem)));
        let [table, pitch, raven, audacity, png] = &paths;
        let fingerprint = files::fingerprint(self.recording)?;
        picture::set_aside_others(self.recording, &fingerprint, png, "analysis", paths.clone())?;
        let reader = self.scope.open(&Recording::file(self.recording))?;
        let (nyquist_hz, channels) = (reader.source_rate_hz() as f32 / 2.0, reader.channels());
        let selections = self.selections(syllables, nyquist_hz);
        let labels: Vec<Label> = selections.iter().map(|it| it.label.clone()).collect();
        CsvWriter::write(table, SYLLABLE_COLUMNS, syllable_rows(syllables, nyquist_hz))?;
        CsvWriter::write(pitch, pitch_columns(), pitch_cells(syllables))?;
        files::write_atomic(raven, labels::to_raven(&selections, channels))?;
        files::write_atomic(audacity, labels::to_audacity(&labels))?;
        let picture = picture::draw(self.recording, reader, self.stem, syllables)?;
        files::write_atomic(png, picture::with_fingerprint(picture, &fingerprint))
    }

    fn selections(&self, syllables: &Syllables, nyquist_hz: f32) -> Vec<Selection> {
        let selection = |(found, number): (&Found<Measured>, usize)| {
            let ([onset_s, offset_s], text) = (found.span_s(), format!("syllable {number}"));
            let label =
                Label { onset_s, offset_s, band_hz: Some(found.segment.band_hz.into()), text };
            Selection {
                channel: self.scope.channel_at(onset_s.midpoint(offset_s)),
                ..label.below(nyquist_hz).into()
            }
        };
        syllables.iter().zip(1..).map(selection).collect()
    }
}

/// The tables of the syllables and of the pitch, in memory.
pub(crate) fn analysis_tables(syllables: &Syllables, nyquist_hz: f32) -> [Columns; 2] {
    let kind = |name: &str| match name {
        "notes" | "syllable" | "note" => Column::INTEGERS,
        _ => Column::FLOATS,
    };
    [
        Columns::new(SYLLABLE_COLUMNS, kind).with(syllable_rows(syllables, nyquist_hz)),
        Columns::new(pitch_columns(), kind).with(pitch_cells(syllables)),
    ]
}

fn syllable_rows(syllables: &Syllables, nyquist_hz: f32) -> impl Iterator<Item = Vec<String>> {
    syllables.iter().map(move |found| {
        let ([onset_s, offset_s], [low_hz, high_hz], rows) = (
            found.span_s(),
            found.segment.band_hz.map(|hz| hz.min(nyquist_hz.floor())),
            pitch_rows(&found.work),
        );
        let f0_hz = weighted_quantile(rows.iter().map(|row| (row.f0_hz, row.amplitude)), 0.5);
        vec![
            format!("{onset_s:.4}"),
            format!("{offset_s:.4}"),
            format!("{low_hz:.0}"),
            format!("{high_hz:.0}"),
            format!("{:.1}", gain_to_db(found.segment.peak_rms)),
            found.work.tones.len().to_string(),
            if rows.is_empty() { String::new() } else { format!("{f0_hz:.1}") },
        ]
    })
}

fn pitch_columns() -> impl Iterator<Item = String> {
    let header = ["time_s", "f0_hz", "amplitude", "syllable", "note"].map(String::from);
    header.into_iter().chain((1..=PARTIALS).map(|number| format!("partial{number}_db")))
}

fn pitch_cells(syllables: &Syllables) -> impl Iterator<Item = Vec<String>> {
    syllables.iter().zip(1..).flat_map(|(found, syllable)| {
        pitch_rows(&found.work).into_iter().map(move |row| {
            let cells = [
                format!("{:.3}", row.time_s),
                format!("{:.1}", row.f0_hz),
                format!("{:.3e}", row.amplitude),
                format!("{syllable}"),
                format!("{}", row.note + 1),
            ];
            let level = |number| {
                let db =
                    gain_to_db(found.work.tones[row.note].partial_gain(number, row.f0_hz, 0.0))
                        .round();
                if db > ABSENT_DB { format!("{:.0}", db + 0.0) } else { String::new() }
            };
            cells.into_iter().chain((1..=PARTIALS).map(level)).collect()
        })
    })
}
