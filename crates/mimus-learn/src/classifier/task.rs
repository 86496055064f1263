//! Training a classifier on sounds whose species are known.

use std::collections::BTreeMap;
use std::ops::Range;

use burn::nn::loss::CrossEntropyLossConfig;
use burn::prelude::*;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use super::mfcc::{COEFFICIENTS, Mfcc};
use super::network::CsCldnn;
use super::place::Places;
use super::settings::{KIND, Settings, Size};
use crate::error::Error;
use crate::layers::tensor;
use crate::training::{Objective, Random};

/// The last of so many parts of a sound is held out, if it fills a window.
const HELD_OUT_PARTS: usize = 10;
const VALIDATION_WINDOWS: usize = 64;
/// A window may be drawn if it has this share of the activity of its sound's most active.
const MIN_ACTIVITY: f32 = 0.05;
/// Individuals differ in pitch and pace, so each window is played at a random speed.
const SPEED: Range<f32> = 0.88..1.12;
/// This share of the windows is cut short, as are a brief file and the end of a long one.
const SHORT_SHARE: f64 = 0.25;
/// Keeps the network from certainty, which a few recordings of a species do not warrant.
const LABEL_SMOOTHING: f32 = 0.1;

/// A sound of one species.
#[derive(Clone, Debug)]
pub struct Example {
    /// The name that the classifier is to give it.
    pub class: String,
    /// Mono, and of any length.
    pub sound: Vec<f32>,
}

/// A sound, and where its active windows start.
struct Clip {
    sound: Vec<f32>,
    starts: Vec<usize>,
}

impl Clip {
    fn new(sound: Vec<f32>, settings: &Settings) -> Self {
        // The differences of the samples leave out rumble.
        let activity = |sound: &[f32]| sound.windows(2).map(|x| (x[1] - x[0]).powi(2)).sum::<f32>();
        let hops: Vec<f32> = sound.chunks(settings.hop()).map(activity).collect();
        let windows = hops.windows(settings.size.frames.min(hops.len()));
        let windows: Vec<f32> = windows.map(|hops| hops.iter().sum()).collect();
        let min_activity = MIN_ACTIVITY * windows.iter().copied().fold(0.0, f32::max);
        let active = (0..windows.len()).filter(|&hop| windows[hop] >= min_activity);
        Self { starts: active.map(|hop| hop * settings.hop()).collect(), sound }
    }

    /// At most `length` samples of a random active window, played at a `speed`.
    fn draw(&self, length: usize, speed: f32, random: &mut Random) -> Vec<f32> {
        let sound = &self.sound[*choose(&self.starts, random)..];
        let sample = |n: usize| {
            let place = n as f32 * speed;
            let [before, after] = *sound.get(place as usize..)?.first_chunk()?;
            Some(before + (place - place as usize as f32) * (after - before))
        };
        (0..length).map_while(sample).collect()
    }
}

/// A CS-CLDNN and the sounds that it learns from. Each class is drawn equally often, and each window
/// is heard in a new random place.
pub struct ClassifierTask {
    settings: Settings,
    /// By class.
    clips: Vec<Vec<Clip>>,
    held_out: Vec<(usize, Clip)>,
    fingerprint: u32,
    mfcc: Mfcc,
    places: Places,
}

impl ClassifierTask {
    /// Fails if a setting is out of range, or fewer than two classes have sound.
    pub fn new(examples: Vec<Example>, sample_rate: u32, size: Size) -> Result<Self, Error> {
        let (mut sounds, mut hasher) = (BTreeMap::<_, Vec<_>>::new(), crc32fast::Hasher::new());
        for Example { class, sound } in examples.into_iter().filter(|it| !is_silent(&it.sound)) {
            sound.iter().for_each(|sample| hasher.update(&sample.to_le_bytes()));
            sounds.entry(class).or_default().push(sound);
        }
        let settings = Settings { sample_rate, classes: sounds.keys().cloned().collect(), size };
        settings.check()?;
        let (mut clips, mut held_out) = (Vec::new(), Vec::new());
        for (class, sounds) in sounds.into_values().enumerate() {
            let split = |mut sound: Vec<f32>| {
                let cut = sound.len() - sound.len() / HELD_OUT_PARTS;
                let (head, tail) = sound.split_at(cut);
                if tail.len() >= settings.window() && !is_silent(head) && !is_silent(tail) {
                    held_out.push((class, Clip::new(sound.split_off(cut), &settings)));
                }
                Clip::new(sound, &settings)
            };
            clips.push(sounds.into_iter().map(split).collect());
        }
        let (mfcc, places) = (Mfcc::new(&settings), Places::new(settings.window(), sample_rate));
        Ok(Self { settings, clips, held_out, fingerprint: hasher.finalize(), mfcc, places })
    }

    /// The names that it learns, in order.
    pub fn classes(&self) -> &[String] {
        &self.settings.classes
    }

    fn cross_entropy(
        &self,
        network: &CsCldnn,
        windows: &[(usize, Vec<f32>)],
        device: &Device,
    ) -> Tensor<1> {
        let cepstra =
            windows.iter().flat_map(|(_, sound)| self.mfcc.cepstra(sound).values).collect();
        let cepstra =
            tensor(cepstra, [windows.len(), 1, COEFFICIENTS, self.settings.size.frames], device);
        let classes: Vec<i32> = windows.iter().map(|&(class, _)| class as i32).collect();
        let loss = CrossEntropyLossConfig::new().with_smoothing(Some(LABEL_SMOOTHING)).init(device);
        loss.forward(network.forward(cepstra), Tensor::from_data(&classes[..], device))
    }
}

impl Objective for ClassifierTask {
    const KIND: &'static str = KIND;
    type Network = CsCldnn;

    fn settings(&self) -> Value {
        json!(self.settings)
    }

    fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    fn network(&self, device: &Device) -> CsCldnn {
        CsCldnn::new(&self.settings, device)
    }

    fn loss(
        &self,
        network: &CsCldnn,
        batch: usize,
        random: &mut Random,
        device: &Device,
    ) -> Result<Tensor<1>, Error> {
        let whole = self.settings.window();
        let draw = |_| {
            let class = random.random_range(0..self.clips.len());
            let length = if random.random_bool(SHORT_SHARE) {
                random.random_range(whole / 3..whole)
            } else {
                whole
            };
            let sound =
                choose(&self.clips[class], random).draw(length, random.random_range(SPEED), random);
            (class, self.places.put(&sound, random))
        };
        Ok(self.cross_entropy(network, &Vec::from_iter((0..batch).map(draw)), device))
    }

    fn validation_loss(&self, network: &CsCldnn, device: &Device) -> Result<Option<f32>, Error> {
        if self.held_out.is_empty() {
            return Ok(None);
        }
        let mut random = Random::seed_from_u64(0);
        let draw = |_| {
            let (class, clip) = choose(&self.held_out, &mut random);
            (*class, clip.draw(self.settings.window(), 1.0, &mut random))
        };
        let windows = Vec::from_iter((0..VALIDATION_WINDOWS).map(draw));
        Ok(Some(self.cross_entropy(network, &windows, device).into_scalar()))
    }
}

fn choose<'a, T>(items: &'a [T], random: &mut Random) -> &'a T {
    &items[random.random_range(0..items.len())]
}

fn is_silent(sound: &[f32]) -> bool {
    sound.iter().all(|&sample| sample == 0.0)
}
