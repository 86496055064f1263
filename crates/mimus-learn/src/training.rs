//! The training loop, and its checkpoints.

use std::f64::consts::PI;

use burn::optim::{AdamConfig, GradientsParams, ModuleOptimizer};
use burn::prelude::*;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::container::{self, damaged, load_weights, save_weights};
use crate::error::Error;
use crate::layers::seeded;

const CHECKPOINT: &str = "checkpoint";
/// The learning rate rises over this share of the steps, while Adam learns the gradients' sizes.
const WARM_UP_SHARE: f64 = 0.05;
/// Enough to draw a curve by, and few enough that validation costs little.
const CURVE_POINTS: usize = 20;

pub(crate) type Random = Xoshiro256PlusPlus;

/// How long and how fast to train.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The number of batches.
    pub steps: usize,
    /// The examples in each; at least 1.
    pub batch: usize,
    /// Adam's greatest learning rate. It rises to this, and falls to 0 as a cosine.
    pub learning_rate: f64,
    /// Chooses the first weights, and every batch.
    pub seed: u64,
}

impl Schedule {
    fn learning_rate_at(&self, step: usize) -> f64 {
        let share = (step as f64 + 0.5) / self.steps as f64;
        self.learning_rate * (share / WARM_UP_SHARE).min(0.5 + 0.5 * (PI * share).cos())
    }
}

/// The losses at one step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The steps taken.
    pub step: usize,
    /// The mean over the batches since the last point.
    pub training_loss: f32,
    /// On the data that is held out, if there is any.
    pub validation_loss: Option<f32>,
}

/// A network and the data that it learns from: a [`SeparatorTask`](crate::separator::SeparatorTask)
/// or a [`ClassifierTask`](crate::classifier::ClassifierTask).
pub trait Task: Objective {}

impl<T: Objective> Task for T {}

/// What the loop needs of a [`Task`]. It is not exported, so that it can change.
pub trait Objective {
    /// The kind of its model file.
    const KIND: &'static str;
    type Network: Module;

    /// What the model file records.
    fn settings(&self) -> Value;
    /// Tells this data from other data.
    fn fingerprint(&self) -> u32;
    fn network(&self, device: &Device) -> Self::Network;
    /// The loss on a random batch.
    fn loss(
        &self,
        network: &Self::Network,
        batch: usize,
        random: &mut Random,
        device: &Device,
    ) -> Result<Tensor<1>, Error>;
    /// The loss on the same held-out examples each time.
    fn validation_loss(
        &self,
        network: &Self::Network,
        device: &Device,
    ) -> Result<Option<f32>, Error>;
}

/// How far a run has come.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Progress {
    step: usize,
    curve: Vec<CurvePoint>,
    /// Since the last point of the curve.
    losses: Vec<f32>,
}

/// A run of training.
pub struct Training<T: Task> {
    task: T,
    schedule: Schedule,
    device: Device,
    network: T::Network,
    optimizer: ModuleOptimizer,
    progress: Progress,
}

impl<T: Task> Training<T> {
    /// Starts from random weights.
    pub fn new(task: T, schedule: Schedule, device: &Device) -> Self {
        let device = device.clone().autodiff();
        let network = seeded(schedule.seed, &device, || task.network(&device));
        let optimizer = AdamConfig::new().with_epsilon(1e-8).init();
        Self { task, schedule, device, network, optimizer, progress: Progress::default() }
    }

    /// Goes on from a [checkpoint](Self::checkpoint) of the same task and schedule, to the same end
    /// as a run that never stopped.
    pub fn resume(mut self, checkpoint: &[u8]) -> Result<Self, Error> {
        let ((run, progress), [weights, moments]): ((Value, Progress), _) =
            container::read(CHECKPOINT, checkpoint)?;
        if let Some(difference) = difference("settings", &run, &self.run()) {
            return Err(Error::OtherRun(difference));
        }
        self.network = load_weights(self.network, weights)?;
        self.optimizer = self.optimizer.from_bytes(moments).map_err(damaged)?;
        Ok(Self { progress, ..self })
    }

    /// Learns from one batch.
    pub fn step(&mut self) -> Result<(), Error> {
        let (Schedule { steps, batch, seed, .. }, step) = (self.schedule, self.progress.step);
        // A generator for each step leaves a checkpoint no state of one to save.
        let mut random = Random::seed_from_u64(seed.rotate_left(32) ^ step as u64);
        let loss = self.task.loss(&self.network, batch, &mut random, &self.device)?;
        let value: f32 = loss.clone().into_scalar();
        if !value.is_finite() {
            return Err(Error::Diverged(step + 1));
        }
        let gradients = GradientsParams::from_grads(loss.backward(), &self.network);
        let learning_rate = self.schedule.learning_rate_at(step);
        self.network = self.optimizer.step(learning_rate, self.network.clone(), gradients);
        self.progress.step += 1;
        self.progress.losses.push(value);
        if self.progress.losses.len() >= steps.div_ceil(CURVE_POINTS) || self.is_done() {
            self.add_curve_point()?;
        }
        Ok(())
    }

    /// The steps taken so far.
    pub fn steps_done(&self) -> usize {
        self.progress.step
    }

    /// Whether all the steps of the schedule are taken.
    pub fn is_done(&self) -> bool {
        self.progress.step >= self.schedule.steps
    }

    /// The losses so far.
    pub fn curve(&self) -> &[CurvePoint] {
        &self.progress.curve
    }

    /// The number of the network's weights.
    pub fn weights(&self) -> usize {
        self.network.num_params()
    }

    /// All that [`resume`](Self::resume) needs.
    pub fn checkpoint(&self) -> Result<Vec<u8>, Error> {
        let (weights, moments) =
            (save_weights(&self.network)?, self.optimizer.into_bytes().map_err(damaged)?);
        Ok(container::write(CHECKPOINT, &(self.run(), &self.progress), &[&weights, &moments]))
    }

    /// A model file of the network as it stands.
    pub fn model(&self) -> Result<Vec<u8>, Error> {
        Ok(container::write(T::KIND, &self.task.settings(), &[&save_weights(&self.network)?]))
    }

    fn add_curve_point(&mut self) -> Result<(), Error> {
        let device = self.device.clone().without_autodiff();
        let validation_loss = self.task.validation_loss(&self.network.valid(), &device)?;
        let Progress { step, curve, losses } = &mut self.progress;
        if validation_loss.is_some_and(|loss| !loss.is_finite()) {
            return Err(Error::Diverged(*step));
        }
        let training_loss = losses.iter().sum::<f32>() / losses.len() as f32;
        curve.push(CurvePoint { step: *step, training_loss, validation_loss });
        losses.clear();
        Ok(())
    }

    /// What a checkpoint must agree with.
    fn run(&self) -> Value {
        let Schedule { steps, batch, learning_rate, seed } = self.schedule;
        json!({
            "kind": T::KIND,
            "network": self.task.settings(),
            "steps": steps,
            "batch": batch,
            "learning rate": learning_rate,
            "seed": seed,
            "data of checksum": self.task.fingerprint(),
        })
    }
}

/// The first setting in which two runs differ, as `steps 100, not 200`.
fn difference(name: &str, saved: &Value, wanted: &Value) -> Option<String> {
    match wanted.as_object() {
        Some(fields) => {
            fields.iter().find_map(|(name, wanted)| difference(name, &saved[name], wanted))
        }
        None => (saved != wanted).then(|| format!("{name} {saved}, not {wanted}")),
    }
}
