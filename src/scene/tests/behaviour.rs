//! Who sings when and where.

use super::*;

/// Only the labels matter, so the sound is cheap.
fn labels(text: &str) -> Vec<Heard> {
    Take::of(&format!("seconds = 120\nsample_rate = 16000\nlayout = 'mono'\nair = false\n{text}"))
        .heard
}

fn most_at_once(heard: &[Heard]) -> usize {
    let sounding =
        |time_s: f64| heard.iter().filter(|h| (h.onset_s..h.offset_s).contains(&time_s)).count();
    heard.iter().map(|heard| sounding(heard.onset_s)).max().unwrap()
}

#[test]
fn overlap_keeps_to_its_limit_in_the_recording_and_every_bird_gets_turns() {
    let birds = "[[birds]]\nchirp = { seconds = [0.3, 1] }\ncount = 8\ndistance_m = [5, 200]\nmotion = 'fly'";
    assert!(most_at_once(&labels(birds)) > 5);
    for (limit, looped) in [(1, false), (3, false), (2, true)] {
        let heard = labels(&format!("most_at_once = {limit}\nloop = {looped}\n{birds}"));
        assert_eq!(most_at_once(&heard), limit);
        assert!((0..8).all(|bird| heard.iter().filter(|heard| heard.bird == bird).count() > 5));
    }
}

#[test]
fn neighbours_avoid_or_answer_one_another() {
    let pair = |neighbours: &str| {
        labels(&format!(
            "[[birds]]\nchirp = {{ seconds = 1, pause_s = [3, 6] }}\ncount = 2\nneighbours = '{neighbours}'"
        ))
    };
    let answered = |heard: &[Heard]| {
        let is_answer = |[a, b]: &&[Heard; 2]| {
            a.bird != b.bird && (0.0..0.5).contains(&(b.onset_s - a.offset_s))
        };
        heard.array_windows().filter(is_answer).count() as f64 / heard.len() as f64
    };
    let [ignore, avoid, answer] = ["ignore", "avoid", "answer"].map(pair);
    assert_eq!([&ignore, &avoid, &answer].map(|heard| most_at_once(heard)), [2, 1, 1]);
    assert!(answered(&answer) > 0.35 && answered(&ignore) < 0.2);
}

#[test]
fn activity_sets_how_often_birds_sing() {
    let heard = labels(
        "activity = [[0, 0], [30, 0], [30.1, 0.3], [60, 0.3], [60.1, 1], [90, 1], [90.1, 3]]
        [[birds]]\nchirp = { seconds = 0.1, pause_s = 1.5 }\ncount = 20",
    );
    let count = |from_s: f64| {
        heard.iter().filter(|h| (from_s..from_s + 30.0).contains(&h.onset_s)).count() as f64
    };
    assert_eq!(count(0.0), 0.0);
    for (from_s, cycle_s) in [(30.0, 1.6 / 0.3), (60.0, 1.6), (90.0, 0.6)] {
        assert!((count(from_s) / (20.0 * 30.0 / cycle_s) - 1.0).abs() < 0.2, "from {from_s} s");
    }
}

#[test]
fn birds_perch_hop_and_fly_within_their_range() {
    for (motion, farthest_m, fastest, resting) in [
        ("still", 0.0..=0.0, 0.0..=0.0, 1.0..=1.0),
        ("hop", 0.2..=0.5, 0.5..=2.5, 0.8..=0.99),
        ("roam", 4.0..=8.0, 8.0..=15.0, 0.7..=0.95),
        ("fly", 7.0..=7.5, 6.0..=10.0, 0.0..=0.0),
        ("sway", 3.0..=7.5, 0.5..=8.0, 0.0..=0.0),
    ] {
        let world = World::new(&scene(&format!(
            "[[birds]]\nchirp = {{}}\nposition = [10, 0, 0]\nmotion = '{motion}'"
        )));
        let places: Vec<_> =
            (0..12_000).map(|step| world.place(0, f64::from(step) / 100.0)).collect();
        let speeds: Vec<f64> =
            places.array_windows().map(|&[a, b]| 100.0 * (b - a).length()).collect();
        let home = crate::spatial::Point::new(10.0, 0.0, 0.0);
        let found = [
            places.iter().map(|&place| (place - home).length()).fold(0.0, f64::max),
            speeds.iter().copied().fold(0.0, f64::max),
            speeds.iter().filter(|&&speed| speed == 0.0).count() as f64 / speeds.len() as f64,
        ];
        assert!(
            [farthest_m, fastest, resting].iter().zip(found).all(|(range, x)| range.contains(&x)),
            "{motion}: {found:?}"
        );
        assert!(places.iter().all(|place| place.0[2] > -1.6));
    }
}

#[test]
fn a_path_meets_its_waypoints_and_rests_between_equal_ones() {
    let text =
        "[[birds]]\nchirp = {}\npath = [[1, 0, 5, 0], [2, 9, 5, 3], [4, 9, 5, 3], [5, 2, 0, 0]]";
    let world = World::new(&scene(text));
    for (time_s, place) in [
        (0.0, [0.0, 5.0, 0.0]),
        (2.0, [9.0, 5.0, 3.0]),
        (2.7, [9.0, 5.0, 3.0]),
        (8.0, [2.0, 0.0, 0.0]),
    ] {
        assert_eq!(world.place(0, time_s).0, place);
    }
    assert!((world.place(0, 2.0) - world.place(0, 1.999)).length() < 1e-4);
}

#[test]
fn each_label_holds_its_stems_sound_and_nothing_sounds_outside_them() {
    let world = Arc::new(World::new(&scene(&format!("seconds = 6\nlayout = 'ambisonic'\n{BUSY}"))));
    let mix = Take::solo(&world, None);
    assert!(mix.heard.is_sorted_by(|a, b| a.onset_s <= b.onset_s));
    for bird in [0, 3, 7] {
        let mut stem = Take::solo(&world, Some(bird));
        // A stem has nothing else to set its syllables against.
        let plain = |heard: &Heard| Heard { power: 0.0, snr_db: None, ..*heard };
        let own = mix.heard.iter().filter(|heard| heard.bird == bird);
        assert!(stem.heard.len() > 2 && stem.heard.iter().map(plain).eq(own.map(plain)));
        let sound: Vec<f32> = stem.samples.iter().step_by(4).copied().collect();
        for heard in stem.heard.iter().filter(|heard| heard.offset_s < 5.9) {
            let [from, to] = [heard.onset_s, heard.offset_s].map(|time_s| (time_s * RATE) as usize);
            let power = crate::dsp::stft::Stft::new(512)
                .power(&sound[from..to], (0..to - from).step_by(128));
            let in_band = |bin: usize| {
                (heard.band_hz[0] - 200.0..heard.band_hz[1] + 200.0).contains(&(bin as f32 * 93.75))
            };
            let inside: f32 = power
                .indexed_iter()
                .filter(|((_, bin), _)| in_band(*bin))
                .map(|(_, power)| power)
                .sum();
            assert!(inside > 0.97 * power.sum() && power.sum() > 0.0);
            // The intensity vector of the first milliseconds points at the bird.
            let frames = &stem.samples.as_chunks::<4>().0[from..from + 240];
            let [y, z, x] =
                [1, 2, 3].map(|axis| frames.iter().map(|f| f64::from(f[0] * f[axis])).sum());
            assert!(
                crate::spatial::Point::new(x, y, z).direction().dot(heard.seen.direction()) > 0.999
            );
        }
        for heard in &stem.heard {
            let [from, to] = [heard.onset_s - 0.001, heard.offset_s + 0.001]
                .map(|s| (s.clamp(0.0, 6.0) * RATE) as usize);
            stem.samples[4 * from..4 * to].fill(0.0);
        }
        assert!(peak(&stem.samples) < 1e-3 * peak(&sound));
    }
}

#[test]
fn a_resting_bird_soon_notices_more_activity() {
    let heard = labels(
        "activity = [[0, 0], [30, 0], [30.1, 1]]\n[[birds]]\nchirp = { pause_s = 500 }\ncount = 9",
    );
    assert_eq!(heard.iter().filter(|heard| (30.0..32.2).contains(&heard.onset_s)).count(), 9);
}

#[test]
fn what_comes_round_in_a_loop_is_on_its_path_and_no_pause_is_waited_out() {
    let heard = labels(
        "loop = true\nlistener = { yaw_deg = [[0, 0], [120, 360]] }
        [[birds]]\nchirp = { pause_s = 4 }\ncount = 9
        path = [[0, 9, 0, 0], [10, 9, 0, 9], [110, 9, 0, 9], [120, 9, 0, 0]]
        [[birds]]\nchirp = { pause_s = 86400 }",
    );
    let mut early: Vec<_> = heard.iter().filter(|h| h.bird < 9 && h.onset_s < 10.0).collect();
    early.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    // They all rise, and the listener turns away from them.
    let is_on = |[a, b]: &[&Heard; 2]| {
        a.place.0[2] <= b.place.0[2] && a.seen.azimuth_deg() >= b.seen.azimuth_deg()
    };
    assert!(early.len() > 18 && early.array_windows().all(is_on));
}

#[test]
fn a_syllable_above_the_nyquist_frequency_has_no_label() {
    let heard = labels("[[birds]]\nchirp = { freq_hz = 9000 }\n[[birds]]\nchirp = {}");
    assert!(!heard.is_empty() && heard.iter().all(|heard| heard.bird == 1));
}
