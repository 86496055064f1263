//! The API's replies. Numbers may come as strings, and a missing value as `""` or `null`.

use serde_json::Value;

use crate::audio::licence;
use crate::audio::manifest::Credit;
use crate::preset::{Source, Species};

/// Keeps a file's name within what every disk allows.
const MAX_NAME_LETTERS: usize = 80;

/// One page of a search.
pub(crate) struct Page {
    pub recordings: Vec<Recording>,
    /// How many pages the search has.
    pub count: u64,
}

/// An entry of the catalogue.
pub(crate) struct Recording {
    pub id: u64,
    pub credit: Credit,
    /// From `A`, the best, to `E`.
    pub quality: Option<char>,
    /// Where to download it. A protected species has none.
    pub address: Option<String>,
}

impl Page {
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, String> {
        let reply: Value = serde_json::from_slice(bytes).unwrap_or_default();
        let Some(entries) = reply["recordings"].as_array() else {
            let unknown = "the reply is not a list of recordings; the API may have changed";
            return Err(error_message(bytes).unwrap_or_else(|| unknown.into()));
        };
        let recordings = entries.iter().filter_map(Recording::parse).collect();
        Ok(Self { recordings, count: number(&reply["numPages"]).unwrap_or(1) })
    }
}

impl Recording {
    fn parse(entry: &Value) -> Option<Self> {
        let id = number(&entry["id"])?;
        let field = |name| text(&entry[name]);
        let scientific_name =
            field("gen").zip(field("sp")).map(|(genus, epithet)| format!("{genus} {epithet}"));
        let source = Source::new(
            None,
            Some(id),
            field("rec"),
            field("lic").map(|address| licence::find(&address).unwrap_or(address)),
            field("type"),
        );
        let redacted = &entry["_meta"]["redacted_fields"];
        let is_withheld = redacted.get("file").is_some()
            || redacted.as_array().is_some_and(|fields| fields.iter().any(|field| field == "file"));
        Some(Self {
            id,
            credit: (Species::new(scientific_name, field("en")), source),
            quality: field("q").and_then(|grade| grade.parse().ok()),
            address: field("file").filter(|_| !is_withheld),
        })
    }

    /// `Parus_major_XC1`. Only letters of the server's text go into it, so it cannot name a folder.
    pub(crate) fn stem(&self) -> String {
        let name = self.credit.0.scientific_name.as_deref().unwrap_or_default();
        let name: String = name.chars().take(MAX_NAME_LETTERS).collect();
        let words = name.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
        words.map(|word| format!("{word}_")).chain([format!("XC{}", self.id)]).collect()
    }

    /// Whether `name` is one of its species' names, whatever the case and punctuation.
    pub(super) fn is_of(&self, name: &str) -> bool {
        let key = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let Species { scientific_name, common_name, .. } = &self.credit.0;
        [scientific_name, common_name].into_iter().flatten().any(|known| key(known) == key(name))
    }
}

/// The live service puts the message beside `error`, and its documentation within.
pub(super) fn error_message(bytes: &[u8]) -> Option<String> {
    let reply: Value = serde_json::from_slice(bytes).ok()?;
    [&reply["message"], &reply["error"]["message"], &reply["error"]].into_iter().find_map(text)
}

fn text(value: &Value) -> Option<String> {
    Some(value.as_str()?.trim().to_owned()).filter(|text| !text.is_empty())
}

fn number(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| text(value)?.parse().ok())
}
