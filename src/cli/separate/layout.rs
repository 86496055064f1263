//! The arguments that say where the microphones are.

use std::path::{Path, PathBuf};

use anyhow::bail;

use crate::cli::WrongCall;
use crate::files::{self, parse_number};
use crate::separate::{Geometry, MOST_MICROPHONES, parse_places};
use crate::spatial::Array;

// To be flattened into a command's own arguments.
#[derive(clap::Args)]
pub(in crate::cli) struct Microphones {
    /// A level ring of N microphones and a radius in metres; the first is at +x, and the rest follow counter-clockwise
    #[arg(long, value_name = "N:RADIUS", value_parser = parse_ring, group = "layout")]
    ring: Option<Array>,
    /// Microphones in channel order, in metres: a CSV file with columns x, y and z, or a list like "0.1,0,0;-0.1,0,0"
    #[arg(long, value_name = "FILE|LIST", allow_hyphen_values = true, group = "layout")]
    mics: Option<PathBuf>,
}

impl Microphones {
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
        Some((Ok(count @ 2..=MOST_MICROPHONES), Some(radius_m))) if radius_m > 0.0 => {
            let ring = Array::ring(count, radius_m);
            Geometry::microphones(ring.microphones()).map(|_| ring)
        }
        _ => Err(format!(
            "write 2 to {MOST_MICROPHONES} microphones and a radius in metres, as 8:0.1"
        )),
    }
}

/// The geometry of a recording with so many `channels`: the `given` one, or else the usual one.
pub(super) fn geometry(
    given: Option<&Geometry>,
    channels: usize,
    path: &Path,
) -> anyhow::Result<Geometry> {
    let ambisonic = (2..=8).any(|order: usize| order * order == channels);
    match given {
        _ if channels == 1 => bail!(
            "it is mono, and birds are separated by the differences between channels; \
             give a recording of an array, or one in stereo or AmbiX"
        ),
        Some(Geometry::Ambix) if ambisonic => Ok(Geometry::Ambix),
        Some(Geometry::Ambix) => {
            bail!("it has {channels} channels, and AmbiX has 4, 9, 16 or another square")
        }
        Some(geometry) if geometry.channels() == channels => Ok(geometry.clone()),
        Some(geometry) => bail!(
            "it has {channels} channels, but the geometry has {} microphones; give one for each channel",
            geometry.channels()
        ),
        None if channels == 2 => Ok(Geometry::Stereo),
        None if channels == 4 => {
            let note = "4 channels are taken for AmbiX; say so with --ambix, or else give --ring or --mics";
            crate::cli::batch::warn(path, note);
            Ok(Geometry::Ambix)
        }
        None => bail!(
            "it has {channels} channels; say what they are with --ring {channels}:RADIUS, --mics or --ambix"
        ),
    }
}
