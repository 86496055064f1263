//! Telling sound files from others without decoding them.

use std::io::Read;
use std::path::Path;

use crate::files;

/// What to say of a sound file that stands where a preset should.
pub(crate) const IS_RECORDING: &str = "this is a recording; make a preset of it with `mimus fit`";

/// Whether a file that was found in a folder is meant as a recording, by its name or first bytes.
pub(crate) fn looks_like_audio(path: &Path) -> bool {
    /// The last line cannot be decoded, but is named rather than passed over.
    const EXTENSIONS: &str = "wav wave bwf rf64 w64 flac mp3 mp2 ogg oga opus m4a aac aif aiff aifc \
        caf mka webm mp4 m4v mov qt mkv ogv 3gp 3g2 \
        avi wma wmv mts m2ts mpg mpeg flv amr wv ape ac3 spx";
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let by_content = || {
        let mut start = [0; 12];
        let is_read =
            files::open_regular(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok());
        is_read && usual_extension(&start).is_some()
    };
    // A browser's unfinished download will soon have another name.
    let is_unfinished = matches!(&*extension, "part" | "crdownload");
    EXTENSIONS.split(' ').any(|known| known == extension) || !is_unfinished && by_content()
}

/// The usual extension of a sound file that starts with these bytes.
pub(crate) fn usual_extension(start: &[u8]) -> Option<&'static str> {
    Some(match (start.get(..4)?, start.get(8..12)?) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => "wav",
        (b"FORM", b"AIFF" | b"AIFC") => "aiff",
        (b"fLaC", _) => "flac",
        (b"OggS", _) => "ogg",
        (_, b"M4A ") => "m4a",
        ([b'I', b'D', b'3', 2..=4] | [0xff, 0xe2 | 0xe3 | 0xf2 | 0xf3 | 0xfa | 0xfb, ..], _) => {
            "mp3"
        }
        _ => return None,
    })
}
