//! The arguments that say where the microphones are.

use std::path::PathBuf;

use crate::cli::WrongCall;
use crate::files::{self, parse_number};
use crate::separate::{Geometry, MAX_MICROPHONES, parse_places};
use crate::spatial::Array;

// To be flattened into a command's own arguments.
#[derive(clap::Args)]
pub(in crate::cli) struct ArrayArgs {
    /// A level ring of N microphones and a radius in metres; the first is at +x, and the rest follow counter-clockwise
    #[arg(long, value_name = "N:RADIUS", value_parser = parse_ring, group = "layout")]
    ring: Option<Array>,
    /// Microphones in channel order, in metres: a CSV file with columns x, y and z, or a list like "0.1,0,0;-0.1,0,0"
    #[arg(long, value_name = "FILE|LIST", allow_hyphen_values = true, group = "layout")]
    mics: Option<PathBuf>,
}

impl ArrayArgs {
    /// The array, if one was given.
    pub(in crate::cli) fn array(&self) -> anyhow::Result<Option<Array>> {
        let Some(mics) = &self.mics else { return Ok(self.ring.clone()) };
        let text = match mics.to_str().filter(|text| text.contains(';') && !mics.exists()) {
            Some(list) => format!("x,y,z\n{}", list.replace(';', "\n")),
            None => {
                files::protect(mics);
                files::read_text(mics)?
            }
        };
        let wrong = |why| WrongCall(format!("--mics {}: {why}", mics.display()));
        let places = parse_places(&text).map_err(wrong)?;
        Geometry::microphones(&places).map_err(wrong)?;
        Ok(Some(Array::new(places)))
    }
}

fn parse_ring(text: &str) -> Result<Array, String> {
    let numbers = text.split_once(':').map(|(n, r)| (n.trim().parse(), parse_number(r.trim())));
    match numbers {
        Some((Ok(count @ 2..=MAX_MICROPHONES), Some(radius_m))) if radius_m > 0.0 => {
            let ring = Array::ring(count, radius_m);
            Geometry::microphones(ring.microphones()).map(|_| ring)
        }
        _ => Err(format!(
            "write 2 to {MAX_MICROPHONES} microphones and a radius in metres, as 8:0.1"
        )),
    }
}
