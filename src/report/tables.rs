//! The report as tables, each of which is written as CSV and as JSON.

use std::io::Write;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::clip::Clip;
use super::summary::{Contender, Report, SummaryRow};
use crate::evaluate::{Baseline, Evaluation, Measure, RecordedSyllable, Scores};
use crate::files::{AtomicFile, Column, Columns, CsvWriter, FileError};

/// One of the report's tables.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ReportTable {
    Summary,
    Clips,
    Syllables,
}

/// Cells with the names of their columns.
type Cells = Vec<(String, Value)>;

impl ReportTable {
    /// All of them; a `brief` report leaves out the long one.
    pub(crate) fn all(brief: bool) -> impl Iterator<Item = Self> {
        [Self::Summary, Self::Clips].into_iter().chain((!brief).then_some(Self::Syllables))
    }

    /// The stem of its files.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Summary => "summary",
            Self::Clips => "clips",
            Self::Syllables => "syllables",
        }
    }

    /// Writes its two files into `folder`, row by row.
    pub(crate) fn write(self, report: &Report, folder: &Path) -> Result<(), FileError> {
        let [csv_path, json_path] =
            ["csv", "json"].map(|kind| folder.join(self.name()).with_extension(kind));
        let mut rows = self.rows(report).peekable();
        let header = rows.peek().into_iter().flatten().map(|(column, _)| column);
        let mut csv = CsvWriter::create(csv_path, header)?;
        let mut json = AtomicFile::create(&json_path)?;
        let mut put = |text: &str| {
            json.write_all(text.as_bytes()).map_err(|error| FileError::io(&json_path, error))
        };
        put("[")?;
        for (index, row) in rows.enumerate() {
            csv.row(texts(&row))?;
            let comma = if index == 0 { "" } else { "," };
            put(&format!("{comma}\n{}", Value::Object(Map::from_iter(row))))?;
        }
        put("\n]\n")?;
        csv.finish()?;
        json.commit()
    }

    fn rows(self, report: &Report) -> Box<dyn Iterator<Item = Cells> + '_> {
        let (clips, sets) = (report.clips.iter(), &report.sets[..]);
        match self {
            Self::Summary => Box::new(report.summary.iter().map(|line| summary_row(line, sets))),
            Self::Clips => Box::new(clips.flat_map(|clip| clip_rows(clip, sets))),
            Self::Syllables => Box::new(clips.flat_map(|clip| syllable_rows(clip, sets))),
        }
    }
}

impl Clip {
    /// Its rows in the tables by clip and by syllable, in memory.
    pub(crate) fn tables(&self, sets: &[String]) -> [Columns; 2] {
        let kind = |name: &str| match name {
            "clip" | "sound" | "grade" | "warnings" | "method" | "common_name"
            | "scientific_name" | "recordist" | "licence" | "type_name" => Column::TEXTS,
            "numbers" | "syllable" | "syllables" | "unscored_syllables" | "xc_id" => {
                Column::INTEGERS
            }
            "scored" => Column::FLAGS,
            _ => Column::FLOATS,
        };
        [clip_rows(self, sets), syllable_rows(self, sets)].map(|rows| {
            let header = rows.first().into_iter().flatten().map(|(column, _)| column);
            Columns::new(header, kind).with(rows.iter().map(texts))
        })
    }
}

/// The cells as a CSV file has them.
fn texts(row: &Cells) -> Vec<String> {
    let text = |(_, value): &(String, Value)| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    };
    row.iter().map(text).collect()
}

fn summary_row(line: &SummaryRow, sets: &[String]) -> Cells {
    let found = line.comparison;
    let published = line
        .measure
        .published_ratio()
        .filter(|_| line.baseline == Contender::Noise(Baseline::White));
    row([
        ("presets", json!(sets[line.set])),
        ("feature", json!(line.measure.key())),
        ("baseline", json!(line.baseline.name(sets))),
        ("clips", json!(found.clips)),
        ("mean", number(found.own[0])),
        ("sd", number(found.own[1])),
        ("baseline_mean", number(found.baseline[0])),
        ("baseline_sd", number(found.baseline[1])),
        ("ratio", number(found.ratio)),
        ("ratio_low", number(found.interval[0])),
        ("ratio_high", number(found.interval[1])),
        ("published_ratio", published.map_or(Value::Null, number)),
    ])
}

fn clip_rows(clip: &Clip, sets: &[String]) -> Vec<Cells> {
    let clip_row = |(name, evaluation, set): (&str, &Evaluation, Option<usize>)| {
        let fit = set.and_then(|set| clip.fit(set));
        let warnings = clip.results.warnings.iter().chain(fit.iter().flat_map(|fit| &fit.warnings));
        let mut cells = row([
            ("clip", json!(clip.name)),
            ("sound", json!(name)),
            ("grade", json!(fit.map(|fit| fit.grade().name()))),
        ]);
        cells.extend(score_cells(Some(evaluation.scores)));
        cells.extend(row([
            (
                "warnings",
                json!(warnings.map(|warning| warning.tag()).collect::<Vec<_>>().join("; ")),
            ),
            ("method", json!(fit.and_then(|fit| fit.method.as_ref()))),
            ("numbers", json!(fit.map(|fit| fit.numbers))),
            ("syllables", json!(clip.results.scored())),
            ("seconds", time(clip.seconds)),
            ("common_name", json!(clip.species.common_name)),
            ("scientific_name", json!(clip.species.scientific_name)),
            ("xc_id", json!(clip.source.xc_id)),
            ("recordist", json!(clip.source.recordist)),
            ("licence", json!(clip.source.licence)),
            ("unscored_syllables", json!(clip.results.unscored())),
        ]));
        cells
    };
    sounds(clip, sets).map(clip_row).collect()
}

fn syllable_rows(clip: &Clip, sets: &[String]) -> Vec<Cells> {
    let mut rows = Vec::new();
    for (index, RecordedSyllable { span_s, is_scored }) in clip.results.syllables.iter().enumerate()
    {
        let compared = sounds(clip, sets).map(|(name, evaluation, set)| {
            let (found, fit) = (&evaluation.syllables[index], set.and_then(|set| clip.fit(set)));
            let kind = fit.and_then(|fit| fit.types[index].as_deref());
            (name, found.features, Some((found.scores, found.level_db)), kind)
        });
        for (name, features, scores, kind) in
            [("recording", clip.results.features[index], None, None)].into_iter().chain(compared)
        {
            let mut cells = row([
                ("clip", json!(clip.name)),
                ("syllable", json!(index + 1)),
                ("onset_s", time(span_s.start)),
                ("offset_s", time(span_s.end)),
                ("sound", json!(name)),
            ]);
            let features = Measure::FEATURES.iter().zip(features);
            cells.extend(features.map(|(feature, value)| (feature.key().into(), number(value))));
            cells.extend(score_cells(scores.map(|pair| pair.0)));
            cells.push(("level_db".into(), scores.map_or(Value::Null, |pair| number(pair.1))));
            cells.push(("scored".into(), json!(is_scored)));
            cells.push(("type_name".into(), json!(kind)));
            rows.push(cells);
        }
    }
    rows
}

/// Everything that was compared with a clip: its name, its evaluation and, for a preset, its set.
fn sounds<'a>(
    clip: &'a Clip,
    sets: &'a [String],
) -> impl Iterator<Item = (&'a str, &'a Evaluation, Option<usize>)> {
    let fits = clip.fits().map(|(set, fit)| (sets[set].as_str(), &fit.evaluation, Some(set)));
    fits.chain(Baseline::ALL.map(|noise| (noise.name(), clip.baseline(noise), None)))
}

fn score_cells(scores: Option<Scores>) -> impl Iterator<Item = (String, Value)> {
    Measure::all().map(move |measure| {
        let prefix = if Measure::FEATURES.contains(&measure) { "diff_" } else { "" };
        (
            format!("{prefix}{}", measure.key()),
            scores.map_or(Value::Null, |scores| number(scores[measure])),
        )
    })
}

fn row(cells: impl IntoIterator<Item = (&'static str, Value)>) -> Cells {
    cells.into_iter().map(|(column, value)| (column.into(), value)).collect()
}

/// Five significant digits; null for what could not be measured.
fn number(value: f32) -> Value {
    json!(format!("{value:.4e}").parse::<f64>().ok())
}

/// Fine enough to name a sample.
fn time(seconds: f64) -> Value {
    json!((seconds * 1e6).round() / 1e6)
}
