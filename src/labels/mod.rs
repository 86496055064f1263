//! Raven selection tables and Audacity label files.

mod read;

use std::fmt::Write;

pub(crate) use read::parse;

/// A marked stretch of a recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Label {
    pub onset_s: f64,
    pub offset_s: f64,
    /// The lowest and the highest frequency, if they were marked.
    pub band_hz: Option<(f32, f32)>,
    pub text: String,
}

impl Label {
    /// Neither format can hold a tab or a line break in a label.
    fn one_line(&self) -> String {
        self.text.replace(char::is_control, " ")
    }
}

/// A Raven selection table. A label with no band gets one of no height at 0 Hz.
pub(crate) fn to_raven(labels: &[Label]) -> String {
    let mut table = String::from(
        "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\tAnnotation\n",
    );
    for (label, selection) in labels.iter().zip(1..) {
        let (Label { onset_s, offset_s, .. }, text) = (label, label.one_line());
        let (low_hz, high_hz) = label.band_hz.unwrap_or_default();
        let _ = writeln!(
            table,
            "{selection}\tSpectrogram 1\t1\t{onset_s:.6}\t{offset_s:.6}\t{low_hz:.1}\t{high_hz:.1}\t{text}"
        );
    }
    table
}

/// An Audacity label file.
pub(crate) fn to_audacity(labels: &[Label]) -> String {
    let mut file = String::new();
    for label in labels {
        let _ = writeln!(file, "{:.6}\t{:.6}\t{}", label.onset_s, label.offset_s, label.one_line());
        if let Some((low_hz, high_hz)) = label.band_hz {
            let _ = writeln!(file, "\\\t{low_hz:.1}\t{high_hz:.1}");
        }
    }
    file
}
