//! What a run of training leaves on disk: a checkpoint while it lasts, its curves, and the model.

use std::path::{Path, PathBuf};

use mimus_learn::{CurvePoint, Task, Training};

use super::model::read_model;
use crate::files::{self, AtomicFile, CsvWriter, FileError};
use crate::report::plot::{Axis, Figure, Panel, Style, colour};

pub(crate) struct RunFiles {
    model: PathBuf,
    checkpoint: PathBuf,
    table: PathBuf,
    pub plot: PathBuf,
}

impl RunFiles {
    /// Fails at once, and not after the training, if the `model` cannot be written.
    pub(crate) fn new(model: &Path) -> Result<Self, FileError> {
        AtomicFile::create(model)?;
        let [checkpoint, table, plot] =
            ["checkpoint", "csv", "png"].map(|it| model.with_added_extension(it));
        Ok(Self { model: model.into(), checkpoint, table, plot })
    }

    /// Goes on from the checkpoint, if there is one.
    pub(crate) fn resume<T: Task>(&self, training: Training<T>) -> Result<Training<T>, FileError> {
        if !self.checkpoint.exists() {
            return Ok(training);
        }
        read_model(&self.checkpoint, |bytes| training.resume(bytes))
    }

    /// Writes the curves and a checkpoint; or at the end, the model in the checkpoint's place.
    pub(crate) fn save<T: Task>(&self, training: &Training<T>) -> Result<(), FileError> {
        let (path, bytes) = match training.is_done() {
            true => (&self.model, training.model()),
            false => (&self.checkpoint, training.checkpoint()),
        };
        files::write_atomic(path, bytes.map_err(|error| FileError::new(path, error))?)?;
        if training.is_done() {
            files::remove_stale(&self.checkpoint)?;
        }
        self.write_curves(training.curve())
    }

    fn write_curves(&self, curve: &[CurvePoint]) -> Result<(), FileError> {
        let Some(last) = curve.last() else { return Ok(()) };
        let row = |point: &CurvePoint| {
            let validation = point.validation_loss.map(|loss| loss.to_string()).unwrap_or_default();
            vec![point.step.to_string(), point.training_loss.to_string(), validation]
        };
        CsvWriter::write(
            &self.table,
            ["step", "training_loss", "validation_loss"],
            curve.iter().map(row),
        )?;

        let line = |loss: fn(&CurvePoint) -> Option<f32>| -> Vec<_> {
            curve.iter().filter_map(|point| Some([point.step as f32, loss(point)?])).collect()
        };
        let lines = [
            ("Training", line(|it| Some(it.training_loss))),
            ("Validation", line(|it| it.validation_loss)),
        ];
        let losses = lines.iter().flat_map(|(_, line)| line).map(|&[_, loss]| loss);
        let steps = Axis::new("Step", 0.0..1.02 * last.step as f32);
        let mut panel = Panel::new("", steps, Axis::around("Loss", losses.chain([0.0])));
        for (index, (name, line)) in
            lines.into_iter().enumerate().filter(|(_, (_, line))| !line.is_empty())
        {
            let style = Style::new(colour(index), 2.0);
            panel.line(line.clone(), style).dots(line, style.sized(4.0)).key(name, style);
        }
        let mut figure = Figure::new(800);
        figure.title(&self.model.file_name().unwrap_or_default().to_string_lossy());
        figure.row(320, [panel]);
        files::write_atomic(&self.plot, figure.png())
    }
}
