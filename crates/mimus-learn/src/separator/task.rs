//! Training a separator on mixtures whose sources are known.

use burn::prelude::*;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use super::features::{BINS, HOP, magnitudes, push_inputs};
use super::network::Bacppnet;
use super::settings::{KIND, Settings};
use crate::error::Error;
use crate::layers::tensor;
use crate::stft::Stft;
use crate::training::{Objective, Random};

/// One mixture in so many is held out, as in the paper, but no more than it takes to follow a trend.
const HELD_OUT_EVERY: usize = 10;
const MAX_HELD_OUT: usize = 24;
/// A window with less than this share of its mixture's power is mostly background, and counts less.
const MIN_POWER_SHARE: f32 = 0.1;

/// One bird of a [`Mixture`].
#[derive(Clone, Debug)]
pub struct Source {
    /// Counter-clockwise from +x.
    pub azimuth_deg: f64,
    /// As microphone 0 hears it.
    pub sound: Vec<f32>,
}

/// A recording of an array, and the birds in it.
#[derive(Clone, Debug)]
pub struct Mixture {
    /// The channels, interleaved.
    pub samples: Vec<f32>,
    /// The birds.
    pub sources: Vec<Source>,
}

/// A data set, which need not fit in memory.
pub trait Mixtures {
    /// How many mixtures it has.
    fn count(&self) -> usize;
    /// The mixture at an index, with the rate and the channels of the task's settings.
    fn load(&self, index: usize) -> Result<Mixture, Error>;
}

/// A BACPPNet and the mixtures that it learns from. The last few are held out.
pub struct SeparatorTask {
    mixtures: Box<dyn Mixtures>,
    /// The index of the first that is held out.
    held_out: usize,
    settings: Settings,
    fingerprint: u32,
    stft: Stft,
}

impl SeparatorTask {
    /// Fails if a setting is out of range, or there are no mixtures.
    pub fn new(mixtures: impl Mixtures + 'static, settings: Settings) -> Result<Self, Error> {
        settings.check()?;
        let count = mixtures.count();
        if count == 0 {
            return Err(Error::Invalid("there are no mixtures; make some with `mimus mix`".into()));
        }
        let mut hasher = crc32fast::Hasher::new_with_initial(count as u32);
        for index in [0, count - 1] {
            mixtures
                .load(index)?
                .samples
                .iter()
                .for_each(|sample| hasher.update(&sample.to_le_bytes()));
        }
        Ok(Self {
            mixtures: Box::new(mixtures),
            held_out: count - (count / HELD_OUT_EVERY).min(MAX_HELD_OUT),
            settings,
            fingerprint: hasher.finalize(),
            stft: Stft::new(HOP),
        })
    }

    /// The loss on a random window of each mixture. Magnitudes are scaled by the window's level, so
    /// that quiet ones count as much.
    fn loss_on(
        &self,
        network: &Bacppnet,
        indices: &[usize],
        random: &mut Random,
        device: &Device,
    ) -> Result<Tensor<1>, Error> {
        let Settings { channels, directions, size, .. } = self.settings;
        let (mut inputs, mut mixed, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        for &index in indices {
            let Mixture { samples, sources } = self.mixtures.load(index)?;
            let (length, window) = (samples.len() / channels, (size.frames + 1) * HOP);
            let start = random.random_range(0..=length.saturating_sub(window));
            let rest = &samples[start * channels..];
            let levels = magnitudes(&push_inputs(rest, &self.settings, &self.stft, &mut inputs));
            // The squares of a Hann window sum to 3/4 of its hop.
            let whole_power = 0.75 * HOP as f32 * mean_square(samples.iter().step_by(channels));
            let power = mean_square(levels.iter()).max(MIN_POWER_SHARE * whole_power);
            let scale = power.max(f32::MIN_POSITIVE).sqrt().recip();
            let scaled = |levels: Vec<f32>| levels.into_iter().map(|level| level * scale);

            mixed.extend(scaled(levels));
            let mut sectors = vec![Vec::new(); directions];
            for Source { azimuth_deg, sound } in &sources {
                let sector = &mut sectors[self.settings.direction(*azimuth_deg)];
                sector.resize(window, 0.0);
                sector.iter_mut().zip(sound.iter().skip(start)).for_each(|(sum, x)| *sum += x);
            }
            for sound in sectors {
                match sound.is_empty() {
                    true => targets.resize(targets.len() + BINS * size.frames, 0.0),
                    false => targets.extend(scaled(magnitudes(&self.stft.spectra(
                        &sound,
                        1,
                        size.frames,
                    )))),
                }
            }
        }
        let maps =
            |values, count| tensor(values, [indices.len(), count, BINS, size.frames], device);
        let logits = network.forward(maps(inputs, self.settings.inputs()));
        Ok(self.settings.loss.of(logits, maps(mixed, 1), maps(targets, directions)))
    }
}

impl Objective for SeparatorTask {
    const KIND: &'static str = KIND;
    type Network = Bacppnet;

    fn settings(&self) -> Value {
        json!(self.settings)
    }

    fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    fn network(&self, device: &Device) -> Bacppnet {
        Bacppnet::new(&self.settings, device)
    }

    fn loss(
        &self,
        network: &Bacppnet,
        batch: usize,
        random: &mut Random,
        device: &Device,
    ) -> Result<Tensor<1>, Error> {
        let indices: Vec<usize> =
            (0..batch).map(|_| random.random_range(0..self.held_out)).collect();
        self.loss_on(network, &indices, random, device)
    }

    fn validation_loss(&self, network: &Bacppnet, device: &Device) -> Result<Option<f32>, Error> {
        let (indices, mut random) =
            (self.held_out..self.mixtures.count(), Random::seed_from_u64(0));
        let (count, mut sum) = (indices.len(), 0.0);
        for index in indices {
            sum += self.loss_on(network, &[index], &mut random, device)?.into_scalar::<f32>();
        }
        Ok((count > 0).then(|| sum / count as f32))
    }
}

fn mean_square<'a>(values: impl ExactSizeIterator<Item = &'a f32>) -> f32 {
    let count = values.len().max(1);
    values.map(|value| value * value).sum::<f32>() / count as f32
}
