//! What each parser must survive. The tests feed them seeded mutations, and `fuzz/run` libFuzzer's.

#[cfg(fuzzing)]
mod libfuzzer;
#[cfg(test)]
mod tests;

use std::io::Cursor;
use std::path::Path;

use crate::audio::{self, MonoReader, Reader, WavFormat, manifest};
use crate::extract::Scope;
use crate::files::decode_text;
use crate::labels::{self, Selection};
use crate::preset::Preset;
use crate::scene::{Renderer, Scene};
use crate::separate::{Geometry, parse_places};
use crate::sing::{Controls, Repertoire, Voice};
use crate::synth::{ReplayOptions, Timeline, perform};
use crate::xeno_canto::Page;

/// A low rate and a short sound leave the time for more inputs.
const RATE_HZ: u32 = 8000;
const SAMPLES: usize = 2000;

struct Parser {
    name: &'static str,
    /// Valid inputs to mutate.
    seeds: fn() -> Vec<Vec<u8>>,
    /// Says whether the input was accepted, and panics if what came of it is unsound.
    check: fn(&[u8]) -> bool,
}

const PRESET: &[u8] = include_bytes!("seeds/preset.json");

const PARSERS: [Parser; 7] = [
    Parser { name: "audio", seeds: recordings, check: recording },
    Parser {
        name: "labels",
        seeds: || {
            texts(&[
                include_str!("seeds/raven.txt"),
                include_str!("seeds/audacity.txt"),
                include_str!("seeds/sequence.txt"),
                include_str!("seeds/birdnet.csv"),
                include_str!("seeds/kaleidoscope.csv"),
                include_str!("seeds/praat.TextGrid"),
            ])
        },
        check: label_file,
    },
    Parser {
        name: "manifest",
        seeds: || texts(&[include_str!("seeds/manifest.csv")]),
        check: manifest_file,
    },
    Parser {
        name: "microphones",
        seeds: || texts(&[include_str!("seeds/microphones.csv")]),
        check: microphones,
    },
    Parser {
        name: "reply",
        seeds: || vec![include_bytes!("seeds/reply.json").into()],
        check: reply,
    },
    Parser {
        name: "preset",
        seeds: || {
            vec![
                PRESET.into(),
                include_bytes!("seeds/songbook.json").into(),
                include_bytes!("../../examples/syrinx/raven.json").into(),
            ]
        },
        check: preset,
    },
    Parser {
        name: "scene",
        seeds: || {
            vec![
                include_bytes!("seeds/wood.toml").into(),
                include_bytes!("seeds/ring.toml").into(),
                include_bytes!("seeds/windy.toml").into(),
            ]
        },
        check: scene,
    },
];

/// Each text in UTF-8 and in UTF-16.
fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    let forms = |text: &&str| {
        [text.as_bytes().into(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    };
    texts.iter().flat_map(forms).collect()
}

fn recordings() -> Vec<Vec<u8>> {
    let sound: Vec<f32> = (0..24).map(|n| (n as f32).sin()).collect();
    let tags: &[u8] = b"LIST\x2c\0\0\0INFOINAM\x0f\0\0\0Tit (Parus ater)ICOP\x08\0\0\0CC BY-NC\
        guan\x1e\0\0\0Species Manual ID: Strix aluco\
        id3 \x20\0\0\0ID3\x03\0\0\0\0\0\x16COMM\0\0\0\x0c\0\0\0eng\0XC7 \xc2\xa9 ";
    let wav = |format, channels| audio::wav_bytes(&sound, 16_000, channels, format);
    vec![
        [&wav(WavFormat::Pcm16, 2), tags].concat(),
        wav(WavFormat::Pcm24, 3),
        wav(WavFormat::Float, 1),
    ]
}

fn recording(bytes: &[u8]) -> bool {
    let Ok(reader) = Reader::new(Path::new("x"), || Ok(Cursor::new(bytes.to_vec()))) else {
        return false;
    };
    reader.credit(&String::from_utf8_lossy(&bytes[bytes.len().saturating_sub(40)..]));
    // Planning the resampler for a large prime rate takes a second, so odd rates stay as they are.
    let rate_hz = Some(reader.sample_rate()).filter(|hz| hz % 100 != 0).unwrap_or(RATE_HZ);
    let (mut reader, mut samples) = (MonoReader::new(reader, rate_hz), Vec::new());
    let is_read = reader.read(usize::MAX, &mut samples).is_ok();
    assert!(samples.iter().all(|sample| sample.is_finite()), "{:?}", reader.warnings());
    is_read
}

fn label_file(bytes: &[u8]) -> bool {
    let Ok(read) = labels::parse(&decode_text(bytes)) else { return false };
    let mut read = read.selections;
    for Selection { label, .. } in &mut read {
        assert!((0.0..=label.offset_s).contains(&label.onset_s) && label.offset_s.is_finite());
        assert!(label.band_hz.is_none_or(|(low_hz, high_hz)| 0.0 <= low_hz && low_hz < high_hz));
        *label = label.clone().below(RATE_HZ as f32);
    }
    assert_eq!(labels::parse(&labels::to_raven(&read, 2)).unwrap().selections.len(), read.len());
    let changes = Scope::of_boxes(&read, None, None).unwrap_or_default().channels;
    assert!(changes.is_sorted_by_key(|change| change.from_s));
    true
}

fn manifest_file(bytes: &[u8]) -> bool {
    let Ok(rows) = manifest::parse(&decode_text(bytes)) else { return false };
    for name in rows.iter().filter_map(|(_, source)| source.file.as_ref()).take(10) {
        assert_eq!(manifest::find(&rows, name, None).unwrap().1.file.as_ref(), Some(name));
    }
    true
}

/// Microphones that are accepted lie within about a metre of their centre.
fn microphones(bytes: &[u8]) -> bool {
    let Ok(places) = parse_places(&decode_text(bytes)) else { return false };
    let Ok(Geometry::Microphones(array)) = Geometry::microphones(&places) else { return false };
    assert!(array.microphones().iter().all(|place| place.length() < 1.1));
    true
}

fn reply(bytes: &[u8]) -> bool {
    let Ok(page) = Page::parse(bytes) else { return false };
    for stem in page.recordings.iter().map(|recording| recording.stem()) {
        assert!(stem.len() < 200 && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_'));
    }
    true
}

/// A preset that is accepted must also save, upgrade, replay and sing.
fn preset(bytes: &[u8]) -> bool {
    let Ok(preset) = Preset::from_json(&decode_text(bytes)) else { return false };
    assert_eq!(Preset::from_json(&preset.to_json()).unwrap(), preset);
    if let Ok(upgraded) = preset.upgraded() {
        assert_eq!(Preset::from_json(&upgraded.to_json()).unwrap(), upgraded);
    }
    let options = ReplayOptions { sample_rate: RATE_HZ, ..ReplayOptions::default() };
    let mut sound = vec![0.0; SAMPLES];
    let Ok(()) = perform(&mut Timeline::new(&preset.syllables, 0), &[], 0.25, options, |chunk| {
        assert!(chunk.iter().all(|sample| sample.is_finite()));
        Ok::<(), std::convert::Infallible>(())
    });
    Voice::new(&Repertoire::learn(preset), Controls::default(), RATE_HZ, 0).render(&mut sound);
    assert!(sound.iter().all(|sample| sample.is_finite()));
    true
}

/// A scene that is accepted must also start to render, if it is small enough to do so quickly.
fn scene(bytes: &[u8]) -> bool {
    let click = audio::wav_bytes(&[0.0, 1.0, 0.0, 0.1, -0.2, 0.1], 16_000, 1, WavFormat::Float);
    let read = |name: &str| Ok(if name.ends_with(".wav") { click.clone() } else { PRESET.into() });
    let Ok(mut scene) = Scene::from_toml_with(&decode_text(bytes), read) else {
        return false;
    };
    // An `snr_db` has the renderer play this much first.
    scene.seconds = scene.seconds.min(0.5);
    if scene.birds() * scene.channels() <= 32 {
        let mut sound = vec![0.0; SAMPLES * scene.channels()];
        Renderer::new(&scene).render(&mut sound);
        assert!(sound.iter().all(|sample| sample.is_finite()));
    }
    true
}
