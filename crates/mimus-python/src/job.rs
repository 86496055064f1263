//! Long work without the GIL, which Ctrl-C stops.

use std::time::Duration;

use mimus::commands::{Error, Job};
use pyo3::prelude::*;

use crate::errors::{MimusWarning, exception};

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(50);
/// How long interrupted work may take to clear away its files, before it is left to end by itself.
const GRACE: Duration = Duration::from_secs(1);
/// Level 1 is the package's own function, and 2 is the user's line.
const STACK_LEVEL: u32 = 2;

/// Does `work` on so many threads, or with 0 on one a core, and issues its warnings.
pub(crate) fn run<T: Send + 'static>(
    py: Python,
    threads: usize,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let mut job = Job::start(threads, work)?;
    let result = loop {
        if let Some(result) = py.detach(|| job.wait(POLL)) {
            break result;
        }
        if let Err(interrupt) = py.check_signals() {
            py.detach(|| job.cancel(GRACE));
            return Err(interrupt);
        }
    };
    for warning in job.warnings() {
        let arguments = (warning, py.get_type::<MimusWarning>(), STACK_LEVEL);
        py.import("warnings")?.call_method1("warn", arguments)?;
    }
    result.map_err(exception)
}
