//! Where the sound starts in an MP4 file. Symphonia leaves the encoder's lead-in before it.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::wav::read_at;

/// Real boxes have a few children. This ends the search in a damaged file.
const MOST_BOXES: usize = 64;

/// The seconds that the edit list of the first sound track skips, if it has one.
pub(super) fn lead_in_s(file: &mut (impl Read + Seek)) -> Option<f64> {
    let whole = 0..file.seek(SeekFrom::End(0)).ok()?;
    let movie = children(file, whole, b"moov").pop()?;
    children(file, movie, b"trak").into_iter().find_map(|track| {
        let mut body = |outer, inner| {
            let outer = children(file, track.clone(), outer).pop()?;
            let inner = children(file, outer, inner).pop()?;
            read_at(file, inner.start, (inner.end - inner.start).min(256)).ok()
        };
        body(b"mdia", b"hdlr").filter(|handler| handler.get(8..12) == Some(b"soun"))?;
        let (media, edits) = (body(b"mdia", b"mdhd")?, body(b"edts", b"elst")?);
        // Version 1 of either box has times of 8 bytes, not 4.
        let width = |body: &[u8]| if body.first() == Some(&1) { 8 } else { 4 };
        let ticks_per_s = number(media.get(4 + 2 * width(&media)..)?.get(..4)?);
        let width = width(&edits);
        let mut starts =
            edits.get(8..)?.chunks_exact(2 * width + 4).map(|edit| &edit[width..][..width]);
        // A start of -1 is a pause before the track.
        let start = number(starts.find(|start| start[0] < 0x80)?);
        (ticks_per_s > 0).then(|| start as f64 / ticks_per_s as f64)
    })
}

/// Where the bodies of the boxes with this `name` lie, directly `within` a stretch of the file.
fn children(file: &mut (impl Read + Seek), within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let (mut at, mut found) = (within.start, Vec::new());
    for _ in 0..MOST_BOXES {
        let head = read_at(file, at, (within.end - at).min(16)).unwrap_or_default();
        let (head_bytes, size) = match head.get(..8).map(|head| number(&head[..4])) {
            None => break,
            Some(0) => (8, within.end - at),
            Some(1) => (16, number(&head[8..])),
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

/// Up to eight bytes, the highest first.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
