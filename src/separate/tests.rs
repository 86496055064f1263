//! Separation of made-up birds whose places and sounds are known, and scores against closed forms.

use std::convert::Infallible;
use std::f32::consts::TAU;

use super::mix::Recipe;
use super::*;
use crate::dsp::random::white_noise;
use crate::spatial::{Array, Point};

const RATE: u32 = 16_000;

/// Notes with an overtone. The birds differ in rhythm, but sweep through the same frequencies.
fn song(bird: usize, seconds: f32) -> Vec<f32> {
    let (notes_hz, mut phase) = (2.3 + 0.9 * bird as f32, 0.0);
    let sample = |n: usize| {
        let turn = (n as f32 / RATE as f32 * notes_hz + 0.3 * bird as f32).fract();
        let hz = 1500.0 + 1800.0 * if bird.is_multiple_of(2) { turn } else { 1.0 - turn };
        phase = (phase + TAU * hz / RATE as f32) % TAU;
        0.1 * (TAU * 0.8 * turn).sin().max(0.0) * (phase.sin() + 0.3 * (2.0 * phase).sin())
    };
    (0..(seconds * RATE as f32) as usize).map(sample).collect()
}

/// Sums birds, each given by channel, and interleaves them over a faint hiss.
fn mixed(birds: &[Vec<Vec<f32>>]) -> Vec<f32> {
    let channels = birds[0].len();
    let sum = |n: usize| birds.iter().map(|bird| bird[n % channels][n / channels]).sum::<f32>();
    (0..channels * birds[0][0].len())
        .zip(white_noise(1))
        .map(|(n, hiss)| sum(n) + 1e-4 * hiss)
        .collect()
}

fn separate(
    geometry: &Geometry,
    samples: &[f32],
    wanted: Option<usize>,
) -> (Tracking, Vec<Vec<f32>>) {
    let reader = || {
        let mut left = samples.iter();
        move |frames: usize, out: &mut Vec<f32>| {
            out.extend(left.by_ref().take(frames * geometry.channels()));
            Ok::<_, Infallible>(())
        }
    };
    let separator = Separator::new(geometry.clone(), RATE);
    let Ok(tracking) = separator.track(wanted, reader());
    let mut sounds = vec![Vec::new(); tracking.birds.len()];
    let Ok(()) = separator.separate(&tracking, reader(), |more| {
        sounds.iter_mut().zip(more).for_each(|(sound, more)| sound.extend(more));
        Ok(())
    });
    (tracking, sounds)
}

/// With no allowance for gain or delay: the estimate must be the truth, sample for sample.
fn snr_db(truth: &[f32], estimate: &[f32]) -> f32 {
    assert_eq!(truth.len(), estimate.len());
    let error: f32 = truth.iter().zip(estimate).map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (truth.iter().map(|x| x * x).sum::<f32>() / error).log10()
}

/// Birds at these azimuths and elevations, 10 m from an array.
fn around(array: &Array, places_deg: &[[f64; 2]], seconds: f32) -> Vec<Vec<Vec<f32>>> {
    let record = |(bird, &[azimuth, elevation]): (usize, &[f64; 2])| {
        let loud: Vec<f32> = song(bird, seconds).iter().map(|x| 10.0 * x).collect();
        array.record(&loud, Point::polar(azimuth, elevation, 10.0), RATE)
    };
    places_deg.iter().enumerate().map(record).collect()
}

/// Expects the birds back as their first channel has them, and where they were put.
fn expect(geometry: &Geometry, birds: &[Vec<Vec<f32>>], places_deg: &[[f64; 2]], min_db: f32) {
    let (tracking, sounds) = separate(geometry, &mixed(birds), None);
    let found: Vec<_> = tracking.birds.iter().map(BirdTrack::direction).collect();
    assert_eq!(found.len(), birds.len(), "{found:?}");
    for (index, [azimuth_deg, elevation_deg]) in places_deg.iter().enumerate() {
        assert!((geometry.bearing_deg(found[index]) - azimuth_deg).abs() < 2.0, "{found:?}");
        assert!((found[index].elevation_deg - elevation_deg).abs() < 6.0, "{found:?}");
        let db = snr_db(&birds[index][0], &sounds[index]);
        assert!(db > min_db, "bird {index} came back at {db} dB");
    }
}

fn of(array: &Array) -> Geometry {
    Geometry::microphones(array.microphones()).unwrap()
}

#[test]
fn a_ring_counts_places_and_separates_one_to_five_birds() {
    let ring = Array::ring(8, 0.1);
    let places = [[20.0, 0.0], [65.0, 30.0], [170.0, 50.0], [250.0, 20.0], [300.0, 0.0]];
    for count in 1..=5 {
        expect(&of(&ring), &around(&ring, &places[..count], 2.0), &places[..count], 22.0);
    }
}

#[test]
fn any_array_serves_wherever_its_origin_is() {
    let places = [[40.0, -20.0], [200.0, 35.0]];
    let corners = [[1., 1., 1.], [1., -1., -1.], [-1., 1., -1.], [-1., -1., 1.]];
    let solid = Array::new(corners.map(|corner| Point(corner) * 0.04).to_vec());
    let moved = solid.microphones().iter().map(|&place| place + Point::new(5.0, -3.0, 1.5));
    expect(&of(&Array::new(moved.collect())), &around(&solid, &places, 2.0), &places, 20.0);

    let (places, wide) = ([[40.0, 20.0], [200.0, 35.0]], Array::ring(6, 0.6));
    expect(&of(&wide), &around(&wide, &places, 2.0), &places, 18.0);
}

#[test]
fn a_line_of_microphones_puts_birds_ahead_of_it() {
    let line = Array::new([-0.09, -0.03, 0.02, 0.1].map(|y| Point::new(0.0, y, 0.0)).to_vec());
    let birds = around(&line, &[[150.0, 0.0], [320.0, 0.0]], 2.0);
    expect(&of(&line), &birds, &[[30.0, 0.0], [320.0, 0.0]], 18.0);
}

#[test]
fn misplaced_and_unequal_microphones_are_allowed_for() {
    let (ring, places) = (Array::ring(8, 0.1), [[100.0, 30.0], [160.0, 40.0], [300.0, 25.0]]);
    let mut errors = white_noise(3);
    let mut error = || f64::from(errors.next().unwrap());
    let real = ring.microphones().iter().map(|&at| at + Point::new(error(), error(), 0.0) * 0.002);
    let mut birds = around(&Array::new(real.collect()), &places, 2.0);
    for sound in birds.iter_mut().flat_map(|bird| bird.iter_mut().step_by(2)) {
        sound.iter_mut().for_each(|sample| *sample *= 1.25);
    }
    expect(&of(&ring), &birds, &places, 22.0);
}

fn through(gains: &[f64], sound: &[f32]) -> Vec<Vec<f32>> {
    gains.iter().map(|&gain| sound.iter().map(|x| gain as f32 * x).collect()).collect()
}

#[test]
fn ambix_gives_directions_and_the_omnidirectional_channel() {
    let places = [[30.0, 40.0], [140.0, -15.0], [270.0, 0.0]];
    let encode = |(bird, &[azimuth, elevation]): (usize, &[f64; 2])| {
        let Point([x, y, z]) = Point::polar(azimuth, elevation, 1.0);
        through(&[1.0, y, z, x], &song(bird, 2.0))
    };
    let birds: Vec<_> = places.iter().enumerate().map(encode).collect();
    expect(&Geometry::Ambix, &birds, &places, 25.0);
}

#[test]
fn stereo_gives_more_birds_than_it_has_channels_each_from_its_louder_side() {
    let pans = [[0.8, 0.6], [1.0, 0.1], [0.0, 1.0]];
    let birds: Vec<_> = (0..3).map(|bird| through(&pans[bird], &song(bird, 3.0))).collect();
    let (tracking, sounds) = separate(&Geometry::Stereo, &mixed(&birds), None);
    assert_eq!(sounds.len(), 3);
    for (bird, (pan_deg, channel)) in [(16.3, 0), (78.6, 0), (-90.0, 1)].into_iter().enumerate() {
        assert!((tracking.birds[bird].direction().azimuth_deg - pan_deg).abs() < 2.0);
        assert!(snr_db(&birds[bird][channel], &sounds[bird]) > 10.0);
    }
}

#[test]
fn a_spaced_pair_separates_by_delay() {
    let pair = Array::new(vec![Point::new(0.0, 0.15, 0.0), Point::new(0.0, -0.15, 0.0)]);
    let birds = around(&pair, &[[30.0, 0.0], [-50.0, 0.0]], 3.0);
    let (tracking, sounds) = separate(&Geometry::Stereo, &mixed(&birds), None);
    assert_eq!(sounds.len(), 2);
    for (bird, (delay_ms, channel)) in [(0.437, 0), (-0.670, 1)].into_iter().enumerate() {
        assert!((tracking.birds[bird].direction().delay_ms - delay_ms).abs() < 0.01);
        assert!(snr_db(&birds[bird][channel], &sounds[bird]) > 12.0);
    }
}

#[test]
fn a_stereo_count_is_doubted_where_echo_inflates_it() {
    let is_doubted = |samples: &[f32], wanted| {
        let (tracking, _) = separate(&Geometry::Stereo, samples, wanted);
        let warnings = tracking.warnings(wanted, &Geometry::Stereo);
        (tracking.birds.len(), warnings.iter().any(|warning| warning.contains("is doubtful")))
    };
    // One bird, whose reflections reach each microphone at other times.
    let dry = song(0, 8.0);
    let through_trees = |reflections: [(usize, f32); 3]| -> Vec<f32> {
        let echo = |n: usize, (delay, gain): (usize, f32)| gain * dry[n.saturating_sub(delay)];
        (0..dry.len())
            .map(|n| dry[n] + reflections.map(|it| echo(n, it)).iter().sum::<f32>())
            .collect()
    };
    let echoing = [[(11, 0.5), (37, -0.4), (83, 0.3)], [(17, -0.5), (29, 0.4), (71, 0.3)]];
    let echoing = mixed(&[echoing.map(through_trees).into()]);
    let (count, doubted) = is_doubted(&echoing, None);
    assert!(count > 1 && doubted, "{count} birds");
    assert_eq!(is_doubted(&echoing, Some(2)), (2, false));

    let panned = [through(&[0.9, 0.4], &song(0, 3.0)), through(&[0.3, 0.9], &song(1, 3.0))];
    assert_eq!(is_doubted(&mixed(&panned), None), (2, false));
}

#[test]
fn blocks_join_without_a_seam_at_any_length() {
    let ring = Array::ring(3, 0.05);
    let bird = around(&ring, &[[80.0, 0.0]], 10.5);
    for length in [3000, 63_999, 64_000, 95_999, 96_000, 96_001, 168_000] {
        let (tracking, sounds) = separate(&of(&ring), &mixed(&bird)[..3 * length], Some(1));
        // At the very end, what the later microphones heard is cut off.
        let errors = sounds[0][..length - 32].iter().zip(&bird[0][0]).map(|(a, b)| (a - b).abs());
        assert!(sounds[0].len() == length && errors.fold(0.0, f32::max) < 0.004, "at {length}");
        assert_eq!(tracking.seconds, length as f64 / f64::from(RATE));
    }
}

#[test]
fn a_bird_is_followed_as_it_moves_and_hops_and_one_that_comes_late_is_found() {
    let ring = Array::ring(8, 0.1);
    let mut samples = Vec::new();
    for places in [&[[350.0, 0.0]][..], &[[1.0, 0.0]], &[[35.0, 0.0], [180.0, 0.0]]] {
        samples.extend(mixed(&around(&ring, places, 4.0)));
    }
    let (tracking, _) = separate(&of(&ring), &samples, None);
    let mut spans: Vec<_> = tracking.birds.iter().map(BirdTrack::span_s).collect();
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    assert_eq!(spans, [0.0..12.0, 8.0..12.0]);
}

#[test]
fn a_bird_that_is_not_wanted_stays_out_of_the_one_that_is() {
    let ring = Array::ring(8, 0.1);
    let birds = around(&ring, &[[0.0, 0.0], [50.0, 0.0]], 2.0);
    let (_, sounds) = separate(&of(&ring), &mixed(&birds), Some(1));
    assert!(sounds.len() == 1 && birds.iter().any(|bird| snr_db(&bird[0], &sounds[0]) > 25.0));
}

#[test]
fn noise_silence_and_scraps_hold_no_bird() {
    for geometry in
        [of(&Array::ring(8, 0.1)), of(&Array::ring(3, 0.05)), Geometry::Stereo, Geometry::Ambix]
    {
        for (frames, gain) in [(0, 0.0), (1, 1.0), (600, 1.0), (40_000, 1.0), (40_000, 0.0)] {
            let noise = white_noise(4).take(frames * geometry.channels());
            let samples: Vec<f32> = noise.map(|x| gain * x).collect();
            assert!(separate(&geometry, &samples, None).0.birds.is_empty());
        }
    }
}

#[test]
fn drawn_birds_keep_their_distance_and_come_from_all_round() {
    let recipe = |birds| Recipe {
        array: Array::ring(8, 0.1),
        sample_rate: RATE,
        seconds: 4.0,
        birds,
        apart_deg: 45.0,
        distance_m: 1.0,
        shift_s: 1.0,
    };
    let mut octants = [0; 8];
    for (seed, count) in (0..700).zip((2..=8).cycle()) {
        let parts = recipe(count).draw(9, seed);
        for (a, b) in parts.iter().zip(parts.iter().cycle().skip(1)) {
            assert!((b.azimuth_deg - a.azimuth_deg).rem_euclid(360.0) > 45.0 - 1e-9);
            assert!(a.input != b.input && a.shift_s.abs() <= 1.0);
            octants[(a.azimuth_deg / 45.0) as usize] += 1;
        }
    }
    assert!(octants.iter().all(|count| (380..500).contains(count)), "{octants:?}");
}

#[test]
fn scores_find_the_interference_and_the_artefacts_that_were_put_in() {
    let noise = |seed| -> Vec<f32> { white_noise(seed).take(200_000).collect() };
    let (truths, artefact) = ([noise(1), noise(2)], noise(3));
    // Delayed and scaled, which is no distortion; then 20 dB of the other, and 30 dB of neither.
    let spoilt: Vec<f32> = (0..200_000usize)
        .map(|n| {
            n.checked_sub(1).map_or(0.0, |m| truths[1][m])
                + 0.1 * truths[0][n]
                + 0.031_62 * artefact[n]
        })
        .map(|x| 0.5 * x)
        .collect();
    let scores = score::score(&truths, &[spoilt.clone(), truths[0].clone()], RATE);
    let [exact, spoilt_scores] = scores[..] else { panic!("two truths have two scores") };
    assert!(exact.estimate == 1 && exact.sdr_db > 90.0 && exact.rmse == 0.0);
    assert!(exact.stoi.unwrap() > 0.9999 && spoilt_scores.estimate == 0);
    for (db, truth) in
        [(spoilt_scores.sir_db, 20.0), (spoilt_scores.sar_db, 30.04), (spoilt_scores.sdr_db, 19.59)]
    {
        assert!((db - truth).abs() < 0.1, "{db} dB for {truth}");
    }
    let short = score::score(&truths, &[spoilt], RATE);
    assert!(short[0].missed && short[0].sdr_db < -15.0 && !short[1].missed);
}
