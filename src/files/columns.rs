//! A table in memory, with the columns and values of its CSV file.

use std::fmt::Display;

/// The cells of one column of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    /// Measurements. An empty cell is NaN.
    Floats(Vec<f64>),
    /// Counts and numberings.
    Integers(Vec<Option<i64>>),
    /// Yes or no.
    Flags(Vec<bool>),
    /// Names and words.
    Texts(Vec<Option<String>>),
}

impl Column {
    pub(crate) const FLOATS: Self = Self::Floats(Vec::new());
    pub(crate) const INTEGERS: Self = Self::Integers(Vec::new());
    pub(crate) const FLAGS: Self = Self::Flags(Vec::new());
    pub(crate) const TEXTS: Self = Self::Texts(Vec::new());

    fn push(&mut self, cell: String) {
        match self {
            Self::Floats(cells) => cells.push(cell.parse().unwrap_or(f64::NAN)),
            Self::Integers(cells) => cells.push(cell.parse().ok()),
            Self::Flags(cells) => cells.push(cell == "true"),
            Self::Texts(cells) => cells.push((!cell.is_empty()).then_some(cell)),
        }
    }
}

/// A table, as named columns of one length. It has the values of the command line's CSV file.
#[derive(Clone, Debug, PartialEq)]
pub struct Columns(Vec<(String, Column)>);

impl Columns {
    /// A table with no rows. `kind` gives the empty column for each name.
    pub(crate) fn new(
        header: impl IntoIterator<Item = impl Display>,
        kind: fn(&str) -> Column,
    ) -> Self {
        let names = header.into_iter().map(|name| name.to_string());
        Self(names.map(|name| (name.clone(), kind(&name))).collect())
    }

    /// The column of this name.
    pub fn get(&self, name: &str) -> Option<&Column> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, column)| column)
    }

    /// Adds rows, whose cells are as a CSV file would have them.
    pub(crate) fn add(&mut self, rows: impl IntoIterator<Item = Vec<String>>) {
        for row in rows {
            self.0.iter_mut().zip(row).for_each(|((_, column), cell)| column.push(cell));
        }
    }

    pub(crate) fn with(mut self, rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        self.add(rows);
        self
    }
}

impl IntoIterator for Columns {
    type Item = (String, Column);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
