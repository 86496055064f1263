//! From the arguments of `mimus train` to a run, and its progress.

use std::collections::HashMap;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use mimus_learn::classifier::{self, ClassifierTask, Example};
use mimus_learn::separator::{self, Loss, SeparatorTask};
use mimus_learn::{Device, Schedule, Task, Training};

use super::args::{Args, ClassifierArgs, LossName, Network, RunArgs, SeparatorArgs, SizeName};
use crate::audio;
use crate::cli::batch::{self, Input};
use crate::cli::presets::{self, is_json};
use crate::cli::wrong_call::WrongCall;
use crate::labels::{LabelFilter, catalog};
use crate::learn::{self, MixtureSets, RunFiles};
use crate::preset::Check;

/// The most work that a kill may cost.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

pub(in crate::cli) fn run(args: Args) -> anyhow::Result<()> {
    match args.network {
        Network::Separator(args) => train_separator(&args),
        Network::Classifier(args) => train_classifier(&args),
    }
}

fn train_separator(args: &SeparatorArgs) -> anyhow::Result<()> {
    let (mut size, loss, batch, learning_rate) = match args.size {
        SizeName::Small => (separator::Size::SMALL, LossName::CrossEntropy, 8, 0.03),
        SizeName::Paper => (separator::Size::PAPER, LossName::SquaredError, 4, 0.001),
    };
    size.width = args.width.unwrap_or(size.width);
    size.depth = args.depth.unwrap_or(size.depth);
    size.frames = args.frames.unwrap_or(size.frames);
    size.band_units = args.band_units.unwrap_or(size.band_units);
    let schedule = schedule(&args.run, batch, learning_rate)?;
    let sets = MixtureSets::open(&args.sets)?;
    let mut settings = separator::Settings::new(sets.sample_rate, sets.channels, size);
    (settings.directions, settings.phase) = (args.directions, !args.no_phase);
    settings.loss = match args.loss.unwrap_or(loss) {
        LossName::CrossEntropy => Loss::CrossEntropy,
        LossName::SquaredError => Loss::SquaredError,
    };
    train(SeparatorTask::new(sets, settings).map_err(as_wrong_call)?, schedule, &args.run.out)
}

fn train_classifier(args: &ClassifierArgs) -> anyhow::Result<()> {
    let mut size = classifier::Size::SMALL;
    size.channels = args.channels.unwrap_or(size.channels);
    size.units = args.units.unwrap_or(size.units);
    size.frames = args.frames.unwrap_or(size.frames);
    let schedule = schedule(&args.run, 16, 0.005)?;
    let task =
        ClassifierTask::new(examples(args)?, args.sample_rate, size).map_err(as_wrong_call)?;
    batch::say(format_args!("classes: {}", task.classes().join(", ")));
    train(task, schedule, &args.run.out)
}

/// Any input that fails stops the run, since the model would silently lack it.
fn examples(args: &ClassifierArgs) -> anyhow::Result<Vec<Example>> {
    let inputs = batch::find(&args.inputs, "recordings or presets", |path| {
        audio::looks_like_audio(path) || is_json(path)
    })?;
    // What is neither a file nor named like a recording may be a built-in species.
    let is_preset =
        |path: &Path| is_json(path) || !(path.exists() || audio::looks_like_audio(path));
    let mut boxes = HashMap::new();
    if let Some(labels) = &args.labels {
        let recordings = inputs.iter().filter(|it| !is_preset(&it.path));
        let recordings: Vec<_> = recordings.map(|it| (&*it.path, &*it.stem)).collect();
        let found = catalog(labels, &recordings, &LabelFilter::default())?;
        boxes.extend(recordings.iter().map(|&(path, _)| path).zip(found));
    }
    let rate = args.sample_rate;
    let outcome = batch::run("reading", &inputs, |input: &Input| {
        let path = &*input.path;
        Ok(match boxes.get(path) {
            Some(Ok(boxes)) => learn::boxed_examples(path, boxes, rate)?,
            Some(Err(why)) => return Err(anyhow!("{why}")),
            None if is_preset(path) => {
                vec![learn::sung_example(path, presets::read(input)?, rate, args.run.seed)?]
            }
            None => vec![learn::recorded_example(path, rate)?],
        })
    });
    outcome.status()?;
    Ok(outcome.done.into_iter().flatten().collect())
}

fn schedule(args: &RunArgs, batch: u16, learning_rate: f64) -> anyhow::Result<Schedule> {
    let learning_rate = args.learning_rate.unwrap_or(learning_rate);
    Check::within("learning-rate", learning_rate, 1e-6..=1.0)
        .map_err(|why| WrongCall(format!("--{why}")))?;
    let batch = args.batch.unwrap_or(batch).into();
    Ok(Schedule { steps: args.steps as usize, batch, learning_rate, seed: args.seed })
}

fn as_wrong_call(error: mimus_learn::Error) -> anyhow::Error {
    match error {
        mimus_learn::Error::Invalid(why) => WrongCall(why).into(),
        error => error.into(),
    }
}

fn train(task: impl Task, schedule: Schedule, out: &Path) -> anyhow::Result<()> {
    let files = RunFiles::new(out)?;
    let mut training = files.resume(Training::new(task, schedule, &Device::default()))?;
    match training.steps_done() {
        0 => batch::say(format_args!("training {} weights", training.weights())),
        step => batch::say(format_args!("resuming after step {step}")),
    }
    let bar = batch::progress("training", (schedule.steps - training.steps_done()) as u64);
    let mut saved = Instant::now();
    while !training.is_done() {
        training.step()?;
        bar.inc(1);
        let point = training.curve().last().filter(|point| point.step == training.steps_done());
        if point.is_some() || saved.elapsed() >= CHECKPOINT_INTERVAL {
            files.save(&training)?;
            saved = Instant::now();
        }
        if let Some(point) = point {
            let validation = point.validation_loss.map(|loss| format!(", validation {loss:.4}"));
            batch::say(format_args!(
                "step {} of {}: loss {:.4}{}",
                point.step,
                schedule.steps,
                point.training_loss,
                validation.unwrap_or_default()
            ));
        }
    }
    batch::say(format_args!("wrote {} and {}", out.display(), files.plot.display()));
    Ok(())
}
