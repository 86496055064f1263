//! Boxes in time and frequency, and what label files tell of them.

/// A marked stretch of a recording.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Label {
    pub onset_s: f64,
    pub offset_s: f64,
    /// The lowest and the highest frequency, if either was marked. The highest may be infinite.
    pub band_hz: Option<(f32, f32)>,
    pub text: String,
}

impl Label {
    /// The label with no frequency above `nyquist_hz`, past which Raven refuses a table.
    pub(crate) fn below(self, nyquist_hz: f32) -> Self {
        let clamp = |(low, high): (f32, f32)| (low.min(nyquist_hz), high.min(nyquist_hz));
        Self { band_hz: self.band_hz.map(clamp), ..self }
    }
}

/// A label, with all else that its file tells of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    pub label: Label,
    /// Its other names and codes.
    pub aliases: Vec<String>,
    /// How sure a detector was.
    pub confidence: Option<f64>,
    /// Counted from 0. None for the mix.
    pub channel: Option<usize>,
    /// The path of its recording, as it is written.
    pub recording: Option<String>,
}

impl Selection {
    /// Its text and its aliases.
    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.label.text).chain(&self.aliases).filter(|name| !name.is_empty())
    }
}

impl From<Label> for Selection {
    fn from(label: Label) -> Self {
        Self { label, ..Self::default() }
    }
}

/// What a label file holds.
#[derive(Debug, Default)]
pub(crate) struct LabelFile {
    pub selections: Vec<Selection>,
    /// Whether it has a column for the recording, even if it has no rows.
    pub names_recordings: bool,
    pub warning: Option<String>,
}

/// What is wrong with a label file, and where.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {problem}")]
pub(crate) struct LabelError {
    pub(super) line: u64,
    pub(super) problem: String,
    /// Whether it is some other kind of text altogether.
    pub(super) is_foreign: bool,
}

impl LabelError {
    pub(super) fn new(line: u64, problem: impl Into<String>) -> Self {
        Self { line, problem: problem.into(), is_foreign: false }
    }
}
