//! Opus packets, which symphonia finds but cannot decode.

use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};

use super::block::Block;
use crate::dsp::db_to_gain;

/// Opus always runs at this rate, whatever was recorded.
const RATE_HZ: u32 = 48_000;
/// A packet holds at most 120 ms.
const MAX_FRAMES: usize = 5760;

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    channels: usize,
    gain: f32,
    /// The encoder's lead-in, which is not part of the recording.
    pub lead_in_s: f64,
}

impl Opus {
    /// From the identification header of RFC 7845, or its big-endian version 0 in MP4.
    pub(super) fn new(head: &[u8]) -> Option<Self> {
        let (fixed, table) = head.strip_prefix(b"OpusHead")?.split_first_chunk::<11>()?;
        let [version, channels, skip_a, skip_b, .., gain_a, gain_b, family] = *fixed;
        let word = if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let table = match (family, channels) {
            (_, 0) | (0, 3..) => return None,
            // One stream, which is a coupled pair if there are two channels.
            (0, _) => ChannelMappingTable::parse(1, channels, &[1, channels - 1, 0, 1])?,
            _ => ChannelMappingTable::parse(family, channels, table)?,
        };
        Some(Self {
            decoder: MultistreamDecoder::new(RATE_HZ as i32, table).ok()?,
            channels: channels.into(),
            gain: db_to_gain(f32::from(word([gain_a, gain_b]) as i16) / 256.0),
            lead_in_s: f64::from(word([skip_a, skip_b])) / f64::from(RATE_HZ),
        })
    }

    /// Fills `block` with a packet's sound, less `padding` frames at its end. False if it is damaged.
    pub(super) fn decode(&mut self, packet: &[u8], padding: usize, block: &mut Block) -> bool {
        block.samples.resize(MAX_FRAMES * self.channels, 0.0);
        let Ok(frames) = self.decoder.decode(packet, MAX_FRAMES, &mut block.samples) else {
            return false;
        };
        block.samples.truncate(frames.saturating_sub(padding) * self.channels);
        block.samples.iter_mut().for_each(|sample| *sample *= self.gain);
        (block.sample_rate, block.channels) = (RATE_HZ, self.channels);
        true
    }
}
