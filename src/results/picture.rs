//! The spectrogram of an analysis, which also notes the recording that it was made of.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use png::text_metadata::{EncodableTextChunk, TEXtChunk};

use crate::audio::{self, MonoReader};
use crate::extract::{Found, RATE};
use crate::files::{self, FileError};
use crate::fit::Measured;
use crate::preset::Note;
use crate::report::plot::{Sonogram, SyllableBox};

/// The picture shows the first block of this length that holds a syllable.
const PICTURE_S: usize = 120;
/// The keyword of the text chunk that holds the recording's fingerprint.
const KEYWORD: &str = "Recording";

/// A PNG file of the recording that `reader` has just opened, under its species or else its `stem`.
pub(super) fn draw(
    recording: &Path,
    mut reader: MonoReader,
    stem: &str,
    syllables: &[Found<Measured>],
) -> Result<Vec<u8>, FileError> {
    let mut samples = Vec::new();
    let (length, mut start_s) = (PICTURE_S * RATE as usize, 0.0);
    reader.read(length, &mut samples)?;
    while syllables.first().is_some_and(|first| first.span_s()[0] >= start_s + PICTURE_S as f64) {
        samples.clear();
        reader.read(length, &mut samples)?;
        start_s += PICTURE_S as f64;
    }
    let shown = syllables.iter().take_while(|found| found.span_s()[0] < start_s + PICTURE_S as f64);
    let boxes: Vec<_> = shown
        .clone()
        .map(|found| SyllableBox {
            span_s: found.span_s()[0]..found.span_s()[1],
            band_hz: found.segment.band_hz,
        })
        .collect();
    let tracks = shown.flat_map(|found| {
        found.work.tones.iter().filter(|tone| !tone.span_s().is_empty()).map(|tone| {
            tone.pitch_hz
                .points
                .iter()
                .map(|point| [found.work.onset_s as f32 + point.time_s, point.value])
                .collect()
        })
    });
    let (species, source) = audio::credit(recording)?;
    let sonogram = Sonogram {
        title: species.name().unwrap_or(stem),
        caption: &source.credit(),
        samples: &samples,
        sample_rate: RATE,
        start_s,
        tracks: &tracks.collect::<Vec<_>>(),
        boxes: &boxes,
    };
    Ok(sonogram.figure().png())
}

/// A PNG file with a recording's fingerprint added.
pub(crate) fn with_fingerprint(mut png: Vec<u8>, fingerprint: &str) -> Vec<u8> {
    /// The signature and the header chunk, which must come first.
    const HEAD_BYTES: usize = 33;
    let rest = png.split_off(HEAD_BYTES);
    TEXtChunk::new(KEYWORD, fingerprint).encode(&mut png).expect("the text is short and ASCII");
    [png, rest].concat()
}

/// If the picture at `png` is of another recording, sets the `outputs` of that `work` aside and warns.
pub(crate) fn set_aside_others(
    recording: &Path,
    fingerprint: &str,
    png: &Path,
    work: &str,
    outputs: impl IntoIterator<Item = PathBuf>,
) -> Result<(), FileError> {
    if read_fingerprint(png).is_none_or(|earlier| earlier == fingerprint) {
        return Ok(());
    }
    let aside =
        outputs.into_iter().filter(|path| path.is_file()).map(|path| files::set_aside(&path));
    if let Some(first) = aside.collect::<Result<Vec<_>, _>>()?.first() {
        let warning = format!(
            "the {work} of another recording had its name, and is kept as {} and so on",
            first.display()
        );
        files::warn(recording, &warning);
    }
    Ok(())
}

/// The fingerprint in the PNG file at `path`, if there is one.
fn read_fingerprint(path: &Path) -> Option<String> {
    let file = File::open(path.is_file().then_some(path)?).ok()?;
    let reader = png::Decoder::new(BufReader::new(file)).read_info().ok()?;
    let texts = &reader.info().uncompressed_latin1_text;
    texts.iter().find(|chunk| chunk.keyword == KEYWORD).map(|chunk| chunk.text.clone())
}
