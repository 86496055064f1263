//! `mimus._native`: the library's [`commands`](mimus::commands), with Python's values in and out.
//!
//! The documented interface, with its defaults and types, is the Python code in `python/mimus`.

mod errors;
mod job;
mod options;
mod presets;
mod recordings;
mod scenes;
mod songbook;
mod tables;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::presets::{Preset, export, species};
    #[pymodule_export]
    use crate::recordings::{analyze, fit, read, score, separate};
    #[pymodule_export]
    use crate::scenes::render;
    #[pymodule_export]
    use crate::songbook::{curve_at, curves, edit_types, set_grammar, timeline, upgraded};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `mimus` command, and gives its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| mimus::cli::main_with(arguments))
    }

    #[pymodule_init]
    fn init(_module: &Bound<PyModule>) -> PyResult<()> {
        mimus::commands::hush_guarded_panics();
        Ok(())
    }
}
