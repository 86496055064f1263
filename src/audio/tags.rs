//! The tags that bear on a recording's credit, from ID3, Vorbis comments, MP4, INFO and GUANO.

use std::io::{Cursor, Read, Seek};

use id3::Content;
use symphonia::core::meta::{MetadataRevision, RawValue, StandardTag};

use super::bytes::{chunk, little_endian, position, read_at};
use crate::files::{code_page_doubt, decode_text, repair_text};
use crate::preset::Source;

/// No credit is this long, and a preset should not carry a novel.
const MAX_CHARACTERS: usize = 1000;

/// Enough for an ID3 tag with a picture in it.
pub(super) const MAX_TAG_BYTES: u64 = 1 << 24;

/// What a tag tells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Title,
    Artist,
    Comment,
    /// A licence, or a copyright notice that may name one.
    Rights,
    Species,
    /// iTunes' note of the silence that an AAC encoder adds.
    Gapless,
}

impl Kind {
    /// The kind of a tag that programs name freely.
    fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        let words = [
            ("copyright", Self::Rights),
            ("licen", Self::Rights),
            ("species", Self::Species),
            ("itunsmpb", Self::Gapless),
        ];
        words.into_iter().find(|(word, _)| name.contains(word)).map(|(_, kind)| kind)
    }
}

/// A file's tags, as clean text.
#[derive(Clone, Default)]
pub(super) struct Tags {
    texts: Vec<(Kind, String)>,
    /// The artist, if the code page of that tag had to be guessed, and what to say of it.
    pub doubtful_artist: Option<(String, String)>,
}

impl Tags {
    pub(super) fn all(&self, kind: Kind) -> impl Iterator<Item = &str> {
        self.texts.iter().filter(move |tag| tag.0 == kind).map(|tag| tag.1.as_str())
    }

    pub(super) fn add(&mut self, kind: Kind, text: &str) {
        let text = repair_text(&text.chars().take(MAX_CHARACTERS).collect::<String>());
        let text = text.replace(char::is_control, " ");
        if !text.trim().is_empty() {
            self.texts.push((kind, text.trim().to_owned()));
        }
    }

    /// A text that does not tell its encoding.
    fn add_bytes(&mut self, kind: Kind, bytes: &[u8]) {
        self.add(kind, &decode_text(bytes));
        if kind == Kind::Artist && self.doubtful_artist.is_none() {
            let artist = self.all(kind).last().map(str::to_owned);
            self.doubtful_artist = artist.zip(code_page_doubt(bytes));
        }
    }

    /// What symphonia found.
    pub(super) fn add_revision(&mut self, revision: &MetadataRevision) {
        let of_tracks = revision.per_track.iter().flat_map(|track| &track.metadata.tags);
        for tag in revision.media.tags.iter().chain(of_tracks) {
            let details = tag.raw.sub_fields.iter().flatten().map(|field| field.value.to_string());
            let name = details.fold(tag.raw.key.clone(), |name, more| name + &more);
            let kind = match tag.std {
                _ if let Some(kind) = Kind::named(&name) => kind,
                Some(StandardTag::TrackTitle(_)) => Kind::Title,
                Some(StandardTag::Artist(_)) => Kind::Artist,
                Some(StandardTag::Comment(_) | StandardTag::Description(_)) => Kind::Comment,
                Some(StandardTag::Copyright(_) | StandardTag::TermsOfUse(_)) => Kind::Rights,
                _ => continue,
            };
            match &tag.raw.value {
                RawValue::String(text) => self.add(kind, text),
                RawValue::StringList(texts) => self.add(kind, &texts.join(", ")),
                _ => {}
            }
        }
    }

    /// Reads the ID3v2 tag that a file starts with, and gives its length, or 0 if it has none.
    pub(super) fn add_leading_id3(
        &mut self,
        file: &mut (impl Read + Seek),
    ) -> std::io::Result<u64> {
        let [b'I', b'D', b'3', _, _, _, a, b, c, d] = read_at(file, 0, 10)?[..] else {
            return Ok(0);
        };
        let length =
            10 + [a, b, c, d].iter().fold(0, |length, byte| length << 7 | u64::from(byte & 0x7f));
        self.add_id3(read_at(file, 0, length.min(MAX_TAG_BYTES))?);
        Ok(length)
    }

    /// An ID3v2 tag. Symphonia would drop some bytes of UTF-8 that poses as Latin-1, as in `Ø`.
    pub(super) fn add_id3(&mut self, bytes: Vec<u8>) {
        let tag =
            id3::partial_tag_ok(id3::Tag::read_from2(Cursor::new(&bytes))).unwrap_or_default();
        for frame in tag.frames() {
            let (name, text) = match frame.content() {
                Content::Text(text) | Content::Link(text) => ("", text),
                Content::ExtendedText(text) => (&*text.description, &text.value),
                Content::ExtendedLink(link) => (&*link.description, &link.link),
                Content::Comment(comment) => (&*comment.description, &comment.text),
                _ => continue,
            };
            let kind = match frame.id() {
                _ if let Some(kind) = Kind::named(name) => kind,
                "TIT2" => Kind::Title,
                "TPE1" => Kind::Artist,
                "COMM" => Kind::Comment,
                "TCOP" | "WCOP" => Kind::Rights,
                _ if name.eq_ignore_ascii_case("comment") => Kind::Comment,
                _ => continue,
            };
            // Windows programs put their own code page where the standard has Latin-1.
            let latin1: Option<Vec<u8>> = text.chars().map(|c| u8::try_from(c).ok()).collect();
            match latin1.filter(|text| kind == Kind::Artist && position(&bytes, text).is_some()) {
                Some(text) => self.add_bytes(kind, &text),
                None => self.add(kind, text),
            }
        }
    }

    /// The body of a WAV file's `LIST` chunk.
    pub(super) fn add_info(&mut self, body: &[u8]) {
        let mut rest = body.strip_prefix(b"INFO").unwrap_or_default();
        while let Some((head, after)) = rest.split_at_checked(8) {
            let (text, after) = after.split_at(after.len().min(little_endian(&head[4..]) as usize));
            rest = after.strip_prefix(b"\0").unwrap_or(after);
            let kind = match &head[..4] {
                b"INAM" => Kind::Title,
                b"IART" => Kind::Artist,
                b"ICMT" => Kind::Comment,
                b"ICOP" => Kind::Rights,
                _ => continue,
            };
            self.add_bytes(kind, text.split(|&byte| byte == 0).next().unwrap_or_default());
        }
    }

    /// The body of a WAV file's `guan` chunk.
    pub(super) fn add_guano(&mut self, body: &[u8]) {
        for (key, value) in decode_text(body).lines().filter_map(|line| line.split_once(':')) {
            match key.trim() {
                "Species Manual ID" => self.add(Kind::Species, value),
                "Note" => self.add(Kind::Comment, value),
                _ => {}
            }
        }
    }
}

/// A WAV file's `LIST` chunk with the credit of a recording; nothing if none is known.
pub(super) fn info_chunk(source: &Source) -> Vec<u8> {
    let number = source.xc_id.map(|id| format!("XC{id}"));
    let texts = [(b"IART", &source.recordist), (b"ICOP", &source.licence), (b"ICMT", &number)];
    let tags = texts
        .map(|(name, text)| text.as_ref().map(|text| chunk(name, format!("{text}\0").as_bytes())));
    let body: Vec<u8> = tags.into_iter().flatten().flatten().collect();
    if body.is_empty() { body } else { chunk(b"LIST", &[b"INFO", &body[..]].concat()) }
}
