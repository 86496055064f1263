//! The data sets of `mimus mix`, as a separator learns from them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use mimus_learn::separator::{Mixture, Mixtures, Source};

use crate::audio::Reader;
use crate::files::{self, FileError, Table, parse_number};

/// Each source's azimuth and file.
type SourceFiles = Vec<(f64, PathBuf)>;

/// The mixtures of some sets, which are read when they are needed.
pub(crate) struct MixtureSets {
    mixtures: Vec<(PathBuf, SourceFiles)>,
    /// Of every mixture.
    pub sample_rate: u32,
    pub channels: usize,
}

impl MixtureSets {
    /// Checks the header of every file, so that a bad one does not stop a run hours later.
    pub(crate) fn open(folders: &[PathBuf]) -> Result<Self, FileError> {
        let mut mixtures = Vec::new();
        for folder in folders {
            mixtures.extend(read_labels(folder)?);
        }
        // The sets take turns, so that the last mixtures, which are held out, come from them all.
        mixtures.sort_by(|a, b| a.0.file_name().cmp(&b.0.file_name()));
        let first = Reader::open(&mixtures[0].0)?;
        let sets = Self { mixtures, sample_rate: first.sample_rate(), channels: first.channels() };
        for (mixture, sources) in &sets.mixtures {
            sets.reader(mixture, sets.channels)?;
            files::protect(mixture);
            for (_, source) in sources {
                sets.reader(source, 1)?;
                files::protect(source);
            }
        }
        Ok(sets)
    }

    fn reader(&self, path: &Path, channels: usize) -> Result<Reader, FileError> {
        let reader = Reader::open(path)?;
        if (reader.channels(), reader.sample_rate()) == (channels, self.sample_rate) {
            return Ok(reader);
        }
        let problem = format!(
            "it has {} channels at {} Hz, and should have {channels} at {} Hz; make all sets with one array and rate",
            reader.channels(),
            reader.sample_rate(),
            self.sample_rate
        );
        Err(FileError::new(path, problem))
    }

    fn read(&self, path: &Path, channels: usize) -> Result<Vec<f32>, mimus_learn::Error> {
        let read = || -> Result<_, FileError> {
            let (mut reader, mut samples) = (self.reader(path, channels)?, Vec::new());
            while reader.read(1 << 16, &mut samples)? > 0 {}
            reader.warnings().iter().for_each(|warning| files::warn(path, warning));
            Ok(samples)
        };
        read().map_err(|error| mimus_learn::Error::Load(error.into()))
    }
}

impl Mixtures for MixtureSets {
    fn count(&self) -> usize {
        self.mixtures.len()
    }

    fn load(&self, index: usize) -> Result<Mixture, mimus_learn::Error> {
        let (mixture, sources) = &self.mixtures[index];
        let source = |(azimuth_deg, path): &(f64, PathBuf)| {
            self.read(path, 1).map(|sound| Source { azimuth_deg: *azimuth_deg, sound })
        };
        let sources = sources.iter().map(source).collect::<Result<_, _>>()?;
        Ok(Mixture { samples: self.read(mixture, self.channels)?, sources })
    }
}

/// The sources of each mixture in a set, which has at least one.
fn read_labels(folder: &Path) -> Result<BTreeMap<PathBuf, SourceFiles>, FileError> {
    let path = folder.join("labels.csv");
    if !path.is_file() {
        return Err(FileError::new(
            folder,
            "it has no labels.csv; give a folder that `mimus mix` wrote",
        ));
    }
    files::protect(&path);
    let table = Table::parse(&files::read_text(&path)?, &["mixture"])
        .map_err(|why| FileError::new(&path, why))?;
    let Some(table) = table.filter(|table| !table.rows.is_empty()) else {
        return Err(FileError::new(&path, "it lists no mixtures; make a set with `mimus mix`"));
    };
    let columns = ["mixture", "file", "azimuth_deg"].map(|name| table.column(&[name]));
    let mut mixtures = BTreeMap::<_, SourceFiles>::new();
    for row in &table.rows {
        let [mixture, file, azimuth] = columns.map(|column| row.get(column));
        let (Some(mixture), Some(file), Some(azimuth_deg)) =
            (mixture, file, azimuth.and_then(parse_number))
        else {
            let problem =
                format!("line {}: give a mixture, a file and a number for azimuth_deg", row.line);
            return Err(FileError::new(&path, problem));
        };
        mixtures.entry(folder.join(mixture)).or_default().push((azimuth_deg, folder.join(file)));
    }
    Ok(mixtures)
}
