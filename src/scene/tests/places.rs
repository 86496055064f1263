//! The echo of each place, against what was measured in real ones.

use super::*;

const BIRDSONG_HZ: [f64; 2] = [2000.0, 8000.0];
/// The click reaches the listener in this sample.
const ARRIVAL: usize = 480;

/// A second of the listener's response to a click from `position`.
fn click(settings: &str, position: &str, response: &[u8]) -> Take {
    Take::whole(&scene_with(
        &format!(
            "seconds = 1\n{settings}
            [[sound]]\nfile = 'click.wav'\nstart_s = 0.01\nrepeat = false\nposition = {position}"
        ),
        response,
    ))
}

/// The energy from each edge to the next, against that within 1 ms of the direct sound, in dB.
fn windows_db(response: &[f32], band_hz: [f64; 2], edges_ms: &[usize]) -> Vec<f64> {
    let sound = band(response, band_hz);
    let direct = energy(&sound[ARRIVAL - 48..ARRIVAL + 48]);
    let window = |ms: &[usize]| energy(&sound[ARRIVAL + 48 * ms[0]..ARRIVAL + 48 * ms[1]]);
    edges_ms.windows(2).map(|ms| db(window(ms) / direct)).collect()
}

fn early_db(settings: &str, position: &str) -> Vec<f64> {
    let take = click(&format!("layout = 'mono'\n{settings}"), position, &[]);
    windows_db(&take.samples, BIRDSONG_HZ, &[1, 12, 50, 200])
}

#[test]
fn each_measured_place_has_the_energy_of_its_response_for_any_trunks() {
    // From `benches/places.py`. The park's are the medians of echoes fitted to recordings, which
    // leave out the ground.
    const MEDIANS_DB: [f64; 3] = [-14.2, -15.3, -22.3];
    for (space, measured_db) in [
        ("'forest'", [-6.3, -15.6, -21.3]),
        ("'snow'", [-13.2, -18.4, -25.0]),
        ("'gorge'", [-4.5, -4.6, -10.2]),
        ("{ like = 'park', ground = 0 }", MEDIANS_DB),
    ] {
        for seed in 0..8 {
            let ours_db = early_db(&format!("space = {space}\nseed = {seed}"), "[10, 0, 0]");
            // Or between the two, since the distance of the measured source is not known.
            let is_near = (0..3).all(|n| {
                let [ours, measured, median] = [ours_db[n], measured_db[n], MEDIANS_DB[n]];
                (ours - measured).abs() < 3.0 || (ours - measured) * (ours - median) < 0.0
            });
            assert!(is_near, "{space}, seed {seed}: {ours_db:.1?}");
        }
    }
}

#[test]
fn the_forests_echo_grows_with_distance_and_its_high_sounds_die_sooner() {
    let [near, far] = ["[5, 0, 0]", "[20, 0, 0]"]
        .map(|position| early_db("space = { like = 'forest', ground = 0 }", position));
    assert!(
        near.iter().zip(&far).all(|(near, far)| (far - near - 6.0).abs() < 1.5),
        "{near:?} {far:?}"
    );

    let take = click("layout = 'mono'\nspace = 'forest'", "[10, 0, 0]", &[]);
    // How much less there is from 200 to 400 ms than from 50 to 100 ms, in Koli in summer.
    for (band_hz, measured_db) in
        [([700.0, 1400.0], 7.7), ([2800.0, 5600.0], 14.0), ([5600.0, 11_200.0], 21.4)]
    {
        let levels_db = windows_db(&take.samples, band_hz, &[50, 100, 200, 400]);
        assert!((levels_db[0] - levels_db[2] - measured_db).abs() < 3.0, "{levels_db:.1?}");
    }
}

#[test]
fn the_early_echo_is_each_sources_own_and_changes_smoothly_as_it_moves() {
    let early = |seed: u64, left_m: f64| {
        let settings = format!("layout = 'mono'\nspace.scatter_db = [-9, -17]\nseed = {seed}");
        click(&settings, &format!("[10, {left_m}, 0]"), &[]).samples[ARRIVAL + 48..][..2400]
            .to_vec()
    };
    let likeness = |a: &[f32], b: &[f32]| {
        let product: f32 = a.iter().zip(b).map(|(a, b)| a * b).sum();
        f64::from(product) / (energy(a) * energy(b)).sqrt()
    };
    let here = early(0, 0.0);
    let [other, step, flight] =
        [(1, 0.0), (0, 0.05), (0, 3.0)].map(|(seed, left_m)| likeness(&here, &early(seed, left_m)));
    assert!(other.abs() < 0.4 && step > 0.97 && flight.abs() < 0.7, "{other}, {step}, {flight}");

    // A tone that flies through the trunks gains no clicks.
    let take = Take::of(
        "seconds = 2\nlayout = 'mono'\nspace.scatter_db = [0, 0]
        [[birds]]\npath = [[0, 10, -8, 0], [2, 10, 8, 0]]
        chirp = { freq_hz = 1000, seconds = 2, trill_hz = 0, pause_s = 0 }",
    );
    assert!(db(energy(&band(&take.samples, [3000.0, 20_000.0])) / energy(&take.samples)) < -65.0);
}

#[test]
fn a_table_with_its_own_reverb_db_has_no_other_echo() {
    let space = |text: &str| scene(&format!("space = {text}\nbirds.chirp = {{}}")).acoustics.space;
    assert_eq!(
        space("{ like = 'forest', reverb_db = -9, decay_s = 1.4 }"),
        space("{ ground = 0.5, ground_hz = 2500, reverb_db = -9, decay_s = 1.4 }")
    );
}

/// A late, weak direct sound from ahead, and an echo of half its size from the left 300 ms later.
fn b_format(ahead: [f32; 4], left: [f32; 4]) -> Vec<u8> {
    let mut frames = vec![[0.0; 4]; 20_000];
    (frames[1000], frames[15_400]) = (ahead.map(|it| 0.2 * it), left.map(|it| 0.1 * it));
    wav(frames.as_flattened(), 4, 48_000)
}

#[test]
fn a_response_in_either_channel_order_gives_its_echo_from_its_own_direction() {
    let w = 0.5f32.sqrt();
    for file in [
        b_format([w, 1.0, 0.0, 0.0], [w, 0.0, 1.0, 0.0]),
        b_format([1.0, 0.0, 0.0, 1.0], [1.0, 1.0, 0.0, 0.0]),
    ] {
        for (yaw_deg, wyzx) in [(0, [1.0, 1.0, 0.0, 0.0]), (90, [1.0, 0.0, 0.0, 1.0])] {
            let settings = format!(
                "layout = 'ambisonic'\nair = false\nlistener.yaw_deg = {yaw_deg}
                space = {{ response = 'x.wav', distance_m = 4 }}"
            );
            let take = click(&settings, "[0, 0, 4]", &file);
            let echo = &take.samples[4 * (ARRIVAL + 14_400)..][..4];
            assert!(
                echo.iter().zip(wyzx).all(|(x, gain)| (x - gain / 8.0).abs() < 1e-5),
                "{echo:?}"
            );
            assert!((energy(&take.channel(0)) - 1.25 / 16.0).abs() < 1e-5);
        }
    }
}

#[test]
fn a_mono_response_is_convolved_exactly_keeps_its_level_at_any_rate_and_spreads_in_stereo() {
    let response = [&[1.0][..], &[0.0; 47], &noise(1, 9000)].concat();
    let file = wav(&response, 1, 48_000);
    let take = |more: &str| {
        click(&format!("air = false\nspace.response = 'x.wav'\n{more}"), "[10, 0, 0]", &file)
    };
    let mono = take("layout = 'mono'").samples;
    assert!(
        mono[ARRIVAL..]
            .iter()
            .zip(&response)
            .all(|(ours, truth)| (10.0 * ours - truth).abs() < 1e-3)
    );

    for rate in [16_000, 44_100, 96_000] {
        let sound = take(&format!("layout = 'mono'\nsample_rate = {rate}")).samples;
        // Resampling takes off the top of the band, so the level is that from 2 to 6 kHz.
        let sound = band(&sound, [2000.0, 6000.0].map(|hz| hz * RATE / rate as f64));
        let (direct, echo) = sound.split_at(rate * 11 / 1000);
        let error_db = db(energy(echo) / energy(direct) / energy(&response[1..]));
        assert!(error_db.abs() < 0.7, "{rate} Hz: {error_db}");
    }

    let stereo = take("");
    let [left, right] = [0, 1].map(|side| stereo.channel(side).split_off(ARRIVAL + 48));
    let side: Vec<f32> = left.iter().zip(&right).map(|(left, right)| left - right).collect();
    assert!(db((energy(&left) + energy(&right)) / energy(&mono[ARRIVAL + 48..])).abs() < 0.5);
    assert!(energy(&side) > 0.2 * energy(&left));
}
