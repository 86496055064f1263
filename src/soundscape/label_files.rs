//! The label files that go beside a mix.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::files::{AtomicFile, Column, Columns, CsvWriter, FileError, remove_stale};
use crate::labels::{self, Label};
use crate::scene::{Heard, World};

const COLUMNS: &str = "onset_s offset_s low_hz high_hz species individual azimuth_deg elevation_deg \
    distance_m x_m y_m z_m scientific_name syllable_type type_name snr_db band_snr_db";
/// The same as the CSV's from `species` on.
const RAVEN_COLUMNS: [&str; 5] =
    ["Species", "Individual", "Azimuth (deg)", "Elevation (deg)", "Distance (m)"];

/// The table of labels in memory, with no rows yet.
pub(crate) fn label_columns() -> Columns {
    Columns::new(COLUMNS.split_whitespace(), |name| match name {
        "species" | "scientific_name" | "type_name" => Column::TEXTS,
        "individual" | "syllable_type" => Column::INTEGERS,
        _ => Column::FLOATS,
    })
}

/// A syllable's cells in that table.
pub(crate) fn label_row(world: &World, heard: &Heard) -> Vec<String> {
    let repertoire = world.group(heard.bird).repertoire();
    let when = [heard.onset_s, heard.offset_s].map(|time_s| format!("{time_s:.6}"));
    let band = heard.band_hz.map(|hz| format!("{hz:.1}"));
    let place = heard.place.0.map(|metres| format!("{metres:.2}"));
    let kind = [
        repertoire.and_then(|songs| songs.preset().species().scientific_name.clone()),
        repertoire.map(|songs| (songs.type_of(heard.syllable) + 1).to_string()),
        repertoire.map(|songs| songs.type_name(songs.type_of(heard.syllable))),
    ]
    .map(Option::unwrap_or_default);
    let snr = heard.snr_db.map(|both| both.map(|db| format!("{db:.1}"))).unwrap_or_default();
    [&when[..], &band, &who(world, heard), &place, &kind, &snr].concat()
}

/// The cells of [`RAVEN_COLUMNS`].
fn who(world: &World, Heard { bird, seen, .. }: &Heard) -> [String; 5] {
    [
        world.species(*bird).to_owned(),
        world.members[*bird].individual.to_string(),
        format!("{:.1}", seen.azimuth_deg()),
        format!("{:.1}", seen.elevation_deg()),
        format!("{:.2}", seen.length()),
    ]
}

/// Streams labels to three files, which appear at [`finish`](Self::finish).
pub(super) struct LabelFiles {
    csv: CsvWriter,
    raven: TextFile,
    audacity: TextFile,
    count: usize,
}

struct TextFile {
    path: PathBuf,
    file: AtomicFile,
}

impl TextFile {
    fn create(path: PathBuf) -> Result<Self, FileError> {
        Ok(Self { file: AtomicFile::create(&path)?, path })
    }

    fn add(&mut self, text: &str) -> Result<(), FileError> {
        self.file.write_all(text.as_bytes()).map_err(|error| FileError::io(&self.path, error))
    }
}

impl LabelFiles {
    fn paths(mix: &Path) -> [PathBuf; 3] {
        ["labels.csv", "raven.txt", "audacity.txt"].map(|ending| mix.with_extension(ending))
    }

    pub(super) fn create(mix: &Path) -> Result<Self, FileError> {
        let [csv, raven, audacity] = Self::paths(mix);
        let mut raven = TextFile::create(raven)?;
        raven.add(&labels::raven_header(&RAVEN_COLUMNS))?;
        let csv = CsvWriter::create(csv, COLUMNS.split_whitespace())?;
        Ok(Self { csv, raven, audacity: TextFile::create(audacity)?, count: 0 })
    }

    /// Removes the labels of the sound that `mix` has replaced, which would pass for its own.
    pub(super) fn remove(mix: &Path) -> Result<(), FileError> {
        Self::paths(mix).iter().try_for_each(|path| remove_stale(path))
    }

    pub(super) fn add(&mut self, world: &World, heard: &[Heard]) -> Result<(), FileError> {
        for heard @ &Heard { bird, onset_s, offset_s, band_hz, .. } in heard {
            self.count += 1;
            self.csv.row(label_row(world, heard))?;

            let (member, who) = (&world.members[bird], who(world, heard));
            let label = Label {
                onset_s,
                offset_s,
                band_hz: Some(band_hz.into()),
                text: member.name.clone(),
            };
            self.raven.add(&labels::raven_row(self.count as u64, &label, &who))?;
            let [_, _, azimuth, elevation, distance] = who;
            let text = format!("{} (az {azimuth}, el {elevation}, {distance} m)", label.text);
            self.audacity.add(&labels::to_audacity(&[Label { text, ..label }]))?;
        }
        Ok(())
    }

    /// Returns the number of labels.
    pub(super) fn finish(self) -> Result<usize, FileError> {
        self.csv.finish()?;
        self.raven.file.commit()?;
        self.audacity.file.commit()?;
        Ok(self.count)
    }
}
