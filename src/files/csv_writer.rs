//! CSV that a spreadsheet opens safely.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::{AtomicFile, FileError};

/// What makes a spreadsheet run a cell as a formula.
pub(super) const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Streams rows to a CSV file, which appears at [`finish`](Self::finish).
pub(crate) struct CsvWriter {
    path: PathBuf,
    writer: csv::Writer<AtomicFile>,
}

impl CsvWriter {
    /// Starts a file with this header.
    pub(crate) fn create(
        path: impl AsRef<Path>,
        header: impl IntoIterator<Item = impl Display>,
    ) -> Result<Self, FileError> {
        let path = path.as_ref().to_owned();
        let mut writer =
            Self { writer: csv::Writer::from_writer(AtomicFile::create(&path)?), path };
        writer.row(header)?;
        Ok(writer)
    }

    /// Writes a whole file.
    pub(crate) fn write(
        path: &Path,
        header: impl IntoIterator<Item = impl Display>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Result<(), FileError> {
        let mut csv = Self::create(path, header)?;
        rows.into_iter().try_for_each(|row| csv.row(row))?;
        csv.finish()
    }

    /// Adds a row, which must be as long as the header.
    pub(crate) fn row(
        &mut self,
        cells: impl IntoIterator<Item = impl Display>,
    ) -> Result<(), FileError> {
        let cells = cells.into_iter().map(|cell| defuse(cell.to_string().into()).into_owned());
        self.writer.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => FileError::io(&self.path, error),
            _ => FileError::new(&self.path, "a row is not as long as the header"),
        })
    }

    /// Gives the file its name.
    pub(crate) fn finish(self) -> Result<(), FileError> {
        let file = self.writer.into_inner();
        file.map_err(|error| FileError::io(&self.path, error.into_error()))?.commit()
    }
}

/// Names and tags come from strangers' files, so an apostrophe marks would-be formulas as text.
fn defuse(cell: Cow<str>) -> Cow<str> {
    if cell.starts_with(FORMULA_STARTS) && cell.parse::<f64>().is_err() {
        format!("'{cell}").into()
    } else {
        cell
    }
}
