//! CS-CLDNN, after figure 8 of the paper. burn calls Swish `silu`.

use burn::nn::{Linear, LinearConfig, Lstm, LstmConfig};
use burn::prelude::*;
use burn::tensor::activation::silu;

use super::attention::BlockAttention;
use super::mfcc::COEFFICIENTS;
use super::settings::{Settings, Size};
use crate::layers::{ConvNorm, PointwiseNorm};

/// Two convolutions and a shortcut, which halve a map both ways.
#[derive(Module, Debug)]
struct Residual {
    first: ConvNorm,
    second: ConvNorm,
    shortcut: PointwiseNorm,
}

impl Residual {
    fn new(inputs: usize, outputs: usize, device: &Device) -> Self {
        Self {
            first: ConvNorm::new(inputs, outputs, 2, device),
            second: ConvNorm::new(outputs, outputs, 1, device),
            shortcut: PointwiseNorm::new(inputs, outputs, device),
        }
    }

    fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let shortcut = self.shortcut.forward(map.clone().slice(s![.., .., ..;2, ..;2]));
        silu(self.second.forward(silu(self.first.forward(map))) + shortcut)
    }
}

#[derive(Module, Debug)]
pub struct CsCldnn {
    first: Residual,
    attention: BlockAttention,
    second: Residual,
    linear: Linear,
    lstm: Lstm,
    dense: Linear,
    output: Linear,
}

impl CsCldnn {
    pub(super) fn new(settings: &Settings, device: &Device) -> Self {
        let Size { channels, units, .. } = settings.size;
        Self {
            first: Residual::new(1, channels, device),
            attention: BlockAttention::new(channels, device),
            second: Residual::new(channels, 2 * channels, device),
            linear: LinearConfig::new(2 * channels * (COEFFICIENTS / 4), units).init(device),
            lstm: LstmConfig::new(units, units, true).init(device),
            dense: LinearConfig::new(2 * units, units).init(device),
            output: LinearConfig::new(units, settings.classes.len()).init(device),
        }
    }

    /// From `[batch, 1, coefficient, frame]` to the logit of each class.
    pub(super) fn forward(&self, cepstra: Tensor<4>) -> Tensor<2> {
        let map = self.second.forward(self.attention.forward(self.first.forward(cepstra)));
        let steps = silu(self.linear.forward(map.flatten::<3>(1, 2).swap_dims(1, 2)));
        let (sequence, _) = self.lstm.forward(steps.clone(), None);
        // The greatest over time, since a bird may sing in only a part of the window.
        let summary = Tensor::cat(vec![steps, sequence], 2).max_dim(1).flatten::<2>(1, 2);
        self.output.forward(silu(self.dense.forward(summary)))
    }
}
