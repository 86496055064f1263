//! Soundscapes.

use std::collections::BTreeMap;
use std::path::PathBuf;

use mimus::commands::{self, SceneSettings, SceneSource};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::run;
use crate::options::Options;
use crate::presets::Preset;
use crate::tables::{Samples, Table};

/// A soundscape, whose samples are interleaved.
#[derive(IntoPyObject)]
pub(crate) struct Soundscape<'py> {
    samples: Samples<'py>,
    sample_rate: u32,
    channels: usize,
    labels: Table,
    stems: Vec<(String, Samples<'py>)>,
    credits: Vec<String>,
    non_commercial: bool,
}

/// Renders the scene in the `file`, or else in the `text`, or else a chorus of the `birds`.
#[pyfunction]
#[pyo3(signature = (**options))]
pub(crate) fn render<'py>(
    py: Python<'py>,
    options: Option<&Bound<'py, PyDict>>,
) -> PyResult<Soundscape<'py>> {
    let options = Options::new(options);
    let mut settings = SceneSettings::default();
    settings.layout = options.get("layout")?;
    settings.sofa = options.get("sofa")?;
    settings.space = options.get("space")?;
    settings.wind = options.get("wind")?;
    settings.commercial = options.get("commercial")?;
    settings.seed = options.get("seed")?;
    settings.seconds = options.get("seconds")?;
    settings.sample_rate = options.get("sample_rate")?;
    settings.looped = options.get("loop")?;
    let presets: BTreeMap<String, Preset> = options.get("presets")?;
    settings.presets = presets.into_iter().map(|(name, it)| (name, it.get().clone())).collect();
    let written = (options.get::<Option<PathBuf>>("file")?.map(SceneSource::File))
        .or(options.get::<Option<String>>("text")?.map(SceneSource::Text));
    let birds: Vec<(String, Preset, usize)> = options.get("birds")?;
    let stems = options.get("stems")?;

    let (scene, sound) = run(py, options.threads()?, move || {
        let birds =
            birds.into_iter().map(|(name, it, count)| (name, it.repertoire().clone(), count));
        let source = written.unwrap_or_else(|| SceneSource::Chorus(birds.collect()));
        let scene = commands::load_scene(&source, &settings)?;
        commands::render(&scene, stems).map(|sound| (scene, sound))
    })?;
    Ok(Soundscape {
        samples: sound.samples.into_pyarray(py),
        sample_rate: scene.sample_rate(),
        channels: scene.channels(),
        labels: Table(sound.labels),
        stems: sound.stems.into_iter().map(|(name, stem)| (name, stem.into_pyarray(py))).collect(),
        credits: sound.credits,
        non_commercial: sound.is_non_commercial,
    })
}
