//! Tiny networks learn seeded tasks whose answers are known.

use std::convert::Infallible;
use std::f32::consts::TAU;

use mimus_learn::classifier::{self, Classifier, ClassifierTask, Example};
use mimus_learn::separator::{
    self, Mixture, Mixtures, Separator, SeparatorTask, Settings, Source, Tally,
};
use mimus_learn::{Device, Error, Schedule, Task, Training};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const RATE: u32 = 8000;
const SAMPLES: usize = 5000;

/// Two noises, one from each side of a pair. They are alike, so only phase can tell them apart.
struct Noises;

impl Mixtures for Noises {
    fn count(&self) -> usize {
        40
    }

    fn load(&self, index: usize) -> Result<Mixture, Error> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(index as u64);
        let turn = random.random_range(1500..3000);
        let [left, right] = [0, 1].map(|side| -> Vec<f32> {
            let level = |n: usize| f32::from(n / turn % 2 == side);
            (0..=SAMPLES).map(|n| level(n) * random.random_range(-0.5..0.5)).collect()
        });
        // Microphone 1 hears the left one a sample earlier, and the right one a sample later.
        let frame = |n: usize| [left[n] + right[n], left[n + 1] + right[n.max(1) - 1]];
        let samples = (0..SAMPLES).flat_map(frame).collect();
        let source =
            |azimuth_deg, sound: &[f32]| Source { azimuth_deg, sound: sound[..SAMPLES].into() };
        Ok(Mixture { samples, sources: vec![source(90.0, &left), source(270.0, &right)] })
    }
}

fn separator_training(band_units: usize, steps: usize, seed: u64) -> Training<SeparatorTask> {
    let mut size = separator::Size::SMALL;
    (size.width, size.depth, size.frames, size.band_units) = (0.01, 0, 16, band_units);
    let mut settings = Settings::new(RATE, 2, size);
    settings.directions = 2;
    let schedule = Schedule { steps, batch: 2, learning_rate: 0.02, seed };
    Training::new(SeparatorTask::new(Noises, settings).unwrap(), schedule, &Device::default())
}

fn finish(training: &mut Training<impl Task>) -> Vec<u8> {
    while !training.is_done() {
        training.step().unwrap();
    }
    training.model().unwrap()
}

/// The sound of each direction, and their tally.
fn separate(model: &[u8], samples: &[f32]) -> ([Vec<f32>; 2], Tally) {
    let separator = Separator::from_bytes(model, &Device::default()).unwrap();
    let (mut samples, mut sounds, mut tally) =
        (samples.iter(), [Vec::new(), Vec::new()], Tally::default());
    let Ok(()) = separator.separate::<Infallible>(
        |frames, out| {
            out.extend(samples.by_ref().take(2 * frames));
            Ok(())
        },
        |stretches| {
            tally.add(stretches);
            sounds.iter_mut().zip(stretches).for_each(|(sound, stretch)| sound.extend(stretch));
            Ok(())
        },
    );
    (sounds, tally)
}

fn snr_db(truth: &[f32], estimate: &[f32]) -> f32 {
    let error: f32 = truth.iter().zip(estimate).map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (truth.iter().map(|x| x * x).sum::<f32>() / error).log10()
}

#[test]
fn a_tiny_separator_learns_directions_with_and_without_band_layers() {
    let Mixture { samples, sources } = Noises.load(1000).unwrap();
    // Half of the mixture, which is the best guess without phase, scores 3 dB.
    let learn = |band_units| {
        let (sounds, tally) =
            separate(&finish(&mut separator_training(band_units, 150, 0)), &samples);
        for (source, sound) in sources.iter().zip(&sounds) {
            let snr_db = snr_db(&source.sound, sound);
            assert!(snr_db > 6.0, "{snr_db} dB with {band_units} band units");
        }
        tally
    };
    learn(0);
    let birds = learn(4).birds(None);
    assert_eq!(Vec::from_iter(birds.iter().map(|bird| bird.azimuth_deg.round())), [90.0, 270.0]);
}

#[test]
fn separated_sounds_keep_the_length_and_timing_of_the_recording() {
    // Before training, the masks are all near a half.
    let model = separator_training(0, 1, 0).model().unwrap();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for length in [0, 1, 255, 2048, 2304, 4352, 9001] {
        let samples: Vec<f32> = (0..2 * length).map(|_| random.random_range(-1.0..1.0)).collect();
        let half: Vec<f32> = samples.iter().step_by(2).map(|sample| 0.5 * sample).collect();
        for sound in separate(&model, &samples).0 {
            assert_eq!(sound.len(), length);
            assert!(
                length == 0 || snr_db(&half, &sound) > 40.0,
                "{length}: {} dB",
                snr_db(&half, &sound)
            );
        }
    }
}

#[test]
fn a_resumed_run_ends_as_one_that_never_stopped() {
    let (mut whole, mut stopped) = (separator_training(4, 4, 0), separator_training(4, 4, 0));
    (0..2).for_each(|_| stopped.step().unwrap());
    let checkpoint = stopped.checkpoint().unwrap();
    let mut resumed = separator_training(4, 4, 0).resume(&checkpoint).unwrap();
    assert_eq!(resumed.steps_done(), 2);
    let samples = Noises.load(1000).unwrap().samples;
    let sounds = |training: &mut Training<_>| separate(&finish(training), &samples).0;
    let expected = sounds(&mut whole);
    assert!(sounds(&mut resumed) == expected);
    assert_eq!(resumed.curve(), whole.curve());
    assert!(sounds(&mut separator_training(4, 4, 1)) != expected);

    let refusal = separator_training(4, 9, 0).resume(&checkpoint).err().unwrap();
    assert!(refusal.to_string().contains("steps 4, not 9"), "{refusal}");
}

#[test]
fn wrong_and_damaged_files_are_refused() {
    let (training, device) = (separator_training(0, 1, 0), Device::default());
    let (model, checkpoint) = (training.model().unwrap(), training.checkpoint().unwrap());
    let read = |bytes: &[u8]| Separator::from_bytes(bytes, &device);
    assert!(matches!(read(b"RIFF....WAVE"), Err(Error::Foreign(_))));
    assert!(matches!(read(&checkpoint), Err(Error::WrongKind { .. })));
    assert!(matches!(Classifier::from_bytes(&model, &device), Err(Error::WrongKind { .. })));
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    for _ in 0..50 {
        let (mut changed, place) = (model.clone(), random.random_range(10..model.len()));
        changed[place] ^= 1;
        assert!(matches!(read(&changed), Err(Error::Damaged(_))));
        assert!(matches!(read(&model[..place]), Err(Error::Damaged(_))));
    }
    let settings = *read(&model).unwrap().settings();
    assert!(settings.accept(RATE, 2).is_ok());
    assert!(settings.accept(RATE, 3).is_err() && settings.accept(16_000, 2).is_err());
}

/// Sweeps of a quarter of a second between two pitches, with pauses between them.
fn sweeps(from_hz: f32, to_hz: f32, samples: usize) -> Vec<f32> {
    let sample = |n: usize| {
        let time_s = (n % 3000) as f32 / RATE as f32;
        let cycles = time_s * (from_hz + 2.0 * time_s * (to_hz - from_hz));
        f32::from(time_s < 0.25) * (TAU * cycles).sin()
    };
    (0..samples).map(sample).collect()
}

#[test]
fn a_tiny_classifier_tells_rising_from_falling() {
    let kinds =
        [("falling", 3000.0, 1000.0), ("level", 2000.0, 2000.0), ("rising", 1000.0, 3000.0)];
    let example = |(class, from_hz, to_hz): (&str, _, _)| Example {
        class: class.into(),
        sound: sweeps(from_hz, to_hz, 50_000),
    };
    let mut size = classifier::Size::SMALL;
    (size.channels, size.units, size.frames) = (4, 16, 32);
    let task = ClassifierTask::new(kinds.map(example).into(), RATE, size).unwrap();
    let schedule = Schedule { steps: 120, batch: 8, learning_rate: 0.02, seed: 0 };
    let model = finish(&mut Training::new(task, schedule, &Device::default()));
    let classifier = Classifier::from_bytes(&model, &Device::default()).unwrap();
    for (name, from_hz, to_hz) in kinds {
        let unheard = sweeps(1.05 * from_hz, 1.05 * to_hz, 6000);
        let (class, probability) = classifier.classify(&unheard[700..]).unwrap().best();
        assert_eq!(classifier.settings().classes[class], name);
        assert!(probability > 0.6, "{name}: {probability}");
    }
    assert_eq!(classifier.classify(&[0.0; 100]), None);
}

#[test]
#[ignore = "takes gigabytes of memory"]
fn the_published_separator_takes_a_step() {
    let task = SeparatorTask::new(Noises, Settings::new(RATE, 2, separator::Size::PAPER)).unwrap();
    let schedule = Schedule { steps: 100, batch: 1, learning_rate: 0.001, seed: 0 };
    let mut training = Training::new(task, schedule, &Device::default());
    training.step().unwrap();
    // DeepLabv3+ on Xception has 41 million.
    assert!((40_000_000..43_000_000).contains(&training.weights()), "{}", training.weights());
}
