//! Reading text as people save it, and writing files whole or not at all.

mod atomic;
mod columns;
mod csv_writer;
mod error;
mod find;
mod fingerprint;
mod guard;
mod job;
mod open;
mod slug;
mod stems;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod warning;

pub(crate) use atomic::{
    AtomicFile, protect, remove_stale, replace_input, set_aside, start_protecting, write_atomic,
};
pub use columns::{Column, Columns};
pub(crate) use csv_writer::CsvWriter;
pub use error::FileError;
pub(crate) use find::find;
pub(crate) use fingerprint::{fingerprint, fingerprint_bytes, fingerprint_text};
pub(crate) use guard::guarded;
pub use guard::hush_guarded_panics;
pub use job::Job;
pub(crate) use job::stop_if_cancelled;
pub(crate) use open::open_regular;
pub(crate) use slug::slug;
pub(crate) use stems::unique_stems;
pub(crate) use table::{Row, Table, parse_number};
pub(crate) use text::{code_page_doubt, decode_text, read_text, repair_text};
pub(crate) use warning::{set_warning_handler, warn};
