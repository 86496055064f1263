//! Which column of a table holds what, by the names that Raven, BirdNET, Kaleidoscope, warbleR and
//! Mimus give them.

use super::cells::Column;
use crate::files::Table;

/// A table has a header if it has one of these.
pub(super) const ONSET: &[&str] = &[
    RAVEN_ONSET,
    "onset_s",
    "Start (s)",
    "Start Time (s)",
    "start_time",
    "Begin Time",
    "start",
    "onset",
    KALEIDOSCOPE_FILE,
];
const RAVEN_ONSET: &str = "Begin Time (s)";
const KALEIDOSCOPE_FILE: &str = "IN FILE";
const OFFSET: &[&str] = &["End Time (s)", "offset_s", "End (s)", "end_time", "end", "offset"];
const DURATION: &[&str] = &["Delta Time (s)", "Duration (s)", "duration"];
/// In hertz, and in kilohertz.
const LOW: [&[&str]; 2] = [
    &[
        "Low Freq (Hz)",
        "low_hz",
        "Low Freq",
        "low_f",
        "Low Frequency (Hz)",
        "Freq Min (Hz)",
        "fmin",
    ],
    &["Low Freq (kHz)", "bottom.freq"],
];
const HIGH: [&[&str]; 2] = [
    &[
        "High Freq (Hz)",
        "high_hz",
        "High Freq",
        "high_f",
        "High Frequency (Hz)",
        "Freq Max (Hz)",
        "fmax",
    ],
    &["High Freq (kHz)", "top.freq"],
];
/// The first of these that a row has is its text.
const NAMES: &[&str] = &[
    "Annotation",
    "label",
    "Species",
    "Common Name",
    "Scientific Name",
    "Species Code",
    "MANUAL ID",
    "type",
];
const CONFIDENCE: &[&str] = &["Confidence", "score", "probability"];
const FILE: &[&str] = &[
    "Begin Path",
    "Begin File",
    KALEIDOSCOPE_FILE,
    "file_path",
    "path",
    "File",
    "file_name",
    "sound.files",
    "input",
];
/// Marks the rows of ours that were measured in a mix, though Raven needs a channel for them.
pub(super) const MIXED: &str = "Mixed";

pub(super) struct Columns {
    pub onset: Column,
    pub offset: Column,
    pub duration: Column,
    /// The onset within its own file, where the times run on through several.
    pub file_offset: Column,
    /// Whether they do so, as Raven's do.
    pub has_running_times: bool,
    /// Each with the hertz in its unit.
    pub low: (Column, f32),
    pub high: (Column, f32),
    pub bandwidth: Column,
    /// The parts of the path of the recording in which a box starts.
    pub path: Vec<usize>,
    /// The same file by its name or path, and the one in which the box ends.
    pub first_and_last_file: [Column; 2],
    pub channel: Column,
    /// The number of the first channel.
    pub first_channel: f64,
    pub mixed: Column,
    pub confidence: Column,
    pub selection: Column,
    /// Those that are meant for names, and any others, in which a word may be a name too.
    pub names: Vec<usize>,
    pub others: Vec<usize>,
    /// Whether BirdNET wrote the table.
    pub is_birdnet: bool,
}

impl Columns {
    pub(super) fn of(table: &Table) -> Self {
        let mut others: Vec<usize> = (0..table.header.cells.len()).collect();
        // A column has one meaning, which the first to ask for it gives.
        let mut take = |names: &[&str]| {
            let mut found = names.iter().filter_map(|name| table.column(&[name]));
            let place = found.find_map(|column| others.iter().position(|&it| it == column))?;
            Some(others.remove(place))
        };
        let has = |name| table.column(&[name]).is_some();
        let is_kaleidoscope = has(KALEIDOSCOPE_FILE);
        let folders =
            if is_kaleidoscope { [take(&["INDIR"]), take(&["FOLDER"])] } else { [None; 2] };
        let path = folders.into_iter().chain([take(FILE)]).flatten().collect();
        if is_kaleidoscope {
            // These are the range of the strongest partial, and no box.
            _ = [take(&["Fmin"]), take(&["Fmax"])];
        }
        let mut frequency = |[hertz, kilohertz]: [&[&str]; 2]| match take(hertz) {
            None => (take(kilohertz), 1000.0),
            column => (column, 1.0),
        };
        let files = |kind| ["Begin", "End"].map(|end| table.column(&[&format!("{end} {kind}")]));
        Self {
            low: frequency(LOW),
            high: frequency(HIGH),
            bandwidth: take(&["Delta Freq (Hz)"]),
            onset: take(if is_kaleidoscope { &["OFFSET"] } else { ONSET }),
            offset: take(OFFSET),
            duration: take(DURATION),
            file_offset: take(&["File Offset (s)", "File Offset"]),
            has_running_times: has(RAVEN_ONSET),
            path,
            first_and_last_file: files(if has("End Path") { "Path" } else { "File" }),
            channel: take(&["Channel"]),
            first_channel: if is_kaleidoscope { 0.0 } else { 1.0 },
            mixed: take(&[MIXED]),
            confidence: take(CONFIDENCE),
            selection: take(&["Selection"]),
            names: NAMES.iter().filter_map(|name| take(&[name])).collect(),
            is_birdnet: has("Confidence") && has("Common Name"),
            others: {
                while take(&["View", "Begin File", "End File", "End Path"]).is_some() {}
                others
            },
        }
    }
}
