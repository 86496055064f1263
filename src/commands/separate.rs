//! The birds of a recording of several channels, each as mono samples.

use super::error::{Error, reserve, within};
use crate::audio::Recording;
use crate::files::Columns;
use crate::results::TrackedRecording;
use crate::separate::{Geometry, MAX_BIRDS, MAX_MICROPHONES, direction_columns};
use crate::spatial::{Array, Point};

/// What the channels of a recording are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channels {
    /// Left and right.
    Stereo,
    /// Ambisonics in ACN order and SN3D. The first order is used.
    Ambix,
    /// A level ring of so many microphones, with this radius in metres. The first is at +x, and the
    /// rest follow counter-clockwise.
    Ring(usize, f64),
    /// Microphones at these x, y and z, in metres.
    Microphones(Vec<[f64; 3]>),
}

impl Channels {
    fn geometry(&self) -> Result<Geometry, Error> {
        let (flag, array) = match self {
            Self::Stereo => return Ok(Geometry::Stereo),
            Self::Ambix => return Ok(Geometry::Ambix),
            Self::Ring(count, radius_m) => {
                within("ring: the number of microphones", *count, 2..=MAX_MICROPHONES)?;
                within("ring: the radius in metres", *radius_m, 0.0..=f64::INFINITY)?;
                ("ring", Array::ring(*count, *radius_m))
            }
            Self::Microphones(places) => {
                ("mics", Array::new(places.iter().copied().map(Point).collect()))
            }
        };
        let geometry = match array.microphones().iter().all(|it| it.length().is_finite()) {
            true => Geometry::microphones(array.microphones()),
            false => Err("a position is not a number; give metres".into()),
        };
        geometry.map_err(|why| Error::flag(format_args!("{flag}: {why}")))
    }
}

/// What `mimus separate` writes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Separation {
    /// Each bird as the first microphone heard it.
    pub birds: Vec<Vec<f32>>,
    /// That of the recording.
    pub sample_rate: u32,
    /// A row for each bird. `docs/separation.md` describes the columns.
    pub directions: Columns,
}

/// Separates all the birds that are found, or the `sources` clearest.
///
/// Unless `channels` says otherwise, two are taken for stereo and four for AmbiX.
pub fn separate(
    recording: &Recording,
    channels: Option<&Channels>,
    sources: Option<usize>,
) -> Result<Separation, Error> {
    sources.map_or(Ok(()), |count| within("sources", count, 1..=MAX_BIRDS))?;
    let given = channels.map(Channels::geometry).transpose()?;
    let tracked = TrackedRecording::new(recording, given.as_ref(), sources)?;
    let birds = tracked.tracking.birds.iter().map(|_| reserve(tracked.frames()));
    let mut birds: Vec<Vec<f32>> = birds.collect::<Result<_, _>>()?;
    tracked.separate(|sounds| {
        birds.iter_mut().zip(sounds).for_each(|(bird, sound)| bird.extend(sound));
        Ok(())
    })?;
    let directions = direction_columns(&tracked.tracking, &tracked.geometry);
    Ok(Separation { birds, sample_rate: tracked.sample_rate, directions })
}
