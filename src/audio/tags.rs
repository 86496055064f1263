//! The tags that bear on a recording's credit, from ID3, Vorbis comments, MP4, INFO and GUANO.

use std::io::Cursor;

use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataReader, MetadataRevision, RawValue, StandardTag};
use symphonia::default::meta::Id3v2Reader;

use super::wav::number;
use crate::files::{decode_text, repair_text};

/// No credit is this long, and a preset should not carry a novel.
const MOST_CHARACTERS: usize = 1000;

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

/// A file's tags, as clean text.
#[derive(Clone, Default)]
pub(super) struct Tags(Vec<(Kind, String)>);

impl Tags {
    /// The tags of a kind, the fullest first: an old ID3v1 tag is the new one cut to 30 letters.
    pub(super) fn all(&self, kind: Kind) -> impl Iterator<Item = &str> {
        let of_kind = self.0.iter().filter(|tag| tag.0 == kind);
        let mut texts: Vec<&str> = of_kind.map(|tag| tag.1.as_str()).collect();
        texts.sort_by_key(|text| std::cmp::Reverse(text.chars().count()));
        texts.into_iter()
    }

    pub(super) fn add(&mut self, kind: Kind, text: &str) {
        let text = repair_text(&text.chars().take(MOST_CHARACTERS).collect::<String>());
        let text = text.replace(char::is_control, " ");
        if !text.trim().is_empty() {
            self.0.push((kind, text.trim().to_owned()));
        }
    }

    /// What symphonia found.
    pub(super) fn add_revision(&mut self, revision: &MetadataRevision) {
        let of_tracks = revision.per_track.iter().flat_map(|track| &track.metadata.tags);
        for tag in revision.media.tags.iter().chain(of_tracks) {
            let details = tag.raw.sub_fields.iter().flatten().map(|field| field.value.to_string());
            let name = details.fold(tag.raw.key.clone(), |name, more| name + &more).to_lowercase();
            let named = |words: &[&str]| words.iter().any(|word| name.contains(word));
            let kind = match tag.std {
                _ if named(&["itunsmpb"]) => Kind::Gapless,
                _ if named(&["copyright", "licen", "wcop"]) => Kind::Rights,
                _ if named(&["species"]) => Kind::Species,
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

    /// The body of a WAV file's `id3 ` chunk.
    pub(super) fn add_id3(&mut self, body: Vec<u8>) {
        let stream = MediaSourceStream::new(Box::new(Cursor::new(body)), Default::default());
        let reader = Id3v2Reader::try_new(stream, Default::default());
        if let Ok(read) = reader.and_then(|mut reader| reader.read_all()) {
            self.add_revision(&read.revision);
        }
    }

    /// The body of a WAV file's `LIST` chunk.
    pub(super) fn add_info(&mut self, body: &[u8]) {
        let mut rest = body.strip_prefix(b"INFO").unwrap_or_default();
        while let Some((head, after)) = rest.split_at_checked(8) {
            let (text, after) = after.split_at(after.len().min(number(&head[4..]) as usize));
            rest = after.strip_prefix(b"\0").unwrap_or(after);
            let kind = match &head[..4] {
                b"INAM" => Kind::Title,
                b"IART" => Kind::Artist,
                b"ICMT" => Kind::Comment,
                b"ICOP" => Kind::Rights,
                _ => continue,
            };
            self.add(kind, &decode_text(text.split(|&byte| byte == 0).next().unwrap_or_default()));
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
