//! The files of a report.

use std::fmt::Display;
use std::path::Path;

use super::pages::ClipPage;
use super::plot::Figure;
use super::summary::Report;
use super::tables::ReportTable;
use crate::files::{FileError, write_atomic};

impl Report {
    /// The name of its first page.
    pub(crate) const INDEX: &str = "index.html";

    /// Writes the tables, the plots and the index into `folder`.
    pub(crate) fn write(&self, folder: &Path, brief: bool) -> Result<(), FileError> {
        ReportTable::all(brief).try_for_each(|table| table.write(self, folder))?;
        write_plots(&self.figures(), folder)?;
        write_atomic(folder.join(Self::INDEX), self.index(brief))
    }
}

impl ClipPage<'_> {
    /// Writes the page under the report's `folder`, with or without players and files of its plots.
    pub(crate) fn write(&self, folder: &Path, audio: bool, plots: bool) -> Result<(), FileError> {
        let folder = folder.join(Self::FOLDER);
        write_atomic(folder.join(format!("{}.html", self.stem())), self.html(audio))?;
        if plots { write_plots(&self.plots, &folder) } else { Ok(()) }
    }
}

fn write_plots(plots: &[(impl Display, Figure)], folder: &Path) -> Result<(), FileError> {
    for (stem, figure) in plots {
        write_atomic(folder.join(format!("{stem}.png")), figure.png())?;
        write_atomic(folder.join(format!("{stem}.svg")), figure.svg())?;
    }
    Ok(())
}
