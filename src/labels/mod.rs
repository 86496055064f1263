//! Label files: those of Raven, Audacity, Praat and BirdNET are read, and the first two written.

mod audacity;
mod catalog;
mod cells;
mod columns;
mod filter;
mod label;
mod paths;
mod read;
mod sources;
mod table;
#[cfg(test)]
mod tests;
mod textgrid;
mod write;

pub(crate) use catalog::{CatalogError, catalog};
pub(crate) use filter::LabelFilter;
pub(crate) use label::{Label, Selection};
#[cfg(any(test, fuzzing))]
pub(crate) use read::parse;
pub(crate) use write::{raven_header, raven_row, to_audacity, to_raven};
