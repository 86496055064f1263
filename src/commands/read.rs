//! A recording as mono samples.

use std::path::Path;

use super::error::{Error, within};
use crate::audio::{MonoReader, RATES_HZ, Reader};
use crate::files;

/// A whole recording as a fit hears it, in one channel, and its rate: the file's own unless one is given.
///
/// It is [`read_mono`](crate::audio::read_mono), with the warnings of a command.
pub fn read(path: &Path, sample_rate: Option<u32>) -> Result<(Vec<f32>, u32), Error> {
    sample_rate.map_or(Ok(()), |rate| within("sample-rate", rate, RATES_HZ))?;
    let reader = Reader::open(path)?;
    let sample_rate = sample_rate.unwrap_or(reader.sample_rate());
    let mut reader = MonoReader::new(reader, sample_rate);
    let samples = reader.read_whole()?;
    reader.warnings().iter().for_each(|warning| files::warn(path, warning));
    Ok((samples, sample_rate))
}
