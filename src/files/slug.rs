//! Names that any file system takes.

/// A name as a file's stem: its words in lower case, joined by hyphens.
pub(crate) fn slug(name: &str) -> String {
    /// File names hold 255 bytes, and a letter may take four.
    const MAX_LETTERS: usize = 50;
    let name: String = name.chars().take(MAX_LETTERS).collect();
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let stem = words.collect::<Vec<_>>().join("-").to_lowercase();
    if is_device_on_windows(&stem) { stem + "-bird" } else { stem }
}

/// Windows takes such a name for a device, whatever its extension.
fn is_device_on_windows(stem: &str) -> bool {
    let port = ["com", "lpt"].iter().find_map(|it| stem.strip_prefix(it));
    ["con", "prn", "aux", "nul"].contains(&stem)
        || port.is_some_and(|it| it.chars().count() == 1 && it.chars().all(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_stem_names_a_device() {
        let stems = ["NUL", "Com1", "Condor", "com10", "A: b?"].map(slug);
        assert_eq!(stems, ["nul-bird", "com1-bird", "condor", "com10", "a-b"]);
    }
}
