//! Sound as NumPy arrays, and tables as dictionaries of them.

use mimus::commands::{Column, Columns};
use numpy::{IntoPyArray, PyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub(crate) type Samples<'py> = Bound<'py, PyArray1<f32>>;

/// A table on its way to Python, where its columns have the types that `pandas.read_csv` gives.
pub(crate) struct Table(pub Columns);

impl<'py> IntoPyObject<'py> for Table {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let table = PyDict::new(py);
        for (name, column) in self.0 {
            table.set_item(name, array(py, column)?)?;
        }
        Ok(table)
    }
}

fn array(py: Python, column: Column) -> PyResult<Bound<PyAny>> {
    Ok(match column {
        Column::Floats(cells) => cells.into_pyarray(py).into_any(),
        Column::Flags(cells) => cells.into_pyarray(py).into_any(),
        Column::Integers(cells) => match cells.iter().copied().collect::<Option<Vec<i64>>>() {
            Some(whole) => whole.into_pyarray(py).into_any(),
            // NumPy's integers have no value for an empty cell.
            None => {
                let floats = cells.iter().map(|cell| cell.map_or(f64::NAN, |it| it as f64));
                Vec::from_iter(floats).into_pyarray(py).into_any()
            }
        },
        Column::Texts(cells) => {
            let objects = cells.into_iter().map(|cell| cell.into_py_any(py));
            objects.collect::<PyResult<Vec<_>>>()?.into_pyarray(py).into_any()
        }
    })
}
