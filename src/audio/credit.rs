//! Who sang in a recording, and who made it.

use std::path::Path;

use super::licence;
use super::manifest::{self, Credit};
use super::reader::Reader;
use super::tags::{Kind, Tags};
use crate::files::{self, FileError};
use crate::preset::{Source, Species};

/// The species and the credit of a recording, as far as they can be found.
///
/// Each field comes from the first of these that has it: a `manifest.csv` in the recording's
/// folder, the file's tags, and its name.
pub fn credit(path: impl AsRef<Path>) -> Result<(Species, Source), FileError> {
    let path = path.as_ref();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let reader = Reader::open(path)?;
    let mut credit = reader.credit(&name);
    if let Some(row) = manifest::find(&manifest::beside(path)?, &name, credit.1.xc_id) {
        credit = fill_credit(row.clone(), credit);
    }
    if let Some((artist, doubt)) = &reader.tags.doubtful_artist
        && credit.1.recordist.as_ref() == Some(artist)
    {
        let remedy = "if that is wrong, name the recordist in manifest.csv";
        files::warn(path, &format!("a tag is not in Unicode: {doubt}; {remedy}"));
    }
    credit.1.file = Some(name.into_owned());
    Ok(credit)
}

impl Reader {
    /// What the tags and the file's `name` tell.
    pub(crate) fn credit(&self, name: &str) -> Credit {
        fill_credit(from_tags(&self.tags), from_name(name))
    }
}

/// `first`, with what it lacks taken from `second`.
pub(crate) fn fill_credit((species, source): Credit, (other_species, other): Credit) -> Credit {
    // The two names of a species must not come from sources that disagree.
    let agree = species.scientific_name.is_none()
        || species.scientific_name == other_species.scientific_name;
    let species = Species::new(
        species.scientific_name.or(other_species.scientific_name),
        species.common_name.or(other_species.common_name.filter(|_| agree)),
    );
    let url = source.url.or(other.url);
    let mut source = Source::new(
        source.file.or(other.file),
        source.xc_id.or(other.xc_id),
        source.recordist.or(other.recordist),
        source.licence.or(other.licence),
        source.sound_type.or(other.sound_type),
    );
    source.url = url;
    (species, source)
}

/// Xeno-canto's title is `English name (Genus species)`, and its comment is
/// `XC1 © recordist // place // altitude // time // sound type // remarks`.
fn from_tags(tags: &Tags) -> Credit {
    let comment =
        tags.all(Kind::Comment).find(|text| text.starts_with("XC") && xc_id(text).is_some());
    let part =
        |index| Some(comment?.split("//").nth(index)?.trim()).filter(|part| !part.is_empty());
    let titled = tags.all(Kind::Title).find_map(|title| {
        let (common, rest) = title.rsplit_once('(')?;
        let scientific = binomial(rest.strip_suffix(')')?, comment.is_some())?;
        Some(species(Some(scientific), common))
    });
    let tagged = || {
        tags.all(Kind::Species).next().map(|name| match binomial(name, true) {
            Some(scientific) => species(Some(scientific), ""),
            None => species(None, name),
        })
    };
    // An AudioMoth signs as the artist.
    let artist = tags.all(Kind::Artist).find(|artist| !artist.starts_with("AudioMoth"));
    let signed = || Some(part(0)?.split_once('©')?.1.trim());
    let source = Source::new(
        None,
        comment.into_iter().chain(tags.all(Kind::Title)).find_map(xc_id),
        artist.or_else(signed).map(str::to_owned),
        tags.all(Kind::Rights).chain(tags.all(Kind::Comment)).find_map(licence::find),
        part(4).map(str::to_owned),
    );
    (titled.or_else(tagged).unwrap_or_default(), source)
}

/// `Parus_major_XC1.flac`, or xeno-canto's own `XC1 - Great Tit - Parus major.mp3`.
fn from_name(name: &str) -> Credit {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let xc_id = xc_id(stem);
    let species = match stem.split(" - ").collect::<Vec<_>>()[..] {
        [_, common, scientific] if xc_id.is_some() => species(binomial(scientific, true), common),
        _ => {
            let letters =
                stem.trim_start_matches("XC").trim_start_matches(|c: char| !c.is_alphabetic());
            species(binomial(letters, xc_id.is_some()), "")
        }
    };
    (species, Source::new(None, xc_id, None, None, None))
}

fn species(scientific_name: Option<String>, common: &str) -> Species {
    let common_name = Some(common.trim().to_owned()).filter(|name| !name.is_empty());
    Species::new(scientific_name, common_name)
}

/// The number in the first word like `XC123`.
pub(crate) fn xc_id(text: &str) -> Option<u64> {
    let mut words = text.split(|c: char| !c.is_alphanumeric());
    words.find_map(|word| word.to_ascii_uppercase().strip_prefix("XC")?.parse().ok())
}

/// `Genus species`, if the text starts like that.
///
/// So do `Dawn chorus` and `Take two`. Both words must end as Latin ones do, or one of them where
/// a species is `expected`.
fn binomial(text: &str, expected: bool) -> Option<String> {
    let mut words = text.split([' ', '_', '-', '.']).filter(|word| !word.is_empty());
    let (genus, epithet) = (words.next()?, words.next()?);
    let is_lower =
        |word: &str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_lowercase());
    let ends = |word: &str, endings: &str| endings.split(' ').any(|ending| word.ends_with(ending));
    let latin = usize::from(ends(genus, "a us um is es as os ps o x"))
        + usize::from(ends(epithet, "a us um is es as os ps bs ns o x i ae or er"));
    let is_cased = genus.strip_prefix(|c: char| c.is_ascii_uppercase()).is_some_and(is_lower)
        && is_lower(epithet);
    (is_cased && latin >= if expected { 1 } else { 2 }).then(|| format!("{genus} {epithet}"))
}
