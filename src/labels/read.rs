//! Reading labels, whichever program wrote them.

use std::collections::HashSet;

use super::Label;
use crate::files::{Row, Table, parse_number};

// The names of the columns: Raven's, then those of our own `.syllables.csv`.
const ONSET: &[&str] = &["Begin Time (s)", "onset_s"];
const OFFSET: &[&str] = &["End Time (s)", "offset_s"];
const LOW: &[&str] = &["Low Freq (Hz)", "low_hz"];
const HIGH: &[&str] = &["High Freq (Hz)", "high_hz"];
const TEXT: &[&str] = &["Annotation", "label", "Species", "Common Name", "type"];

/// What is wrong with a label file, and where.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {problem}")]
pub(crate) struct LabelError {
    line: u64,
    problem: String,
}

fn error(row: &Row, problem: impl Into<String>) -> LabelError {
    LabelError { line: row.line, problem: problem.into() }
}

/// Reads a Raven table, an Audacity label file or a CSV with `onset_s` and `offset_s`.
///
/// The labels come in order of their onsets.
pub(crate) fn parse(text: &str) -> Result<Vec<Label>, LabelError> {
    let mut labels = match Table::parse(text, ONSET)
        .map_err(|problem| LabelError { line: 1, problem: problem.into() })?
    {
        Some(table) => from_table(&table)?,
        None => from_audacity(text)?,
    };
    labels.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    Ok(labels)
}

fn from_table(table: &Table) -> Result<Vec<Label>, LabelError> {
    let [onset, offset, low, high, text, selection] =
        [ONSET, OFFSET, LOW, HIGH, TEXT, &["Selection"]].map(|names| table.column(names));
    if offset.is_none() {
        return Err(error(&table.header, "the header has no `End Time (s)` or `offset_s`"));
    }
    let (mut labels, mut seen) = (Vec::new(), HashSet::new());
    for row in &table.rows {
        table.check(row).map_err(|problem| error(row, problem))?;
        check_marks(row, [onset, offset, low, high])?;
        let mut label = span(row, onset, offset, text)?;
        label.band_hz = band(row, low, high)?;
        // Raven lists a selection once for each view.
        let key = row.get(selection).map(|id| (id, label.onset_s.to_bits()));
        if key.is_none_or(|key| seen.insert(key)) {
            labels.push(label);
        }
    }
    Ok(labels)
}

fn from_audacity(text: &str) -> Result<Vec<Label>, LabelError> {
    let is_label = |row: &Row| [0, 1].iter().all(|&i| row.get(i).and_then(parse_number).is_some());
    let delimiter = b"\t;,".iter().find(|&&mark| Row::all(text, mark).any(|row| is_label(&row)));
    let Some(&delimiter) = delimiter else {
        let problem = "expected Raven's header, with `Begin Time (s)`, \
            or Audacity's start, end and text, parted by tabs";
        return Row::all(text, b'\t')
            .next()
            .map_or(Ok(Vec::new()), |row| Err(error(&row, problem)));
    };
    let is_title = |row: &Row| (0..2).all(|i| row.get(i).and_then(parse_number).is_none());
    let mut labels: Vec<Label> = Vec::new();
    for row in Row::all(text, delimiter).skip_while(is_title) {
        if delimiter == b',' && row.get(3).and_then(parse_number).is_some() {
            return Err(error(
                &row,
                "it has commas both in and between numbers; part them by tabs",
            ));
        }
        match labels.last_mut() {
            Some(label) if row.get(0) == Some("\\") => {
                label.band_hz = band(&row, Some(1), Some(2))?;
            }
            _ => labels.push(span(&row, Some(0), Some(1), Some(2))?),
        }
    }
    Ok(labels)
}

type Column = Option<usize>;

/// Beside `0.25`, the comma in `2,900` parts thousands, and is not to be read as a decimal one.
fn check_marks(row: &Row, columns: [Column; 4]) -> Result<(), LabelError> {
    let with = |mark| {
        columns.iter().filter_map(|&column| row.get(column)).find(|cell| cell.contains(mark))
    };
    with(',').zip(with('.')).map_or(Ok(()), |(comma, point)| {
        let found = if comma == point {
            format!("`{comma}`")
        } else {
            format!("`{comma}` beside `{point}`")
        };
        Err(error(row, format!("{found} is ambiguous; write numbers without a mark for thousands")))
    })
}

fn span(row: &Row, onset: Column, offset: Column, text: Column) -> Result<Label, LabelError> {
    let onset_s = number(row, onset, "a start in seconds")?;
    let offset_s = number(row, offset, "an end in seconds")?;
    if onset_s < 0.0 || offset_s < onset_s {
        let problem = format!("{onset_s} s to {offset_s} s is no stretch of a recording");
        return Err(error(row, problem));
    }
    Ok(Label { onset_s, offset_s, band_hz: None, text: row.get(text).unwrap_or_default().into() })
}

fn band(row: &Row, low: Column, high: Column) -> Result<Option<(f32, f32)>, LabelError> {
    if row.get(low).is_none() || row.get(high).is_none() {
        return Ok(None);
    }
    let low_hz = number(row, low, "a frequency in Hz")? as f32;
    let high_hz = number(row, high, "a frequency in Hz")? as f32;
    // Audacity writes -1 for an edge that was not marked.
    Ok((high_hz > low_hz.max(0.0) && high_hz.is_finite()).then_some((low_hz.max(0.0), high_hz)))
}

fn number(row: &Row, column: Column, what: &str) -> Result<f64, LabelError> {
    let cell = row.get(column).unwrap_or_default();
    parse_number(cell).ok_or_else(|| error(row, format!("expected {what}, but found `{cell}`")))
}
