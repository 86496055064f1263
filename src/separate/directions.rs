//! The table of where and when each bird was heard.

use std::path::Path;

use super::geometry::Geometry;
use super::tracking::Tracking;
use crate::files::{Column, Columns, CsvWriter, FileError};

const COLUMNS: [&str; 6] = ["azimuth_deg", "elevation_deg", "delay_ms", "from_s", "to_s", "votes"];

/// Writes a row for each bird, whose sound is in `<stem>-<number>.wav`.
pub(crate) fn write_directions(
    path: &Path,
    stem: &str,
    tracking: &Tracking,
    geometry: &Geometry,
) -> Result<(), FileError> {
    let named = |(row, number)| [vec![format!("{stem}-{number}.wav")], row].concat();
    let header = ["file"].into_iter().chain(COLUMNS);
    CsvWriter::write(path, header, rows(tracking, geometry).zip(1..).map(named))
}

/// The same table in memory, without the files' names.
pub(crate) fn direction_columns(tracking: &Tracking, geometry: &Geometry) -> Columns {
    let kind = |name: &str| if name == "votes" { Column::INTEGERS } else { Column::FLOATS };
    Columns::new(COLUMNS, kind).with(rows(tracking, geometry))
}

fn rows(tracking: &Tracking, geometry: &Geometry) -> impl Iterator<Item = Vec<String>> {
    tracking.birds.iter().map(move |bird| {
        let (direction, span_s) = (bird.direction(), bird.span_s());
        let known = |is: bool, text: String| if is { text } else { String::new() };
        vec![
            format!("{:.1}", geometry.bearing_deg(direction)),
            known(geometry.hears_elevation(), format!("{:.1}", direction.elevation_deg)),
            known(*geometry == Geometry::Stereo, format!("{:.3}", direction.delay_ms)),
            format!("{:.2}", span_s.start),
            format!("{:.2}", span_s.end),
            format!("{:.0}", bird.votes()),
        ]
    })
}
