//! What symphonia does not tell of the sound tracks of MP4 and QuickTime files.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;

use super::bytes::{big_endian, position, read_at};

/// Real boxes have a few children. This ends the search in a damaged file.
const MAX_BOXES: usize = 64;
/// Enough for thousands of edits.
const MAX_BODY_BYTES: u64 = 1 << 16;

pub(super) struct SoundTrack {
    pub id: u32,
    /// How its samples are coded, from the four letters that name the codec on.
    description: Vec<u8>,
    /// The stretches that its edit list plays, if it has one.
    pub edits_s: Vec<Range<f64>>,
}

impl SoundTrack {
    pub(super) fn codec(&self) -> &[u8] {
        self.description.get(..4).unwrap_or_default()
    }

    /// Adds what QuickTime keeps in a box that symphonia passes over: the order of bytes, and ALAC's settings.
    pub(super) fn correct(&self, parameters: &mut AudioCodecParameters) {
        const ALAC_BYTES: usize = 24;
        let is_big_endian = position(&self.description, b"enda\0\x01").is_none();
        parameters.codec = match self.codec() {
            b"in24" if is_big_endian => CODEC_ID_PCM_S24BE,
            b"in32" if is_big_endian => CODEC_ID_PCM_S32BE,
            b"fl32" if is_big_endian => CODEC_ID_PCM_F32BE,
            b"fl64" if is_big_endian => CODEC_ID_PCM_F64BE,
            b"alac" if let Some(at) = position(&self.description, b"\x24alac\0\0\0\0") => {
                parameters.extra_data = self.description[at + 9..].get(..ALAC_BYTES).map(Box::from);
                CODEC_ID_ALAC
            }
            _ => parameters.codec,
        };
    }
}

/// The sound tracks of a file; none if it is not MP4.
pub(super) fn sound_tracks(file: &mut (impl Read + Seek)) -> Vec<SoundTrack> {
    let whole = 0..file.seek(SeekFrom::End(0)).unwrap_or(0);
    let Some(movie) = children(file, whole, b"moov").pop() else { return Vec::new() };
    let movie_hz = body(file, &movie, &[b"mvhd"]).and_then(|header| after_dates(&header));
    let tracks = children(file, movie, b"trak");
    let sound_track = |track| {
        let mut body = |path: &[&[u8; 4]]| body(file, &track, path);
        body(&[b"mdia", b"hdlr"]).filter(|handler| handler.get(8..12) == Some(b"soun"))?;
        let description = body(&[b"mdia", b"minf", b"stbl", b"stsd"]).unwrap_or_default();
        let media_hz = after_dates(&body(&[b"mdia", b"mdhd"])?);
        let edits_s =
            body(&[b"edts", b"elst"]).and_then(|list| edits_s(&list, movie_hz?, media_hz?));
        Some(SoundTrack {
            id: after_dates(&body(&[b"tkhd"])?)?,
            description: description.get(12..).unwrap_or_default().into(),
            edits_s: edits_s.unwrap_or_default(),
        })
    };
    tracks.into_iter().filter_map(sound_track).collect()
}

/// An edit has a length in ticks of the movie's clock, and a start in those of the track's.
fn edits_s(list: &[u8], movie_hz: u32, media_hz: u32) -> Option<Vec<Range<f64>>> {
    let width = time_bytes(list);
    let edits = list.get(8..)?.chunks_exact(2 * width + 4);
    // A start of -1 is a pause, which editors leave out of the sound.
    let edits = edits.filter(|edit| edit[width] < 0x80).map(|edit| {
        let start_s = big_endian(&edit[width..][..width]) as f64 / f64::from(media_hz);
        match big_endian(&edit[..width]) {
            // A file that is written in fragments does not know its length.
            0 => start_s..f64::INFINITY,
            ticks => start_s..start_s + ticks as f64 / f64::from(movie_hz),
        }
    });
    let mut edits: Vec<_> = edits.collect();
    // The length may have been rounded down.
    edits.last_mut()?.end += 1.0 / f64::from(movie_hz);
    Some(edits)
}

/// Version 1 of a box has times of 8 bytes, not 4.
fn time_bytes(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// The number that follows a header's two dates: a track's id, or the rate of a clock. It is never 0.
fn after_dates(header: &[u8]) -> Option<u32> {
    let bytes = header.get(4 + 2 * time_bytes(header)..)?.first_chunk()?;
    Some(u32::from_be_bytes(*bytes)).filter(|&number| number > 0)
}

/// The start of the body of the box at the end of a `path` of nested ones.
fn body(file: &mut (impl Read + Seek), within: &Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
    let body =
        path.iter().try_fold(within.clone(), |outer, name| children(file, outer, name).pop())?;
    read_at(file, body.start, (body.end - body.start).min(MAX_BODY_BYTES)).ok()
}

/// Where the bodies of the boxes with this `name` lie, directly `within` a stretch of the file.
fn children(file: &mut (impl Read + Seek), within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let (mut at, mut found) = (within.start, Vec::new());
    for _ in 0..MAX_BOXES {
        let head = read_at(file, at, (within.end - at).min(16)).unwrap_or_default();
        let (head_bytes, size) = match head.get(..8).map(|head| big_endian(&head[..4])) {
            None => break,
            Some(0) => (8, within.end - at),
            Some(1) => (16, big_endian(&head[8..])),
            Some(size) => (8, size),
        };
        if !(head_bytes..=within.end - at).contains(&size) {
            break;
        }
        if &head[4..8] == name {
            found.push(at + head_bytes..at + size);
        }
        at += size;
    }
    found
}
