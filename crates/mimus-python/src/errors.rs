//! The library's errors as the exceptions of `mimus._errors`.

use mimus::commands::Error;
use pyo3::exceptions::PyMemoryError;
use pyo3::{PyErr, import_exception};

import_exception!(mimus._errors, ArgumentError);
import_exception!(mimus._errors, FileError);
import_exception!(mimus._errors, FitError);
import_exception!(mimus._errors, MimusError);
import_exception!(mimus._errors, MimusWarning);
import_exception!(mimus._errors, MissingFileError);
import_exception!(mimus._errors, PresetError);
import_exception!(mimus._errors, SceneError);
import_exception!(mimus._errors, SpeciesError);

pub(crate) fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = error.to_string();
    match error {
        Error::Argument(_) => ArgumentError::new_err(message),
        Error::File(error) if error.is_not_found() => MissingFileError::new_err(message),
        Error::File(_) => FileError::new_err(message),
        Error::Fit(..) => FitError::new_err(message),
        Error::Preset(_) => PresetError::new_err(message),
        Error::Scene(_) => SceneError::new_err(message),
        Error::Species(_) => SpeciesError::new_err(message),
        Error::Memory(_) => PyMemoryError::new_err(message),
        _ => MimusError::new_err(message),
    }
}
