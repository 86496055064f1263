//! BACPPNet, after figure 6 of the paper.

use burn::module::{Initializer, Param};
use burn::prelude::*;
use burn::tensor::activation::relu;
use burn::tensor::module::interpolate;
use burn::tensor::ops::{InterpolateMode, InterpolateOptions};

use super::attention::PolarizedAttention;
use super::bands::BandLayers;
use super::pyramid::Pyramid;
use super::settings::Settings;
use super::xception::{LOW_LEVEL_CHANNELS, OUTPUT_CHANNELS, Separable, Xception};
use crate::layers::{Pointwise, PointwiseNorm};

#[derive(Module, Debug)]
pub struct Bacppnet {
    bands: Option<BandLayers>,
    encoder: Xception,
    pyramid: Pyramid,
    low_level: PointwiseNorm,
    attention: PolarizedAttention,
    decoder: Vec<Separable>,
    output: Pointwise,
    bias: Param<Tensor<4>>,
}

impl Bacppnet {
    pub(super) fn new(settings: &Settings, device: &Device) -> Self {
        let (Settings { size, directions, .. }, inputs) = (*settings, settings.inputs());
        let [wide, low] = [256, 48].map(|paper| size.channels(paper));
        let bands = (size.band_units > 0)
            .then(|| BandLayers::new(inputs, size.band_units, directions, device));
        // The masks start as equal shares.
        let bias = Initializer::Constant { value: -(directions as f64 - 1.0).ln() };
        Self {
            encoder: Xception::new(
                if bands.is_some() { 1 + directions } else { inputs },
                &size,
                device,
            ),
            bands,
            pyramid: Pyramid::new(size.channels(OUTPUT_CHANNELS), wide, device),
            low_level: PointwiseNorm::new(size.channels(LOW_LEVEL_CHANNELS), low, device),
            attention: PolarizedAttention::new(wide + low, device),
            decoder: [wide + low, wide]
                .map(|from| Separable::new([from, wide], 1, 1, device))
                .into(),
            output: Pointwise::new(wide, directions, device),
            bias: bias.init([1, directions, 1, 1], device),
        }
    }

    /// The logits of a mask for each direction, as large as the input maps.
    pub(super) fn forward(&self, inputs: Tensor<4>) -> Tensor<4> {
        let Some(bands) = &self.bands else { return self.deeplab(inputs) };
        // The band layers guess each cell's direction, and the rest corrects them from the context.
        let guess = bands.forward(inputs.clone());
        let spectrogram = inputs.narrow(1, 0, 1);
        self.deeplab(Tensor::cat(vec![spectrogram, guess.clone()], 1)) + guess
    }

    fn deeplab(&self, inputs: Tensor<4>) -> Tensor<4> {
        let (high_level, low_level) = self.encoder.forward(inputs);
        let context = upsample(self.pyramid.forward(high_level));
        let detail = relu(self.low_level.forward(low_level));
        let map = self.attention.forward(Tensor::cat(vec![context, detail], 1));
        let map = self.decoder.iter().fold(map, |map, layer| layer.forward(map));
        upsample(self.output.forward(map) + self.bias.val())
    }
}

/// Bilinear, to four times the size.
fn upsample(map: Tensor<4>) -> Tensor<4> {
    let [_, _, bins, frames] = map.dims();
    let options = InterpolateOptions::new(InterpolateMode::Bilinear).with_align_corners(false);
    interpolate(map, options.with_output_size([4 * bins, 4 * frames]))
}
