//! What a classifier's model file records.

use serde::{Deserialize, Serialize};

use crate::error::{Error, within};

pub(super) const KIND: &str = "classifier model";
/// The paper's frames lie 260 samples apart at 16 kHz.
const HOP_S: f64 = 0.01625;

/// How large a CS-CLDNN is. The paper gives no widths.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// Of the first two convolutions. The last two have twice as many.
    pub channels: usize,
    /// Of the LSTM and of each dense layer.
    pub units: usize,
    /// The frames that the network hears at once. They lie 16.25 ms apart.
    pub frames: usize,
}

impl Size {
    /// Trains on a CPU in minutes.
    pub const SMALL: Self = Self { channels: 8, units: 64, frames: 96 };
}

/// A classifier's network, and the sound that it is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// Of the mono sound that it hears.
    pub sample_rate: u32,
    /// The names that it chooses from, in order.
    pub classes: Vec<String>,
    /// How large the network is.
    pub size: Size,
}

impl Settings {
    pub(super) fn check(&self) -> Result<(), Error> {
        within("sample-rate", self.sample_rate, 8000..=96_000)?;
        within("channels", self.size.channels, 2..=256)?;
        within("units", self.size.units, 2..=2048)?;
        within("frames", self.size.frames, 16..=1024)?;
        if self.classes.len() < 2 {
            let why = format!("a classifier needs two species or more, and has {:?}", self.classes);
            return Err(Error::Invalid(why));
        }
        Ok(())
    }

    /// The samples that the network hears at once.
    pub fn window(&self) -> usize {
        (self.size.frames + 1) * self.hop()
    }

    pub(super) fn hop(&self) -> usize {
        (HOP_S * f64::from(self.sample_rate)).round() as usize
    }
}
