//! Keyword arguments, read so that a mistake names its argument.

use std::ops::Range;

use clap::ValueEnum;
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::ArgumentError;

/// As many as the command line allows.
const MAX_JOBS: usize = 1024;

/// The `**options` of a function.
pub(crate) struct Options<'py>(Option<Bound<'py, PyDict>>);

impl<'py> Options<'py> {
    pub(crate) fn new(options: Option<&Bound<'py, PyDict>>) -> Self {
        Self(options.cloned())
    }

    /// The value of `name`. One that was not given is Python's `None`.
    pub(crate) fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        let options = self.0.as_ref().ok_or_else(|| PyTypeError::new_err("no options given"))?;
        let py = options.py();
        let value = options.get_item(name)?.unwrap_or_else(|| py.None().into_bound(py));
        value.extract::<T>().map_err(Into::into).map_err(|error: PyErr| {
            let problem = |why: &dyn std::fmt::Display| format!("{name} is {value:?}; {why}");
            if error.is_instance_of::<PyOverflowError>(py) {
                ArgumentError::new_err(problem(&"it is negative, or far too large"))
            } else if error.is_instance_of::<PyValueError>(py) {
                ArgumentError::new_err(problem(error.value(py)))
            } else if error.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(problem(error.value(py)))
            } else {
                error
            }
        })
    }

    /// One of the words that the flag of this name takes.
    pub(crate) fn choice<T: ValueEnum>(&self, name: &str) -> PyResult<T> {
        let word: String = self.get(name)?;
        T::from_str(&word, true).map_err(|_| {
            let values = T::value_variants().iter().filter_map(T::to_possible_value);
            let words = Vec::from_iter(values.map(|it| it.get_name().to_owned())).join(", ");
            ArgumentError::new_err(format!("--{name} is {word:?}; choose from {words}"))
        })
    }

    /// A pair of numbers, either of which may be `None` for an open end.
    pub(crate) fn range(&self, name: &str) -> PyResult<Option<Range<f64>>> {
        let ends: Option<[Option<f64>; 2]> = self.get(name)?;
        Ok(ends.map(|[from, to]| from.unwrap_or(0.0)..to.unwrap_or(f64::INFINITY)))
    }

    /// The threads that `jobs` asks for, or 0 for one a core.
    pub(crate) fn threads(&self) -> PyResult<usize> {
        match self.get("jobs")? {
            None => Ok(0),
            Some(jobs @ 1..=MAX_JOBS) => Ok(jobs),
            Some(jobs) => Err(ArgumentError::new_err(format!(
                "--jobs is {jobs}; make it 1 to {MAX_JOBS}, or None for one a core"
            ))),
        }
    }
}
