//! `mimus analyze`.

use std::path::{Path, PathBuf};

use super::batch::{self, Input, listen};
use super::focus::Focus;
use crate::audio::{self, MonoReader};
use crate::dsp::gain_to_db;
use crate::dsp::stats::weighted_quantile;
use crate::extract::{Findings, Found, RATE};
use crate::files::{self, CsvWriter};
use crate::fit::{ABSENT_DB, FitError, Measured, analyze_stream, pitch_rows};
use crate::labels::{self, Label};
use crate::preset::Note;
use crate::report::plot::{Sonogram, SyllableBox};

/// The picture shows the first block of this length that holds a syllable.
const PICTURE_S: usize = 120;
/// The pitch table gives the levels of the partials up to this one.
const PARTIALS: usize = 4;

/// Find syllables and pitch in recordings
///
/// Writes <stem>.syllables.csv, <stem>.pitch.csv, labels for Raven and Audacity, and <stem>.png, a spectrogram with the curves on it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus analyze downloads --out analysis
  mimus analyze dawn.wav --time 60:90 --band 300:900 --out analysis")]
pub(super) struct Args {
    #[command(flatten)]
    recordings: batch::Recordings,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    focus: Focus,
}

type Syllables = [Found<Measured>];

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let focused = args.focus.on(&args.recordings)?;
    let outcome = batch::run("analyzing", &focused.inputs, |input| {
        let regions = focused.regions(input)?;
        let Findings { syllables, seconds, .. } =
            listen(&input.path, |chunks| analyze_stream(chunks, &regions))?;
        if syllables.is_empty() {
            batch::warn(&input.path, FitError::nothing_found(&regions, seconds));
        }
        write_syllables(&input.output(&args.out, "syllables.csv"), &syllables)?;
        write_pitch(&input.output(&args.out, "pitch.csv"), &syllables)?;
        write_labels(input, &args.out, &syllables)?;
        write_picture(input, &args.out, &syllables)?;
        Ok(syllables.len())
    });
    if !outcome.done.is_empty() {
        let [syllables, recordings] = [
            batch::count(outcome.done.iter().sum(), "syllable"),
            batch::count(outcome.done.len(), "recording"),
        ];
        batch::say(format_args!("found {syllables} in {recordings}; see {}", args.out.display()));
    }
    outcome.status()
}

fn write_syllables(path: &Path, syllables: &Syllables) -> anyhow::Result<()> {
    let mut csv = CsvWriter::create(
        path,
        ["onset_s", "offset_s", "low_hz", "high_hz", "peak_db", "notes", "median_f0_hz"],
    )?;
    for found in syllables {
        let ([onset_s, offset_s], [low_hz, high_hz], rows) =
            (found.span_s(), found.segment.band_hz, pitch_rows(&found.work));
        let f0_hz = weighted_quantile(rows.iter().map(|row| (row.f0_hz, row.amplitude)), 0.5);
        csv.row([
            format!("{onset_s:.4}"),
            format!("{offset_s:.4}"),
            format!("{low_hz:.0}"),
            format!("{high_hz:.0}"),
            format!("{:.1}", gain_to_db(found.segment.peak_rms)),
            found.work.tones.len().to_string(),
            if rows.is_empty() { String::new() } else { format!("{f0_hz:.1}") },
        ])?;
    }
    Ok(csv.finish()?)
}

fn write_pitch(path: &Path, syllables: &Syllables) -> anyhow::Result<()> {
    let header = ["time_s", "f0_hz", "amplitude", "syllable", "note"].map(String::from);
    let mut csv = CsvWriter::create(
        path,
        header.into_iter().chain((1..=PARTIALS).map(|number| format!("partial{number}_db"))),
    )?;
    for (found, syllable) in syllables.iter().zip(1..) {
        for row in pitch_rows(&found.work) {
            let cells = [
                format!("{:.3}", row.time_s),
                format!("{:.1}", row.f0_hz),
                format!("{:.3e}", row.amplitude),
                format!("{syllable}"),
                format!("{}", row.note + 1),
            ];
            let level = |number| {
                let db =
                    gain_to_db(found.work.tones[row.note].partial_gain(number, row.f0_hz, 0.0))
                        .round();
                if db > ABSENT_DB { format!("{:.0}", db + 0.0) } else { String::new() }
            };
            csv.row(cells.into_iter().chain((1..=PARTIALS).map(level)))?;
        }
    }
    Ok(csv.finish()?)
}

fn write_labels(input: &Input, out: &Path, syllables: &Syllables) -> anyhow::Result<()> {
    let label = |(found, number): (&Found<Measured>, usize)| {
        let [onset_s, offset_s] = found.span_s();
        Label {
            onset_s,
            offset_s,
            band_hz: Some(found.segment.band_hz.into()),
            text: format!("syllable {number}"),
        }
    };
    let labels: Vec<Label> = syllables.iter().zip(1..).map(label).collect();
    files::write_atomic(input.output(out, "raven.txt"), labels::to_raven(&labels))?;
    Ok(files::write_atomic(input.output(out, "audacity.txt"), labels::to_audacity(&labels))?)
}

fn write_picture(input: &Input, out: &Path, syllables: &Syllables) -> anyhow::Result<()> {
    let (mut reader, mut samples) = (MonoReader::open(&input.path, RATE)?, Vec::new());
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
    let (species, source) = audio::credit(&input.path)?;
    let sonogram = Sonogram {
        title: species.name().unwrap_or(&input.stem),
        caption: &source.credit(),
        samples: &samples,
        sample_rate: RATE,
        start_s,
        tracks: &tracks.collect::<Vec<_>>(),
        boxes: &boxes,
    };
    Ok(files::write_atomic(input.output(out, "png"), sonogram.figure().png())?)
}
