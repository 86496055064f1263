//! `manifest.csv`: the species and credits of the recordings beside it.

use crate::files::Table;
use crate::preset::{Source, Species};

pub(crate) const FILE_NAME: &str = "manifest.csv";

/// The columns, each with the name that we write and then others that we read.
pub(crate) const COLUMNS: [&[&str]; 7] = [
    &["file", "file_name", "path"],
    &["scientific_name", "latin_name"],
    &["common_name", "english_name"],
    &["xc_id", "xc", "catalogue_number"],
    &["recordist", "author"],
    &["licence", "license"],
    &["sound_type", "type"],
];

/// What is known of a recording.
pub(crate) type Credit = (Species, Source);

/// The rows of a manifest, or what is wrong with it.
pub(crate) fn parse(text: &str) -> Result<Vec<Credit>, String> {
    let table = Table::parse(text, &[COLUMNS[0], COLUMNS[3]].concat())
        .ok_or("it has no header with a `file` or an `xc_id` column")?;
    let columns = COLUMNS.map(|names| table.column(names));
    let rows = table.rows.iter().map(|row| {
        let [file, scientific_name, common_name, xc_id, recordist, licence, sound_type] =
            columns.map(|column| row.get(column).map(str::to_owned));
        let xc_id = xc_id.and_then(|id| id.parse().ok());
        Ok((
            Species { scientific_name, common_name },
            Source { file, xc_id, recordist, licence, sound_type },
        ))
    });
    rows.collect()
}
