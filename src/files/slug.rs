//! Names that any file system takes.

/// A name as a file's stem: its words in lower case, joined by hyphens.
pub(crate) fn slug(name: &str) -> String {
    /// File names hold 255 bytes, and a letter may take four.
    const MAX_LETTERS: usize = 50;
    let name: String = name.chars().take(MAX_LETTERS).collect();
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}
