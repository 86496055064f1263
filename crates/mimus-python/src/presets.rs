//! Presets: their files, their sound and their exports.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use mimus::commands::{self, Error, ExportSettings};
use mimus::preset::{self, PresetError, Source, Terms};
use mimus::sing::{Controls, Repertoire, library};
use mimus::synth::ReplayOptions;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::run;
use crate::options::Options;
use crate::tables::Samples;

/// A preset that never changes, so that threads and jobs can share it.
#[pyclass(frozen, from_py_object, module = "mimus._native")]
#[derive(Clone)]
pub(crate) struct Preset(Arc<Shared>);

struct Shared {
    preset: preset::Preset,
    /// Learned when it first sings.
    repertoire: OnceLock<Repertoire>,
}

impl Preset {
    pub(crate) fn new(preset: preset::Preset) -> Self {
        Self(Arc::new(Shared { preset, repertoire: OnceLock::new() }))
    }

    pub(crate) fn get(&self) -> &preset::Preset {
        &self.0.preset
    }

    pub(crate) fn repertoire(&self) -> &Repertoire {
        self.0.repertoire.get_or_init(|| Repertoire::learn(self.get().clone()))
    }

    /// Does `work` on it, in a job of one thread.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Self) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let preset = self.clone();
        run(py, 1, move || work(&preset))
    }
}

pub(crate) fn invalid(error: PresetError) -> Error {
    Error::Preset(error.to_string())
}

#[pymethods]
impl Preset {
    #[staticmethod]
    fn load(py: Python, path: PathBuf, commercial: bool) -> PyResult<Self> {
        let load =
            if commercial { commands::load_commercial_preset } else { commands::load_preset };
        run(py, 1, move || load(path)).map(Self::new)
    }

    #[staticmethod]
    fn from_json(py: Python, text: String) -> PyResult<Self> {
        run(py, 1, move || preset::Preset::from_json(&text).map_err(invalid)).map(Self::new)
    }

    fn to_json(&self, py: Python) -> String {
        py.detach(|| self.get().to_json())
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.run(py, |it| commands::save_preset(it.get(), path))
    }

    fn seconds(&self) -> f64 {
        self.get().seconds()
    }

    fn about(&self) -> About {
        About::new(self.get().species(), self.get().sources())
    }

    #[pyo3(signature = (**options))]
    fn replay<'py>(
        &self,
        py: Python<'py>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Samples<'py>> {
        let sound = replay_options(&Options::new(options))?;
        Ok(self.run(py, move |it| commands::replay(it.get(), sound))?.into_pyarray(py))
    }

    #[pyo3(signature = (**options))]
    fn sing<'py>(
        &self,
        py: Python<'py>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Samples<'py>> {
        let options = Options::new(options);
        let mut controls = Controls::default();
        controls.pitch_semitones = options.get("pitch")?;
        controls.tempo = options.get("tempo")?;
        controls.variation = options.get("variation")?;
        controls.activity = options.get("activity")?;
        controls.overtones_db = options.get("overtones")?;
        controls.noise_db = options.get("noise")?;
        controls.sound = options.choice("sound")?;
        let (seconds, sound) = (options.get("seconds")?, replay_options(&options)?);
        let song =
            self.run(py, move |it| commands::sing(it.repertoire(), controls, seconds, sound));
        Ok(song?.into_pyarray(py))
    }
}

fn replay_options(options: &Options) -> PyResult<ReplayOptions> {
    let mut sound = ReplayOptions::default();
    sound.sample_rate = options.get("sample_rate")?;
    sound.dry = options.get("dry")?;
    sound.seed = options.get("seed")?;
    Ok(sound)
}

/// A preset's names and credits.
#[derive(IntoPyObject)]
pub(crate) struct About {
    common_name: Option<String>,
    scientific_name: Option<String>,
    credits: Vec<String>,
    commercial: bool,
}

impl About {
    fn new(species: &preset::Species, sources: &[Source]) -> Self {
        Self {
            common_name: species.common_name.clone(),
            scientific_name: species.scientific_name.clone(),
            credits: sources.iter().map(Source::credit).collect(),
            commercial: sources.iter().map(Source::terms).all(Terms::allow_commercial_use),
        }
    }
}

/// Each built-in species' stem, names and credits.
#[pyfunction]
pub(crate) fn species(commercial: bool) -> Vec<(&'static str, About)> {
    let entries = library::entries().iter();
    let entries = entries.filter_map(|it| if commercial { it.commercial() } else { Some(it) });
    entries.map(|it| (it.stem(), About::new(it.species(), it.sources()))).collect()
}

/// The files that were written.
#[pyfunction]
#[pyo3(signature = (**options))]
pub(crate) fn export(py: Python, options: Option<&Bound<PyDict>>) -> PyResult<Vec<PathBuf>> {
    let options = Options::new(options);
    let mut settings = ExportSettings::default();
    settings.songs = options.get("songs")?;
    settings.variations = options.get("variations")?;
    settings.sample_rate = options.get("sample_rate")?;
    settings.format = options.choice("bits")?;
    settings.seed = options.get("seed")?;
    let (to, out) = (options.choice("to")?, options.get::<PathBuf>("out")?);
    let presets: Vec<(Option<String>, Preset)> = options.get("presets")?;
    run(py, options.threads()?, move || {
        let presets = presets.into_iter().map(|(name, preset)| (name, preset.get().clone()));
        commands::export(&Vec::from_iter(presets), to, &out, settings)
    })
}
