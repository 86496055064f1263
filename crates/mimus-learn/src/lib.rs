//! The networks of Xie et al. (2024), on [burn](https://burn.dev).
//!
//! BACPPNet, the [`separator`], splits an array's recording by direction. CS-CLDNN, the
//! [`classifier`], names species. A [`Training`] makes a model of either, one step at a time.
//!
//! The crate opens no files: sound comes as samples, and models and checkpoints are bytes. It runs
//! on whichever of burn's back ends the [`Device`] belongs to.
//!
//! ```no_run
//! use mimus_learn::classifier::{Classifier, ClassifierTask, Example, Size};
//! use mimus_learn::{Device, Schedule, Training};
//!
//! # let (wren, robin, unknown) = (vec![], vec![], vec![]);
//! let examples = vec![
//!     Example { class: "wren".into(), sound: wren },
//!     Example { class: "robin".into(), sound: robin },
//! ];
//! let (task, device) = (ClassifierTask::new(examples, 16_000, Size::SMALL)?, Device::default());
//! let schedule = Schedule { steps: 1000, batch: 16, learning_rate: 0.003, seed: 0 };
//! let mut training = Training::new(task, schedule, &device);
//! while !training.is_done() {
//!     training.step()?;
//! }
//! let classifier = Classifier::from_bytes(&training.model()?, &device)?;
//! let probabilities = classifier.classify(&unknown).map(|window| window.probabilities);
//! # Ok::<(), mimus_learn::Error>(())
//! ```
#![deny(missing_docs)]

pub mod classifier;
mod container;
mod error;
mod layers;
pub mod separator;
mod stft;
mod training;

pub use burn::tensor::Device;
pub use error::Error;
pub use training::{CurvePoint, Schedule, Task, Training};
