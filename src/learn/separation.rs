//! The sounds, table and picture of a recording that a network has separated.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use mimus_learn::separator::{Bird, Separator, Tally};

use crate::audio::{self, Reader, WavWriter};
use crate::files::{self, CsvWriter, FileError};
use crate::report::plot::{Axis, Figure, Heatmap, Panel};
use crate::results::{Separated, SeparationFiles, picture};

/// The picture shows so much of the start of each bird.
const PICTURE_SECONDS: usize = 10;
const SPECTROGRAM: [usize; 2] = [800, 130];

/// Writes the `wanted` loudest birds, or all that are loud enough, under the names that the untrained
/// separator gives them.
pub(crate) fn write_separation(
    out: &SeparationFiles,
    separator: &Separator,
    wanted: Option<usize>,
) -> Result<Separated, FileError> {
    let (path, mut reader) = (out.recording, Reader::open(out.recording)?);
    let rate = reader.sample_rate();
    separator
        .settings()
        .accept(rate, reader.channels())
        .map_err(|why| FileError::new(path, why))?;
    let spool_error = |error| FileError::io(out.folder, error);
    let (mut spool, mut tally) = (Spool::new(out.folder).map_err(spool_error)?, Tally::default());
    separator.separate(
        |frames, samples| reader.read(frames, samples).map(drop),
        |sounds| {
            tally.add(sounds);
            spool.push(sounds).map_err(spool_error)
        },
    )?;
    reader.warnings().iter().for_each(|warning| files::warn(path, warning));
    let birds = tally.birds(wanted);
    if birds.is_empty() {
        return Err(FileError::new(
            path,
            "its first channel is silent; check the order of the channels",
        ));
    }

    let name = |number: usize| format!("{}-{number}.wav", out.stem);
    let (source, mut outputs) = (audio::credit(path)?.1, Vec::new());
    for number in 1..=birds.len() {
        let writer = WavWriter::create(out.folder.join(name(number)), rate, 1, out.format)?;
        outputs.push((writer.credited(&source), Vec::new()));
    }
    for sounds in spool.stretches(separator.settings().directions).map_err(spool_error)? {
        let sounds = sounds.map_err(spool_error)?;
        for (bird, (writer, start)) in birds.iter().zip(&mut outputs) {
            let sum =
                |n: usize| bird.directions.iter().map(|&direction| sounds[direction][n]).sum();
            let sound: Vec<f32> = (0..sounds[0].len()).map(sum).collect();
            start.extend(sound.iter().take(PICTURE_SECONDS * rate as usize - start.len()));
            writer.write(&sound)?;
        }
    }

    let [table, png] =
        ["directions.csv", "png"].map(|it| out.folder.join(format!("{}.{it}", out.stem)));
    let fingerprint = files::fingerprint(path)?;
    let sounds = (1..).map(|number| out.folder.join(name(number))).take_while(|it| it.is_file());
    picture::set_aside_others(
        path,
        &fingerprint,
        &png,
        "separation",
        sounds.chain([table.clone(), png.clone()]),
    )?;

    let (writers, starts): (Vec<_>, Vec<_>) = outputs.into_iter().unzip();
    let clips = writers.iter().any(|it| it.clipped_db().is_some());
    writers.into_iter().try_for_each(WavWriter::finish)?;
    let row = |(bird, number): (&Bird, usize)| {
        vec![name(number), format!("{:.1}", bird.azimuth_deg), format!("{:.1}", bird.level_db)]
    };
    CsvWriter::write(&table, ["file", "azimuth_deg", "level_db"], birds.iter().zip(1..).map(row))?;
    let figure = draw(out.stem, &birds, &starts, rate);
    files::write_atomic(png, picture::with_fingerprint(figure.png(), &fingerprint))?;
    Ok(Separated { birds: birds.len(), clips })
}

fn draw(stem: &str, birds: &[Bird], starts: &[Vec<f32>], sample_rate: u32) -> Figure {
    let mut figure = Figure::new(1000);
    figure.title(stem);
    for ((bird, sound), number) in birds.iter().zip(starts).zip(1..) {
        let (seconds, top_hz) =
            (sound.len() as f64 / f64::from(sample_rate), 0.5 * sample_rate as f32);
        let levels = Heatmap::levels_db(sound, sample_rate, 0.0..seconds, top_hz, SPECTROGRAM);
        let title = format!("Bird {number}, near {:.0}°", bird.azimuth_deg);
        let time = Axis::new("Time (s)", 0.0..seconds as f32);
        let mut panel = Panel::new(&title, time, Axis::new("kHz", 0.0..top_hz / 1000.0));
        panel.heatmap(Heatmap::new(levels.view(), Heatmap::level_scale(&levels)));
        figure.row(SPECTROGRAM[1] as u32, [panel]);
    }
    figure
}

/// Holds every direction's sound in a nameless file, since only the end tells which are birds.
struct Spool {
    file: File,
    /// Of each stretch, in samples.
    lengths: Vec<usize>,
}

impl Spool {
    fn new(folder: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        Ok(Self { file: tempfile::tempfile_in(folder)?, lengths: Vec::new() })
    }

    fn push(&mut self, sounds: &[Vec<f32>]) -> io::Result<()> {
        self.lengths.push(sounds[0].len());
        self.file
            .write_all(&Vec::from_iter(sounds.iter().flatten().flat_map(|it| it.to_le_bytes())))
    }

    fn stretches(
        self,
        directions: usize,
    ) -> io::Result<impl Iterator<Item = io::Result<Vec<Vec<f32>>>>> {
        let Self { mut file, lengths } = self;
        file.rewind()?;
        let mut sound = move |length: usize| -> io::Result<Vec<f32>> {
            let mut samples = vec![[0; 4]; length];
            file.read_exact(samples.as_flattened_mut())?;
            Ok(samples.into_iter().map(f32::from_le_bytes).collect())
        };
        Ok(lengths.into_iter().map(move |length| (0..directions).map(|_| sound(length)).collect()))
    }
}
