//! The presets, heads and recordings that a scene names.

use std::io;

use crate::dsp::waveform::Waveform;
use crate::preset::Preset;
use crate::spatial::Head;

/// Gives what a scene names. An error starts with the name, and says what would be right.
pub trait Assets {
    /// Of a species that has two voices, `is_commercial` chooses the one that may be shipped.
    fn preset(&mut self, name: &str, is_commercial: bool) -> Result<Preset, String>;
    fn head(&mut self, name: &str) -> Result<Head, String>;
    fn waveform(&mut self, name: &str) -> Result<Waveform, String>;
}

/// Assets from a function that gives the bytes of files.
pub(super) struct Files<F>(pub F);

impl<F: FnMut(&str) -> io::Result<Vec<u8>>> Assets for Files<F> {
    fn preset(&mut self, name: &str, _: bool) -> Result<Preset, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        Preset::from_bytes(&bytes).map_err(|why| format!("{name}: {why}"))
    }

    fn head(&mut self, name: &str) -> Result<Head, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        Head::from_sofa(&bytes).map_err(|why| format!("{name}: {why}"))
    }

    fn waveform(&mut self, name: &str) -> Result<Waveform, String> {
        let bytes = self.0(name).map_err(|error| format!("{name}: {error}"))?;
        Waveform::from_wav(&bytes).map_err(|why| format!("{name}: {why}"))
    }
}
