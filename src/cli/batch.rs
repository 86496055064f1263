//! What every command that takes many files shares.

use std::io::Write;

/// Tells the user something on standard error. If nobody listens there, the work goes on.
pub(super) fn say(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}
