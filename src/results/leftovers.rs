//! Files that an earlier run left behind.

use std::collections::BTreeSet;
use std::path::Path;

use crate::files;
use crate::report::count;

/// Tells of the files in `folder` that an earlier run left, and that would pass for this one's.
pub(crate) fn warn_of_leftovers(folder: &Path, is_left: impl Fn(&str) -> bool) {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let left: BTreeSet<String> = names.filter(|name| is_left(name)).collect();
    if let Some(first) = left.first() {
        let files = count(left.len(), "file");
        files::warn(folder, &format!("it also holds {files} of an earlier run, such as {first}"));
    }
}
