//! Wind in leaves.

use super::*;

/// The largest autocorrelation of `values` at any lag from `min_lag` to half their length.
fn likeness_to_itself(values: &[f32], min_lag: usize) -> f32 {
    let (length, mean) = (values.len(), crate::dsp::stats::mean(values.iter().copied()));
    let mut padded: Vec<f32> = values.iter().map(|value| value - mean).collect();
    padded.resize((3 * length / 2).next_power_of_two(), 0.0);
    let mut planner = realfft::RealFftPlanner::new();
    let forward = planner.plan_fft_forward(padded.len());
    let mut bins = forward.make_output_vec();
    forward.process(&mut padded, &mut bins).unwrap();
    bins.iter_mut().for_each(|bin| *bin = bin.norm_sqr().into());
    planner.plan_fft_inverse(padded.len()).process(&mut bins, &mut padded).unwrap();
    let likeness = |lag: usize| padded[lag] / padded[0] * length as f32 / (length - lag) as f32;
    (min_lag..length / 2).map(likeness).fold(0.0, f32::max)
}

fn levels_db(samples: &[f32], length: usize) -> Vec<f32> {
    samples.chunks(length).map(|part| crate::dsp::gain_to_db(rms(part))).collect()
}

#[test]
fn neither_the_sound_nor_its_gusts_have_a_period_in_ten_minutes() {
    let sound = Take::of("seconds = 600\nsample_rate = 8000\nlayout = 'mono'\n[[wind]]").samples;
    let gusts = levels_db(&sound, 800);
    let found = [likeness_to_itself(&sound, 400), likeness_to_itself(&gusts, 200)];
    eprintln!("wind: the sound and its level are at most {found:.3?} like themselves");
    assert!(found[0] < 0.02 && found[1] < 0.45, "{found:?}");
    assert!(likeness_to_itself(&gusts[..1500].repeat(4), 200) > 0.95, "a period would show");
    let [low_db, high_db] =
        [0.05, 0.95].map(|it| crate::dsp::stats::quantile(&mut gusts.clone(), it));
    assert!((8.0..20.0).contains(&(high_db - low_db)), "{low_db} to {high_db}");
}

#[test]
fn it_comes_from_all_round_at_a_level_that_follows_its_intensity_at_any_rate() {
    let steady = |intensity: f64, more: &str| {
        Take::of(&format!("seconds = 2\n{more}\nwind = {{ intensity = {intensity}, gusts = 0 }}"))
    };
    let field = steady(0.5, "layout = 'ambisonic'");
    let omni = field.channel(0);
    for axis in [1, 2, 3].map(|channel| field.channel(channel)) {
        let product: f32 = axis.iter().zip(&omni).map(|(a, b)| a * b).sum();
        assert!((3.0 * energy(&axis) / energy(&omni) - 1.0).abs() < 0.15);
        assert!(f64::from(product).abs() < 0.05 * energy(&omni));
    }
    let level_db = |intensity, rate: u32| {
        crate::dsp::gain_to_db(rms(&steady(intensity, &format!("sample_rate = {rate}")).samples))
    };
    assert!((12.0..16.0).contains(&(level_db(1.0, 48_000) - level_db(0.5, 48_000))));
    assert!(
        [22_050, 192_000]
            .iter()
            .all(|&rate| (level_db(0.5, rate) - level_db(0.5, 48_000)).abs() < 1.0)
    );
}

#[test]
fn a_caller_raises_it_without_a_jump_and_stills_it() {
    let mut renderer =
        Renderer::new(&scene("layout = 'mono'\nwind = { intensity = 0.2, gusts = 0 }"));
    let mut play = |intensity: f32| {
        renderer.set_wind(intensity);
        let mut sound = vec![0.0; 96_000];
        renderer.render(&mut sound);
        levels_db(&sound, 960)
    };
    let [breeze, gale, still] = [f32::NAN, 1.0, 0.0].map(&mut play);
    assert!(gale[0] < breeze[99] + 8.0 && gale[99] > breeze[99] + 25.0, "{breeze:?} {gale:?}");
    assert_eq!(still[99], -200.0);
}

#[test]
fn its_gusts_run_on_over_the_seam_of_a_loop() {
    for seed in 0..6 {
        let text = "seconds = 8\nloop = true\nsample_rate = 8000\nlayout = 'mono'\nwind.gusts = 1";
        let levels = levels_db(&Take::of(&format!("seed = {seed}\n{text}")).samples, 800);
        assert!((levels[0] - levels[79]).abs() < 4.0, "{levels:?}");
    }
}
