//! The times and frequencies in a row, whatever the format.

use super::label::{Label, LabelError};
use crate::files::{Row, parse_number};

pub(super) type Column = Option<usize>;

/// A time in seconds, or as `h:mm:ss.s`.
pub(super) fn parse_seconds(cell: &str) -> Option<f64> {
    if !cell.contains(':') {
        return parse_number(cell);
    }
    let parts: Vec<f64> = cell.split(':').map(parse_number).collect::<Option<_>>()?;
    let is_clock = !cell.contains('-') && parts[1..].iter().all(|&part| part < 60.0);
    let seconds = parts.iter().fold(0.0, |sum, part| 60.0 * sum + part);
    (parts.len() <= 3 && is_clock && seconds.is_finite()).then_some(seconds)
}

/// The time in a cell, which must hold `what`.
pub(super) fn seconds(row: &Row, column: Column, what: &str) -> Result<f64, LabelError> {
    let cell = row.get(column).unwrap_or_default();
    parse_seconds(cell).ok_or_else(|| unexpected(row, &format!("{what} in seconds"), cell))
}

/// The frequency in a cell, unless it is left open, for which Audacity writes -1 and R `NA`.
pub(super) fn frequency(row: &Row, column: Column) -> Result<Option<f32>, LabelError> {
    let Some(cell) = row.get_known(column) else { return Ok(None) };
    let hz = parse_number(cell).ok_or_else(|| unexpected(row, "a frequency in Hz", cell))?;
    Ok(Some(hz as f32).filter(|&hz| hz >= 0.0))
}

pub(super) fn unexpected(row: &Row, what: &str, cell: &str) -> LabelError {
    LabelError::new(row.line, format!("expected {what}, but found `{cell}`"))
}

/// The band between two edges, of which either may be open. One with no height is no band.
pub(super) fn band(low_hz: Option<f32>, high_hz: Option<f32>) -> Option<(f32, f32)> {
    let (a, b) = (low_hz.unwrap_or(0.0), high_hz.unwrap_or(f32::INFINITY));
    (a != b && low_hz.or(high_hz).is_some()).then_some((a.min(b), a.max(b)))
}

/// A label without a band. What lies before the start of the recording is cut off.
pub(super) fn span(
    line: u64,
    [onset_s, offset_s]: [f64; 2],
    text: &str,
) -> Result<Label, LabelError> {
    if !(onset_s <= offset_s && offset_s.is_finite()) {
        let problem = format!("{onset_s} s to {offset_s} s is no stretch of a recording");
        return Err(LabelError::new(line, problem));
    }
    Ok(Label {
        onset_s: onset_s.max(0.0),
        offset_s: offset_s.max(0.0),
        band_hz: None,
        text: text.into(),
    })
}

/// Beside `0.25`, the comma in `2,900` parts thousands, and is not to be read as a decimal one.
pub(super) fn check_marks(row: &Row, columns: &[Column]) -> Result<(), LabelError> {
    let with = |mark| {
        columns.iter().filter_map(|&column| row.get(column)).find(|cell| cell.contains(mark))
    };
    let Some((comma, point)) = with(',').zip(with('.')) else { return Ok(()) };
    let found =
        if comma == point { format!("`{comma}`") } else { format!("`{comma}` beside `{point}`") };
    let problem = format!("{found} is ambiguous; write numbers without a mark for thousands");
    Err(LabelError::new(row.line, problem))
}

/// A number, or a percentage. People also write words there, such as `sure`.
pub(super) fn confidence(row: &Row, column: Column) -> Option<f64> {
    let cell = row.get(column)?;
    match cell.strip_suffix('%') {
        Some(percent) => Some(parse_number(percent.trim_end())? / 100.0),
        None => parse_number(cell),
    }
}
