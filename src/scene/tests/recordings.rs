//! The user's own recordings, and each syllable's ratio to them.

use super::*;

#[test]
fn a_background_plays_as_it_is_in_its_own_channels_and_else_mixed_down() {
    let samples = noise(1, 9600);
    let take = |layout: &str, channels: usize| {
        let text = format!(
            "seconds = 0.3\nlayout = '{layout}'\nspace = 'forest'
            [[sound]]\nfile = 'x.wav'\ngain_db = -6.0206\nstart_s = 0.05\nrepeat = false"
        );
        Take::whole(&scene_with(&text, &wav(&samples, channels, 48_000)))
    };
    let mean: Vec<f32> = samples.chunks(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
    let twice: Vec<f32> = samples.iter().flat_map(|&sample| [sample; 2]).collect();
    let first: Vec<f32> = samples.iter().step_by(4).copied().collect();
    for (layout, channels, truth) in [
        ("binaural", 2, &samples),
        ("ambisonic", 4, &samples),
        ("mono", 2, &mean),
        ("mono", 4, &first),
        ("stereo", 1, &twice),
    ] {
        let take = take(layout, channels);
        let (before, rest) = take.samples.split_at(2400 * take.channels);
        let (during, after) = rest.split_at(truth.len());
        assert!(during.iter().zip(truth).all(|(ours, truth)| (2.0 * ours - truth).abs() < 1e-6));
        assert_eq!([peak(before), peak(after)], [0.0; 2], "{layout}");
    }
}

#[test]
fn a_source_has_the_level_and_direction_of_its_place() {
    let take = Take::of(
        "seconds = 0.4\nair = false\nsound = { file = 'noise.wav', position = [0, -4, 0] }",
    );
    let [left, right] = [0, 1].map(|side| rms(&take.channel(side)));
    assert!(left < 1e-6 && (right / 0.0025 - 1.0).abs() < 0.03, "{left}, {right}");
}

#[test]
fn a_recording_repeats_and_crosses_the_seam_of_a_loop_without_a_click_or_a_gap() {
    let hum: Vec<f32> = (0..10_000).map(|n| (0.02 * n as f32).cos()).collect();
    let text = "seconds = 1\nloop = true\nlayout = 'mono'\nsound.file = 'x.wav'";
    let twice = Take::whole(&scene_with(text, &wav(&hum, 1, 48_000))).samples.repeat(2);
    assert!(twice.array_windows().all(|[a, b]| (a - b).abs() < 0.07));
    let hiss = Take::whole(&scene_with(text, &wav(&noise(1, 10_000), 1, 48_000))).samples;
    assert!(hiss.chunks(480).all(|part| (rms(part) / 0.01 - 1.0).abs() < 0.15));
}

/// The birds' stems and the others', each summed; and the labels.
fn birds_and_noise(text: &str) -> (Take, Take) {
    let scene = balanced(&scene(text), "x".as_ref());
    assert_eq!(scene.unbalanced().count(), 0);
    let world = Arc::new(World::new(&scene));
    let (mut birds, mut noise) = (Take::solo(&world, None), Take::solo(&world, None));
    noise.samples.fill(0.0);
    for stem in world.background_stems() {
        for (index, sample) in Take::solo(&world, Some(stem)).samples.into_iter().enumerate() {
            birds.samples[index] -= sample;
            noise.samples[index] += sample;
        }
    }
    (birds, noise)
}

fn during<'a>(take: &'a Take, heard: &Heard) -> &'a [f32] {
    let [from, to] = [heard.onset_s, heard.offset_s].map(|it| (it * RATE).round() as usize);
    &take.samples[from * take.channels..to * take.channels]
}

#[test]
fn snr_db_is_met_in_the_stems_of_a_file_and_in_a_stream() {
    for (layout, more, snr_db) in [("mono", "", 12.0), ("binaural", "position = [3, 2, 0]", -5.0)] {
        let text = format!(
            "seconds = 4\nlayout = '{layout}'\ngain_db = 3\nbirds.preset = 'bird.json'
            [[sound]]\nfile = 'stereo.wav'\nsnr_db = {snr_db}\n{more}"
        );
        let (birds, noise) = birds_and_noise(&text);
        let sung: usize = birds.heard.iter().map(|heard| during(&birds, heard).len()).sum();
        let ratio = energy(&birds.samples) / sung as f64 / f64::from(rms(&noise.samples)).powi(2);
        assert!((db(ratio) - snr_db).abs() < 0.05, "{layout}: {}", db(ratio));

        let mut stream = vec![0.0; birds.samples.len() / 2];
        Renderer::new(&scene(&text)).render(&mut stream);
        let mix = birds.samples.iter().zip(&noise.samples).map(|(bird, noise)| bird + noise);
        assert!(stream.iter().zip(mix).all(|(ours, mix)| (ours - mix).abs() < 1e-6));
    }
}

#[test]
fn each_label_has_the_ratio_that_the_stems_show() {
    for settings in [
        "layout = 'binaural'\nspace = 'forest'\ngain_db = -7\nrain = {}\nwind.intensity = 0.7",
        "layout = { ring = 2, radius_m = 3 }",
        "layout = 'mono'\nloop = true\nwind.intensity = [[0, 1], [3, 0.1]]",
    ] {
        let (birds, noise) = birds_and_noise(&format!(
            "seconds = 3\n{settings}\nsound.file = 'noise.wav'
            birds.chirp = {{ seconds = [0.1, 0.2], pause_s = [0.2, 0.4] }}"
        ));
        let is_whole = |heard: &&Heard| heard.onset_s > 0.0 && heard.offset_s < 2.99;
        assert!(birds.heard.iter().filter(is_whole).count() > 3);
        for heard in birds.heard.iter().filter(is_whole) {
            let truth_db = db(energy(during(&birds, heard)) / energy(during(&noise, heard)));
            let [ours_db, _] = heard.snr_db.unwrap();
            assert!(
                (f64::from(ours_db) - truth_db).abs() < 0.6,
                "{settings}: {ours_db} for {truth_db}"
            );
        }
    }
}

#[test]
fn white_noise_in_a_band_has_that_bands_share_and_silence_gives_no_ratio() {
    let birds = "seconds = 3\n[[birds]]\nchirp = { from_hz = 3000, to_hz = 5400, seconds = 1, trill_hz = 0 }";
    let take = Take::of(&format!("sound.file = 'noise.wav'\n{birds}"));
    let [whole_db, band_db] = take.heard[0].snr_db.unwrap();
    assert!((band_db - whole_db - 10.0).abs() < 0.4, "{whole_db}, {band_db}");
    for more in ["", "wind.intensity = 0"] {
        assert_eq!(Take::of(&format!("{more}\n{birds}")).heard[0].snr_db, None);
    }
}

#[test]
fn the_player_alone_reads_the_same_sound_from_a_wav_file() {
    let text = "sound.file = 'x.wav'";
    let player =
        |file: &[u8]| mimus_player::scene::Scene::from_toml_with(text, |_| Ok(file.into()));
    for format in [WavFormat::Pcm16, WavFormat::Pcm24, WavFormat::Float] {
        let file = wav_bytes(&noise(1, 2000), 44_100, 2, format);
        let [mut alone, mut ours] = [[0.0; 4000]; 2];
        Renderer::new(&player(&file).unwrap()).render(&mut alone);
        Renderer::new(&scene_with(text, &file)).render(&mut ours);
        assert!(alone == ours && peak(&ours) > 0.01);
        // A damaged header is read or refused, without a panic.
        for (at, byte) in (0..70).flat_map(|at| [(at, 0), (at, 255)]) {
            let mut damaged = file.clone();
            damaged[at] = byte;
            assert!(player(&damaged).err().is_none_or(|error| error.to_string().contains("x.wav")));
        }
    }
    assert!(player(b"fLaC").unwrap_err().to_string().contains("give a WAV file"));
}
