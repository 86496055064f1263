//! What a decoder hands to the reader.

/// Interleaved samples.
#[derive(Default)]
pub(super) struct Block {
    pub samples: Vec<f32>,
    pub sample_rate: u32,
    pub channels: usize,
}

impl Block {
    pub(super) fn frames(&self) -> usize {
        self.samples.len() / self.channels.max(1)
    }
}
