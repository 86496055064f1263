//! BACPPNet: from an array's recording to the sound of each direction.
//!
//! The spectrogram of microphone 0, and the phase differences to the others, go through
//! DeepLabv3+ with polarized self-attention. Out comes a magnitude mask for each sector of azimuth.

mod attention;
mod bands;
mod birds;
mod features;
mod loss;
mod model;
mod network;
mod pyramid;
mod settings;
mod task;
mod xception;

pub use birds::{Bird, Tally};
pub use loss::Loss;
pub use model::Separator;
pub use settings::{Settings, Size};
pub use task::{Mixture, Mixtures, SeparatorTask, Source};
