//! CS-CLDNN: from a few seconds of sound to the species in it.
//!
//! MFCCs go through convolutions with CBAM and Swish, an LSTM, and dense layers.

mod attention;
mod mfcc;
mod model;
mod network;
mod place;
mod settings;
mod task;

pub use model::{Classifier, Verdict};
pub use settings::{Settings, Size};
pub use task::{ClassifierTask, Example};
