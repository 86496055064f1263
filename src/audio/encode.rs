//! The bytes of a WAV file, in the plainest form that holds the sound.

use rand::Rng;

use super::bytes::chunk;
use crate::dsp::random::{self, Random};

/// The format tags of WAV.
const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// What follows the tag in the identifier of an extensible format.
const GUID_END: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";

/// How samples are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum WavFormat {
    /// 16-bit integers, with dither
    #[value(name = "16")]
    Pcm16,
    /// 24-bit integers
    #[default]
    #[value(name = "24")]
    Pcm24,
    /// 32-bit floating point, which cannot clip
    #[value(alias = "32")]
    Float,
}

/// Turns samples into the bytes of one file.
pub(super) struct Encoder {
    pub sample_rate: u32,
    pub channels: usize,
    pub format: WavFormat,
    dither: Random,
}

impl Encoder {
    pub(super) fn new(sample_rate: u32, channels: usize, format: WavFormat) -> Self {
        Self { sample_rate, channels, format, dither: random::seeded(0) }
    }

    fn sample_bytes(&self) -> usize {
        match self.format {
            WavFormat::Pcm16 => 2,
            WavFormat::Pcm24 => 3,
            WavFormat::Float => 4,
        }
    }

    pub(super) fn frame_bytes(&self) -> u64 {
        (self.channels * self.sample_bytes()) as u64
    }

    /// What comes before and after the samples of so many `frames`, with `tags` as the last chunk.
    ///
    /// The length of the header depends on neither.
    pub(super) fn header_and_trailer(&self, frames: u64, tags: &[u8]) -> [Vec<u8>; 2] {
        let data_bytes = frames * self.frame_bytes();
        let trailer = [&[0][..data_bytes as usize % 2], tags].concat();
        let mut chunks = chunk(b"fmt ", &self.format_chunk());
        if self.format == WavFormat::Float {
            chunks.extend(chunk(b"fact", &(frames as u32).to_le_bytes()));
        }
        let [all, data] = [data_bytes + (12 + chunks.len() + trailer.len()) as u64, data_bytes]
            .map(|bytes| (bytes as u32).to_le_bytes());
        [[b"RIFF", &all, b"WAVE", &chunks[..], b"data", &data].concat(), trailer]
    }

    /// Game engines and Python refuse the extensible form, so only more than two channels have it.
    fn format_chunk(&self) -> Vec<u8> {
        let (tag, bits) = match self.format {
            WavFormat::Float => (FLOAT, 32),
            _ => (INTEGER, 8 * self.sample_bytes() as u16),
        };
        let words =
            |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
        let (outer_tag, extension) = match (self.channels, tag) {
            // No channel is assigned to a loudspeaker: they are ambisonic, or an array's.
            (3.., _) => (EXTENSIBLE, [&words(&[22, bits, 0, 0, tag]), GUID_END].concat()),
            (_, FLOAT) => (tag, words(&[0])),
            _ => (tag, Vec::new()),
        };
        let byte_rate = (u64::from(self.sample_rate) * self.frame_bytes()) as u32;
        [
            words(&[outer_tag, self.channels as u16]),
            [self.sample_rate, byte_rate].map(u32::to_le_bytes).concat(),
            words(&[self.frame_bytes() as u16, bits]),
            extension,
        ]
        .concat()
    }

    /// Integers are rounded, and clipped at full scale.
    pub(super) fn encode(&mut self, samples: &[f32]) -> Vec<u8> {
        let whole = |scaled: f64, full: f64| {
            // Adding a half rounds without the library call that `round` is on x86.
            ((scaled + 0.5f64.copysign(scaled)).clamp(-full, full - 1.0) as i32).to_le_bytes()
        };
        let mut bytes = Vec::with_capacity(samples.len() * self.sample_bytes());
        for &sample in samples {
            match self.format {
                WavFormat::Pcm16 => {
                    // Triangular dither of one step turns the error into steady hiss. Silence stays silent.
                    let noise = self.dither.random::<f64>() - self.dither.random::<f64>();
                    let noise = if sample == 0.0 { 0.0 } else { noise };
                    bytes.extend(&whole(f64::from(sample) * 32_768.0 + noise, 32_768.0)[..2]);
                }
                WavFormat::Pcm24 => {
                    bytes.extend(&whole(f64::from(sample) * 8_388_608.0, 8_388_608.0)[..3]);
                }
                WavFormat::Float => bytes.extend(sample.to_le_bytes()),
            }
        }
        bytes
    }
}
