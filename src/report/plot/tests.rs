use std::f32::consts::TAU;

use super::*;
use crate::dsp::stats::argmax;

#[test]
fn ticks_are_round_and_reach_both_ends() {
    let names = |range, most| -> Vec<String> {
        Axis::new("", range).ticks(most).into_iter().map(|tick| tick.1).collect()
    };
    assert_eq!(names(0.0..0.3, 4.0), ["0.0", "0.1", "0.2", "0.3"]);
    assert_eq!(names(40.0..-45.0, 5.0), ["−40", "−20", "0", "20", "40"]);
    assert_eq!(names(-0.45..0.45, 3.0), ["−0.4", "−0.2", "0.0", "0.2", "0.4"]);
    assert_eq!(names(f32::NAN..1.0, 3.0), ["0.0", "0.5", "1.0"]);
}

#[test]
fn a_sine_shows_at_its_frequency_and_level() {
    let tone: Vec<f32> =
        (0..32_000).map(|n| 0.1 * (TAU * (n % 320) as f32 * 0.125).sin()).collect();
    let levels = Heatmap::levels_db(&tone, 32_000, 0.2..0.8, 9000.0, [300, 100]);
    let column = levels.row(150).to_vec();
    assert_eq!(argmax(&column), 44);
    assert!((column[44] + 20.0).abs() < 0.2, "{}", column[44]);
}

#[test]
fn marks_stay_inside_their_panel() {
    let painted = |points: [Xy; 2]| {
        let mut panel = Panel::new("", Axis::new("", 0.0..1.0), Axis::new("", 0.0..1.0));
        panel.line(points, Style::new([255, 0, 0], 2.0));
        let mut figure = Figure::new(286);
        figure.row(100, [panel]);
        figure.pixels().iter().filter(|&&c| c == [255, 0, 0]).count()
    };
    assert_eq!(painted([[-5.0, 0.5], [5.0, 0.5]]), 2 * 200);
    assert_eq!(painted([[-5.0, 1.1], [5.0, 1.1]]), 0);
}

#[test]
fn a_long_sound_wraps_and_an_empty_one_still_draws() {
    let figure = |seconds: usize| {
        let samples = vec![0.0; 4000 * seconds];
        Sonogram { title: "<b>", samples: &samples, sample_rate: 4000, ..Default::default() }
            .figure()
    };
    assert_eq!(figure(15).svg().matches("Time (s)").count(), 3);
    assert!(figure(0).svg().contains("&lt;b&gt;"));
    assert!(figure(0).png().starts_with(b"\x89PNG"));
}
