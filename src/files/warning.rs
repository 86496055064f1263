//! Doubts about a file that do not keep it from being read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::job;

static HANDLER: OnceLock<fn(&Path, &str)> = OnceLock::new();

/// Has `handler` tell the user of them. This holds for the whole process, so it is for the binary to choose.
pub(crate) fn set_warning_handler(handler: fn(&Path, &str)) {
    HANDLER.get_or_init(|| handler);
}

/// Tells this thread's job of a doubt, or else the handler: once, however often the file is read.
pub(crate) fn warn(path: &Path, warning: &str) {
    static TOLD: Mutex<BTreeSet<(PathBuf, String)>> = Mutex::new(BTreeSet::new());
    if !job::keep_warning(format!("{}: {warning}", path.display()))
        && let Some(handler) = HANDLER.get()
        && TOLD.lock().unwrap_or_else(PoisonError::into_inner).insert((path.into(), warning.into()))
    {
        handler(path, warning);
    }
}
