//! Running a trained separator on a recording of any length.

use std::f32::consts::PI;

use burn::tensor::Device;
use burn::tensor::activation::sigmoid;

use super::features::{BINS, HOP, push_inputs};
use super::network::Bacppnet;
use super::settings::{KIND, Settings};
use crate::container::{self, damaged, load_weights};
use crate::error::Error;
use crate::layers::{seeded, tensor, values};
use crate::stft::Stft;

/// A trained BACPPNet.
pub struct Separator {
    settings: Settings,
    network: Bacppnet,
    device: Device,
    stft: Stft,
}

impl Separator {
    /// Reads a [model file](crate::Training::model).
    pub fn from_bytes(bytes: &[u8], device: &Device) -> Result<Self, Error> {
        let (settings, [weights]): (Settings, _) = container::read(KIND, bytes)?;
        settings.check().map_err(damaged)?;
        let network =
            load_weights(seeded(0, device, || Bacppnet::new(&settings, device)), weights)?;
        Ok(Self { settings, network, device: device.clone(), stft: Stft::new(HOP) })
    }

    /// What it was trained for.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Hands `sink` the next stretch of each direction's sound, until the recording is through.
    ///
    /// `read` appends so many frames of interleaved channels, and fewer only at the end. The
    /// settings must [accept](Settings::accept) the recording.
    pub fn separate<E>(
        &self,
        mut read: impl FnMut(usize, &mut Vec<f32>) -> Result<(), E>,
        mut sink: impl FnMut(&[Vec<f32>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Settings { channels, directions, size, .. } = self.settings;
        let (window, advance) = ((size.frames + 1) * HOP, size.frames / 2 * HOP);
        // Silence goes ahead, so that the first sample lies in two frames and in two windows.
        let mut lead = advance + HOP;
        let mut samples = vec![0.0; lead * channels];
        let mut sounds = vec![Vec::new(); directions];
        loop {
            read(window - samples.len() / channels, &mut samples)?;
            let length = (samples.len() / channels).min(advance);
            if length == 0 {
                return Ok(());
            }
            sounds.iter_mut().for_each(|sound| sound.resize(window, 0.0));
            self.add_window(&samples, &mut sounds);
            let skipped = lead.min(length);
            let finished = |sound: &mut Vec<f32>| sound.drain(..length).skip(skipped).collect();
            sink(&sounds.iter_mut().map(finished).collect::<Vec<_>>())?;
            samples.drain(..length * channels);
            lead -= skipped;
        }
    }

    /// Adds one window's share of each direction. Windows overlap by half, and fade into each other.
    fn add_window(&self, samples: &[f32], sounds: &mut [Vec<f32>]) {
        let (frames, mut inputs) = (self.settings.size.frames, Vec::new());
        let spectra = push_inputs(samples, &self.settings, &self.stft, &mut inputs);
        let inputs = tensor(inputs, [1, self.settings.inputs(), BINS, frames], &self.device);
        let masks = values(sigmoid(self.network.forward(inputs)));
        for (sound, mask) in sounds.iter_mut().zip(masks.chunks(BINS * frames)) {
            for (frame, spectrum) in spectra.iter().enumerate() {
                let fade = (PI * (frame as f32 + 0.5) / frames as f32).sin().powi(2);
                let gain = |bin: usize| fade * mask[bin.min(BINS - 1) * frames + frame];
                let masked = spectrum.iter().enumerate().map(|(bin, cell)| cell * gain(bin));
                self.stft.add_frame(masked.collect(), &mut sound[frame * HOP..]);
            }
        }
    }
}
