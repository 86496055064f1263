//! The presets of one recording: their names, their provenance and their credits.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::audio::manifest::Credit;
use crate::audio::{self, ChannelChange};
use crate::files::{self, FileError};
use crate::fit::{FitOptions, Region};
use crate::preset::{Preset, Provenance, Species};

/// How many birds of a recording get a preset, each under a numbered name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Birds {
    Count(usize),
    All,
}

/// Where the presets of one recording go, and what they must say of themselves.
pub(crate) struct PresetFiles<'a> {
    folder: &'a Path,
    stem: &'a str,
    birds: Option<Birds>,
    provenance: Provenance,
    credit: Credit,
}

impl<'a> PresetFiles<'a> {
    /// For a fit of `recording` on these `channels`, to be written to `<folder>/<stem>.json`.
    pub(crate) fn new(
        recording: &Path,
        (folder, stem): (&'a Path, &'a str),
        birds: Option<Birds>,
        options: &FitOptions,
        channels: &[ChannelChange],
    ) -> Result<Self, FileError> {
        let provenance = Provenance {
            method: name(options.method),
            settings: settings(options, channels),
            input: Some(files::fingerprint(recording)?),
        };
        Ok(Self { folder, stem, birds, provenance, credit: audio::credit(recording)? })
    }

    /// The presets of an earlier run with the same settings, if they are all there.
    pub(crate) fn done(&self) -> Option<Vec<Preset>> {
        let first = read(&self.path(0))?;
        let count = match self.birds {
            None => 1,
            Some(_) => first.fit.as_ref()?.settings.rsplit(' ').next()?.parse().ok()?,
        };
        let presets =
            [Some(first)].into_iter().chain((1..count).map(|index| read(&self.path(index))));
        let is_same = |preset: &Preset, index| preset.fit == Some(self.provenance(index, count));
        presets.zip(0..).map(|(preset, index)| preset.filter(|it| is_same(it, index))).collect()
    }

    /// Writes the presets with their provenance and credit, but leaves a file that says the same.
    ///
    /// A file that is not from this recording is set aside, with a warning.
    pub(crate) fn write(&self, presets: &[Preset]) -> Result<(), FileError> {
        for (index, preset) in presets.iter().enumerate() {
            let (path, mut new) = (self.path(index), self.credited(preset, index));
            new.fit = Some(self.provenance(index, presets.len()));
            let old = read(&path);
            let input = old.as_ref().map(|old| old.fit.as_ref().and_then(|fit| fit.input.as_ref()));
            if path.is_file() && input != Some(self.provenance.input.as_ref()) {
                let what = if old.is_some() { "from another recording" } else { "no valid preset" };
                let aside = files::set_aside(&path)?;
                files::warn(&path, &format!("it was {what}, and is kept as {}", aside.display()));
            }
            if old.as_ref() != Some(&new) {
                files::write_atomic(&path, new.to_json())?;
            }
        }
        let next = self.path(presets.len());
        if self.birds.is_some() && next.exists() {
            files::warn(&next, "an earlier run left it, and this one has no bird for it");
        }
        Ok(())
    }

    fn path(&self, index: usize) -> PathBuf {
        let number = self.birds.map(|_| format!("-{}", index + 1)).unwrap_or_default();
        self.folder.join(format!("{}{number}.json", self.stem))
    }

    /// That of bird `index` of `count`.
    fn provenance(&self, index: usize, count: usize) -> Provenance {
        let asked = match self.birds {
            None => return self.provenance.clone(),
            Some(Birds::Count(count)) => count.to_string(),
            Some(Birds::All) => "all".into(),
        };
        let settings =
            format!("{}, birds {asked}, bird {} of {count}", self.provenance.settings, index + 1);
        Provenance { settings, ..self.provenance.clone() }
    }

    /// The preset of bird `index`, with its recording's names and credit. A corrected manifest so
    /// reaches it without a new fit, and what only the user knew stays.
    fn credited(&self, preset: &Preset, index: usize) -> Preset {
        let (mut credit, mut preset) = (self.credit.clone(), preset.clone());
        // A recording is named for its focal bird only.
        if index > 0 {
            (credit.0, credit.1.sound_type) = (Species::default(), None);
        }
        let kept = (preset.species.clone(), preset.sources.first().cloned().unwrap_or_default());
        let (species, source) = audio::fill_credit(credit, kept);
        preset.species = species;
        preset.sources.splice(..preset.sources.len().min(1), [source]);
        preset
    }
}

fn read(path: &Path) -> Option<Preset> {
    Preset::from_json(&files::read_text(path.is_file().then_some(path)?).ok()?).ok()
}

fn name(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Everything besides the method and the recording that a fit depends on.
fn settings(options: &FitOptions, channels: &[ChannelChange]) -> String {
    let mut settings = format!(
        "mimus {}, quality {}, seed {}",
        env!("CARGO_PKG_VERSION"),
        name(options.quality),
        options.seed
    );
    settings.extend(options.no_swarm.then_some(", no swarm"));
    let place = |region: &Region| format!(", {:?} s at {:?} Hz", region.time_s, region.band_hz);
    let places: String = options.regions.iter().map(place).collect();
    settings += &match options.regions.len() {
        0 | 1 => places,
        boxes => format!(", {boxes} boxes {}", files::fingerprint_text(&places)),
    };
    match channels {
        [] => settings,
        [ChannelChange { from_s: 0.0, channel: Some(only) }] => {
            format!("{settings}, channel {}", only + 1)
        }
        _ => format!("{settings}, channels {}", files::fingerprint_text(&format!("{channels:?}"))),
    }
}
