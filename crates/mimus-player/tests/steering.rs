//! Triggers, events and controls, through the public API alone.

use std::f32::consts::TAU;

use mimus_player::preset::Preset;
use mimus_player::sing::{Controls, Event, EventKind, Repertoire, Voice};

const RATE: usize = 48_000;
const TONE: &str = r#""pitch_hz": [[0, 1000]], "level": [[0, 0.3], [0.2, 0.3]]"#;

/// One song of three syllables of 0.2 s, 0.4 s apart.
fn preset(notes: &str) -> String {
    let syllable =
        format!(r#"{{"onset_s": 0, "repeat": {{"rate_hz": 2.5, "count": 3}}, {notes}}}"#);
    format!(r#"{{"version": 2, "seconds": 4, "syllables": [{syllable}]}}"#)
}

fn whistle() -> String {
    preset(&format!(r#""tones": [{{{TONE}}}]"#))
}

fn voice(preset: &str, change: impl FnOnce(&mut Controls)) -> Voice {
    let mut controls = Controls::default();
    change(&mut controls);
    Voice::new(&Repertoire::learn(Preset::from_json(preset).unwrap()), controls, RATE as u32, 1)
}

fn play(voice: &mut Voice, seconds: f64) -> (Vec<f32>, Vec<Event>) {
    let mut sound = vec![0.0; (seconds * RATE as f64) as usize];
    sound.chunks_mut(1000).for_each(|buffer| voice.render(buffer));
    (sound, std::iter::from_fn(|| voice.next_event()).collect())
}

/// Each stretch of sound, from the times of its first and last sample.
fn spans_s(sound: &[f32]) -> Vec<[f64; 2]> {
    let loud: Vec<usize> = (0..sound.len()).filter(|&n| sound[n].abs() > 1e-4).collect();
    let runs = loud.chunk_by(|a, b| b - a < 500);
    runs.map(|run| [run[0], run[run.len() - 1]].map(|n| n as f64 / RATE as f64)).collect()
}

/// Each syllable's event lies within 2 ms of its sound.
fn assert_events_match(sound: &[f32], events: &[Event], songs: usize) {
    let kinds: Vec<EventKind> = events.iter().map(|event| event.kind).collect();
    let syllable = EventKind::Syllable(0);
    assert_eq!(kinds, [EventKind::Song, syllable, syllable, syllable].repeat(songs));
    let (spans, syllables) = (spans_s(sound), events.iter().filter(|it| it.kind == syllable));
    assert_eq!(spans.len(), 3 * songs);
    for ([from_s, to_s], event) in spans.into_iter().zip(syllables) {
        let errors = [from_s - event.time_s, to_s - event.time_s - event.seconds];
        assert!(errors.iter().all(|error| error.abs() < 0.002), "{errors:?}");
    }
}

/// The middle of the first stretch of sound.
fn first_note(sound: &[f32]) -> &[f32] {
    &sound[(spans_s(sound)[0][0] * RATE as f64) as usize + 500..][..4800]
}

/// The amplitude at a frequency, under a Hann window.
fn amplitude(sound: &[f32], hz: f32) -> f32 {
    let part = |wave: fn(f32) -> f32| -> f32 {
        let hann = |n: usize| 1.0 - (TAU * n as f32 / sound.len() as f32).cos();
        (0..sound.len()).map(|n| hann(n) * sound[n] * wave(TAU * hz * n as f32 / RATE as f32)).sum()
    };
    2.0 * part(f32::sin).hypot(part(f32::cos)) / sound.len() as f32
}

fn pitch_hz(sound: &[f32]) -> f32 {
    let candidates = (900..2200).map(|hz| (hz as f32, amplitude(sound, hz as f32)));
    candidates.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

#[test]
fn events_tell_when_songs_and_syllables_sound() {
    let (sound, events) = play(&mut voice(&whistle(), |_| {}), 7.0);
    assert_events_match(&sound, &events, 2);
    assert!((events[0].time_s + events[0].seconds - spans_s(&sound)[2][1]).abs() < 0.002);
}

#[test]
fn a_voice_that_is_not_automatic_sings_one_song_for_each_trigger() {
    let mut voice = voice(&whistle(), |_| {});
    voice.set_automatic(false);
    let (mut sound, none) = play(&mut voice, 2.0);
    assert!(none.is_empty() && spans_s(&sound).is_empty());
    voice.trigger();
    let (start, mut events) = play(&mut voice, 0.5);
    // In the midst of that song.
    voice.trigger();
    let (rest, more) = play(&mut voice, 20.0);
    sound.extend(start.into_iter().chain(rest));
    events.extend(more);
    let songs: Vec<&Event> = events.iter().filter(|it| it.kind == EventKind::Song).collect();
    assert_eq!(songs.len(), 2);
    assert!((songs[0].time_s - 2.0).abs() < 0.001 && (spans_s(&sound)[0][0] - 2.0).abs() < 0.002);
    assert!((songs[1].time_s - songs[0].time_s - songs[0].seconds).abs() < 1e-6);

    voice.set_automatic(true);
    let (sound, events) = play(&mut voice, 1.5);
    assert!(spans_s(&sound).len() == 3 && (events[0].time_s - 22.5).abs() < 0.001);
}

#[test]
fn overtones_tilt_the_partials_above_the_strongest() {
    let partials_db = |timbre: &str, overtones_db| {
        let preset = preset(&format!(r#""tones": [{{{TONE}{timbre}}}]"#));
        let (sound, _) = play(&mut voice(&preset, |it| it.overtones_db = overtones_db), 1.0);
        let (note, hz) = (first_note(&sound), pitch_hz(first_note(&sound)));
        let hz = if hz > 1500.0 { hz / 2.0 } else { hz };
        [2.0, 4.0].map(|k| 20.0 * (amplitude(note, k * hz) / amplitude(note, hz)).log10())
    };
    let listed = r#", "timbre": {"partials_db": [-6, 0, -20, -20]}"#;
    for (timbre, slope, wanted) in [
        (listed, 0.0, [6.0, -14.0]),
        (listed, -9.0, [6.0, -23.0]),
        // None passes the strongest.
        (listed, 24.0, [6.0, 6.0]),
        (r#", "timbre": {"partials_db": [0, 0, 0, 0]}"#, -6.0, [-6.0, -12.0]),
        ("", 12.0, [-24.0, -38.0]),
    ] {
        let found = partials_db(timbre, slope);
        assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.3), "{slope}: {found:?}");
    }
}

#[test]
fn the_noise_control_is_a_gain_on_noises_alone() {
    let hiss = preset(
        r#""noises": [{"level": [[0, 0.1], [0.2, 0.1]],
            "spectrum": {"low_hz": 2000, "high_hz": 4000, "bands_db": [0, 0]}}]"#,
    );
    for (preset, gain) in [(hiss, 0.1), (whistle(), 1.0)] {
        let [plain, cut] =
            [0.0, -20.0].map(|db| play(&mut voice(&preset, |it| it.noise_db = db), 1.0).0);
        assert!(!spans_s(&plain).is_empty());
        assert!(plain.iter().zip(cut).all(|(plain, cut)| (gain * plain - cut).abs() < 1e-6));
    }
}

#[test]
fn controls_count_from_the_start_the_next_syllable_or_the_next_song() {
    let change = |it: &mut Controls| {
        (it.pitch_semitones, it.tempo, it.variation, it.max_pause_s) = (12.0, 2.0, 1.0, 0.7);
    };
    let (mut made, mut set) = (voice(&whistle(), change), voice(&whistle(), |_| {}));
    set.set_controls(made.controls());
    let (sound, events) = play(&mut made, 3.0);
    assert!(sound == play(&mut set, 3.0).0);
    let second = events[1..].iter().find(|it| it.kind == EventKind::Song).unwrap();
    assert!((second.time_s - events[0].time_s - events[0].seconds - 0.7).abs() < 1e-6);

    let mut live = voice(&whistle(), |_| {});
    let (before, first) = play(&mut live, 0.45);
    let mut controls = live.controls();
    (controls.pitch_semitones, controls.tempo) = (12.0, 2.0);
    live.set_controls(controls);
    let (after, later) = play(&mut live, 5.0);
    let after = &after[((later[0].time_s - 0.455) * RATE as f64) as usize..];
    assert!((pitch_hz(first_note(after)) / pitch_hz(first_note(&before)) - 2.0).abs() < 0.03);
    assert!((later[0].seconds / first[1].seconds - 1.0).abs() < 0.05);
    assert!((later[2].seconds / first[0].seconds - 0.5).abs() < 0.05);
}

#[cfg(feature = "scenes")]
mod scenes {
    use mimus_player::scene::{Renderer, Scene};

    use super::*;

    fn scene(text: &str) -> Scene {
        Scene::from_toml_with(text, |_| Ok(whistle().into())).unwrap()
    }

    #[test]
    fn a_silent_scene_sings_on_a_trigger_and_tells_when_it_is_heard() {
        let text = "layout = 'mono'\nair = false\nactivity = 0\n\
            [[birds]]\npreset = 'a'\ncount = 3\nmotion = 'still'\nneighbours = 'avoid'";
        let (mut renderer, mut sound) = (Renderer::new(&scene(text)), vec![0.0; 12 * RATE]);
        let (before, after) = sound.split_at_mut(4 * RATE);
        renderer.render(before);
        renderer.trigger(2);
        renderer.trigger(3);
        renderer.render(after);
        let events: Vec<Event> = std::iter::from_fn(|| renderer.next_event()).collect();
        assert_events_match(&sound, &events, 1);
        assert!(events.iter().all(|it| it.bird == 2) && (events[0].time_s - 4.0).abs() < 0.006);
    }

    #[test]
    fn a_scene_and_a_voice_sing_the_same_share_at_a_low_activity() {
        let count = |events: &mut dyn FnMut() -> Option<Event>| {
            std::iter::from_fn(events).filter(|it| it.kind == EventKind::Song).count() as f32
        };
        let songs = |activity: f32| {
            let text = format!(
                "layout = 'mono'\nsample_rate = 8000\n[[birds]]\npreset = 'a'\nactivity = {activity}"
            );
            let (mut renderer, mut sound) = (Renderer::new(&scene(&text)), vec![0.0; 8000 * 300]);
            let mut controls = Controls::default();
            controls.activity = activity;
            let repertoire = Repertoire::learn(Preset::from_json(&whistle()).unwrap());
            let mut voice = Voice::new(&repertoire, controls, 8000, 0);
            let mut counts = [0.0; 2];
            for _ in 0..4 {
                renderer.render(&mut sound);
                voice.render(&mut sound);
                counts[0] += count(&mut || renderer.next_event());
                counts[1] += count(&mut || voice.next_event());
            }
            counts
        };
        // A song and its pause take 4 s, or 1.75 s at an activity of 4.
        for (activity, wanted) in [(0.4, 120.0), (4.0, 686.0)] {
            let counts = songs(activity);
            assert!(counts.iter().all(|count| (count / wanted - 1.0).abs() < 0.2), "{counts:?}");
        }
    }

    #[test]
    fn keys_without_effect_are_warned_of_and_others_are_not() {
        let chirp = |keys: &str| format!("[[birds]]\nchirp = {{ {keys} }}\n");
        let bird = "[[birds]]\npreset = 'a'\n";
        for (text, key) in [
            (format!("space = {{ ground_hz = 900 }}\n{bird}"), "space.ground_hz"),
            (format!("layout = 'mono'\nlistener.yaw_deg = 90\n{bird}"), "listener.yaw_deg"),
            ("most_at_once = 2\n[rain]".into(), "most_at_once"),
            (format!("{bird}range_m = 3\nsway_m = [1, 1, 1]"), "birds.range_m"),
            (format!("{bird}neighbours = 'answer'\n{}", chirp("")), "birds.neighbours"),
            (format!("{bird}noise_db = 3"), "birds.noise_db"),
            (chirp("freq_hz = 900, from_hz = 800, to_hz = 700"), "birds.chirp.freq_hz"),
            (chirp("trill_hz = 9, trill_depth = 0"), "birds.chirp.trill_hz"),
            (chirp("trill_hz = 0, trill_depth = 0.2"), "birds.chirp.trill_depth"),
        ] {
            let scene = scene(&text);
            assert_eq!(Vec::from_iter(scene.warnings().iter().map(|it| it.key())), [Some(key)]);
        }
        let all_used = format!(
            "space = {{ ground = 0.5, ground_hz = 900 }}\nlistener.yaw_deg = 90\nmost_at_once = 1\n\
             {bird}range_m = 3\novertones_db = 3\nneighbours = 'avoid'\n{}",
            chirp("freq_hz = 900, to_hz = 700, trill_hz = 9, trill_depth = 0.2")
        );
        assert_eq!(scene(&all_used).warnings(), []);
    }
}
