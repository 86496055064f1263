//! Audacity's label files, to whose rows BirdNET adds a confidence.

use super::cells::{self, parse_seconds};
use super::label::{LabelError, Selection};
use crate::files::{Row, parse_number};

/// Whether a text has the lines in which Audacity gives a label's band.
pub(super) fn has_bands(text: &str) -> bool {
    text.lines().any(|line| line.starts_with("\\\t"))
}

pub(super) fn parse(text: &str) -> Result<Vec<Selection>, LabelError> {
    let times = |row: &Row| (0..2).filter_map(|column| parse_seconds(row.get(column)?)).count();
    let delimiter = b"\t;,".iter().find(|&&mark| Row::all(text, mark).any(|row| times(&row) == 2));
    let Some(&delimiter) = delimiter else {
        let problem = "expected Raven's header, with `Begin Time (s)`, a table of BirdNET's, \
            a TextGrid, or Audacity's start, end and text, parted by tabs";
        let foreign =
            |row: Row| LabelError { is_foreign: true, ..LabelError::new(row.line, problem) };
        return Row::all(text, b'\t').next().map_or(Ok(Vec::new()), |row| Err(foreign(row)));
    };
    let mut selections: Vec<Selection> = Vec::new();
    let is_title = |row: &Row| {
        let words = row.cells.iter().flat_map(|cell| cell.split_whitespace());
        times(row) == 0 && words.take(2).filter_map(parse_seconds).count() < 2
    };
    for row in Row::all(text, delimiter).skip_while(is_title) {
        match selections.last_mut() {
            Some(last) if row.get(0) == Some("\\") => {
                check_commas(&row, delimiter)?;
                let [low_hz, high_hz] = [1, 2].map(|column| cells::frequency(&row, Some(column)));
                last.label.band_hz = cells::band(low_hz?, high_hz?);
            }
            _ => selections.push(selection(&row, delimiter)?),
        }
    }
    Ok(selections)
}

fn selection(row: &Row, delimiter: u8) -> Result<Selection, LabelError> {
    check_commas(row, delimiter)?;
    let times_s =
        [cells::seconds(row, Some(0), "a start")?, cells::seconds(row, Some(1), "an end")?];
    let mut rest: Vec<usize> = (3..row.cells.len()).filter(|&it| row.get(it).is_some()).collect();
    let confidence = cells::confidence(row, rest.last().copied());
    rest.truncate(rest.len() - usize::from(confidence.is_some()));
    Ok(Selection {
        aliases: rest.into_iter().map(|column| row.cells[column].clone()).collect(),
        confidence,
        ..cells::span(row.line, times_s, row.get(2).unwrap_or_default())?.into()
    })
}

fn check_commas(row: &Row, delimiter: u8) -> Result<(), LabelError> {
    if delimiter == b',' && (2..4).all(|column| row.get(column).and_then(parse_number).is_some()) {
        let problem = "it has commas both in and between numbers; part them by tabs";
        return Err(LabelError::new(row.line, problem));
    }
    Ok(())
}
