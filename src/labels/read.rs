//! Reading labels, whichever program wrote them.

use super::cells::parse_seconds;
use super::label::{LabelError, LabelFile};
use super::{audacity, columns, table, textgrid};
use crate::files::Table;

/// Reads a table with a header, an Audacity label file or a TextGrid.
///
/// The selections come in order of their onsets.
pub(crate) fn parse(text: &str) -> Result<LabelFile, LabelError> {
    let plain = |selections| LabelFile { selections, ..LabelFile::default() };
    // An Audacity label may be called `start`, and a title may stand above them.
    let is_header = |table: &Table| {
        table.header.get(0).and_then(parse_seconds).is_none() && !audacity::has_bands(text)
    };
    let mut file = if textgrid::is_textgrid(text) {
        plain(textgrid::parse(text)?)
    } else {
        let found = Table::parse(text, columns::ONSET).map_err(|it| LabelError::new(1, it))?;
        match found.filter(is_header) {
            Some(found) => table::parse(found)?,
            None => plain(audacity::parse(text)?),
        }
    };
    file.selections.sort_by(|a, b| a.label.onset_s.total_cmp(&b.label.onset_s));
    Ok(file)
}
