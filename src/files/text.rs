//! The one decoder of text files.

use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};

use super::error::FileError;
use super::open::open;
use super::warning::warn;

/// No text that Mimus reads is longer than the longest preset.
const MAX_MEGABYTES: u64 = mimus_player::preset::MAX_MEGABYTES as u64;
/// Those of western and of central Europe.
static CODE_PAGES: [&Encoding; 3] = [WINDOWS_1252, WINDOWS_1250, ISO_8859_2];

/// Reads a text file in any of the encodings of [`decode_text`].
pub(crate) fn read_text(path: impl AsRef<Path>) -> Result<String, FileError> {
    let path = path.as_ref();
    let (file, most) = (open(path)?, MAX_MEGABYTES << 20);
    let too_big =
        || FileError::new(path, format!("text files may hold at most {MAX_MEGABYTES} MB"));
    if file.metadata().is_ok_and(|about| about.len() > most) {
        return Err(too_big());
    }
    let mut bytes = Vec::new();
    // A pipe does not tell its length.
    file.take(most + 1).read_to_end(&mut bytes).map_err(|error| FileError::io(path, error))?;
    if bytes.len() as u64 > most {
        return Err(too_big());
    }
    let text = decode_text(&bytes);
    if text.contains('\0') || bytes.starts_with(b"PK\x03\x04") {
        return Err(FileError::new(
            path,
            "this is not a text file; save it as plain text in UTF-8",
        ));
    }
    // No western word has this many accents in a row, but Cyrillic, Greek and Asian ones have.
    let is_foreign = |run: &[u8]| run.iter().all(|byte| !byte.is_ascii());
    if unicode_encoding(&bytes).is_none() && bytes.windows(4).any(is_foreign) {
        return Err(FileError::new(path, "its encoding is not known; save it as UTF-8"));
    }
    if let Some(doubt) = code_page_doubt(&bytes) {
        warn(path, &format!("{doubt}; if that is wrong, save it as UTF-8"));
    }
    Ok(text)
}

/// Decodes UTF-8, UTF-16 or else a Latin code page, drops byte-order marks, and ends lines with `\n`.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let encoding = unicode_encoding(bytes).unwrap_or_else(|| guess_code_page(bytes));
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    // Control-Z ends the files of some old Windows programs.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// How [`decode_text`] reads the first word that the code pages differ on, if it has to guess.
pub(crate) fn code_page_doubt(bytes: &[u8]) -> Option<String> {
    if unicode_encoding(bytes).is_some() {
        return None;
    }
    let read = |page: &'static Encoding, word| page.decode_without_bom_handling(word).0;
    let guess = guess_code_page(bytes);
    let mut words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    // The sign of copyright is a letter in ISO 8859-2, but not a word.
    let word = words.find(|word| {
        *word != b"\xa9" && CODE_PAGES.iter().any(|page| read(page, word) != read(guess, word))
    })?;
    Some(format!(
        "its code page was guessed to be {}, which gives `{}`",
        guess.name(),
        read(guess, word)
    ))
}

/// The likeliest of the [`CODE_PAGES`], by which letters go together in their languages.
fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    Some(detector.guess(None, Utf8Detection::Deny))
        .filter(|page| CODE_PAGES.contains(page))
        .unwrap_or(WINDOWS_1252)
}

fn unicode_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    // Our files are mostly ASCII, which in UTF-16 has a zero in every other byte.
    let pairs = bytes.as_chunks::<2>().0;
    let mostly_zero = |side: usize| {
        let zeros = pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
        2 * zeros > pairs.len()
    };
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        Some(marked)
    } else if mostly_zero(1) {
        Some(UTF_16LE)
    } else if mostly_zero(0) {
        Some(UTF_16BE)
    } else {
        str::from_utf8(bytes).is_ok().then_some(UTF_8)
    }
}

/// Undoes a reading of UTF-8 as Latin-1 or Windows-1252, such as `Â©` for `©`.
///
/// It goes letter by letter, since one tag may be part right and part wrong.
pub(crate) fn repair_text(text: &str) -> String {
    let byte = |&c: &char| {
        u8::try_from(c).ok().or_else(|| match WINDOWS_1252.encode(c.encode_utf8(&mut [0; 4])) {
            (bytes, _, false) => Some(bytes[0]),
            _ => None,
        })
    };
    let letters: Vec<char> = text.chars().collect();
    let (mut repaired, mut rest) = (String::new(), &letters[..]);
    while let [first, ..] = *rest {
        // The first byte of a UTF-8 sequence tells its length.
        let length = byte(&first).map_or(0, |lead| lead.leading_ones() as usize);
        let bytes = rest
            .get(..length)
            .filter(|_| length > 1)
            .and_then(|run| run.iter().map(byte).collect());
        let meant = bytes.and_then(|bytes| String::from_utf8(bytes).ok()?.chars().next());
        let meant = meant.filter(|&meant| is_likely_meant(meant, &rest[1..length]));
        repaired.push(meant.unwrap_or(first));
        rest = &rest[if meant.is_some() { length } else { 1 }..];
    }
    repaired
}

/// Right text is sometimes valid UTF-8 by chance, as `ÍŽ` and `ížš` are in Czech. It then gives a
/// rare sign, or has only letters in the `tail` after its first.
fn is_likely_meant(meant: char, tail: &[char]) -> bool {
    match meant {
        // Latin, with the Romanian letters; Greek and Cyrillic.
        ..='ſ' | 'Ș'..='ț' | 'Ά'..='џ' => true,
        _ => tail.len() > 1 && !tail.iter().all(|it| it.is_alphabetic()),
    }
}
