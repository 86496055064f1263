//! The table of where and when each bird was heard.

use std::path::Path;

use super::geometry::Geometry;
use super::tracking::Tracking;
use crate::files::{CsvWriter, FileError};

/// Writes a row for each bird, whose sound is in `<stem>-<number>.wav`.
pub(crate) fn write_directions(
    path: &Path,
    stem: &str,
    tracking: &Tracking,
    geometry: &Geometry,
) -> Result<(), FileError> {
    let header = ["file", "azimuth_deg", "elevation_deg", "delay_ms", "from_s", "to_s", "votes"];
    let mut csv = CsvWriter::create(path, header)?;
    for (index, bird) in tracking.birds.iter().enumerate() {
        let (direction, span_s) = (bird.direction(), bird.span_s());
        let known = |is: bool, text: String| if is { text } else { String::new() };
        csv.row([
            format!("{stem}-{}.wav", index + 1),
            format!("{:.1}", geometry.bearing_deg(direction)),
            known(geometry.hears_elevation(), format!("{:.1}", direction.elevation_deg)),
            known(*geometry == Geometry::Stereo, format!("{:.3}", direction.delay_ms)),
            format!("{:.2}", span_s.start),
            format!("{:.2}", span_s.end),
            format!("{:.0}", bird.votes()),
        ])?;
    }
    csv.finish()
}
