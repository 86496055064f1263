//! What a scene holds, with its defaults and limits.

use std::ops::{Deref, RangeInclusive};

use super::SceneError;
use super::chirp::Chirp;
use super::motion::Motion;
use super::track::Track;
use crate::dsp::waveform::Waveform;
use crate::preset::{Check, MAX_SECONDS};
use crate::sing::{Controls, Repertoire};
use crate::spatial::{Acoustics, Air, Array, Attenuation, Head, Layout, Panning, Point, Space};

/// The most birds in a scene.
pub const MAX_BIRDS: usize = 2000;
/// The range of every gain.
pub(super) const GAIN_DB: RangeInclusive<f32> = -120.0..=60.0;

type MakeLayout = fn() -> Layout;

/// The layouts that have a name. The ring is that of Xie et al.
pub const LAYOUTS: [(&str, MakeLayout); 5] = [
    ("mono", || Layout::Mono),
    ("stereo", || Layout::Stereo(Panning::EqualPower)),
    ("binaural", || Layout::Binaural(Head::Model)),
    ("ambisonic", || Layout::Ambisonic),
    ("ring", || Layout::Array(Array::ring(8, 0.1))),
];

/// Birds, weather, recordings, a place and a listener. Cloning one is cheap, because presets are shared.
#[derive(Clone, Debug)]
pub struct Scene {
    #[doc(hidden)]
    pub seed: u64,
    #[doc(hidden)]
    pub sample_rate: u32,
    #[doc(hidden)]
    pub acoustics: Acoustics,
    /// Whether sound takes time to travel.
    #[doc(hidden)]
    pub doppler: bool,
    #[doc(hidden)]
    pub gain_db: f32,
    /// Multiplies every group's own.
    pub(super) activity: Track<1>,
    pub(super) most_at_once: usize,
    pub(super) listener_path: Track<3>,
    pub(super) listener_yaw_deg: Track<1>,
    #[doc(hidden)]
    pub groups: Vec<BirdGroup>,
    pub(super) rains: Vec<Rain>,
    pub(super) winds: Vec<Wind>,
    pub(super) playbacks: Vec<Playback>,
    pub(super) warnings: Vec<SceneError>,

    // The rest is about files; a stream has no end and no known peak.
    #[doc(hidden)]
    pub seconds: f64,
    #[doc(hidden)]
    pub looped: bool,
    /// What the mix is normalised to, if it is.
    #[doc(hidden)]
    pub peak_db: Option<f32>,
    /// 16 or 24, or 32 for floating point.
    #[doc(hidden)]
    pub bits: u8,
}

/// A [`Scene`], or what leads to one, such as the `mimus` crate's.
pub trait AsScene {
    fn as_scene(&self) -> &Scene;
}

impl AsScene for Scene {
    fn as_scene(&self) -> &Scene {
        self
    }
}

impl<T: Deref<Target: AsScene>> AsScene for T {
    fn as_scene(&self) -> &Scene {
        (**self).as_scene()
    }
}

/// Birds of one kind: a `[[birds]]` table.
#[derive(Clone, Debug)]
pub struct BirdGroup {
    pub(super) species: String,
    pub(super) voice: VoiceKind,
    pub count: usize,
    pub(super) gain_db: f32,
    /// Without one, they are placed all round at `distance_m`.
    pub(super) position: Option<Point>,
    pub(super) distance_m: [f64; 2],
    /// How far from `position` their homes may lie.
    pub(super) spread_m: f64,
    pub(super) motion: Motion,
    pub(super) neighbours: NeighbourRule,
    pub(super) activity: Track<1>,
}

#[derive(Clone, Debug)]
pub(super) enum VoiceKind {
    Preset(Repertoire, Controls),
    Chirp(Chirp),
}

/// A `[[rain]]` table.
#[derive(Clone, Debug)]
pub(super) struct Rain {
    /// From 0, dry, to 1, a downpour.
    pub intensity: Track<1>,
    /// The middle of the wall, which faces the origin.
    pub position: Point,
    /// Its width and its height.
    pub size_m: [f64; 2],
    pub gain_db: f32,
    /// The range of the leaves' lowest modes.
    pub leaf_hz: [f64; 2],
    /// At the leaves' edges: the paper's r in equation 4.
    pub reflection: f32,
    /// The paper's r in equation 8.
    pub growth: f64,
}

impl Rain {
    pub(super) const INTENSITIES: [(&str, f64); 3] =
        [("drizzle", 0.25), ("shower", 0.6), ("downpour", 1.0)];
}

impl Default for Rain {
    fn default() -> Self {
        Self {
            intensity: Track::steady([0.6]),
            position: Point::new(3.0, 0.0, 0.5),
            size_m: [12.0, 4.0],
            gain_db: 0.0,
            leaf_hz: [450.0, 4500.0],
            reflection: -0.72,
            growth: 3.99,
        }
    }
}

/// A `[[wind]]` table.
#[derive(Clone, Debug)]
pub(super) struct Wind {
    /// Its mean speed, from 0, still, to 1, a gale.
    pub intensity: Track<1>,
    /// How far the speed strays from that, from 0 to 1.
    pub gusts: f64,
    /// The azimuth from which gusts arrive first.
    pub from_deg: f64,
    /// Where the rustle of the leaves is strongest.
    pub leaf_hz: f32,
    pub gain_db: f32,
}

impl Default for Wind {
    fn default() -> Self {
        let intensity = Track::steady([Scene::BREEZE]);
        Self { intensity, gusts: 0.5, from_deg: 90.0, leaf_hz: 3500.0, gain_db: 0.0 }
    }
}

/// A `[[sound]]` table.
#[derive(Clone, Debug)]
pub(super) struct Playback {
    pub name: String,
    pub waveform: Waveform,
    /// Without one it is a background.
    pub path: Option<Track<3>>,
    pub gain_db: f32,
    /// The birds' ratio to it, until that has been turned into a gain.
    pub snr_db: Option<f32>,
    pub start_s: f64,
    pub repeats: bool,
}

impl Playback {
    /// Resamples it, and mixes it down unless it is a background that has these channels or B-format.
    pub(super) fn fit_to(&mut self, channels: usize, sample_rate: u32) {
        if self.path.is_some() || ![channels, 4].contains(&self.waveform.channels().len()) {
            self.waveform = self.waveform.mono();
        }
        self.waveform = self.waveform.at_rate(sample_rate);
    }
}

/// What a bird does about its neighbours' songs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NeighbourRule {
    Ignore,
    /// It waits until they are quiet.
    Avoid,
    /// It waits until its rivals are quiet, and sings back when one has sung.
    Answer,
}

impl BirdGroup {
    /// One bird, which moves.
    pub(super) fn new(species: String, voice: VoiceKind) -> Self {
        Self {
            species,
            count: 1,
            gain_db: 0.0,
            position: None,
            distance_m: [6.0, 18.0],
            spread_m: 0.0,
            motion: match voice {
                VoiceKind::Preset(..) => Motion::Roam { range_m: None },
                VoiceKind::Chirp(_) => Motion::Sway { range_m: None, metres: None, hz: None },
            },
            neighbours: NeighbourRule::Ignore,
            activity: Track::steady([1.0]),
            voice,
        }
    }

    /// The repertoire that it sings, unless it chirps.
    pub fn repertoire(&self) -> Option<&Repertoire> {
        match &self.voice {
            VoiceKind::Preset(repertoire, _) => Some(repertoire),
            VoiceKind::Chirp(_) => None,
        }
    }
}

impl Scene {
    #[doc(hidden)]
    pub const SECONDS: RangeInclusive<f64> = 0.01..=MAX_SECONDS;
    #[doc(hidden)]
    pub const SAMPLE_RATE: RangeInclusive<u32> = 8000..=192_000;
    /// The intensity of a wind that fills the silence between songs and masks none.
    #[doc(hidden)]
    pub const BREEZE: f64 = 0.25;
    /// The intensities of wind that have a name.
    #[doc(hidden)]
    pub const WINDS: [(&str, f64); 4] =
        [("calm", 0.12), ("breeze", Self::BREEZE), ("strong", 0.6), ("gale", 1.0)];

    /// Silence, with the defaults of a scene file.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Self {
            seed: 0,
            sample_rate: 48_000,
            acoustics: Acoustics {
                layout: Layout::Stereo(Panning::EqualPower),
                space: Space::NONE,
                response: None,
                attenuation: Attenuation::Inverse,
                air: Some(Air::default()),
            },
            doppler: true,
            gain_db: 0.0,
            activity: Track::steady([1.0]),
            most_at_once: MAX_BIRDS,
            listener_path: Track::steady([0.0; 3]),
            listener_yaw_deg: Track::steady([0.0]),
            groups: Vec::new(),
            rains: Vec::new(),
            winds: Vec::new(),
            playbacks: Vec::new(),
            warnings: Vec::new(),
            seconds: 20.0,
            looped: false,
            peak_db: Some(-1.0),
            bits: 24,
        }
    }

    /// So many birds of each repertoire, roaming in a forest and answering their rivals, in stereo.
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
    #[doc(hidden)]
    pub fn named_chorus(
        birds: impl IntoIterator<Item = (String, Repertoire, usize)>,
    ) -> Result<Self, SceneError> {
        let mut scene = Self::empty();
        scene.acoustics.space = Space::FOREST;
        for (name, repertoire, count) in birds {
            let species = repertoire.preset().species().name().map_or(name, str::to_owned);
            let group = BirdGroup::new(species, VoiceKind::Preset(repertoire, Controls::default()));
            scene.groups.push(BirdGroup { count, neighbours: NeighbourRule::Answer, ..group });
        }
        Check::within("the number of birds", scene.birds(), 0..=MAX_BIRDS)
            .map_err(SceneError::new)?;
        Ok(scene)
    }

    /// Adds a bird that sits still at `perch`, or else roams.
    #[doc(hidden)]
    pub fn add_bird(&mut self, repertoire: Repertoire, controls: Controls, perch: Option<Point>) {
        let mut group = BirdGroup::new("Bird".into(), VoiceKind::Preset(repertoire, controls));
        if perch.is_some() {
            (group.position, group.motion) = (perch, Motion::Still);
        }
        self.groups.push(group);
    }

    /// Adds the default wall of leaves, with rain of this intensity.
    #[doc(hidden)]
    pub fn add_rain(&mut self, intensity: f64) {
        self.rains.push(Rain { intensity: Track::steady([intensity]), ..Rain::default() });
    }

    /// Gives each wind this steady intensity, and adds the default wind if there is none.
    #[doc(hidden)]
    pub fn set_wind(&mut self, intensity: f64) {
        if self.winds.is_empty() {
            self.winds.push(Wind::default());
        }
        self.winds.iter_mut().for_each(|wind| wind.intensity = Track::steady([intensity]));
    }

    /// The names of the recordings whose `snr_db` is still to be turned into a gain.
    #[doc(hidden)]
    pub fn unbalanced(&self) -> impl Iterator<Item = &str> {
        self.playbacks.iter().filter(|it| it.snr_db.is_some()).map(|it| it.name.as_str())
    }

    /// The keys of its text that have no effect, each with its line and the reason.
    pub fn warnings(&self) -> &[SceneError] {
        &self.warnings
    }

    /// How many birds it has.
    pub fn birds(&self) -> usize {
        self.groups.iter().fold(0, |sum, group| sum.saturating_add(group.count))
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
    #[doc(hidden)]
    pub fn frames(&self) -> u64 {
        (self.seconds * f64::from(self.sample_rate)).round() as u64
    }
}
