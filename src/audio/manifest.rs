//! `manifest.csv`: the species and credits of the recordings beside it.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::licence;
use crate::files::{self, CsvWriter, FileError, Row, Table};
use crate::preset::{Source, Species};

pub(crate) const FILE_NAME: &str = "manifest.csv";

/// The columns, each with the name that we write and then others that we read.
const COLUMNS: [&[&str]; 7] = [
    &["file", "file_name", "path"],
    &["scientific_name", "latin_name"],
    &["common_name", "english_name"],
    &["xc_id", "xc", "catalogue_number"],
    &["recordist", "author"],
    &["licence", "license"],
    &["sound_type", "type"],
];

/// A column that is only read, since a download's address follows from its number.
const URL_COLUMN: &[&str] = &["url", "source_url"];

/// What is known of a recording.
pub(crate) type Credit = (Species, Source);

/// The rows of the manifest in a recording's folder; none if there is no manifest.
pub(super) fn beside(recording: &Path) -> Result<Arc<[Credit]>, FileError> {
    /// The last text that was parsed, since each of a batch's thousands of files asks for the same.
    static LAST: Mutex<Option<(String, Arc<[Credit]>)>> = Mutex::new(None);
    let spellings = [FILE_NAME, "Manifest.csv", "manifest.CSV", "MANIFEST.CSV"];
    let mut paths = spellings.iter().map(|name| recording.with_file_name(name));
    let Some(path) = paths.find(|path| path.is_file()) else { return Ok(Arc::default()) };
    let text = files::read_text(&path)?;
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let known = match last.take().filter(|(known, _)| *known == text) {
        Some((_, rows)) => rows,
        None => parse(&text).map_err(|problem| FileError::new(&path, problem))?.into(),
    };
    Ok(last.insert((text, known)).1.clone())
}

/// The row for a recording: by its name, its name but for case and extension, or its number.
pub(crate) fn find<'a>(rows: &'a [Credit], name: &str, xc_id: Option<u64>) -> Option<&'a Credit> {
    let stem = |name: &str| {
        let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
        name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_lowercase()
    };
    let row = |fits: &dyn Fn(&Source) -> bool| rows.iter().find(|(_, source)| fits(source));
    row(&|source| source.file.as_deref() == Some(name))
        .or_else(|| row(&|source| source.file.as_deref().map(stem) == Some(stem(name))))
        .or_else(|| row(&|source| xc_id.is_some() && source.xc_id == xc_id))
}

/// The rows of a manifest, or what is wrong with it.
pub(crate) fn parse(text: &str) -> Result<Vec<Credit>, String> {
    rows(&table(text)?)
}

fn table(text: &str) -> Result<Table, &'static str> {
    Table::parse(text, &[COLUMNS[0], COLUMNS[3]].concat())?.ok_or(
        "a manifest needs a header with a `file` or an `xc_id` column; add one, or rename the file",
    )
}

fn rows(table: &Table) -> Result<Vec<Credit>, String> {
    let columns = COLUMNS.map(|names| table.column(names));
    let url_column = table.column(URL_COLUMN);
    let credit = |row: &Row| {
        table.check(row)?;
        let [file, scientific_name, common_name, id, recordist, licence, sound_type] =
            columns.map(|column| row.get_known(column).map(str::to_owned));
        let not_number = |id| format!("`{id}` is not a xeno-canto number, such as 254462");
        let xc_id = id.map(|id| parse_xc_id(&id).ok_or_else(|| not_number(id))).transpose()?;
        let licence = licence.map(|text| licence::find(&text).unwrap_or(text));
        let mut source = Source::new(file, xc_id, recordist, licence, sound_type);
        source.url = row.get_known(url_column).map(str::to_owned);
        Ok((Species::new(scientific_name, common_name), source))
    };
    let located =
        |row| credit(row).map_err(|problem: String| format!("line {}: {problem}", row.line));
    table.rows.iter().map(located).collect()
}

/// `254462`, `XC254462`, its page's address, or a spreadsheet's `254,462` or `254462.0`.
pub(crate) fn parse_xc_id(text: &str) -> Option<u64> {
    let text = text.trim().to_ascii_lowercase();
    let text = text.split_once("xeno-canto.org/").map_or(&*text, |(_, page)| page);
    let text = text.trim_start_matches("xc").trim_end_matches("/download").trim_end_matches('/');
    let mut groups: Vec<&str> =
        text.trim().split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']).collect();
    if let [_, .., "0" | "00"] = groups[..] {
        groups.pop();
    }
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3);
    groups.concat().parse().ok().filter(|&id| is_grouped && id > 0)
}

/// Writes the manifest `old` to `path`, with a recording's credit added and every other cell kept.
pub(crate) fn extend(
    path: &Path,
    old: Option<&str>,
    (species, source): &Credit,
) -> Result<(), FileError> {
    let old = old.map(table).transpose().map_err(|problem| FileError::new(path, problem))?;
    let mut header = old.as_ref().map_or(Vec::new(), |old| old.header.cells.clone());
    let columns = COLUMNS.map(|names| {
        old.as_ref().and_then(|old| old.column(names)).unwrap_or_else(|| {
            header.push(names[0].into());
            header.len() - 1
        })
    });
    let mut rows: Vec<Vec<String>> =
        old.into_iter().flat_map(|old| old.rows).map(|row| row.cells).collect();
    let is_it =
        |row: &Vec<String>| row.get(columns[3]).and_then(|id| parse_xc_id(id)) == source.xc_id;
    let index = rows.iter().position(is_it).unwrap_or(rows.len());
    rows.resize(rows.len().max(index + 1), Vec::new());
    rows.iter_mut().for_each(|row| row.resize(header.len(), String::new()));
    let Source { file, recordist, licence, sound_type, xc_id, .. } = source;
    let id = xc_id.map(|id| id.to_string());
    let cells =
        [file, &species.scientific_name, &species.common_name, &id, recordist, licence, sound_type];
    for (column, cell) in columns.into_iter().zip(cells) {
        if rows[index][column].is_empty() {
            rows[index][column] = cell.clone().unwrap_or_default();
        }
    }
    let mut writer = CsvWriter::create(path, header)?;
    rows.iter().try_for_each(|row| writer.row(row))?;
    writer.finish()
}
