//! WAV and its 64-bit forms RF64, BW64 and Wave64.
//!
//! Symphonia reads neither those nor WAV's tags, nor a file whose recorder died before it wrote
//! the length.

use std::io::{self, Read, Seek, SeekFrom};

use super::block::Block;
use super::bytes::{little_endian, read_at};
use super::tags::{MAX_TAG_BYTES, Tags};

const BLOCK_BYTES: usize = 1 << 17;
/// Real files have a dozen. This ends the search in a file of zeros.
const MAX_CHUNKS: usize = 1000;

/// What a WAV file's chunks say.
#[derive(Default)]
pub(super) struct Header {
    pub tags: Tags,
    pub sample_rate: u32,
    pub channels: usize,
    pub format_tag: u64,
    /// None for ADPCM, µ-law and other codes that symphonia must unpack.
    pub coding: Option<Coding>,
    data_at: u64,
    /// None if the recorder never wrote it.
    promised_bytes: Option<u64>,
}

/// How a sample is stored.
#[derive(Clone, Copy)]
pub(super) enum Coding {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl Coding {
    fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    fn decode(self, bytes: &[u8], out: &mut Vec<f32>) {
        fn each<const N: usize>(bytes: &[u8], out: &mut Vec<f32>, sample: impl Fn([u8; N]) -> f32) {
            out.extend(bytes.as_chunks().0.iter().copied().map(sample));
        }
        let scaled = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match self {
            Self::U8 => each(bytes, out, |[a]| scaled([0, 0, 0, a ^ 0x80])),
            Self::I16 => each(bytes, out, |[a, b]| scaled([0, 0, a, b])),
            Self::I24 => each(bytes, out, |[a, b, c]| scaled([0, a, b, c])),
            Self::I32 => each(bytes, out, scaled),
            Self::F32 => each(bytes, out, f32::from_le_bytes),
            Self::F64 => each(bytes, out, |bytes| f64::from_le_bytes(bytes) as f32),
        }
    }
}

impl Header {
    /// None if the file is not a WAV file with a format and sound.
    pub(super) fn read(file: &mut (impl Read + Seek)) -> io::Result<Option<Self>> {
        let start = read_at(file, 0, 28)?;
        // Wave64 names its chunks by 16 bytes that start like WAV's 4, and counts their headers in.
        let (mut at, name_bytes, head_bytes, alignment) = match (start.get(..4), start.get(8..12)) {
            (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => (12, 4, 8, 2),
            (Some(b"riff"), _) if start.ends_with(b"wave") => (40, 16, 24, 8),
            _ => return Ok(None),
        };
        let end = file.seek(SeekFrom::End(0))?;
        let (mut header, mut long_data_bytes) = (Self::default(), None);
        for _ in 0..MAX_CHUNKS {
            if at >= end.saturating_sub(head_bytes - 1) {
                break;
            }
            let head = read_at(file, at, head_bytes)?;
            let Some((name, size)) = head.split_at_checked(name_bytes) else { break };
            let mut size =
                little_endian(size).saturating_sub(if name_bytes == 4 { 0 } else { head_bytes });
            at += head_bytes;
            let mut body = || read_at(file, at, size.min(MAX_TAG_BYTES));
            match &name[..4] {
                b"fmt " if header.channels == 0 => header.read_format(&body()?),
                b"ds64" => long_data_bytes = body()?.get(8..16).map(little_endian),
                b"LIST" => header.tags.add_info(&body()?),
                b"guan" => header.tags.add_guano(&body()?),
                b"id3 " | b"ID3 " => header.tags.add_id3(body()?),
                b"data" if header.data_at == 0 => {
                    header.data_at = at;
                    header.promised_bytes = match size {
                        0xffff_ffff => long_data_bytes.filter(|&bytes| bytes > 0),
                        // No sound at all if a chunk follows; if not, a length never filled in.
                        0 => starts_chunk(&read_at(file, at, 8)?, end - at).then_some(0),
                        // Past 4 GB some recorders let the length wrap around.
                        _ => Some(size + ((end - at).saturating_sub(size) >> 32 << 32)),
                    };
                    size = header.promised_bytes.unwrap_or(end);
                }
                _ => {}
            }
            let next = at.saturating_add(size).min(end);
            // Some writers leave out the padding after a chunk of odd length.
            let unpadded = next % 2 == 1 && starts_chunk(&read_at(file, next, 8)?, end - next);
            at = if unpadded { next } else { next.next_multiple_of(alignment) };
        }
        Ok((header.data_at > 0 && header.channels > 0).then_some(header))
    }

    fn read_format(&mut self, body: &[u8]) {
        const EXTENSIBLE: u64 = 0xfffe;
        let field = |at: usize, bytes: usize| body.get(at..at + bytes).map_or(0, little_endian);
        let code = if field(0, 2) == EXTENSIBLE { field(24, 2) } else { field(0, 2) };
        (self.channels, self.sample_rate) = (field(2, 2) as usize, field(4, 4) as u32);
        self.format_tag = code;
        // A sample may have more room than bits, such as 24 in 32.
        let room = field(12, 2).checked_div(field(2, 2)).unwrap_or(0);
        self.coding = match (code, room.max(field(14, 2).div_ceil(8))) {
            (1, 1) => Some(Coding::U8),
            (1, 2) => Some(Coding::I16),
            (1, 3) => Some(Coding::I24),
            (1, 4) => Some(Coding::I32),
            (3, 4) => Some(Coding::F32),
            (3, 8) => Some(Coding::F64),
            _ => None,
        };
    }
}

/// Streams the samples of a WAV file.
pub(super) struct Pcm<R> {
    data: io::Take<R>,
    coding: Coding,
    sample_rate: u32,
    channels: usize,
    bytes: Vec<u8>,
    /// As the header has it.
    pub promised_frames: Option<u64>,
    /// As far as the file goes.
    pub frames: u64,
}

impl<R: Read + Seek> Pcm<R> {
    pub(super) fn new(mut file: R, header: &Header, coding: Coding) -> io::Result<Self> {
        let &Header { sample_rate, channels, data_at, promised_bytes, .. } = header;
        let present = file.seek(SeekFrom::End(0))?.saturating_sub(data_at);
        let bytes = promised_bytes.map_or(present, |promised| promised.min(present));
        file.seek(SeekFrom::Start(data_at))?;
        let frame_bytes = (channels * coding.bytes()) as u64;
        Ok(Self {
            data: file.take(bytes),
            coding,
            sample_rate,
            channels,
            bytes: Vec::new(),
            promised_frames: promised_bytes.map(|promised| promised / frame_bytes),
            frames: bytes / frame_bytes,
        })
    }

    /// Fills the empty `block`. False at the end.
    pub(super) fn next(&mut self, block: &mut Block) -> io::Result<bool> {
        let frame_bytes = self.channels * self.coding.bytes();
        self.bytes.clear();
        let wanted = BLOCK_BYTES.next_multiple_of(frame_bytes) as u64;
        let count = self.data.by_ref().take(wanted).read_to_end(&mut self.bytes)?;
        self.coding.decode(&self.bytes[..count - count % frame_bytes], &mut block.samples);
        (block.sample_rate, block.channels) = (self.sample_rate, self.channels);
        Ok(!block.samples.is_empty())
    }
}

/// Whether `head` is a name and a length that fits in the `room` that is left.
fn starts_chunk(head: &[u8], room: u64) -> bool {
    let is_name =
        |name: &[u8]| name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b' ');
    head.len() == 8 && is_name(&head[..4]) && little_endian(&head[4..]) <= room
}
