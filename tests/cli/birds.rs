//! `mimus fit`: the bird alone, without its place, its neighbours or the noise.

use std::f64::consts::{FRAC_PI_2, TAU};

use serde_json::Value;

use crate::batch::said;
use crate::calls::*;
use crate::common::read_timeline;

const LOW: Call =
    Call { name: "low", seconds: 0.18, f0_hz: |t| 1300.0 - 1500.0 * t, partials: &[1.0] };

fn notes(preset: &Value) -> Vec<&Value> {
    let syllables = preset["syllables"].as_array().unwrap().iter();
    let lists = syllables.flat_map(|syllable| [&syllable["tones"], &syllable["noises"]]);
    lists.filter_map(Value::as_array).flatten().collect()
}

/// The first pitch of each note, or 0 for a noise.
fn pitches_hz(preset: &Value) -> Vec<f64> {
    notes(preset).iter().map(|note| note["pitch_hz"][0][1].as_f64().unwrap_or(0.0)).collect()
}

fn repeated(
    field: Field,
    sound: &[f64],
    [first_s, period_s]: [f64; 2],
    count: u8,
    gain_db: f64,
) -> Field {
    (0..count).fold(field, |field, n| field.with(sound, first_s + period_s * f64::from(n), gain_db))
}

fn glides() -> Field {
    repeated(Field::silent(), &GLIDE.sound(), [0.2, 0.31], 10, 0.0)
}

/// Fits a field, and gives the preset and what was said.
fn fit(field: &Field) -> (Value, String) {
    let dir = tempfile::tempdir().unwrap();
    field.save(dir.path().join("a.wav"));
    let said = said(dir.path(), "fit a.wav --out .", 0);
    (read_timeline(dir.path().join("a.json")), said)
}

#[test]
fn a_sweep_in_a_wood_is_one_note_that_fades_at_both_ends() {
    for seed in 0..3 {
        let (preset, _) = fit(&glides().echo(-10.0, seed).hiss(-30.0, seed));
        assert_eq!(notes(&preset).len(), 10, "seed {seed}");
        for note in notes(&preset) {
            let level: Vec<Vec<f64>> = serde_json::from_value(note["level"].clone()).unwrap();
            assert!(
                level.iter().flatten().all(|&number| number >= 0.0) && level.len() <= 7,
                "{note}"
            );
            assert!(level[0][1] == 0.0 && level[level.len() - 1][1] == 0.0, "{note}");
        }
    }
}

#[test]
fn a_neighbour_is_left_out_and_named_and_gets_its_own_preset_on_request() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    let field = repeated(glides(), &LOW.sound(), [0.3, 0.43], 7, -8.0);
    field.echo(-12.0, 0).hiss(-35.0, 0).save(dir.join("a.wav"));
    std::fs::write(dir.join("manifest.csv"), "file,common_name,recordist\na.wav,Glider,Us\n")
        .unwrap();
    assert!(said(dir, "fit a.wav --out one", 0).contains("left out another bird"));
    let alone = pitches_hz(&read_timeline(dir.join("one/a.json")));
    assert!(alone.len() == 10 && alone.iter().all(|&hz| hz > 2500.0), "{alone:?}");

    said(dir, "fit a.wav --birds all --out all", 0);
    let [first, second] =
        ["all/a-1.json", "all/a-2.json"].map(|name| read_timeline(dir.join(name)));
    assert_eq!(pitches_hz(&first), alone);
    let low = pitches_hz(&second);
    assert!(
        second["syllables"].as_array().unwrap().len() == 7
            && low.iter().all(|hz| (1000.0..1500.0).contains(hz)),
        "{low:?}"
    );
    assert!(first["species"]["common_name"] == "Glider" && second.get("species").is_none());
    assert_eq!(second["sources"][0]["recordist"], "Us");

    assert!(said(dir, "fit a.wav --birds all --out all", 0).contains("skipped 1 recording"));
    std::fs::remove_file(dir.join("all/a-2.json")).unwrap();
    said(dir, "fit a.wav --birds all --out all", 0);
    assert_eq!(read_timeline(dir.join("all/a-2.json")), second);
    assert!(
        said(dir, "fit a.wav --birds 1 --out all", 0).contains("a-2.json: an earlier run left it")
    );
    assert!(said(dir, "fit a.wav --birds 9 --out nine", 0).contains("of 9 could be told apart"));
    said(dir, "fit a.wav --birds 0 --out all", 2);
    said(dir, "fit a.wav --birds 2 --method paper --out all", 2);

    said(dir, "report a.wav --presets all --plots --out report", 0);
    let plot = std::fs::read_to_string(dir.join("report/clips/a.excerpt.svg")).unwrap();
    assert!(plot.contains("Dry voice") && plot.contains("left out: another bird"));
}

#[test]
fn the_focal_bird_is_the_one_that_sings_most_and_not_the_loudest() {
    let (preset, _) = fit(&glides().with(&LOW.sound(), 3.3, 14.0).hiss(-35.0, 0));
    let pitches_hz = pitches_hz(&preset);
    assert!(pitches_hz.len() == 10 && pitches_hz.iter().all(|&hz| hz > 2500.0), "{pitches_hz:?}");
}

/// A resonance that dies away within a few milliseconds.
fn knock(hz: f64) -> Vec<f64> {
    let sample = |t: f64| 0.4 * (TAU * hz * t).sin() * (-t / 0.005).exp();
    (0..index(0.04)).map(|n| sample(n as f64 / f64::from(RATE))).collect()
}

#[test]
fn drops_are_no_bird_but_a_drum_is() {
    let drops = [(0.2, 1900.0), (0.95, 6200.0), (1.17, 2600.0), (2.05, 8100.0), (3.1, 1200.0)];
    let rain = drops
        .iter()
        .fold(Field::of(&COO.sound()), |field, &(at_s, hz)| field.with(&knock(hz), at_s, 0.0));
    let (preset, said) = fit(&rain.hiss(-35.0, 0));
    let pitches_hz = pitches_hz(&preset);
    assert!(
        pitches_hz.len() == 3 && pitches_hz.iter().all(|hz| (350.0..450.0).contains(hz)),
        "{pitches_hz:?}"
    );
    assert!(said.contains("clicks, drops or knocks"), "{said}");

    let (preset, said) =
        fit(&repeated(Field::silent(), &knock(1100.0), [1.0, 0.06], 16, 0.0).hiss(-35.0, 0));
    assert!(
        preset["syllables"].as_array().unwrap().len() == 16 && !said.contains("warning"),
        "{said}"
    );
}

#[test]
fn rain_is_no_bird_however_often_it_falls_but_a_birds_ticks_are() {
    let splash = |seed| -> Vec<f64> {
        let samples = noise(seed, index(0.02)).into_iter().zip(0..);
        samples.map(|(x, n)| 0.3 * x * (-f64::from(n) / (0.003 * f64::from(RATE))).exp()).collect()
    };
    for (seed, is_white) in [(1, true), (2, false), (3, true), (4, false)] {
        let mut field = Field::of(&COO.sound());
        for (draw, n) in noise(seed, 3 * 30).chunks(3).zip(0..) {
            // Folding a Gaussian spreads it evenly from -1 to 1.
            let [time, pitch, gain] =
                [0, 1, 2].map(|it| (10.0 * draw[it]).sin().asin() / FRAC_PI_2);
            let drop = if is_white { splash(n) } else { knock(3500.0 * pitch.exp2()) };
            field = field.with(&drop, 1.7 + 1.6 * time, 10.0 * gain - 10.0);
        }
        let (preset, said) = fit(&field.hiss(-35.0, 0));
        let pitches_hz = pitches_hz(&preset);
        let drops = pitches_hz.iter().filter(|hz| !(350.0..450.0).contains(*hz)).count();
        // Drops that fall together can pass for one longer note.
        assert!(pitches_hz.len() - drops >= 3 && drops <= 3, "seed {seed}: {pitches_hz:?}");
        assert!(!said.contains("warning"), "seed {seed}: {said}");
    }

    let ticks = [(0.2, 0.0), (0.5, -2.0), (1.3, 1.0), (1.55, -1.0), (2.4, 0.0), (3.1, -3.0)];
    let field =
        ticks.iter().fold(Field::silent(), |it, &(at_s, db)| it.with(&knock(6500.0), at_s, db));
    let (preset, said) = fit(&field.hiss(-35.0, 0));
    let syllables = preset["syllables"].as_array().unwrap();
    assert!(syllables.len() == ticks.len() && !said.contains("warning"), "{said}");
}

#[test]
fn a_loud_speaking_voice_is_no_bird() {
    let partials = &[0.6, 0.8, 1.0, 1.0, 0.7, 0.3, 0.1, 0.1, 0.2, 0.2, 0.1, 0.05];
    let vowel = Call { name: "vowel", seconds: 0.3, f0_hz: |t| 135.0 - 60.0 * t, partials };
    let speech = repeated(Field::silent(), &vowel.sound(), [0.1, 0.36], 4, 12.0);
    let (preset, said) = fit(&repeated(speech, &GLIDE.sound(), [2.0, 0.31], 5, 0.0).hiss(-35.0, 0));
    let pitches_hz = pitches_hz(&preset);
    assert!(pitches_hz.len() == 5 && pitches_hz.iter().all(|&hz| hz > 2500.0), "{pitches_hz:?}");
    assert!(said.contains("speech"), "{said}");
}

#[test]
fn a_harsh_call_whose_formant_moves_is_one_note_with_morphs() {
    let (mut phase, mut jitter) = (0.0, 0.0);
    let sample = |(n, random): (usize, f64)| {
        let t = n as f64 / f64::from(RATE);
        jitter = 0.97 * jitter + 0.24 * random;
        phase += TAU * 420.0 * (1.0 + 0.07 * jitter) / f64::from(RATE);
        let gain = |hz: f64| 1.0 / (1.0 + ((hz - 1500.0 - 5000.0 * t) / 600.0).powi(2));
        let sum: f64 =
            (1..15).map(|k| gain(420.0 * f64::from(k)) * (f64::from(k) * phase).sin()).sum();
        0.1 * sum * (t.min(0.3 - t) / 0.015).min(1.0)
    };
    let caw: Vec<f64> = noise(3, index(0.3)).into_iter().enumerate().map(sample).collect();
    let (preset, _) = fit(&Field::of(&caw).hiss(-35.0, 0));
    let notes = notes(&preset);
    assert!(notes.len() == 3 && notes.iter().all(|note| note.get("morphs").is_some()), "{preset}");
}
