//! The sounds, table and picture of one separated recording.

use std::path::{Path, PathBuf};

use super::picture;
use crate::audio::{self, Reader, WavFormat, WavWriter};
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
        let (geometry, tracking) = self.track(given, wanted)?;
        let ((_, source), mut reader) =
            (audio::credit(self.recording)?, Reader::open(self.recording)?);
        let (rate, mut outputs) = (reader.sample_rate(), Vec::new());
        for (bird, number) in tracking.birds.iter().zip(1..) {
            let writer =
                WavWriter::create(self.wav(number), rate, 1, self.format)?.credited(&source);
            writer.check_room((tracking.seconds * f64::from(rate)) as u64)?;
            outputs.push((writer, BirdExcerpt::new(bird, rate)));
        }
        Separator::new(geometry.clone(), rate).separate(
            &tracking,
            |frames, out: &mut Vec<f32>| read(&mut reader, geometry.channels(), frames, out),
            |sounds| {
                outputs.iter_mut().zip(sounds).try_for_each(|((writer, excerpt), sound)| {
                    excerpt.push(sound);
                    writer.write(sound)
                })
            },
        )?;

        let [table, png] =
            ["directions.csv", "png"].map(|it| self.folder.join(format!("{}.{it}", self.stem)));
        let fingerprint = files::fingerprint(self.recording)?;
        let sounds = (1..).map(|number| self.wav(number)).take_while(|path| path.is_file());
        let earlier = sounds.chain([table.clone(), png.clone()]);
        picture::set_aside_others(self.recording, &fingerprint, &png, "separation", earlier)?;

        let (writers, excerpts): (Vec<_>, Vec<_>) = outputs.into_iter().unzip();
        let clips = writers.iter().any(|it| it.clipped_db().is_some());
        writers.into_iter().try_for_each(WavWriter::finish)?;
        write_directions(&table, self.stem, &tracking, &geometry)?;
        let figure = separation_figure::draw(self.stem, &tracking, &geometry, &excerpts);
        files::write_atomic(png, picture::with_fingerprint(figure.png(), &fingerprint))?;
        Ok(Separated { birds: tracking.birds.len(), clips })
    }

    /// The first pass, which finds at least one bird.
    fn track(
        &self,
        given: Option<&Geometry>,
        wanted: Option<usize>,
    ) -> Result<(Geometry, Tracking), FileError> {
        let warn = |warning: &str| files::warn(self.recording, warning);
        let mut reader = Reader::open(self.recording)?;
        let geometry = Geometry::for_channels(given, reader.channels())
            .map_err(|why| FileError::new(self.recording, why))?;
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
            return Err(FileError::new(self.recording, problem));
        }
        tracking.warnings(wanted, &geometry).iter().for_each(|warning| warn(warning));
        Ok((geometry, tracking))
    }

    fn wav(&self, number: usize) -> PathBuf {
        self.folder.join(format!("{}-{number}.wav", self.stem))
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
