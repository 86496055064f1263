//! A preset's types and curves.

use mimus::commands;
use mimus::preset::{Curve, Point, Rule, Songbook};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::ArgumentError;
use crate::options::Options;
use crate::presets::{Preset, invalid};
use crate::tables::{Samples, Table};

#[pyfunction]
pub(crate) fn upgraded(py: Python, preset: Preset) -> PyResult<Preset> {
    preset.run(py, |it| it.get().upgraded().map_err(invalid)).map(Preset::new)
}

#[pyfunction]
pub(crate) fn timeline(py: Python, preset: Preset) -> PyResult<Table> {
    preset.run(py, |it| Ok(commands::timeline(it.get()))).map(Table)
}

#[pyfunction]
pub(crate) fn curves(py: Python, preset: Preset) -> PyResult<Table> {
    preset.run(py, |it| commands::curves(it.get())).map(Table)
}

#[pyfunction]
#[pyo3(signature = (preset, names, **options))]
pub(crate) fn edit_types(
    py: Python,
    preset: Preset,
    names: Vec<String>,
    options: Option<&Bound<PyDict>>,
) -> PyResult<Preset> {
    let options = Options::new(options);
    let [cents, stretch, gain_db]: [f32; 3] =
        [options.get("cents")?, options.get("stretch")?, options.get("gain_db")?];
    let muted: Option<bool> = options.get("muted")?;
    if !(cents.is_finite() && stretch.is_finite() && stretch > 0.0) {
        return Err(ArgumentError::new_err("give finite cents, and a stretch above 0"));
    }
    edit(py, &preset, move |book| {
        for kind in book.types.iter_mut().filter(|kind| names.contains(&kind.name)) {
            kind.transpose(cents);
            kind.all_notes_mut().for_each(|notes| notes.warp(1.0, stretch));
            kind.gain_db += gain_db;
            kind.muted = muted.unwrap_or(kind.muted);
        }
    })
}

#[pyfunction]
pub(crate) fn set_grammar(py: Python, preset: Preset, patterns: Vec<String>) -> PyResult<Preset> {
    edit(py, &preset, |book| book.grammar = patterns.into_iter().map(Rule::new).collect())
}

fn edit(
    py: Python,
    preset: &Preset,
    change: impl FnOnce(&mut Songbook) + Send + 'static,
) -> PyResult<Preset> {
    let edited = preset.run(py, |it| {
        let mut preset = it.get().clone();
        preset.edit(change).map(|()| preset).map_err(invalid)
    });
    edited.map(Preset::new)
}

#[pyfunction]
pub(crate) fn curve_at<'py>(
    py: Python<'py>,
    points: Vec<Vec<f32>>,
    times_s: PyReadonlyArray1<f32>,
) -> PyResult<Samples<'py>> {
    let points = points.into_iter().map(Point::try_from).collect::<Result<_, _>>();
    let curve = Curve { points: points.map_err(ArgumentError::new_err)? };
    Ok(Vec::from_iter(times_s.as_slice()?.iter().map(|&it| curve.at(it))).into_pyarray(py))
}
