//! The arguments of `mimus train`, which every build has.

use std::path::PathBuf;

use clap::value_parser;

/// Train a network that separates birds, or one that names them
///
/// Writes the model, and its loss curves as <FILE>.csv and <FILE>.png. If it is stopped, the same
/// command goes on from <FILE>.checkpoint. It needs a build with `--features learn`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus train separator set --out ring.model
  mimus train classifier wren robin \"great tit\" --out garden.model")]
pub(in crate::cli) struct Args {
    #[command(subcommand)]
    pub(super) network: Network,
}

#[derive(clap::Subcommand)]
pub(super) enum Network {
    Separator(SeparatorArgs),
    Classifier(ClassifierArgs),
}

/// Train BACPPNet on the mixtures of `mimus mix`, for `mimus separate --model`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus mix recordings --ring 8:0.1 --count 1000 --out set
  mimus train separator set --out ring.model")]
pub(super) struct SeparatorArgs {
    /// Folders that `mimus mix` wrote, all with one sample rate and number of channels
    #[arg(required = true, value_name = "SET")]
    pub sets: Vec<PathBuf>,
    #[command(flatten)]
    pub run: RunArgs,
    /// The network, which the next five options change
    #[arg(long, value_enum, default_value = "small")]
    pub size: SizeName,
    /// The channels of each layer, as a share of the paper's [small: 0.0625, paper: 1]
    #[arg(long, value_name = "SHARE")]
    pub width: Option<f64>,
    /// The blocks in the encoder's middle flow [small: 1, paper: 16]
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// The frames that it sees at once; a multiple of 16 [small: 16, paper: 256]
    #[arg(long, value_name = "N")]
    pub frames: Option<usize>,
    /// The hidden units of the layers for each band; 0 for none [small: 32, paper: 0]
    #[arg(long, value_name = "N")]
    pub band_units: Option<usize>,
    /// What training makes small [small: cross-entropy, paper: squared-error]
    #[arg(long, value_enum)]
    pub loss: Option<LossName>,
    /// The sectors of azimuth, each of which gets a mask
    #[arg(long, value_name = "N", default_value_t = 8)]
    pub directions: usize,
    /// Leave out the phase differences between microphones, as the paper's ablation does
    #[arg(long)]
    pub no_phase: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum SizeName {
    /// For a CPU
    Small,
    /// As published, for a GPU
    Paper,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum LossName {
    /// Of the masks, weighted by magnitude
    CrossEntropy,
    /// Of the masked magnitudes
    SquaredError,
}

/// Train CS-CLDNN on recordings or on the singing of presets, for `mimus classify`
///
/// A recording's species comes from a manifest.csv beside it, its tags or its name, or else from
/// --labels. Every stretch of sound is heard in a new random place, with echo and noise.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mimus train classifier wren robin \"great tit\" --out garden.model
  mimus train classifier recordings presets --out birds.model
  mimus train classifier recordings --labels tables --out birds.model")]
pub(super) struct ClassifierArgs {
    /// Recordings, presets, folders of either, or names of built-in species
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub run: RunArgs,
    /// Learn the names of the boxes in this label file, or in the files of this folder
    #[arg(long, value_name = "PATH")]
    pub labels: Option<PathBuf>,
    /// The rate at which it hears
    #[arg(long, value_name = "HZ", default_value_t = 16_000, value_parser = value_parser!(u32).range(8000..=96_000))]
    pub sample_rate: u32,
    /// The channels of the first convolutions [default: 8]
    #[arg(long, value_name = "N")]
    pub channels: Option<usize>,
    /// The units of the LSTM and of the dense layers [default: 64]
    #[arg(long, value_name = "N")]
    pub units: Option<usize>,
    /// The frames that it hears at once, 16.25 ms apart [default: 96]
    #[arg(long, value_name = "N")]
    pub frames: Option<usize>,
}

#[derive(clap::Args)]
pub(super) struct RunArgs {
    /// The model file to write
    #[arg(long, short, value_name = "FILE")]
    pub out: PathBuf,
    /// The batches to learn from
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = value_parser!(u32).range(1..))]
    pub steps: u32,
    /// The examples in a batch [default: 8 for a small separator, 4 for the paper's, 16 for a classifier]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub batch: Option<u16>,
    /// Adam's greatest learning rate [default: 0.03 for a small separator, 0.001 for the paper's, 0.005 for a classifier]
    #[arg(long, value_name = "RATE")]
    pub learning_rate: Option<f64>,
    /// Chooses the first weights and the batches
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}
