//! Made-up birds in a made-up wood, for a demo with no recordings at hand.

use rand::Rng;

use crate::dsp::bezier::{Curve, Point};
use crate::dsp::random;
use crate::preset::{Echo, Modulation, Noise, Preset, Spectrum, Syllable, Timbre, Tone};
use crate::synth::{ReplayOptions, replay};

pub(super) const SAMPLE_RATE: u32 = 44_100;
const SECONDS: f64 = 12.0;
const SONG_STARTS_S: [f64; 4] = [0.4, 3.3, 6.4, 9.2];
/// The RMS of the hiss and of the wind, beside songs that peak near 0.3.
const HISS: f32 = 0.002;
const WIND: f32 = 0.02;
/// Wind is noise through two one-pole filters at about 70 Hz.
const WIND_POLE: f32 = 0.99;

/// Each clip's name and sound.
pub(super) fn clips() -> impl Iterator<Item = (&'static str, Vec<f32>)> {
    let songs =
        [("whistler", whistler()), ("triller", triller()), ("dove", dove()), ("crow", crow())];
    songs.into_iter().zip(0..).map(|((name, song), seed)| (name, record(&song, seed)))
}

fn whistler() -> Vec<Syllable> {
    let pair = |n: u8| {
        let onset_s = 0.36 * f64::from(n);
        [
            voiced(onset_s, tone(0.11, [6100.0, 5000.0, 5200.0, 5000.0], &[0.0, -28.0])),
            voiced(onset_s + 0.16, tone(0.13, [3500.0, 3900.0, 3700.0, 3400.0], &[0.0, -22.0])),
        ]
    };
    (0..4).flat_map(pair).collect()
}

fn triller() -> Vec<Syllable> {
    let sweep = |n: u8| {
        voiced(
            0.085 * f64::from(n),
            tone(0.045, [7600.0, 7000.0, 3500.0, 3100.0 + 40.0 * f32::from(n)], &[0.0]),
        )
    };
    let mut buzz = tone(0.4, [5600.0, 5800.0, 5400.0, 4900.0], &[0.0]);
    buzz.fm = Some(Modulation::new(95.0, 0.1, 0.0));
    (0..11).map(sweep).chain([voiced(1.0, buzz)]).collect()
}

fn dove() -> Vec<Syllable> {
    let coo = |(onset_s, seconds)| {
        voiced(onset_s, tone(seconds, [470.0, 600.0, 560.0, 490.0], &[0.0, -24.0, -32.0]))
    };
    [(0.0, 0.22), (0.34, 0.5), (1.1, 0.16)].map(coo).into()
}

fn crow() -> Vec<Syllable> {
    let caw = |n: u8| {
        let spectrum = Spectrum {
            low_hz: 700.0,
            high_hz: 3900.0,
            bands_db: vec![-16.0, -6.0, -8.0, -16.0, -22.0, -20.0, -26.0, -34.0],
        };
        let mut rasp = Noise::new(swell(0.32), spectrum.clone());
        rasp.am = Some(Modulation::new(70.0, 0.7, 0.0));
        let mut stack = tone(0.32, [380.0, 480.0, 440.0, 350.0], &[0.0]);
        stack.timbre = Some(Timbre::Envelope(spectrum));
        Syllable { noises: vec![rasp], gain_db: -16.0, ..voiced(0.6 * f64::from(n), stack) }
    };
    (0..3).map(caw).collect()
}

fn swell(seconds: f32) -> Curve {
    Curve {
        points: vec![
            Point::line(0.0, 0.0),
            Point::cubic(0.2 * seconds, 1.0, [0.7, 1.0]),
            Point::cubic(seconds, 0.0, [1.0, 1.0]),
        ],
    }
}

fn tone(seconds: f32, [start, c1, c2, end]: [f32; 4], partials_db: &[f32]) -> Tone {
    let pitch_hz =
        Curve { points: vec![Point::line(0.0, start), Point::cubic(seconds, end, [c1, c2])] };
    let mut tone = Tone::new(pitch_hz, swell(seconds));
    tone.timbre = Some(Timbre::PartialsDb(partials_db.into()));
    tone
}

fn voiced(onset_s: f64, tone: Tone) -> Syllable {
    Syllable { onset_s, gain_db: -12.0, tones: vec![tone], ..Syllable::default() }
}

/// The song a few times, never quite alike, as a microphone in the wood would have it.
fn record(song: &[Syllable], seed: u64) -> Vec<f32> {
    let mut random = random::seeded(seed);
    let mut syllables = Vec::new();
    for start_s in SONG_STARTS_S {
        for mut syllable in song.iter().cloned() {
            let pitch = random.random_range(0.985..1.015);
            syllable.tones.iter_mut().for_each(|tone| tone.pitch_hz.map_values(|hz| hz * pitch));
            syllable.onset_s += start_s + random.random_range(0.0..0.008);
            syllable.gain_db += random.random_range(-2.0..1.0);
            syllables.push(syllable);
        }
    }
    let preset =
        Preset { ambience: vec![Echo::new(-14.0, 0.6)], ..Preset::new(SECONDS, syllables) };
    let mut sound = replay(&preset, ReplayOptions { sample_rate: SAMPLE_RATE, dry: false, seed });
    let (mut gust, mut wind, gain) = (0.0, 0.0, 2.0 * WIND * (1.0 - WIND_POLE).powf(1.5));
    for (sample, noise) in sound.iter_mut().zip(random::white_noise(seed)) {
        gust = WIND_POLE * gust + noise;
        wind = WIND_POLE * wind + gust;
        *sample += HISS * noise + gain * wind;
    }
    sound
}
