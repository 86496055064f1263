//! The sounds, table and picture of one separated recording.

use std::path::{Path, PathBuf};

use super::picture;
use crate::audio::{self, Reader, Recording, WavFormat, WavWriter};
use crate::files::{self, FileError};
use crate::report::separation_figure::{self, BirdExcerpt};
use crate::separate::{Geometry, Separator, Tracking, write_directions};

/// Where the birds of one recording go.
pub(crate) struct SeparationFiles<'a> {
    pub recording: &'a Path,
    pub folder: &'a Path,
    pub stem: &'a str,
    pub format: WavFormat,
}

/// What came of a separation.
pub(crate) struct Separated {
    pub birds: usize,
    pub clips: bool,
}

impl SeparationFiles<'_> {
    /// Finds the birds, or the `wanted` clearest, and writes them all.
    ///
    /// The files of another recording with the same stem are set aside, with a warning.
    pub(crate) fn write(
        &self,
        given: Option<&Geometry>,
        wanted: Option<usize>,
    ) -> Result<Separated, FileError> {
        let recording = Recording::file(self.recording);
        let tracked = TrackedRecording::new(&recording, given, wanted)?;
        let TrackedRecording { geometry, tracking, sample_rate: rate, .. } = &tracked;
        let ((_, source), mut outputs) = (audio::credit(self.recording)?, Vec::new());
        for (bird, number) in tracking.birds.iter().zip(1..) {
            let writer =
                WavWriter::create(self.wav(number), *rate, 1, self.format)?.credited(&source);
            writer.check_room(tracked.frames())?;
            outputs.push((writer, BirdExcerpt::new(bird, *rate)));
        }
        tracked.separate(|sounds| {
            outputs.iter_mut().zip(sounds).try_for_each(|((writer, excerpt), sound)| {
                excerpt.push(sound);
                writer.write(sound)
            })
        })?;

        let [table, png] =
            ["directions.csv", "png"].map(|it| self.folder.join(format!("{}.{it}", self.stem)));
        let fingerprint = files::fingerprint(self.recording)?;
        let sounds = (1..).map(|number| self.wav(number)).take_while(|path| path.is_file());
        let earlier = sounds.chain([table.clone(), png.clone()]);
        picture::set_aside_others(self.recording, &fingerprint, &png, "separation", earlier)?;

        let (writers, excerpts): (Vec<_>, Vec<_>) = outputs.into_iter().unzip();
        let clips = writers.iter().any(|it| it.clipped_db().is_some());
        writers.into_iter().try_for_each(WavWriter::finish)?;
        write_directions(&table, self.stem, tracking, geometry)?;
        let figure = separation_figure::draw(self.stem, tracking, geometry, &excerpts);
        files::write_atomic(png, picture::with_fingerprint(figure.png(), &fingerprint))?;
        Ok(Separated { birds: tracking.birds.len(), clips })
    }

    fn wav(&self, number: usize) -> PathBuf {
        self.folder.join(format!("{}-{number}.wav", self.stem))
    }
}

/// A recording whose birds have been found, and can be filtered out.
pub(crate) struct TrackedRecording<'a> {
    recording: &'a Recording,
    pub sample_rate: u32,
    pub geometry: Geometry,
    pub tracking: Tracking,
}

impl<'a> TrackedRecording<'a> {
    /// The first pass, which finds at least one bird.
    pub(crate) fn new(
        recording: &'a Recording,
        given: Option<&Geometry>,
        wanted: Option<usize>,
    ) -> Result<Self, FileError> {
        let (path, mut reader) = (recording.path(), recording.open()?);
        let warn = |warning: &str| files::warn(path, warning);
        let geometry = Geometry::for_channels(given, reader.channels())
            .map_err(|why| FileError::new(path, why))?;
        if given.is_none() && geometry == Geometry::Ambix {
            warn(
                "4 channels are taken for AmbiX; say so with --ambix, or else give --ring or --mics",
            );
        }
        let tracking = Separator::new(geometry.clone(), reader.sample_rate())
            .track(wanted, |frames, out: &mut Vec<f32>| {
                read(&mut reader, geometry.channels(), frames, out)
            })?;
        reader.warnings().iter().for_each(|warning| warn(warning));
        if tracking.birds.is_empty() {
            let problem = format!(
                "no sound in it comes clearly from one direction; check the geometry and the order of the channels{}",
                if wanted.is_none() { ", or ask for a number of birds with --sources" } else { "" }
            );
            return Err(FileError::new(path, problem));
        }
        tracking.warnings(wanted, &geometry).iter().for_each(|warning| warn(warning));
        Ok(Self { recording, sample_rate: reader.sample_rate(), geometry, tracking })
    }

    /// The length of each bird's sound.
    pub(crate) fn frames(&self) -> u64 {
        (self.tracking.seconds * f64::from(self.sample_rate)).round() as u64
    }

    /// The second pass, which hands `sink` the next stretch of each bird.
    pub(crate) fn separate(
        &self,
        sink: impl FnMut(&[Vec<f32>]) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let (mut reader, channels) = (self.recording.open()?, self.geometry.channels());
        let read = |frames, out: &mut Vec<f32>| read(&mut reader, channels, frames, out);
        Separator::new(self.geometry.clone(), self.sample_rate).separate(&self.tracking, read, sink)
    }
}

/// Appends frames of the first so many `channels`.
fn read(
    reader: &mut Reader,
    channels: usize,
    frames: usize,
    out: &mut Vec<f32>,
) -> Result<(), FileError> {
    let mut all = Vec::new();
    reader.read(frames, &mut all)?;
    all.chunks_exact(reader.channels()).for_each(|frame| out.extend(&frame[..channels]));
    Ok(())
}
