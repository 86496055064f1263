//! Writing Raven selection tables and Audacity label files.

use super::columns::MIXED;
use super::label::{Label, Selection};

/// A Raven selection table for a recording of so many `channels`, with each text as its `Annotation`.
pub(crate) fn to_raven(selections: &[Selection], channels: usize) -> String {
    let extra = if channels > 1 { &[MIXED][..] } else { &[] };
    let rows = selections.iter().zip(1..).map(|(Selection { label, channel, .. }, number)| {
        let mixed = String::from(if channel.is_some() { "" } else { "yes" });
        row_on_channel(number, channel.unwrap_or(0) + 1, label, &[mixed][..extra.len()])
    });
    std::iter::once(raven_header(extra)).chain(rows).collect()
}

/// The first line of a Raven table that has `extra` columns after `Annotation`.
pub(crate) fn raven_header(extra: &[&str]) -> String {
    let fixed =
        "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)";
    line(fixed.into(), ["Annotation"].iter().chain(extra))
}

/// A line of a Raven table. Selections count from 1. A label with no band lies flat at 0 Hz.
pub(crate) fn raven_row(selection: u64, label: &Label, extra: &[String]) -> String {
    row_on_channel(selection, 1, label, extra)
}

fn row_on_channel(selection: u64, channel: usize, label: &Label, extra: &[String]) -> String {
    let Label { onset_s, offset_s, band_hz, text } = label;
    let (low_hz, high_hz) = band_hz.unwrap_or_default();
    let fixed = format!(
        "{selection}\tSpectrogram 1\t{channel}\t{onset_s:.6}\t{offset_s:.6}\t{low_hz:.1}\t{high_hz:.1}"
    );
    line(fixed, std::iter::once(text).chain(extra))
}

/// An Audacity label file.
pub(crate) fn to_audacity(labels: &[Label]) -> String {
    let lines = labels.iter().map(|Label { onset_s, offset_s, band_hz, text }| {
        let band = band_hz.map(|(low_hz, high_hz)| format!("\\\t{low_hz:.1}\t{high_hz:.1}\n"));
        line(format!("{onset_s:.6}\t{offset_s:.6}"), [text]) + &band.unwrap_or_default()
    });
    lines.collect()
}

/// Adds cells and a line end to `start`. Neither format can hold a tab or a line break in a cell.
fn line(mut start: String, cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    for cell in cells {
        start.push('\t');
        start.extend(cell.as_ref().chars().map(|c| if c.is_control() { ' ' } else { c }));
    }
    start + "\n"
}
