//! What a separator's model file records.

use serde::{Deserialize, Serialize};

use super::loss::Loss;
use crate::error::{Error, within};

pub(super) const KIND: &str = "separator model";
/// However narrow the network, a layer has a channel for each of the paper's directions.
const MIN_CHANNELS: usize = 8;
/// The encoder halves its maps four times.
const ENCODER_STRIDE: usize = 16;

/// How large a BACPPNet is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// The channels of each layer, as a share of the paper's.
    pub width: f64,
    /// The blocks in Xception's middle flow.
    pub depth: usize,
    /// The frames that the network sees at once; a multiple of 16. They lie 256 samples apart.
    pub frames: usize,
    /// The hidden units of the band layers, which the paper does not have; 0 leaves them out.
    pub band_units: usize,
}

impl Size {
    /// Trains on a CPU in minutes.
    pub const SMALL: Self = Self { width: 0.0625, depth: 1, frames: 16, band_units: 32 };
    /// The published network.
    pub const PAPER: Self = Self { width: 1.0, depth: 16, frames: 256, band_units: 0 };

    /// The channels of a layer that has so many in the paper.
    pub(super) fn channels(&self, paper: usize) -> usize {
        ((paper as f64 * self.width).round() as usize).max(MIN_CHANNELS)
    }
}

/// A separator's network, and the recordings that it is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// Of the recordings.
    pub sample_rate: u32,
    /// The microphones of the array.
    pub channels: usize,
    /// The classes of the output: equal sectors of azimuth, counter-clockwise from +x.
    pub directions: usize,
    /// Whether phase differences are inputs. Without them, the spectrogram is the only one.
    pub phase: bool,
    /// What it is trained by.
    pub loss: Loss,
    /// How large the network is.
    pub size: Size,
}

impl Settings {
    /// With phase differences and 8 directions, as in the paper, but with the faster loss.
    pub fn new(sample_rate: u32, channels: usize, size: Size) -> Self {
        Self { sample_rate, channels, directions: 8, phase: true, loss: Loss::CrossEntropy, size }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let Size { width, depth, frames, band_units } = self.size;
        within("the number of channels", self.channels, 2..=64)?;
        within("directions", self.directions, 2..=72)?;
        within("width", width, 0.01..=2.0)?;
        within("depth", depth, 0..=32)?;
        within("band-units", band_units, 0..=1024)?;
        within("frames", frames, ENCODER_STRIDE..=1024)?;
        if !frames.is_multiple_of(ENCODER_STRIDE) {
            let why = format!("frames is {frames}; make it a multiple of {ENCODER_STRIDE}");
            return Err(Error::Invalid(why));
        }
        Ok(())
    }

    /// Refuses a recording of another rate or another number of channels.
    pub fn accept(&self, sample_rate: u32, channels: usize) -> Result<(), Error> {
        let (model_sample_rate, model_channels) = (self.sample_rate, self.channels);
        if (sample_rate, channels) == (model_sample_rate, model_channels) {
            return Ok(());
        }
        Err(Error::Mismatch { channels, sample_rate, model_channels, model_sample_rate })
    }

    /// The maps that go in: a spectrogram, and a sine and a cosine for each other microphone.
    pub(super) fn inputs(&self) -> usize {
        if self.phase { 2 * self.channels - 1 } else { 1 }
    }

    /// The sector that holds an azimuth.
    pub(super) fn direction(&self, azimuth_deg: f64) -> usize {
        (azimuth_deg.rem_euclid(360.0) / 360.0 * self.directions as f64) as usize % self.directions
    }
}
