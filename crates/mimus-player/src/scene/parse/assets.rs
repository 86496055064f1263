//! The presets and heads that a scene names.

use std::io;

use crate::preset::Preset;
use crate::spatial::Head;

/// Gives what a scene names. An error starts with the name, and says what would be right.
pub trait Assets {
    fn preset(&mut self, name: &str) -> Result<Preset, String>;
    fn head(&mut self, name: &str) -> Result<Head, String>;
}

/// Assets from a function that gives the bytes of files.
pub(super) struct Files<F>(pub F);

impl<F: FnMut(&str) -> io::Result<Vec<u8>>> Assets for Files<F> {
    fn preset(&mut self, name: &str) -> Result<Preset, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        Preset::from_bytes(&bytes).map_err(|why| format!("{name}: {why}"))
    }

    fn head(&mut self, name: &str) -> Result<Head, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        Head::from_sofa(&bytes).map_err(|why| format!("{name}: {why}"))
    }
}
