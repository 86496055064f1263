//! Places, layouts and heads: the player's.

pub(crate) use mimus_player::spatial::*;

/// Reads the bytes of a SOFA file, and keeps its decoder's panics off the terminal.
pub(crate) fn read_head(bytes: &[u8]) -> Result<Head, String> {
    crate::files::guarded(|| Head::from_sofa(bytes)).expect("the player catches those panics")
}
