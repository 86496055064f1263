//! Layers and helpers that both networks use. Maps are `[batch, channel, frequency, time]`.

use std::sync::{Mutex, PoisonError};

use burn::module::{Initializer, ModuleVisitor, Param};
use burn::nn::conv::{Conv2d, Conv2dConfig};
use burn::nn::{BatchNorm, BatchNormConfig, PaddingConfig2d};
use burn::prelude::*;

/// Batches are small, so the running statistics average more of them than burn's default does.
const NORM_MOMENTUM: f64 = 0.05;

/// A 1×1 convolution, as a product of matrices, whose gradient a CPU finds much faster.
#[derive(Module, Debug)]
pub(crate) struct Pointwise {
    weight: Param<Tensor<3>>,
}

impl Pointwise {
    pub(crate) fn new(inputs: usize, outputs: usize, device: &Device) -> Self {
        Self { weight: uniform([1, outputs, inputs], inputs, device) }
    }

    /// The weights as `[output, input, 1, 1]`.
    pub(crate) fn kernel(&self) -> Tensor<4> {
        let [_, outputs, inputs] = self.weight.dims();
        self.weight.val().reshape([outputs, inputs, 1, 1])
    }

    pub(crate) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        let ([batch, inputs, bins, frames], [_, outputs, _]) = (map.dims(), self.weight.dims());
        let cells = map.reshape([batch, inputs, bins * frames]);
        self.weight.val().matmul(cells).reshape([batch, outputs, bins, frames])
    }
}

/// Random weights for units of so many `inputs`, as burn gives its own layers.
pub(crate) fn uniform<const D: usize>(
    shape: [usize; D],
    inputs: usize,
    device: &Device,
) -> Param<Tensor<D>> {
    let max = (inputs as f64).sqrt().recip();
    Initializer::Uniform { min: -max, max }.init(shape, device)
}

/// A square convolution without bias, padded so that only its stride shrinks a map.
pub(crate) fn conv(channels: [usize; 2], size: usize, stride: usize) -> Conv2dConfig {
    let padding = size / 2;
    Conv2dConfig::new(channels, [size; 2])
        .with_stride([stride; 2])
        .with_padding(PaddingConfig2d::Explicit(padding, padding, padding, padding))
        .with_bias(false)
}

pub(crate) fn norm(channels: usize, device: &Device) -> BatchNorm {
    BatchNormConfig::new(channels).with_momentum(NORM_MOMENTUM).init(device)
}

/// A 3×3 convolution and batch normalisation.
#[derive(Module, Debug)]
pub(crate) struct ConvNorm {
    conv: Conv2d,
    norm: BatchNorm,
}

impl ConvNorm {
    pub(crate) fn new(inputs: usize, outputs: usize, stride: usize, device: &Device) -> Self {
        Self { conv: conv([inputs, outputs], 3, stride).init(device), norm: norm(outputs, device) }
    }

    pub(crate) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        self.norm.forward(self.conv.forward(map))
    }
}

/// A 1×1 convolution and batch normalisation.
#[derive(Module, Debug)]
pub(crate) struct PointwiseNorm {
    conv: Pointwise,
    norm: BatchNorm,
}

impl PointwiseNorm {
    pub(crate) fn new(inputs: usize, outputs: usize, device: &Device) -> Self {
        Self { conv: Pointwise::new(inputs, outputs, device), norm: norm(outputs, device) }
    }

    pub(crate) fn forward(&self, map: Tensor<4>) -> Tensor<4> {
        self.norm.forward(self.conv.forward(map))
    }
}

/// The mean of each channel, as a map of one cell.
pub(crate) fn global_mean(map: Tensor<4>) -> Tensor<4> {
    let [batch, channels, ..] = map.dims();
    map.flatten::<3>(2, 3).mean_dim(2).reshape([batch, channels, 1, 1])
}

/// Builds a network whose first weights depend on the `seed` alone.
pub(crate) fn seeded<M: Module>(seed: u64, device: &Device, build: impl FnOnce() -> M) -> M {
    // burn has one generator for the whole process, and draws a weight when it is first used.
    static GENERATOR: Mutex<()> = Mutex::new(());
    struct Draw;
    impl ModuleVisitor for Draw {
        fn visit_float<const D: usize>(&mut self, weight: &Param<Tensor<D>>) {
            weight.val();
        }
    }
    let _turn = GENERATOR.lock().unwrap_or_else(PoisonError::into_inner);
    device.seed(seed);
    let network = build();
    network.visit(&mut Draw);
    network
}

pub(crate) fn tensor<const D: usize>(
    values: Vec<f32>,
    shape: [usize; D],
    device: &Device,
) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values, shape), device)
}

pub(crate) fn values<const D: usize>(tensor: Tensor<D>) -> Vec<f32> {
    tensor.try_into_vec_as().expect("the device holds the result")
}
