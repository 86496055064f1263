//! What the channels of a recording are, and the steering vector of each direction.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use crate::spatial::{Array, Point, SPEED_OF_SOUND};

pub(crate) const MAX_MICROPHONES: usize = 64;
/// Microphones further than this from their centre hear a bird too differently to be compared by phase.
pub(crate) const MAX_RADIUS_M: f64 = 1.0;
/// The longest delay between the channels of a stereo pair: that of microphones 0.5 m apart.
const MAX_STEREO_DELAY_MS: f64 = 1.5;
/// Positions that differ by less than this lie in one plane, or on one line.
const FLAT_M: f64 = 0.002;

/// What the channels of a recording are.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    /// Omnidirectional microphones, about their own centre.
    Microphones(Array),
    /// Left and right, of a pair that is panned, coincident or spaced.
    Stereo,
    /// The first order of AmbiX: W, Y, Z and X, in SN3D.
    Ambix,
}

/// Where a bird is, as far as the geometry can tell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Direction {
    /// Counter-clockwise from +x. In stereo it is the pan: 90 at the left, and -90 at the right.
    pub azimuth_deg: f64,
    pub elevation_deg: f64,
    /// For microphones: their radius over the bird's distance, which bends the wavefront.
    pub nearness: f64,
    /// In stereo: how much later the right channel hears it.
    pub delay_ms: f64,
}

/// The gain and the delay with which a sound reaches each channel.
#[derive(Clone, Debug)]
pub(super) struct Steering {
    /// Their squares sum to 1.
    pub gains: Vec<f64>,
    pub delays_s: Vec<f64>,
}

impl Steering {
    pub(super) fn new(channels: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (mut gains, delays_s): (Vec<f64>, _) = channels.into_iter().unzip();
        let norm = gains.iter().map(|gain| gain * gain).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        gains.iter_mut().for_each(|gain| *gain /= norm);
        Self { gains, delays_s }
    }

    /// The steering vector: what each channel makes of a sine.
    pub(super) fn at(&self, hz: f64) -> impl Iterator<Item = Complex64> {
        let channels = self.gains.iter().zip(&self.delays_s);
        channels.map(move |(&gain, delay_s)| Complex64::from_polar(gain, -TAU * hz * delay_s))
    }
}

impl Direction {
    pub(super) fn unit(self) -> Point {
        Point::polar(self.azimuth_deg, self.elevation_deg, 1.0)
    }

    /// How far apart two azimuths are, as a share of `limit_deg`. In stereo the delay counts too.
    pub(super) fn apart(self, other: Self, limit_deg: f64) -> f64 {
        /// What a degree is worth to a pair 0.3 m apart.
        const MS_PER_DEGREE: f64 = 0.015;
        let turn_deg = (self.azimuth_deg - other.azimuth_deg + 180.0).rem_euclid(360.0) - 180.0;
        turn_deg.hypot((self.delay_ms - other.delay_ms) / MS_PER_DEGREE) / limit_deg
    }
}

impl Geometry {
    /// Microphones at these places, which may have any origin.
    pub(crate) fn microphones(places: &[Point]) -> Result<Self, String> {
        if !(2..=MAX_MICROPHONES).contains(&places.len()) {
            let count = places.len();
            return Err(format!("an array has 2 to {MAX_MICROPHONES} microphones, not {count}"));
        }
        let sum = places.iter().fold(Point::default(), |sum, &place| sum + place);
        let centre = sum * (1.0 / places.len() as f64);
        let geometry =
            Self::Microphones(Array::new(places.iter().map(|&place| place - centre).collect()));
        match geometry.radius_m() {
            radius_m if radius_m < FLAT_M => {
                Err("the microphones are all in one place; give their positions in metres".into())
            }
            radius_m if radius_m <= MAX_RADIUS_M + FLAT_M => Ok(geometry),
            radius_m => Err(format!(
                "a microphone is {radius_m:.2} m from the centre, and the limit is {MAX_RADIUS_M} m; \
                 lengths are in metres"
            )),
        }
    }

    /// The geometry of a recording with so many `channels`: the `given` one if it fits them, or else
    /// stereo for two and AmbiX for four.
    pub(crate) fn for_channels(given: Option<&Self>, channels: usize) -> Result<Self, String> {
        let ambisonic = (2..=8).any(|order: usize| order * order == channels);
        match given {
            _ if channels == 1 => {
                Err("it is mono, and birds are separated by the differences between channels; \
                     give a recording of an array, or one in stereo or AmbiX"
                    .into())
            }
            Some(Self::Ambix) if ambisonic => Ok(Self::Ambix),
            Some(Self::Ambix) => {
                Err(format!("it has {channels} channels, and AmbiX has 4, 9, 16 or another square"))
            }
            Some(geometry) if geometry.channels() == channels => Ok(geometry.clone()),
            Some(geometry) => Err(format!(
                "it has {channels} channels, but the geometry has {} microphones; give one for each channel",
                geometry.channels()
            )),
            None if channels == 2 => Ok(Self::Stereo),
            None if channels == 4 => Ok(Self::Ambix),
            None => Err(format!(
                "it has {channels} channels; say what they are with --ring {channels}:RADIUS, --mics or --ambix"
            )),
        }
    }

    pub(crate) fn channels(&self) -> usize {
        match self {
            Self::Microphones(array) => array.microphones().len(),
            Self::Stereo => 2,
            Self::Ambix => 4,
        }
    }

    /// How far the furthest microphone is from the centre; 0 where that is not known.
    pub(super) fn radius_m(&self) -> f64 {
        let Self::Microphones(array) = self else { return 0.0 };
        array.microphones().iter().map(|place| place.length()).fold(0.0, f64::max)
    }

    /// The longest delay between two channels.
    pub(super) fn max_delay_s(&self) -> f64 {
        match self {
            Self::Stereo => 1e-3 * MAX_STEREO_DELAY_MS,
            _ => 2.0 * self.radius_m() / SPEED_OF_SOUND,
        }
    }

    /// The direction of the line that the microphones lie on, if they do.
    fn line(&self) -> Option<Point> {
        let Self::Microphones(array) = self else { return None };
        let places = array.microphones();
        let end = *places.iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
        let axis = end * (1.0 / end.length());
        let on_it = |&place: &Point| (place - axis * place.dot(axis)).length() < FLAT_M;
        places.iter().all(on_it).then_some(axis)
    }

    /// Whether the microphones lie level, so that above and below sound alike.
    pub(super) fn is_level(&self) -> bool {
        let Self::Microphones(array) = self else { return false };
        array.microphones().iter().all(|place| place.0[2].abs() < FLAT_M)
    }

    /// Whether it can tell an elevation at all.
    pub(crate) fn hears_elevation(&self) -> bool {
        !(*self == Self::Stereo || self.is_level() && self.line().is_some())
    }

    /// The azimuth to show, to a tenth of a degree: from 0 up to 360, but in stereo the pan.
    pub(crate) fn bearing_deg(&self, direction: Direction) -> f64 {
        let tenths = (10.0 * direction.azimuth_deg).round();
        (if *self == Self::Stereo { tenths } else { tenths.rem_euclid(3600.0) }) / 10.0 + 0.0
    }

    /// Of the directions that sound alike, the one above the horizon, and ahead of a line of
    /// microphones (or to its left, if it points ahead).
    pub(super) fn canonical(&self, mut direction: Direction) -> Direction {
        let mut unit = direction.unit();
        if let Some(Point([x, y, _])) = self.line().filter(|_| self.is_level()) {
            let front = Point::new(y, -x, 0.0) * (y - 0.01 * x).signum();
            unit = unit - front * (2.0 * unit.dot(front).min(0.0));
        }
        (direction.azimuth_deg, direction.elevation_deg) =
            (unit.azimuth_deg(), unit.elevation_deg());
        if self.is_level() {
            direction.elevation_deg = direction.elevation_deg.abs();
        }
        direction
    }

    /// Directions all round, about `step_deg` apart.
    pub(super) fn directions(&self, step_deg: f64) -> Vec<Direction> {
        let evenly = |from: f64, to: f64, step: f64| {
            let count = ((to - from) / step).ceil().max(1.0) as u32;
            (0..=count).map(move |n| from + (to - from) * f64::from(n) / f64::from(count))
        };
        if *self == Self::Stereo {
            let delays_ms = evenly(-MAX_STEREO_DELAY_MS, MAX_STEREO_DELAY_MS, 0.0125);
            let pans = |delay_ms| {
                evenly(-90.0, 90.0, 2.0 * step_deg).map(move |azimuth_deg| Direction {
                    azimuth_deg,
                    delay_ms,
                    ..Direction::default()
                })
            };
            return delays_ms.flat_map(pans).collect();
        }
        let elevations_deg: Vec<f64> = if !self.hears_elevation() {
            vec![0.0]
        } else if self.is_level() {
            // A level array hears only the cosine of the elevation.
            evenly(0.0, 1.0, step_deg.to_radians()).map(|x| x.acos().to_degrees()).collect()
        } else {
            evenly(-90.0, 90.0, step_deg).collect()
        };
        let circle = |elevation_deg: f64| {
            evenly(-180.0, 180.0, step_deg / elevation_deg.to_radians().cos().max(1e-6))
                .skip(1)
                .map(move |azimuth_deg| Direction {
                    azimuth_deg,
                    elevation_deg,
                    ..Direction::default()
                })
        };
        elevations_deg.into_iter().flat_map(circle).collect()
    }

    /// The directions `step_deg` from this one, along each thing that the geometry can tell.
    pub(super) fn neighbours(&self, from: Direction, step_deg: f64) -> Vec<Direction> {
        let mut around = Vec::new();
        for step in [step_deg, -step_deg] {
            around.push(Direction { azimuth_deg: from.azimuth_deg + step, ..from });
            if self.hears_elevation() {
                around.push(Direction { elevation_deg: from.elevation_deg + 2.0 * step, ..from });
            }
            match self {
                Self::Microphones(_) => {
                    let nearness = (from.nearness + 0.02 * step).clamp(0.0, 0.5);
                    around.push(Direction { nearness, ..from });
                }
                Self::Stereo => {
                    around.push(Direction { delay_ms: from.delay_ms + 0.002 * step, ..from });
                }
                Self::Ambix => {}
            }
        }
        around
    }

    /// What a sound from `direction` does to ideal channels.
    pub(super) fn steering(&self, direction: Direction) -> Steering {
        let unit = direction.unit();
        match self {
            Self::Microphones(array) => {
                let distance_m = self.radius_m() / direction.nearness.max(1e-6);
                Steering::new(array.microphones().iter().map(|&place| {
                    let path_m = (unit * distance_m - place).length();
                    (1.0 / path_m, (path_m - distance_m) / SPEED_OF_SOUND)
                }))
            }
            Self::Stereo => {
                let (left, right) = (45.0 + 0.5 * direction.azimuth_deg).to_radians().sin_cos();
                Steering::new([(left, 0.0), (right, 1e-3 * direction.delay_ms)])
            }
            Self::Ambix => {
                let Point([x, y, z]) = unit;
                Steering::new([1.0, y, z, x].map(|gain| (gain, 0.0)))
            }
        }
    }

    /// The channel as which a bird is written: the first, but in stereo the one that hears it better.
    pub(super) fn reference(&self, direction: Direction) -> usize {
        usize::from(*self == Self::Stereo && direction.azimuth_deg < -1.0)
    }
}
