//! What a scene holds, with its defaults and limits.

use std::ops::RangeInclusive;

use super::SceneError;
use super::chirp::Chirp;
use super::motion::Motion;
use super::rain::Rain;
use super::track::Track;
use crate::audio::WavFormat;
use crate::preset::{Check, MOST_SECONDS};
use crate::sing::{Controls, Repertoire};
use crate::spatial::{Acoustics, Air, Array, Attenuation, Head, Layout, Panning, Point, Space};

/// The most birds in a scene.
pub(crate) const MOST_BIRDS: usize = 2000;

type MakeLayout = fn() -> Layout;

/// The layouts that have a name. The ring is that of Xie et al.
pub(crate) const LAYOUTS: [(&str, MakeLayout); 5] = [
    ("mono", || Layout::Mono),
    ("stereo", || Layout::Stereo(Panning::EqualPower)),
    ("binaural", || Layout::Binaural(Head::Model)),
    ("ambisonic", || Layout::Ambisonic),
    ("ring", || Layout::Array(Array::ring(8, 0.1))),
];

/// Birds, rain, a place and a listener. Cloning one is cheap, because presets are shared.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) seed: u64,
    pub(crate) sample_rate: u32,
    pub(crate) acoustics: Acoustics,
    /// Whether sound takes time to travel.
    pub(crate) doppler: bool,
    pub(crate) gain_db: f32,
    /// Multiplies every flock's own.
    pub(super) activity: Track<1>,
    pub(super) most_at_once: usize,
    pub(super) listener_path: Track<3>,
    pub(super) listener_yaw_deg: Track<1>,
    pub(crate) flocks: Vec<Flock>,
    pub(super) rains: Vec<Rain>,

    // The rest is about files; a stream has no end and no known peak.
    pub(crate) seconds: f64,
    pub(crate) looped: bool,
    /// What the mix is normalised to, if it is.
    pub(crate) peak_db: Option<f32>,
    pub(crate) format: WavFormat,
}

/// Birds of one kind: a `[[birds]]` table.
#[derive(Clone, Debug)]
pub(crate) struct Flock {
    pub(super) species: String,
    pub(super) voice: Voice,
    pub(crate) count: usize,
    pub(super) gain_db: f32,
    /// Without one, they are placed all round at `distance_m`.
    pub(super) position: Option<Point>,
    pub(super) distance_m: [f64; 2],
    /// How far from `position` their homes may lie.
    pub(super) spread_m: f64,
    pub(super) motion: Motion,
    pub(super) manner: Manner,
    pub(super) activity: Track<1>,
}

#[derive(Clone, Debug)]
pub(super) enum Voice {
    Preset(Repertoire, Controls),
    Chirp(Chirp),
}

/// What a bird does about its neighbours' songs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    Ignore,
    /// It waits until they are quiet.
    Avoid,
    /// It waits until its rivals are quiet, and sings back when one has sung.
    Answer,
}

impl Flock {
    /// One bird, which moves.
    pub(super) fn new(species: String, voice: Voice) -> Self {
        Self {
            species,
            count: 1,
            gain_db: 0.0,
            position: None,
            distance_m: [6.0, 18.0],
            spread_m: 0.0,
            motion: match voice {
                Voice::Preset(..) => Motion::Roam { range_m: None },
                Voice::Chirp(_) => Motion::Sway { range_m: None, metres: None, hz: None },
            },
            manner: Manner::Ignore,
            activity: Track::steady([1.0]),
            voice,
        }
    }

    /// The repertoire that it sings, unless it chirps.
    pub(crate) fn repertoire(&self) -> Option<&Repertoire> {
        match &self.voice {
            Voice::Preset(repertoire, _) => Some(repertoire),
            Voice::Chirp(_) => None,
        }
    }
}

impl Scene {
    pub(crate) const SECONDS: RangeInclusive<f64> = 0.01..=MOST_SECONDS;
    pub(crate) const SAMPLE_RATE: RangeInclusive<u32> = 8000..=192_000;

    /// Silence, with the defaults of a scene file.
    pub(super) fn empty() -> Self {
        Self {
            seed: 0,
            sample_rate: 48_000,
            acoustics: Acoustics {
                layout: Layout::Stereo(Panning::EqualPower),
                space: Space::NONE,
                attenuation: Attenuation::Inverse,
                air: Some(Air::default()),
            },
            doppler: true,
            gain_db: 0.0,
            activity: Track::steady([1.0]),
            most_at_once: MOST_BIRDS,
            listener_path: Track::steady([0.0; 3]),
            listener_yaw_deg: Track::steady([0.0]),
            flocks: Vec::new(),
            rains: Vec::new(),
            seconds: 20.0,
            looped: false,
            peak_db: Some(-1.0),
            format: WavFormat::default(),
        }
    }

    /// So many birds of each repertoire, roaming in a forest and answering their rivals, in stereo.
    ///
    /// ```
    /// use mimus::sing::{Repertoire, library};
    ///
    /// let wren = Repertoire::learn(library::find("wren")?.preset());
    /// let scene = mimus::scene::Scene::chorus([(wren, 3)])?;
    /// assert_eq!((scene.birds(), scene.channels()), (3, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are more than 2,000 birds.
    pub fn chorus(
        birds: impl IntoIterator<Item = (Repertoire, usize)>,
    ) -> Result<Self, SceneError> {
        let named = birds.into_iter().map(|(repertoire, count)| ("Bird".into(), repertoire, count));
        Self::named_chorus(named)
    }

    /// As [`Self::chorus`], with a name for each preset, which stands in if it names no species.
    pub(crate) fn named_chorus(
        birds: impl IntoIterator<Item = (String, Repertoire, usize)>,
    ) -> Result<Self, SceneError> {
        let mut scene = Self::empty();
        scene.acoustics.space = Space::FOREST;
        for (name, repertoire, count) in birds {
            let species = repertoire.preset().species().name().map_or(name, str::to_owned);
            let flock = Flock::new(species, Voice::Preset(repertoire, Controls::default()));
            scene.flocks.push(Flock { count, manner: Manner::Answer, ..flock });
        }
        Check::within("the number of birds", scene.birds(), 0..=MOST_BIRDS)
            .map_err(SceneError::new)?;
        Ok(scene)
    }

    /// How many birds it has.
    pub fn birds(&self) -> usize {
        self.flocks.iter().fold(0, |sum, flock| sum.saturating_add(flock.count))
    }

    /// How many channels its layout has.
    pub fn channels(&self) -> usize {
        self.acoustics.layout.channels()
    }

    /// Samples a second, in each channel.
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// Sets the rate to that of a device. The birds sing the same songs at any rate.
    ///
    /// # Errors
    ///
    /// If it is not from 8,000 to 192,000.
    pub fn set_sample_rate(&mut self, sample_rate: u32) -> Result<(), SceneError> {
        Check::within("the sample rate", sample_rate, Self::SAMPLE_RATE)
            .map_err(SceneError::new)?;
        self.sample_rate = sample_rate;
        Ok(())
    }

    /// Chooses other individuals, places and songs.
    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// The length of its file.
    pub(crate) fn frames(&self) -> u64 {
        (self.seconds * f64::from(self.sample_rate)).round() as u64
    }
}
