//! Tables as people and spreadsheets save them.

use std::io::Cursor;
use std::rc::Rc;

use super::csv_writer::FORMULA_STARTS;
use super::repair_text;

/// How far down the header may stand, below titles and notes.
const MAX_TITLE_ROWS: usize = 50;
/// A table takes many times its text in memory.
const MAX_BYTES: usize = 64 << 20;
const MAX_LINES: usize = 1_000_000;

/// The rows of a table below its header.
pub(crate) struct Table {
    pub header: Row,
    pub rows: Vec<Row>,
}

/// A row that is not empty.
pub(crate) struct Row {
    /// Counted from 1.
    pub line: u64,
    /// Trimmed.
    pub cells: Vec<String>,
    /// Whether its last cell opens a quotation that swallows the rest of the text.
    is_unclosed: bool,
}

impl Table {
    /// Reads the table whose header has a column with one of these `names`, if there is one.
    ///
    /// Tabs, commas, semicolons or bars part the cells. Titles above the header are passed over.
    pub(crate) fn parse(text: &str, names: &[&str]) -> Result<Option<Self>, &'static str> {
        if text.len() > MAX_BYTES || text.lines().count() > MAX_LINES {
            return Err("a table may hold at most 1,000,000 lines and 64 MB; split it");
        }
        let found = b"|;,\t".iter().filter_map(|&delimiter| {
            let mut rows = Row::all(text, delimiter);
            let mut first = rows.by_ref().take(MAX_TITLE_ROWS);
            Some((first.find(|row| row.position(names).is_some())?, rows))
        });
        Ok(found.max_by_key(|(header, _)| header.cells.len()).map(|(header, rows)| {
            // Files joined end to end repeat their header.
            let rows = rows.filter(|row| row.cells != header.cells).collect();
            Self { header, rows }
        }))
    }

    /// The column with the first of these `names` that the header has.
    pub(crate) fn column(&self, names: &[&str]) -> Option<usize> {
        self.header.position(names)
    }

    /// Whether a row has something to the right of the last column.
    pub(crate) fn overflows(&self, row: &Row) -> bool {
        row.cells.iter().skip(self.header.cells.len()).any(|cell| !cell.is_empty())
    }

    /// Refuses a row whose cells have slipped out of their columns.
    pub(crate) fn check(&self, row: &Row) -> Result<(), &'static str> {
        if self.overflows(row) {
            return Err("it has more cells than the header; put any cell with a comma in quotes");
        }
        if row.is_unclosed {
            return Err("a quotation mark is never closed");
        }
        Ok(())
    }
}

impl Row {
    /// The rows of `text`, without the empty ones.
    pub(crate) fn all(text: &str, delimiter: u8) -> impl Iterator<Item = Self> + use<> {
        let text: Rc<str> = close_up(text, delimiter.into()).into();
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        // Raven and Audacity write quotation marks as they were typed; spreadsheets, around cells.
        builder.quoting(delimiter != b'\t' || text.split(['\t', '\n']).all(is_well_quoted));
        // Reading valid text from memory, in rows of any length, cannot fail.
        let records = builder
            .from_reader(Cursor::new(Rc::<[u8]>::from(text.clone())))
            .into_records()
            .flatten();
        let rows = records.map(move |record| {
            let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
            // A record's position is that of the blank lines before it.
            let blank = text.bytes().skip(byte as usize).take_while(|&byte| byte == b'\n').count();
            let is_unclosed = record
                .iter()
                .next_back()
                .is_some_and(|cell| cell.trim_end().contains('\n') && text.ends_with(cell));
            Self {
                line: line + blank as u64,
                cells: record.iter().map(clean).collect(),
                is_unclosed,
            }
        });
        rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
    }

    /// The cell in a column, unless it is missing or empty.
    pub(crate) fn get(&self, column: impl Into<Option<usize>>) -> Option<&str> {
        self.cells.get(column.into()?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// The same, unless it holds what R, pandas and spreadsheets write for a missing value.
    pub(crate) fn get_known(&self, column: Option<usize>) -> Option<&str> {
        const MISSING: [&str; 10] =
            ["NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-"];
        self.get(column).filter(|cell| !MISSING.contains(cell))
    }

    /// Letter case, spaces and punctuation do not count: `Begin Time (s)` is `begin_time_s`.
    fn position(&self, names: &[&str]) -> Option<usize> {
        fn key(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
        }
        names.iter().find_map(|name| self.cells.iter().position(|cell| key(cell).eq(key(name))))
    }
}

/// Drops the space in `a, "b"`, after which the CSV reader would take the quotation mark for text.
fn close_up(text: &str, delimiter: char) -> String {
    let parts = text.split('"').enumerate().map(|(index, part)| {
        let trimmed = part.trim_end_matches(' ');
        if index % 2 == 0 && trimmed.ends_with(delimiter) { trimmed } else { part }
    });
    parts.collect::<Vec<_>>().join("\"")
}

fn is_well_quoted(cell: &str) -> bool {
    let inside = cell.strip_prefix('"').map_or(Some(""), |rest| rest.strip_suffix('"'));
    inside.is_some_and(|inside| !inside.replace("\"\"", "").contains('"'))
}

fn clean(cell: &str) -> String {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    let cell =
        cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell);
    // A name copied from a web page may hold no-break spaces, which would make it another species.
    repair_text(cell).replace('\u{a0}', " ")
}

/// A finite number with a decimal point or a decimal comma.
pub(crate) fn parse_number(cell: &str) -> Option<f64> {
    cell.replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite())
}
