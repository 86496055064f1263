//! Space against theory, and against a measured head.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::*;

const RATE: u32 = 48_000;

/// No air, and nothing that reflects.
fn free(layout: Layout) -> Acoustics {
    let (space, attenuation) = (Space::NONE, Attenuation::Inverse);
    Acoustics { layout, space, response: None, attenuation, air: None }
}

/// A stage with its channels' responses to a click.
struct Rigged {
    stage: Stage,
    channels: usize,
    seed: u64,
}

impl Rigged {
    fn new(acoustics: &Acoustics, rate: u32) -> Self {
        Self { stage: Stage::new(acoustics, rate), channels: acoustics.layout.channels(), seed: 0 }
    }

    fn responses(&self, place: Point, angles_deg: [f64; 3], hops: usize) -> Vec<Vec<f32>> {
        let (mut emitter, mut echo) =
            (Emitter::new(&self.stage, self.seed), SharedEcho::new(&self.stage));
        let (listener, mut click) = (Viewpoint::new(Point::default(), angles_deg), [0.0; HOP]);
        click[0] = 1.0;
        let mut out = vec![Vec::new(); self.channels];
        for hop in 0..hops {
            let mut bus = vec![[0.0; HOP]; Bus::width(self.channels)];
            emitter.render(&self.stage, (hop == 0).then_some(&click), place, &listener, &mut bus);
            echo.render(&self.stage, &listener, &mut bus);
            out.iter_mut().zip(bus).for_each(|(out, hop)| out.extend(hop));
        }
        out
    }

    /// Each channel's gain and phase at `hz`, with the stage's latency taken off.
    fn transfer(&self, place: Point, hz: f64) -> Vec<Complex64> {
        let cycles = hz / f64::from(self.stage.sample_rate);
        let early = Complex64::cis(TAU * cycles * self.stage.latency() as f64);
        self.responses(place, [0.0; 3], 24).iter().map(|taps| early * at(taps, cycles)).collect()
    }
}

/// The Fourier transform at so many cycles a sample.
fn at(taps: &[f32], cycles: f64) -> Complex64 {
    taps.iter()
        .zip(0..)
        .map(|(&x, n)| Complex64::from_polar(x.into(), -TAU * cycles * f64::from(n)))
        .sum()
}

fn db(power: f64) -> f64 {
    10.0 * power.log10()
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum()
}

#[test]
fn air_takes_what_the_standard_tabulates() {
    // ISO 9613-2, table 2, at the exact centres of the octaves from 500 Hz, in dB/km.
    let table = [
        (20.0, 70.0, [2.8, 5.0, 9.0, 22.9, 76.6]),
        (10.0, 70.0, [1.9, 3.7, 9.7, 32.8, 117.0]),
        (15.0, 20.0, [2.7, 8.2, 28.2, 88.8, 202.0]),
    ];
    for (celsius, humidity_percent, losses) in table {
        for (loss, octave) in losses.into_iter().zip(-1..) {
            let hz = 1000.0 * 10f64.powf(0.3 * f64::from(octave));
            let ours = 8686.0 * Air { celsius, humidity_percent }.absorption(hz);
            assert!((ours - loss).abs() < 0.05 + 0.003 * loss, "{ours} at {hz} Hz, {celsius} °C");
        }
    }
}

#[test]
fn distant_sound_loses_what_the_formula_says_and_keeps_its_timing() {
    let (air, mut worst_db) = (Air::default(), 0.0f64);
    for rate in [44_100, 48_000, 96_000] {
        let rigged = Rigged::new(&Acoustics { air: Some(air), ..free(Layout::Mono) }, rate);
        for metres in [1.0, 7.0, 30.0, 100.0, 250.0] {
            for hz in [1000.0, 2000.0, 4000.0, 8000.0, 11_000.0] {
                let heard = rigged.transfer(Point::new(metres, 0.0, 0.0), hz)[0];
                let loss_db = 8.686 * air.absorption(hz) * metres;
                let error_db = db((heard * metres).norm_sqr()) + loss_db;
                assert!(
                    error_db.abs() < 0.12 + 0.01 * loss_db && heard.arg().abs() < 1e-3,
                    "{metres} m, {hz} Hz: {error_db}"
                );
                worst_db = worst_db.max(if loss_db < 20.0 { error_db.abs() } else { 0.0 });
            }
        }
    }
    eprintln!("air: worst error {worst_db:.3} dB, for losses up to 20 dB");
}

#[test]
fn panning_keeps_power_all_round_and_the_papers_is_its_equations() {
    let ours = Rigged::new(&free(Layout::Stereo(Panning::EqualPower)), RATE);
    let paper =
        Acoustics { attenuation: Attenuation::Zhang, ..free(Layout::Stereo(Panning::Zhang)) };
    let paper = Rigged::new(&paper, RATE);
    for azimuth_deg in (-170..180).step_by(20).map(f64::from) {
        let place = Point::polar(azimuth_deg, 25.0, 4.0);
        let [left, right] = [0, 1].map(|channel| ours.transfer(place, 0.0)[channel].re);
        assert!((left.hypot(right) - 0.25).abs() < 1e-6 && left.min(right) > 0.0);
        assert_eq!(left > right, azimuth_deg > 0.0);
        let (heard, half) = (paper.transfer(place, 0.0), azimuth_deg.to_radians() / 2.0);
        assert!((heard[0].re - half.cos() / 5.0).hypot(heard[1].re - half.sin() / 5.0) < 1e-6);
    }
}

#[test]
fn ambisonics_are_acn_sn3d_and_turn_with_the_listener() {
    let rigged = Rigged::new(&free(Layout::Ambisonic), RATE);
    let (ahead, left) = (Point::new(1.0, 0.0, 0.0), Point::new(0.0, 1.0, 0.0));
    for (place, angles_deg, wyzx) in [
        (Point::new(2.0, 3.0, 6.0) * (1.0 / 7.0), [0.0; 3], [7.0, 3.0, 6.0, 2.0].map(|x| x / 7.0)),
        (ahead, [90.0, 0.0, 0.0], [1.0, -1.0, 0.0, 0.0]),
        (ahead, [0.0, 90.0, 0.0], [1.0, 0.0, -1.0, 0.0]),
        (left, [0.0, 0.0, 90.0], [1.0, 0.0, -1.0, 0.0]),
    ] {
        let heard = rigged.responses(place, angles_deg, 1);
        assert!(
            heard.iter().zip(wyzx).all(|(taps, gain)| (taps[0] - gain).abs() < 1e-6),
            "{angles_deg:?}"
        );
    }
}

#[test]
fn each_microphone_hears_the_delay_and_level_of_its_own_distance() {
    let wide = Array::new(vec![Point::new(3.0, 1.0, 0.2), Point::new(-2.0, 0.5, 0.0)]);
    let mut worst = 0.0f64;
    for array in [Array::ring(8, 0.1), wide] {
        let rigged = Rigged::new(&free(Layout::Array(array.clone())), RATE);
        for place in [Point::polar(17.0, 0.0, 1.0), Point::polar(-111.0, 30.0, 20.0)] {
            for hz in [200.0, 3000.0, 9000.0, 21_000.0] {
                for (&microphone, heard) in
                    array.microphones().iter().zip(rigged.transfer(place, hz))
                {
                    let metres = (place - microphone).length();
                    let turn = -TAU * hz * (metres - place.length()) / SPEED_OF_SOUND;
                    worst = worst.max((heard * metres - Complex64::cis(turn)).norm());
                }
            }
        }
    }
    eprintln!("array: worst error {:.1} dB", db(worst * worst));
    assert!(worst < 1e-4);
}

#[test]
fn the_ground_reflects_a_mirror_image() {
    let space = Space { ground: 0.7, ..Space::NONE };
    let (place, image) = (Point::new(6.0, 0.0, 3.0), Point::new(6.0, 0.0, -6.2));
    let echo = |layout: Layout, hz| {
        let [with, without] = [space, Space::NONE].map(|space| {
            Rigged::new(&Acoustics { space, ..free(layout.clone()) }, RATE).transfer(place, hz)
        });
        (with.iter().zip(&without).map(|(a, b)| a - b).collect::<Vec<_>>(), without)
    };
    let late =
        |hz: f64| Complex64::cis(-TAU * hz * (image.length() - place.length()) / SPEED_OF_SOUND);
    for (hz, share) in [(100.0, 1.0), (4000.0, 0.5)] {
        let truth = late(hz) * share * 0.7 / image.length();
        let (heard, _) = echo(Layout::Ambisonic, hz);
        assert!((heard[0] / truth - 1.0).norm() < 0.01, "{hz} Hz");
        assert!((heard[2] / heard[0] - image.direction().0[2]).norm() < 1e-3);
        let (heard, direct) = echo(Layout::Binaural(Head::Model), hz);
        assert!((heard[0] / direct[0] / (truth * place.length()) - 1.0).norm() < 0.01, "{hz} Hz");
    }
}

#[test]
fn reverberation_has_its_stated_level_and_decay_and_comes_from_all_round() {
    for (rate, decay_s) in [(16_000, 0.5), (48_000, 1.4), (96_000, 3.0)] {
        let space = Space { reverb_db: Some(-6.0), decay_s, ..Space::NONE };
        let rigged = Rigged::new(&Acoustics { space, ..free(Layout::Ambisonic) }, rate);
        let length = (decay_s * rate as f32) as usize;
        let heard = rigged.responses(Point::new(10.0, 0.0, 0.0), [0.0; 3], length / HOP);
        // The energy below 1 kHz, where air takes little.
        let low = |taps: &[f32]| {
            (0..200)
                .map(|n| at(taps, f64::from(4 * n + 200) / f64::from(rate)).norm_sqr())
                .sum::<f64>()
                / 200.0
        };
        let level_db = db(low(&heard[0][1..]) * 100.0);
        let fall_db = db(low(&heard[0][length / 4..]) / low(&heard[0][3 * length / 4..]));
        assert!(
            (level_db + 6.0).abs() < 1.5 && (fall_db - 30.0).abs() < 2.5,
            "{level_db}, {fall_db}"
        );
        for axis in &heard[1..] {
            assert!((3.0 * energy(&axis[1..]) / energy(&heard[0][1..]) - 1.0).abs() < 0.25);
        }
    }
}

/// How much later the right ear hears in microseconds, from 400 to 1,200 Hz; and how much louder the
/// left hears in decibels, in the octaves from 1 to 8 kHz.
fn cues(left: &[f32], right: &[f32], rate: f64) -> (f64, [f64; 4]) {
    let cross: Vec<_> = (8..=24)
        .map(|step| 50.0 * f64::from(step))
        .map(|hz| (hz, Complex64::cis((at(left, hz / rate) / at(right, hz / rate)).arg())))
        .collect();
    let likeness = |&us: &i32| -> f64 {
        cross.iter().map(|(hz, x)| (x * Complex64::cis(-TAU * hz * f64::from(us) * 1e-6)).re).sum()
    };
    let lag_us = (-1000..1000).max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap();
    let band = |taps, hz: f64| -> f64 {
        (-8..8).map(|step| at(taps, hz * 2f64.powf(f64::from(step) / 16.0) / rate).norm_sqr()).sum()
    };
    (lag_us.into(), [1000.0, 2000.0, 4000.0, 8000.0].map(|hz| db(band(left, hz) / band(right, hz))))
}

fn cues_of(rigged: &Rigged, place: Point) -> (f64, [f64; 4]) {
    let ears = rigged.responses(place, [0.0; 3], 4);
    cues(&ears[0], &ears[1], rigged.stage.sample_rate.into())
}

#[test]
fn the_model_head_delays_and_shades_the_far_ear() {
    for rate in [22_050, 48_000, 192_000] {
        let rigged = Rigged::new(&free(Layout::Binaural(Head::Model)), rate);
        let heard = |azimuth_deg| cues_of(&rigged, Point::polar(azimuth_deg, 0.0, 2.0));
        let (ahead, half, side, other) = (heard(0.0), heard(32.0), heard(90.0), heard(-90.0));
        assert!(ahead.0 == 0.0 && ahead.1.iter().all(|level_db| level_db.abs() < 0.01));
        // A sphere of this size: 3a/c sin θ at low frequencies, and 2a/c sin θ or more at high.
        assert!(
            (270.0..420.0).contains(&half.0) && (650.0..800.0).contains(&side.0),
            "{half:?} {side:?}"
        );
        assert!(side.1[2] > 12.0 && half.1[2] > 3.0 && half.1[2] < side.1[2]);
        assert!((side.0 + other.0).abs() <= 1.0 && (side.1[2] + other.1[2]).abs() < 0.01);
    }
}

#[test]
#[cfg(feature = "sofa")]
fn what_is_no_sofa_file_is_refused() {
    for bytes in
        [&b""[..], b"RIFF", b"\x89HDF\r\n\x1a\n", &[b"\x89HDF\r\n\x1a\n", &[2; 500][..]].concat()]
    {
        assert!(Head::from_sofa(bytes).unwrap_err().contains("SimpleFreeFieldHRIR"));
    }
}

#[test]
#[cfg(feature = "sofa")]
#[ignore = "needs Debian's libmysofa1"]
fn binaural_cues_are_those_of_the_kemar_file() {
    use sofar::reader::{Filter, OpenOptions};

    const KEMAR: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";
    let bytes = std::fs::read(KEMAR).unwrap();
    let file = OpenOptions::new().sample_rate(44_100.0).open_data(&bytes).unwrap();
    let directions = || {
        [-20, 0, 30].into_iter().flat_map(|up| (0..360).step_by(30).map(move |round| (round, up)))
    };
    let errors = |head: Head| {
        let rigged = Rigged::new(&free(Layout::Binaural(head)), RATE);
        let (mut lags_us, mut levels_db) = (Vec::new(), Vec::new());
        for (azimuth_deg, elevation_deg) in directions() {
            let place = Point::polar(azimuth_deg.into(), elevation_deg.into(), 1.4);
            let (mut raw, [x, y, z]) = (Filter::new(file.filter_len()), place.0.map(|x| x as f32));
            file.filter_nointerp(x, y, z, &mut raw);
            let (truth, ours) = (cues(&raw.left, &raw.right, 44_100.0), cues_of(&rigged, place));
            lags_us.push((truth.0 - ours.0).abs());
            levels_db.extend(truth.1.iter().zip(ours.1).map(|(truth, ours)| (truth - ours).abs()));
        }
        [lags_us, levels_db].map(|all| {
            [all.iter().sum::<f64>() / all.len() as f64, all.into_iter().fold(0.0, f64::max)]
        })
    };
    let (measured, model) = (errors(Head::from_sofa(&bytes).unwrap()), errors(Head::Model));
    eprintln!("mean and worst error in µs, and in dB: file {measured:.2?}, model {model:.2?}");
    assert!(measured[0][1] < 40.0 && measured[1][1] < 1.0);
    assert!(model[0][0] < 50.0 && model[1][0] < 3.5);
    for length in [100, 5000, bytes.len() / 2] {
        assert!(Head::from_sofa(&bytes[..length]).is_err(), "cut to {length} bytes");
    }
}
