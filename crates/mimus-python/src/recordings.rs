//! What is done with a recording.

use std::path::PathBuf;

use mimus::audio::Recording;
use mimus::commands::{self, Channels, FitSettings, Focus, ScoreSettings};
use mimus::fit::Birds;
use numpy::{IntoPyArray, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::ArgumentError;
use crate::job::run;
use crate::options::Options;
use crate::presets::Preset;
use crate::tables::{Samples, Table};

/// A path, or frames by channels and their rate.
#[derive(FromPyObject)]
pub(crate) enum Input<'py> {
    File(PathBuf),
    Samples(PyReadonlyArray2<'py, f32>, u32),
}

impl Input<'_> {
    /// Samples are copied, since Python may change them once the GIL is released.
    fn recording(self) -> PyResult<Recording> {
        match self {
            Self::File(path) => Ok(Recording::file(path)),
            Self::Samples(frames, sample_rate) => {
                Recording::from_samples(frames.as_slice()?, frames.shape()[1], sample_rate)
                    .map_err(|error| ArgumentError::new_err(error.to_string()))
            }
        }
    }
}

fn focus(options: &Options) -> PyResult<Focus> {
    let mut focus = Focus::default();
    focus.time_s = options.range("time")?;
    focus.band_hz = options.range("band")?;
    focus.channel = options.get("channel")?;
    focus.labels = options.get("labels")?;
    focus.label = options.get("label")?;
    focus.min_confidence = options.get("min_confidence")?;
    Ok(focus)
}

/// Mono samples and their rate.
#[pyfunction]
#[pyo3(signature = (path, **options))]
pub(crate) fn read<'py>(
    py: Python<'py>,
    path: PathBuf,
    options: Option<&Bound<'py, PyDict>>,
) -> PyResult<(Samples<'py>, u32)> {
    let wanted: Option<u32> = Options::new(options).get("sample_rate")?;
    let (samples, sample_rate) = run(py, 1, move || commands::read(&path, wanted))?;
    Ok((samples.into_pyarray(py), sample_rate))
}

/// The presets, and a sentence on what was left out.
#[pyfunction]
#[pyo3(signature = (input, **options))]
pub(crate) fn fit(
    py: Python,
    input: Input,
    options: Option<&Bound<PyDict>>,
) -> PyResult<(Vec<Preset>, Option<String>)> {
    let (recording, options) = (input.recording()?, Options::new(options));
    let mut settings = FitSettings::default();
    settings.method = options.choice("method")?;
    settings.quality = options.choice("quality")?;
    settings.seed = options.get("seed")?;
    settings.focus = focus(&options)?;
    if options.get("each_bird")? {
        let is_all = options.get::<String>("birds").is_ok_and(|word| word == "all");
        settings.birds =
            Some(if is_all { Birds::All } else { Birds::Count(options.get("birds")?) });
    }
    let fitted = run(py, options.threads()?, move || commands::fit(&recording, &settings))?;
    Ok((fitted.presets.into_iter().map(Preset::new).collect(), fitted.left_out))
}

/// The tables of the syllables and of the pitch.
#[pyfunction]
#[pyo3(signature = (input, **options))]
pub(crate) fn analyze(
    py: Python,
    input: Input,
    options: Option<&Bound<PyDict>>,
) -> PyResult<(Table, Table)> {
    let (recording, options) = (input.recording()?, Options::new(options));
    let focus = focus(&options)?;
    let tables = run(py, options.threads()?, move || commands::analyze(&recording, &focus))?;
    Ok((Table(tables.syllables), Table(tables.pitch)))
}

/// The tables by sound and by syllable.
#[pyfunction]
#[pyo3(signature = (input, preset, **options))]
pub(crate) fn score(
    py: Python,
    input: Input,
    preset: Preset,
    options: Option<&Bound<PyDict>>,
) -> PyResult<(Table, Table)> {
    let (recording, options) = (input.recording()?, Options::new(options));
    let mut settings = ScoreSettings::default();
    settings.seed = options.get("seed")?;
    settings.add_background = options.get("add_background")?;
    settings.one_syllable = options.get("one_syllable")?;
    settings.all_syllables = options.get("all_syllables")?;
    let work = move || commands::score(&recording, preset.get(), settings);
    let tables = run(py, options.threads()?, work)?;
    Ok((Table(tables.sounds), Table(tables.syllables)))
}

/// Each bird, the rate, and the table of directions.
#[pyfunction]
#[pyo3(signature = (input, **options))]
pub(crate) fn separate<'py>(
    py: Python<'py>,
    input: Input,
    options: Option<&Bound<'py, PyDict>>,
) -> PyResult<(Vec<Samples<'py>>, u32, Table)> {
    let (recording, options) = (input.recording()?, Options::new(options));
    let given = [
        options.get::<Option<_>>("ring")?.map(|(count, radius_m)| Channels::Ring(count, radius_m)),
        options.get::<Option<_>>("mics")?.map(Channels::Microphones),
        options.get::<bool>("ambix")?.then_some(Channels::Ambix),
    ];
    let mut given = given.into_iter().flatten();
    let (channels, sources) = (given.next(), options.get("sources")?);
    if given.next().is_some() {
        return Err(ArgumentError::new_err("give only one of --ring, --mics and --ambix"));
    }
    let work = move || commands::separate(&recording, channels.as_ref(), sources);
    let separation = run(py, options.threads()?, work)?;
    let birds = separation.birds.into_iter().map(|bird| bird.into_pyarray(py)).collect();
    Ok((birds, separation.sample_rate, Table(separation.directions)))
}
