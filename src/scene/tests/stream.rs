//! However a scene is cut up, it is the same sound.

use super::*;

fn stream(renderer: &mut Renderer, seconds: f64, buffer: usize) -> Vec<f32> {
    let mut out = vec![f32::NAN; (seconds * RATE) as usize * renderer.channels()];
    out.chunks_mut(buffer).for_each(|buffer| renderer.render(buffer));
    out
}

#[test]
fn buffer_sizes_and_threads_do_not_change_the_sound() {
    for layout in ["stereo", "binaural"] {
        let text = format!("seconds = 1.6\nlayout = '{layout}'\nspace = 'forest'\n{BUSY}");
        let whole = stream(&mut Renderer::new(&scene(&text)), 1.5, usize::MAX);
        assert!(peak(&whole) > 0.01);
        for buffer in [1, 127, 4096] {
            assert!(stream(&mut Renderer::new(&scene(&text)), 1.5, buffer) == whole);
        }
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert!(pool.install(|| Take::of(&text)).samples[..whole.len()] == whole);
        }
    }
}

#[test]
fn stems_sum_to_the_mix() {
    for setting in [
        "layout = 'binaural'\nspace = 'forest'",
        "layout = { ring = 3 }\nloop = true\nspace = 'field'",
        "layout = 'ambisonic'\nspace.response = 'echo.wav'
        sound = [{ file = 'stereo.wav' }, { file = 'noise.wav', position = [3, 1, 0] }]",
    ] {
        let world = Arc::new(World::new(&scene(&format!(
            "seconds = 2\nsample_rate = 22050\n{setting}\n{BUSY}"
        ))));
        let mix = Take::solo(&world, None).samples;
        let mut rest = mix.clone();
        for stem in 0..world.stems().count() {
            rest.iter_mut()
                .zip(Take::solo(&world, Some(stem)).samples)
                .for_each(|(rest, x)| *rest -= x);
        }
        eprintln!("stems: {:.1} dB are left", crate::dsp::gain_to_db(peak(&rest) / peak(&mix)));
        assert!(peak(&rest) < 1e-5 * peak(&mix));
    }
}

#[test]
fn a_loop_has_no_seam_and_no_bird_sings_over_itself() {
    let take = Take::of(
        "seconds = 3\nloop = true\nlayout = 'mono'\nspace = 'forest'
        [[birds]]\nchirp = { freq_hz = [200, 400], seconds = [0.5, 1], pause_s = [0.3, 0.9] }\ncount = 12",
    );
    let twice = take.samples.repeat(2);
    let kinks: Vec<f32> = twice.array_windows().map(|[a, b, c]| a - 2.0 * b + c).collect();
    assert!(peak(&kinks) < 0.01 * peak(&twice));
    assert!(rms(&twice[143_000..145_000]) > 0.2 * rms(&twice));
    assert!(
        take.heard.iter().any(|heard| heard.offset_s == 3.0)
            && take.heard.iter().any(|heard| heard.onset_s == 0.0)
    );
    for (index, a) in take.heard.iter().enumerate() {
        let apart =
            |b: &Heard| a.bird != b.bird || a.offset_s <= b.onset_s || b.offset_s <= a.onset_s;
        assert!(take.heard[..index].iter().all(apart));
    }
}

#[test]
fn the_songs_are_the_same_at_any_rate_and_beside_further_birds() {
    let onsets = |rate: u32, more: &str| {
        let take = Take::of(&format!(
            "seconds = 5\nsample_rate = {rate}\n[[birds]]\npreset = 'bird.json'\ncount = 2\n{more}"
        ));
        take.heard
            .iter()
            .filter(|heard| heard.bird < 2)
            .map(|heard| heard.onset_s)
            .collect::<Vec<_>>()
    };
    let (few, many) = (onsets(48_000, ""), onsets(16_000, "[[birds]]\nchirp = {}"));
    assert!(few.len() > 4 && few.len() == many.len());
    assert!(few.iter().zip(many).all(|(a, b)| (a - b).abs() < 1e-4));
}

const WHISTLER: &str = "air = false\n[[birds]]\nposition = [0, 4, 0]\nmotion = 'still'
    chirp = { freq_hz = 1000, seconds = 60, trill_hz = 0, envelope_power = 0, pause_s = 0 }";

/// The frequency of a steady tone in the first of two channels.
fn hz(stereo: &[f32]) -> f64 {
    let left: Vec<f32> = stereo.iter().step_by(2).copied().collect();
    let rises = left.array_windows().zip(0..).filter(|([a, b], _)| *a < 0.0 && *b >= 0.0);
    let times: Vec<f64> = rises.map(|([a, b], n)| f64::from(n) + f64::from(a / (a - b))).collect();
    RATE * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0])
}

#[test]
fn a_caller_turns_and_moves_the_listener_and_the_birds() {
    let mut renderer = Renderer::new(&scene(WHISTLER));
    let sides = |renderer: &mut Renderer| {
        let sound = stream(renderer, 0.2, 512).split_off(9600);
        [0, 1].map(|side| {
            (100.0 * peak(&sound.iter().skip(side).step_by(2).copied().collect::<Vec<_>>())).round()
        })
    };
    assert_eq!(sides(&mut renderer), [25.0, 0.0]);
    renderer.set_listener(Pose::at([0.0, 2.0, 0.0]).turned(180.0, 0.0, 0.0));
    assert_eq!(sides(&mut renderer), [0.0, 50.0]);
    renderer.set_bird_position(0, [0.0, -8.0, 0.0]);
    renderer.set_bird_position(1, [0.0; 3]);
    renderer.set_listener(Pose::at([f32::NAN; 3]));
    assert_eq!(sides(&mut renderer), [10.0, 0.0]);
    let bird = renderer.birds().next().unwrap();
    assert_eq!(
        (bird.species, bird.individual, bird.position, bird.singing),
        ("Bird A", 1, [0.0, -8.0, 0.0], true)
    );
}

#[test]
fn steps_of_a_game_give_a_steady_doppler_shift_and_a_jump_gives_none() {
    let mut renderer = Renderer::new(&scene(WHISTLER));
    for frame in 0..60u8 {
        renderer.set_listener(Pose::at([0.0, -6.86 * f32::from(frame) / 60.0, 0.0]));
        let sound = stream(&mut renderer, 1.0 / 60.0, 100);
        assert!(frame < 20 || (hz(&sound) - 980.0).abs() < 1.5, "{} Hz", hz(&sound));
    }
    renderer.set_listener(Pose::at([0.0, -300.0, 0.0]));
    assert!((hz(&stream(&mut renderer, 0.1, 100)) - 1000.0).abs() < 1.0);
}

#[test]
fn a_caller_hushes_the_birds_and_the_rain_and_brings_them_back() {
    let mut renderer = Renderer::new(&scene(BUSY));
    renderer.set_activity(0.0);
    renderer.set_rain(0.0);
    renderer.set_wind(0.0);
    assert_eq!(peak(&stream(&mut renderer, 1.0, 512)), 0.0);
    assert!(renderer.birds().all(|bird| !bird.singing));
    renderer.set_rain(1.0);
    let rain = rms(&stream(&mut renderer, 0.2, 512));
    renderer.set_rain(0.0);
    renderer.set_activity(1.0);
    assert!(rain > 0.005 && rms(&stream(&mut renderer, 1.0, 512)[48_000..]) > 0.005);
}
