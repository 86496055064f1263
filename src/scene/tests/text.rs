//! Mistakes in a scene, and scenes at the limits.

use rand::Rng;
use rand::seq::IndexedRandom;

use super::*;
use crate::dsp::random;

#[test]
fn a_mistake_names_its_line_its_key_and_a_remedy() {
    for (text, line, key, remedy) in [
        ("seed = 1\nsecnds = 3", 2, "secnds", "did you mean `seconds`?"),
        ("\nseconds = -1", 2, "seconds", "from 0.01 to 86400, but found -1"),
        ("seconds = nan", 1, "seconds", "found nan"),
        ("seconds = '20'", 1, "seconds", "expected a number"),
        ("sample_rate = 44.1", 1, "sample_rate", "whole number from 8000 to 192000"),
        ("bits = 32", 1, "bits", "expected 16, 24 or \"float\""),
        ("space = 'cave'", 1, "space", "choose from none, ground"),
        ("layout = stereo", 1, "layout", "not valid TOML"),
        ("layout = { ring = 65 }", 1, "layout.ring", "1 to 64"),
        ("sofa = 'x.sofa'", 1, "sofa", "binaural"),
        ("layout = 'binaural'\nsofa = 'bird.json'", 2, "sofa", "not a SOFA file"),
        ("version = 2\nwind = 3", 1, "version", "upgrade Mimus"),
        ("activity = [[2, 1],\n[1, 0]]", 2, "activity", "a later time"),
        ("[[birds]]\nchirp = {}\n\n[[birds]]\ncount = 2", 4, "birds", "add `preset` or `chirp`"),
        ("[[birds]]\nchirp = {}\nseconds = 3", 3, "birds.seconds", "above the first [table]"),
        ("[[birds]]\nchirp = { freq = 3 }", 2, "birds.chirp.freq", "`freq_hz`"),
        (
            "[[birds]]\nchirp = { freq_hz = [900, 400] }",
            2,
            "birds.chirp.freq_hz",
            "lower number first",
        ),
        ("[[birds]]\nchirp = {}\nposition = [1, 2]", 3, "birds.position", "[x, y, z]"),
        ("[[birds]]\nchirp = {}\ntempo = 2", 3, "birds.tempo", "only a preset"),
        ("[[birds]]\nchirp = {}\npath = [[0, 0, 0, 0], [1, 99, 0, 0]]", 3, "birds.path", "99 m/s"),
        ("[[birds]]\npreset = 'no such bird'", 2, "birds.preset", "mimus list"),
        ("[[birds]]\npreset = 'lost.json'", 2, "birds.preset", "lost.json"),
        ("birds = [{ chirp = {}, count = 2000 },\n{ chirp = {} }]", 2, "birds", "holds 2000"),
        ("[[rain]]\nintensity = 'drizle'", 2, "rain.intensity", "`drizzle`"),
        ("[[wind]]\nintensity = 'breez'", 2, "wind.intensity", "`breeze`"),
        ("[[wind]]\ngusts = 2", 2, "wind.gusts", "0 to 1"),
        ("[[sound]]\ngain_db = 2", 1, "sound", "add `file`"),
        ("[[sound]]\nfile = 'lost.wav'", 2, "sound.file", "lost.wav"),
        ("[[sound]]\nfile = 'bird.json'", 2, "sound.file", "bird.json: "),
        ("[[sound]]\nfile = 'silence.wav'", 2, "sound.file", "it is silent"),
        ("[[sound]]\nfile = 'noise.wav'\nsnr_db = 3", 3, "sound.snr_db", "no birds"),
        (
            "birds.chirp = {}\n[[sound]]\nfile = 'noise.wav'\nsnr_db = 3\ngain_db = 1",
            5,
            "sound.gain_db",
            "`snr_db` sets the level",
        ),
        ("[[birds]]\npreset = 'noise.wav'", 2, "birds.preset", "mimus fit"),
        ("space.response = 'stereo.wav'", 1, "space.response", "give 1, or 4 in B-format"),
        ("space = { response = 'echo.wav', decay_s = 1 }", 1, "space.decay_s", "holds the echo"),
        ("space = { like = 'park', distance_m = 3 }", 1, "space.distance_m", "no `response`"),
        ("space.scatter_db = -9", 1, "space.scatter_db", "[near, far]"),
        (
            "commercial = true\nbirds.preset = 'hoatzin'",
            2,
            "birds.preset",
            "forbids commercial use",
        ),
    ] {
        let error = try_scene(text).unwrap_err();
        assert_eq!((error.line(), error.key()), (Some(line), Some(key)), "{error}");
        assert!(error.to_string().contains(remedy), "{error}");
    }
    assert!(try_scene("seconds = 3").unwrap_err().to_string().contains("add a [[birds]]"));
}

#[test]
fn a_damaged_scene_is_read_or_refused_without_a_panic() {
    let mut random = random::seeded(1);
    for _ in 0..3000 {
        let mut text: Vec<char> = BUSY.chars().collect();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..text.len());
            text[at] = *['0', '9', '-', 'e', '.', ',', '[', ']', '"', '=', '\n', ' ', 'é']
                .choose(&mut random)
                .unwrap();
        }
        if let Err(error) = try_scene(&String::from_iter(text)) {
            assert!(error.line().is_some(), "{error}");
        }
    }
}

#[test]
fn scenes_at_the_limits_give_finite_sound_of_the_right_length() {
    let choices: [&[&str]; 8] = [
        &["seconds = 0.01", "seconds = 0.15", "seconds = 0.05\nloop = true"],
        &["sample_rate = 8000", "sample_rate = 11025", "sample_rate = 192000"],
        &[
            "layout = 'mono'",
            "panning = 'zhang'",
            "layout = 'binaural'",
            "layout.microphones = [[0, 0, 0], [1, -1, -2]]",
        ],
        &[
            "",
            "space = { ground = 1, ground_hz = 24000, reverb_db = 20, decay_s = 0.2 }",
            "space = { ground = 1, ground_hz = 500 }",
            "space = { like = 'gorge', scatter_db = [20, -60], decay_s = 0.2, damping_db_per_s = 100 }",
            "space = { response = 'echo.wav', distance_m = 2000 }",
            "space = { response = 'click.wav' }",
        ],
        &[
            "air = false\ndoppler = false",
            "air = { celsius = -20, humidity_percent = 10 }",
            "activity = 4",
        ],
        &[
            "",
            "listener.path = [[0, 0, 0, 0], [0.1, 0, 0, -5.9], [0.2, 0, 0, 0]]",
            "rain = { size_m = [0, 0], position = [0, 0, 0], reflection = 0, leaf_hz = [200, 24000], growth = 2 }",
            "wind = { intensity = 1, gusts = 1, leaf_hz = 10000 }",
            "sound = [{ file = 'click.wav', position = [0, 0, 0] }, { file = 'stereo.wav', start_s = 0.005 }]",
        ],
        &[
            "[[birds]]\nchirp = { freq_hz = [20, 90000], seconds = 0.01, pause_s = 0, trill_depth = 1, trill_hz = 1000, harmonics = 64 }",
            "[[birds]]\nchirp = { freq_hz = 20, seconds = 0.01, pause_s = 0, envelope_power = 0.01, harmonics = 64 }\ncount = 5\nneighbours = 'answer'",
            "[[birds]]\npreset = 'bird.json'\npitch_semitones = 12\ntempo = 2",
        ],
        &[
            "position = [0, 0, 0]",
            "position = [2000, -2000, 2000]",
            "path = [[0, -3, 0, 0], [0.1, 2.9, 0, 0]]",
            "position = [1, -1, -2]\nmotion = 'fly'\nrange_m = 0.1",
            "sway_m = [0, 0, 0]",
        ],
    ];
    let mut random = random::seeded(2);
    for _ in 0..60 {
        let text = choices.map(|lines| *lines.choose(&mut random).unwrap()).join("\n");
        let (scene, take) = (scene(&text), Take::of(&text));
        assert_eq!(take.samples.len() as u64, scene.frames() * scene.channels() as u64, "{text}");
        assert!(take.samples.iter().all(|sample| sample.abs() < 1e3), "{text}");
    }
}
