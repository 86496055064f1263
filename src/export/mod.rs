//! Presets for other front ends.
//!
//! Every target reads one [`Flat`] preset, keeps its foreign code in files of that language beside
//! its own module, and hands its files to a [`Sink`].

mod csv;
mod flat;
mod pd;
mod samples;
mod supercollider;
mod target;
mod web;

pub(crate) use flat::{Flat, Options};
pub use target::Target;

use crate::files::FileError;

/// Takes a file's path within the export's folder, and its bytes.
pub(crate) type Sink<'a> = &'a dyn Fn(&str, &[u8]) -> Result<(), FileError>;

fn write_credits(file: &str, notice: &[String], sink: Sink) -> Result<(), FileError> {
    sink(file, (notice.join("\n") + "\n").as_bytes())
}

/// The numbers to six digits, which is all that a single-precision host keeps, between `separator`s.
fn join(numbers: impl IntoIterator<Item = f32>, separator: &str) -> String {
    let text = |number: f32| {
        let decimals = (5.0 - number.abs().log10().floor()).clamp(0.0, 9.0);
        crate::dsp::round_to(number, decimals as i32).to_string()
    };
    Vec::from_iter(numbers.into_iter().map(text)).join(separator)
}
