//! Creative Commons licences, under one spelling.

/// The short name, such as `CC BY-NC-SA 4.0`, of a licence that `text` gives by address or name.
pub(crate) fn find(text: &str) -> Option<String> {
    let text = text.to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '.');
    let words: Vec<&str> =
        words.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty()).collect();
    let is_start = |word: &&str| {
        matches!(*word, "cc" | "cc0" | "creative") || word.ends_with("creativecommons.org")
    };
    let start = words.iter().position(is_start)?;
    let (mut terms, mut version) = (Vec::new(), "");
    for &word in &words[start..] {
        match word {
            "cc0" | "zero" => return Some("CC0 1.0".into()),
            "by" | "attribution" => terms.push("BY"),
            "nc" | "noncommercial" | "commercial" => terms.push("NC"),
            "sa" | "sharealike" | "alike" => terms.push("SA"),
            "nd" | "noderivs" | "noderivatives" | "derivs" | "derivatives" => terms.push("ND"),
            "1.0" | "2.0" | "2.5" | "3.0" | "4.0" if !terms.is_empty() => {
                version = word;
                break;
            }
            "commons" | "non" | "no" | "share" | "licenses" | "license" | "licence"
            | "publicdomain" => {}
            _ if word == words[start] => {}
            _ => break,
        }
    }
    (terms.first() == Some(&"BY"))
        .then(|| format!("CC {} {version}", terms.join("-")).trim_end().into())
}
