//! Who sang, and who recorded it.

use serde::{Deserialize, Serialize};

/// The names of a species.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Species {
    /// Such as `Parus major`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scientific_name: Option<String>,
    /// Such as `Great Tit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub common_name: Option<String>,
}

impl Species {
    #[doc(hidden)]
    pub fn new(scientific_name: Option<String>, common_name: Option<String>) -> Self {
        Self { scientific_name, common_name }
    }

    /// The name to show: the common one, or else the scientific one.
    pub fn name(&self) -> Option<&str> {
        self.common_name.as_deref().or(self.scientific_name.as_deref())
    }
}

/// A recording and its credit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Source {
    /// The file's name, without its folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Its number on xeno-canto.
    #[serde(
        deserialize_with = "super::fields::maybe_whole",
        skip_serializing_if = "Option::is_none"
    )]
    pub xc_id: Option<u64>,
    /// Who recorded it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recordist: Option<String>,
    /// Such as `CC BY-NC-SA 4.0`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub licence: Option<String>,
    /// Such as `song` or `alarm call`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sound_type: Option<String>,
    /// The page where it was published. One with an `xc_id` needs none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}

/// What a licence asks of work that is made from a recording, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Terms {
    /// Nothing: CC0, the public domain, or the licence `own`.
    Free,
    /// Credit: CC BY.
    Attribution,
    /// Credit, and the same licence on the work: CC BY-SA.
    ShareAlike,
    /// The licence is missing or not recognised, or it forbids derived work.
    Unknown,
    /// No commercial use.
    NonCommercial,
}

impl Terms {
    /// Whether they are known to allow commercial use.
    pub fn allow_commercial_use(self) -> bool {
        self <= Self::ShareAlike
    }
}

impl Source {
    #[doc(hidden)]
    pub fn new(
        file: Option<String>,
        xc_id: Option<u64>,
        recordist: Option<String>,
        licence: Option<String>,
        sound_type: Option<String>,
    ) -> Self {
        Self { file, xc_id, recordist, licence, sound_type, url: None }
    }

    /// What its licence asks.
    pub fn terms(&self) -> Terms {
        let licence =
            self.licence.as_deref().unwrap_or_default().to_lowercase().replace("non-", "non");
        let is_word = |word: &&str| !word.is_empty() && word.parse::<u8>().is_err();
        let words: Vec<&str> =
            licence.split(|c: char| !c.is_alphanumeric()).filter(is_word).collect();
        match words[..] {
            _ if words.contains(&"nc") || words.contains(&"noncommercial") => Terms::NonCommercial,
            _ if words.contains(&"nd") => Terms::Unknown,
            ["cc0", ..] | ["public", "domain", ..] | ["own"] => Terms::Free,
            ["cc", "by", "sa", ..] => Terms::ShareAlike,
            ["cc", "by"] | ["cc", "by", "international" | "unported"] => Terms::Attribution,
            _ => Terms::Unknown,
        }
    }

    /// Whether its licence forbids commercial use, as Creative Commons' NC ones do.
    pub fn is_non_commercial(&self) -> bool {
        self.terms() == Terms::NonCommercial
    }

    /// Where to confirm its licence: its `url`, or else its page on xeno-canto.
    pub fn address(&self) -> Option<String> {
        self.url.clone().or_else(|| self.xc_id.map(|id| format!("https://xeno-canto.org/{id}")))
    }

    /// The credit as one line, such as
    /// `XC25172 by Niels Krabbe, CC BY-NC-SA 3.0, https://xeno-canto.org/25172`.
    pub fn credit(&self) -> String {
        let what = self.xc_id.map(|id| format!("XC{id}")).or_else(|| self.file.clone());
        format!(
            "{} by {}, {}{}",
            what.as_deref().unwrap_or("A recording"),
            self.recordist.as_deref().unwrap_or("an unknown recordist"),
            self.licence.as_deref().unwrap_or("licence unknown"),
            self.address().map_or(String::new(), |address| format!(", {address}")),
        )
    }
}

/// Refuses recordings unless each is known to allow commercial use, and says what would be right.
#[doc(hidden)]
pub fn check_commercial(sources: &[Source]) -> Result<(), String> {
    let Some(source) = sources.iter().max_by_key(|source| source.terms()) else { return Ok(()) };
    let problem = match source.terms() {
        terms if terms.allow_commercial_use() => return Ok(()),
        Terms::NonCommercial => {
            "forbids commercial use; choose from `mimus list --commercial`, or fit a recording that allows it"
        }
        _ => {
            "is not known to allow commercial use; if the rights are yours, set its `licence` to \"own\" in the preset"
        }
    };
    Err(format!("its recording ({}) {problem}", source.credit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_known_licence_allows_commercial_use() {
        for (licences, terms, is_allowed) in [
            (&["CC0 1.0", "Public domain", "Own"][..], Terms::Free, true),
            (&["CC BY", "cc-by 4.0", "CC BY 3.0 Unported"], Terms::Attribution, true),
            (&["CC BY-SA", "CC-BY-SA 3.0"], Terms::ShareAlike, true),
            (
                &["", "CC BY-ND 4.0", "CC BY ShareAlike", "All rights reserved"],
                Terms::Unknown,
                false,
            ),
            (&["CC BY-NC-SA 3.0", "CC BY-NC-ND", "Non-commercial"], Terms::NonCommercial, false),
        ] {
            for licence in licences {
                let source = Source { licence: Some(licence.to_string()), ..Source::default() };
                assert_eq!(source.terms(), terms, "{licence}");
                assert_eq!(terms.allow_commercial_use(), is_allowed);
            }
        }
    }
}
