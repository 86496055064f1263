//! Names the formats that Mimus cannot decode, so that a sound file is never called damaged for its format.

use std::io;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;

use super::bytes::position;

/// How much of a file's start these functions need.
pub(super) const HEAD_BYTES: u64 = 8192;

/// The error for sound in a format of this `name`.
pub(super) fn error(name: &str) -> io::Error {
    io::Error::other(format!(
        "Mimus cannot decode {name}; convert it to WAV or FLAC, as with ffmpeg -i FILE sound.wav"
    ))
}

/// The container of a file that starts with `head`, if it is one that Mimus does not read.
pub(super) fn container(head: &[u8]) -> Option<&'static str> {
    /// Transport streams have a sync byte in each packet, which camcorders start with a time.
    fn is_stream(head: &[u8], first: usize, packet_bytes: usize) -> bool {
        (0..5).all(|packet| head.get(first + packet * packet_bytes) == Some(&b'G'))
    }
    Some(match head.get(..4)? {
        b"RIFF" if head.get(8..12) == Some(b"AVI ") => "AVI",
        b"\x30\x26\xb2\x75" => "Windows Media",
        b"\0\0\x01\xba" => "an MPEG program stream",
        b"FLV\x01" => "Flash video",
        b"#!AM" => "AMR",
        b"wvpk" => "WavPack",
        b"MAC " => "Monkey's Audio",
        b"TTA1" => "True Audio",
        b".snd" => "Sun audio",
        [0x0b, 0x77, ..] => "AC-3",
        _ if is_stream(head, 0, 188) || is_stream(head, 4, 192) => "an MPEG transport stream",
        _ => return None,
    })
}

/// The codec of a file that starts with `head`, if it is one for which symphonia finds no track.
pub(super) fn codec_in(head: &[u8]) -> Option<String> {
    /// Where the identification header of Opus tells how streams map to channels.
    const FAMILY_AT: usize = 18;
    if let Some(&family @ 2..) = position(head, b"OpusHead").and_then(|at| head.get(at + FAMILY_AT))
    {
        return Some(format!("Opus with channel mapping family {family}"));
    }
    /// Where the chunks that describe the sound of AIFF-C and of CAF name its codec.
    const AIFC_CODEC_AT: usize = 26;
    const CAF_CODEC_AT: usize = 20;
    let named = |chunk: &[u8], offset: usize| {
        let letters = head.get(position(head, chunk)? + offset..)?.get(..4)?;
        let is_plain = matches!(letters, b"NONE" | b"sowt" | b"twos" | b"fl32" | b"lpcm" | b"alac");
        (!is_plain).then(|| mp4_codec(letters))
    };
    match head {
        [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', b'C', ..] => {
            named(b"COMM", AIFC_CODEC_AT)
        }
        [b'c', b'a', b'f', b'f', ..] => named(b"desc", CAF_CODEC_AT),
        [0xff, 0xfc | 0xfd, ..] => Some("MP2 of this bit rate".into()),
        _ => position(head, b"Speex   ").map(|_| "Speex".into()),
    }
}

/// The codec that an MP4, AIFF-C or CAF file names by these four letters.
pub(super) fn mp4_codec(letters: &[u8]) -> String {
    match letters {
        b"mp4a" => "this kind of AAC (it reads AAC-LC of one or two channels)".into(),
        b"samr" | b"sawb" => "AMR".into(),
        b"ac-3" | b"ec-3" => "AC-3".into(),
        b"Opus" => "Opus with this channel mapping, or in this container".into(),
        b"sowt" | b"twos" | b"in24" | b"in32" => "more than two channels in this container".into(),
        _ => format!("its sound track, of type `{}`", letters.escape_ascii()),
    }
}

/// The codec of a track for which symphonia has no decoder.
pub(super) fn codec(parameters: &AudioCodecParameters) -> String {
    let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
    match parameters.codec {
        CODEC_ID_AAC if channels > 2 => format!("AAC of {channels} channels"),
        CODEC_ID_AAC => mp4_codec(b"mp4a"),
        CODEC_ID_OPUS => mp4_codec(b"Opus"),
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "AC-3".into(),
        CODEC_ID_DCA => "DTS".into(),
        CODEC_ID_TRUEHD => "TrueHD".into(),
        CODEC_ID_WAVPACK => "WavPack".into(),
        _ => "the codec of its sound track".into(),
    }
}
