//! Running a trained classifier.

use burn::tensor::Device;
use burn::tensor::activation::softmax;

use super::mfcc::{COEFFICIENTS, Cepstra, Mfcc};
use super::network::CsCldnn;
use super::settings::{KIND, Settings};
use crate::container::{self, damaged, load_weights};
use crate::error::Error;
use crate::layers::{seeded, tensor, values};

/// What a classifier makes of a stretch of sound.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Of each of the [classes](Settings::classes). They sum to 1.
    pub probabilities: Vec<f32>,
    /// The amplitude of what stands above the background.
    weight: f32,
}

impl Verdict {
    /// The likeliest class, and its probability.
    pub fn best(&self) -> (usize, f32) {
        let classes = self.probabilities.iter().copied().enumerate();
        classes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// The verdict on both stretches together, in which the louder counts for more.
    #[must_use]
    pub fn join(mut self, other: &Self) -> Self {
        self.weight += other.weight;
        for (own, theirs) in self.probabilities.iter_mut().zip(&other.probabilities) {
            *own += (theirs - *own) * other.weight / self.weight;
        }
        self
    }
}

/// A trained CS-CLDNN.
pub struct Classifier {
    settings: Settings,
    network: CsCldnn,
    device: Device,
    mfcc: Mfcc,
}

impl Classifier {
    /// Reads a [model file](crate::Training::model).
    pub fn from_bytes(bytes: &[u8], device: &Device) -> Result<Self, Error> {
        let (settings, [weights]): (Settings, _) = container::read(KIND, bytes)?;
        settings.check().map_err(damaged)?;
        let network = load_weights(seeded(0, device, || CsCldnn::new(&settings, device)), weights)?;
        Ok(Self { mfcc: Mfcc::new(&settings), settings, network, device: device.clone() })
    }

    /// What it was trained for.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The verdict on the first [window](Settings::window) of a sound at the model's sample rate,
    /// unless nothing in it stands above the background.
    pub fn classify(&self, sound: &[f32]) -> Option<Verdict> {
        let Cepstra { values: cepstra, amplitude } = self.mfcc.cepstra(sound);
        (amplitude > 0.0).then(|| {
            let cepstra =
                tensor(cepstra, [1, 1, COEFFICIENTS, self.settings.size.frames], &self.device);
            let probabilities = values(softmax(self.network.forward(cepstra), 1));
            Verdict { probabilities, weight: amplitude }
        })
    }
}
