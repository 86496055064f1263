//! `mimus report`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{bail, ensure};

use super::WrongCall;
use super::batch::{self, Input};
use crate::audio::Recording;
use crate::evaluate::{Baseline, Measure, Settings};
use crate::files;
use crate::report::{
    Clip, ClipPage, Grade, InputPreset, InputRecording, Report, ReportTable, Study,
};

/// There are this many colours to tell them apart by.
const MAX_FOLDERS: usize = 6;

/// Compare presets with their recordings, and with noise
///
/// Each recording is compared with the preset of the same stem, over the syllables of that preset's
/// bird, sung or not. Writes index.html, a page for each recording, plots, and tables of the whole,
/// by clip and by syllable, as CSV and JSON.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mimus report recordings --presets presets --out report
  mimus report recordings --presets full --presets paper --out report")]
pub(super) struct Args {
    /// Recordings, or folders to search for them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder that `mimus fit` wrote; repeat it to compare several
    #[arg(long, required = true, value_name = "DIR")]
    presets: Vec<PathBuf>,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args, Default)]
pub(super) struct Options {
    /// Add noise like each recording's background to its resynthesis before scoring
    #[arg(long)]
    add_background: bool,
    /// Score one syllable a recording, as the paper did: the one that the last --presets matches best
    #[arg(long)]
    one_syllable: bool,
    /// Also score the syllables of other birds, noise and speech, which a fit leaves out
    #[arg(long)]
    all_syllables: bool,
    /// Leave the players out of the pages, so that they hold no one's recordings
    #[arg(long)]
    no_audio: bool,
    /// Also write the plots of each recording's page as PNG and SVG files
    #[arg(long, conflicts_with = "brief")]
    plots: bool,
    /// Write only the index, its plots, and the tables of the whole and by clip
    #[arg(long)]
    brief: bool,
    /// Chooses the noise and the bootstrap's samples
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub seed: u64,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    if args.presets.len() > MAX_FOLDERS {
        bail!(WrongCall(format!("a report compares at most {MAX_FOLDERS} folders of presets")));
    }
    if let Some(path) = args.presets.iter().find(|path| !path.is_dir()) {
        let path = path.display();
        bail!(WrongCall(format!(
            "{path} is not a folder; give --presets the --out of `mimus fit`"
        )));
    }
    write(&batch::find_recordings(&args.inputs)?, &args.presets, &args.out, &args.options)
}

/// Reports on `inputs` and their presets in each of `folders`, and prints a summary.
/// An error may mean only that some were left out.
pub(super) fn write(
    inputs: &[Input],
    folders: &[PathBuf],
    out: &Path,
    options: &Options,
) -> anyhow::Result<()> {
    // A place that cannot be written is refused now, and not after the work.
    let index_path = out.join(Report::INDEX);
    drop(files::AtomicFile::create(&index_path)?);
    for folder in folders {
        inputs.iter().for_each(|input| files::protect(input.output(folder, "json")));
    }
    let settings = Settings {
        seed: options.seed,
        add_background: options.add_background,
        one_syllable: options.one_syllable,
        all_syllables: options.all_syllables,
    };
    let job = Job {
        folders,
        sets: set_names(folders),
        out,
        options,
        settings,
        problems: Mutex::default(),
    };
    let outcome = batch::run("scoring", inputs, |input| {
        job.score(input).inspect_err(|error| job.note(input, reason(&input.path, error)))
    });
    let mut status = outcome.status();
    let (clips, lacking): (Vec<Option<Clip>>, Vec<usize>) = outcome.done.into_iter().unzip();
    let lacking: usize = lacking.iter().sum();
    if lacking > 0 {
        status = status
            .and(Err(anyhow::anyhow!("{} could not be scored", batch::count(lacking, "preset"))));
    }
    let clips: Vec<Clip> = clips.into_iter().flatten().collect();
    ensure!(
        !clips.is_empty(),
        "no recording had both syllables and a preset, so there is nothing to report"
    );

    let mut problems = job.problems.into_inner().unwrap_or_else(PoisonError::into_inner);
    problems.sort();
    let report = Report::new(job.sets, clips, problems, settings);
    report.write(out, options.brief)?;
    let paged: HashSet<_> =
        inputs.iter().filter(|_| !options.brief).map(|input| &*input.stem).collect();
    batch::warn_of_leftovers(&out.join(ClipPage::FOLDER), |name| {
        name.strip_suffix(".html").is_some_and(|stem| !paged.contains(stem))
    });
    batch::warn_of_leftovers(out, |name| {
        options.brief && Path::new(name).file_stem() == Some(ReportTable::Syllables.name().as_ref())
    });
    summarize(&report, &index_path);
    status
}

/// What all the recordings of a report share.
struct Job<'a> {
    folders: &'a [PathBuf],
    sets: Vec<String>,
    out: &'a Path,
    options: &'a Options,
    settings: Settings,
    problems: Mutex<Vec<[String; 2]>>,
}

impl Job<'_> {
    /// The clip, unless there was nothing to score, and how many of its presets could not be read.
    fn score(&self, input: &Input) -> anyhow::Result<(Option<Clip>, usize)> {
        let recording = InputRecording::read(&input.stem, &Recording::file(&input.path))?;
        recording.warnings.iter().for_each(|warning| batch::warn(&input.path, warning));
        if recording.syllables.is_empty() {
            let reason = "no syllables were found in it, so it is left out";
            batch::warn(&input.path, reason);
            self.note(input, reason.into());
            return Ok((None, 0));
        }
        let presets: Vec<_> =
            (0..self.sets.len()).map(|set| self.preset(input, set, &recording)).collect();
        let lacking = presets.iter().filter(|found| found.is_none()).count();
        if lacking == presets.len() {
            return Ok((None, lacking));
        }
        let study = Study::new(recording, presets, self.settings);
        if !self.options.brief {
            let page = ClipPage::new(&study, &self.sets);
            page.write(self.out, !self.options.no_audio, self.options.plots)?;
        }
        Ok((Some(study.clip), lacking))
    }

    /// A set's preset for a recording. What is wrong with it is told here.
    fn preset(&self, input: &Input, set: usize, recording: &InputRecording) -> Option<InputPreset> {
        let plain = input.output(&self.folders[set], "json");
        // `fit --birds` numbers its presets, and the first is the focal bird's.
        let numbered = self.folders[set].join(format!("{}-1.json", input.stem));
        let path = if !plain.exists() && numbered.exists() { numbered } else { plain };
        let tell = |error: &anyhow::Error| {
            let reason = reason(&path, error);
            batch::say(format_args!("error: {}: {reason}", path.display()));
            self.note(input, format!("in {}, {reason}", self.sets[set]));
        };
        let read = InputPreset::read(&path, recording).map_err(anyhow::Error::from);
        let preset = read.inspect_err(tell).ok()?;
        if preset.is_stale {
            let recording = input.path.display();
            batch::warn(
                &path,
                format_args!(
                    "stale: it was not fitted to {recording} as that is now; fit it again"
                ),
            );
        }
        Some(preset)
    }

    /// Keeps a problem for the index.
    fn note(&self, input: &Input, reason: String) {
        self.problems
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push([input.stem.clone(), reason]);
    }
}

/// An error without the path that it starts with, which would mean nothing to a report's reader.
fn reason(path: &Path, error: &anyhow::Error) -> String {
    let message = format!("{error:#}");
    message.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&message).into()
}

/// The folders' own names, made to differ from each other and from the report's other sounds.
fn set_names(folders: &[PathBuf]) -> Vec<String> {
    let reserved = Baseline::ALL.map(Baseline::name).into_iter().chain(["recording"]);
    let named = folders.iter().map(|folder| {
        let whole = folder
            .file_name()
            .map_or_else(|| folder.canonicalize().unwrap_or_default(), |_| folder.clone());
        // The ending keeps a dot in the name from being taken for the start of an extension.
        PathBuf::from(format!("{}.set", whole.components().collect::<PathBuf>().display()))
    });
    let paths: Vec<PathBuf> = named.chain(reserved.map(|name| Path::new("/").join(name))).collect();
    batch::unique_stems(&paths)[..folders.len()].to_vec()
}

fn summarize(report: &Report, index_path: &Path) {
    for (set, name) in report.sets.iter().enumerate() {
        let grades =
            Grade::ALL.map(|grade| format!("{} {}", report.graded(set, grade), grade.name()));
        let found = report.against(set, Measure::Distance, Baseline::Shaped);
        if found.clips > 0 {
            batch::say(format_args!(
                "{name}: {}; mean spectral distance {:.2}, against {:.2} for shaped noise",
                grades.join(", "),
                found.own[0],
                found.baseline[0],
            ));
        }
    }
    let scored = batch::count(report.clips.len(), "recording");
    batch::say(format_args!("Scored {scored}. Open {}", index_path.display()));
}
