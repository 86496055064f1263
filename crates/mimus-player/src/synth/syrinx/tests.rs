//! The physical voice against what acoustics predicts.

use proptest::prelude::*;

use super::*;
use crate::dsp::bezier::Curve;
use crate::dsp::gain_to_db;
use crate::dsp::spectrum::power_spectrum;
use crate::dsp::stats::{argmax, mean, peak};
use crate::preset::syrinx::{self, SOUND_M_S, Tube};
use crate::synth::render_syllable;

const RATE: u32 = 48_000;
const FRAME: usize = 8192;
const BIN_HZ: f32 = RATE as f32 / FRAME as f32;

fn steady(value: f32) -> Curve {
    Curve::lines([(0.0, value), (0.5, value)])
}

/// The paper's raven, with a beak so nearly shut that it lets the fundamental out.
fn raven(pressure_pa: f32, tension_hz: f32) -> Syrinx {
    Syrinx {
        pressure_pa: steady(pressure_pa),
        gape_mm: steady(0.01),
        sides: vec![syrinx::Side { tension_hz: steady(tension_hz), bronchus: None }],
        trachea: Tube { length_mm: 70.0, radius_mm: 3.5 },
        mouth: None,
        beak_mm: 20.0,
        loss: 0.2,
        breath: 0.0,
        jitter: 0.0,
        gain_db: 0.0,
    }
}

fn deliver(note: Syrinx, variation: Variation, rate: u32) -> Vec<f32> {
    let syllable = Syllable { syrinxes: vec![note], ..Syllable::default() };
    let mut out = vec![0.0; (syllable.seconds() * variation.stretch * rate as f32) as usize];
    render_syllable(&syllable, 0.0, variation, rate, &mut out);
    out
}

fn render(note: Syrinx) -> Vec<f32> {
    deliver(note, Variation::plain(1), RATE)
}

/// The power spectrum once the note has settled.
fn spectrum(sound: &[f32]) -> Vec<f32> {
    power_spectrum(&sound[sound.len() - 3 * FRAME / 2..][..FRAME], FRAME)
}

fn level_db(power: &[f32]) -> f32 {
    gain_to_db(power.iter().sum::<f32>().sqrt())
}

fn near(power: &[f32], hz: f32) -> &[f32] {
    &power[(hz / BIN_HZ) as usize - 3..][..8]
}

/// The strongest frequency within a range.
fn strongest_hz(power: &[f32], low_hz: f32, high_hz: f32) -> f32 {
    let [low, high] = [low_hz, high_hz].map(|hz| (hz / BIN_HZ) as usize);
    (low + argmax(&power[low..high])) as f32 * BIN_HZ
}

#[test]
fn it_is_silent_under_a_threshold_pressure_and_sings_by_itself_above() {
    for tension_hz in [400.0, 900.0, 2500.0, 6000.0] {
        let level = |pressure_pa| level_db(&spectrum(&render(raven(pressure_pa, tension_hz))));
        assert!(level(100.0) < -120.0 && level(240.0) < -120.0, "{tension_hz} Hz");
        assert!(level(400.0) > -30.0 && level(2000.0) > level(400.0) + 10.0, "{tension_hz} Hz");
    }
}

#[test]
fn pitch_follows_tension() {
    for tension_hz in [300.0, 600.0, 1200.0, 2400.0, 4800.0, 8000.0] {
        let power = spectrum(&render(raven(400.0, tension_hz)));
        let ratio = strongest_hz(&power, 50.0, 1.5 * tension_hz) / tension_hz;
        assert!((ratio - 1.0).abs() < 0.06, "{ratio} at {tension_hz} Hz");
    }
}

#[test]
fn closure_stops_the_flow_and_adds_overtones() {
    // Into an endless tube, so that only the valve shapes the wave.
    let flow = |lungs_pa: f64| -> Vec<f32> {
        let mut valves = Valves::new([0.0035; 2]);
        let tuning = Tuning::new([300.0 / f64::from(RATE); 2]);
        let mut step =
            || vectorized!(simd => valves.step(&tuning, lungs_pa, f64x2::splat(simd, lungs_pa))[0]);
        (0..RATE).map(|_| step() as f32).collect()
    };
    let measure = |flow: Vec<f32>| {
        let (power, least) = (spectrum(&flow), 1e-3 * peak(&flow));
        let f0 = (strongest_hz(&power, 200.0, 500.0) / BIN_HZ) as usize;
        let closed = mean(flow[FRAME..].iter().map(|&x| f32::from(x < least)));
        (closed, level_db(&power[5 * f0 / 2..]) - level_db(&power[f0 / 2..3 * f0 / 2]))
    };
    let ((never, soft_db), (often, hard_db)) = (measure(flow(390.0)), measure(flow(2000.0)));
    assert!(never == 0.0 && often > 0.3, "closed for {never} and {often} of the time");
    assert!(hard_db > soft_db + 10.0, "overtones at {soft_db} and {hard_db} dB");
}

#[test]
fn the_tract_resonates_at_the_odd_multiples_of_a_quarter_wave() {
    // The trachea and beak of the oilbird, the raven and the budgerigar.
    for (length_mm, beak_mm) in [(100.0, 20.0), (70.0, 20.0), (50.0, 10.0)] {
        let note =
            Syrinx { trachea: Tube { length_mm, radius_mm: 3.0 }, beak_mm, ..raven(0.0, 500.0) };
        let mut tract = Tract::new(&note);
        tract.tune(&note, 10.0, 2.0 * f64::from(RATE));
        // The pressure at the foot of the trachea, after a puff of air.
        let mut ring = vec![0.0; 4 * FRAME];
        for (step, pressure) in ring[FRAME..].iter_mut().enumerate() {
            let ([returning_pa, _], puff) = (tract.returning(), f64::from(step == 0));
            *pressure = (2.0 * returning_pa + puff) as f32;
            tract.step([returning_pa + puff; 2]);
        }
        let power = power_spectrum(&ring[..2 * FRAME], 2 * FRAME);
        let quarter_hz = SOUND_M_S / (4e-3 * length_mm);
        for odd in [1.0, 3.0, 5.0] {
            let found = strongest_hz(&power, (odd - 0.9) * quarter_hz, (odd + 0.9) * quarter_hz);
            assert!(
                (found / (odd * quarter_hz) - 1.0).abs() < 0.02,
                "{found} Hz in {length_mm} mm"
            );
        }
    }
}

#[test]
fn two_detuned_sides_give_sidebands() {
    let oilbird = |tensions_hz: [f32; 2]| {
        let side = |tension_hz, length_mm| syrinx::Side {
            tension_hz: steady(tension_hz),
            bronchus: Some(Tube { length_mm, radius_mm: 1.5 }),
        };
        spectrum(&render(Syrinx {
            sides: vec![side(tensions_hz[0], 10.0), side(tensions_hz[1], 15.0)],
            trachea: Tube { length_mm: 100.0, radius_mm: 2.5 },
            ..raven(1000.0, 0.0)
        }))
    };
    let (together, apart) = (oilbird([1500.0, 1500.0]), oilbird([1500.0, 1800.0]));
    let (low, high) = (strongest_hz(&apart, 1500.0, 1800.0), strongest_hz(&apart, 1850.0, 2200.0));
    // Neither is an overtone of either side: only their coupling can make them.
    for sideband in [2.0 * low - high, 2.0 * high - low] {
        let against = |power: &[f32]| level_db(near(power, sideband)) - level_db(power);
        assert!(against(&apart) > -40.0 && against(&together) < -60.0, "at {sideband} Hz");
    }
}

#[test]
fn the_beak_is_a_pair_of_fifth_order_butterworth_filters() {
    let (mut filter, cutoff) = (Butterworth::default(), Cutoff::new(0.05));
    let response: Vec<_> = (0..2000).map(|n| filter.split(&cutoff, f64::from(n == 0))).collect();
    for frequency in [0.01, 0.03, 0.05, 0.1, 0.3] {
        let power = |pick: fn(&(f64, f64)) -> f64| {
            let turn = |n: usize| rustfft::num_complex::Complex::cis(TAU * frequency * n as f64);
            let terms = response.iter().enumerate().map(|(n, pair)| pick(pair) * turn(n));
            terms.sum::<rustfft::num_complex::Complex64>().norm_sqr()
        };
        let x = ((0.5 * TAU * frequency).tan() / (0.5 * TAU * 0.05).tan()).powi(10);
        assert!((power(|pair| pair.0) * (1.0 + x) - 1.0).abs() < 1e-6);
        assert!((power(|pair| pair.1) * (1.0 + 1.0 / x) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn the_mouth_lifts_its_resonance_by_its_q_and_damps_the_overtones() {
    let open = spectrum(&render(raven(1000.0, 800.0)));
    let resonance_hz = strongest_hz(&open, 700.0, 1100.0);
    let mouth = Some(syrinx::Mouth { resonance_hz, q: 2.0 });
    let shaped = spectrum(&render(Syrinx { mouth, ..raven(1000.0, 800.0) }));
    for (partial, gain_db) in [(1.0, 6.02), (2.0, -10.0)] {
        let level = |power: &[f32]| level_db(near(power, partial * resonance_hz));
        assert!((level(&shaped) - level(&open) - gain_db).abs() < 0.3);
    }
}

#[test]
fn a_gape_is_found_for_a_cutoff() {
    for hz in [200.0, 1500.0, 9000.0] {
        assert!((syrinx::beak_cutoff_hz(40.0, syrinx::gape_mm(40.0, hz)) / hz - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_variation_transposes_stretches_and_scales_it() {
    let plain = spectrum(&render(raven(1000.0, 800.0)));
    let variation = Variation { pitch: 1.25, stretch: 2.0, gain: 0.5, ..Variation::plain(1) };
    let sound = deliver(raven(1000.0, 800.0), variation, RATE);
    let power = spectrum(&sound);
    let ratio = strongest_hz(&power, 900.0, 1400.0) / strongest_hz(&plain, 700.0, 1100.0);
    assert!((ratio - 1.25).abs() < 0.01 && sound.len() == RATE as usize);
    assert!((level_db(&power) - level_db(&plain) + 6.02).abs() < 0.2);
}

#[test]
fn the_sample_rate_changes_neither_the_tone_nor_the_breath() {
    for note in [raven(1500.0, 700.0), Syrinx { breath: 0.3, ..raven(200.0, 700.0) }] {
        let level = |rate| {
            let sound = deliver(note.clone(), Variation::plain(1), rate);
            10.0 * mean(sound[sound.len() / 4..].iter().map(|x| x * x)).log10()
        };
        for rate in [22_050, 32_000, 44_100, 96_000] {
            assert!((level(rate) - level(RATE)).abs() < 1.0, "at {rate} Hz");
        }
    }
}

/// Values over a whole range, its ends more often than chance would give them.
fn anywhere(range: std::ops::RangeInclusive<f32>) -> impl Strategy<Value = f32> + Clone {
    let (low, high) = range.clone().into_inner();
    let spread = (0f32..1.0).prop_map(move |x| low + (high - low) * x.powi(4));
    prop_oneof![Just(low), Just(high), range, spread]
}

fn any_curve(range: std::ops::RangeInclusive<f32>) -> impl Strategy<Value = Curve> {
    // Two points at one time make a jump.
    proptest::array::uniform4(anywhere(range))
        .prop_map(|values| Curve::lines([0.0, 0.02, 0.02, 0.05].into_iter().zip(values)))
}

fn any_tube(lengths_mm: std::ops::RangeInclusive<f32>) -> impl Strategy<Value = Tube> {
    (anywhere(lengths_mm), anywhere(syrinx::RADIUS_MM))
        .prop_map(|(length_mm, radius_mm)| Tube { length_mm, radius_mm })
}

prop_compose! {
    fn any_note()(
        pressure_pa in any_curve(PRESSURE_PA),
        gape_mm in any_curve(syrinx::GAPE_MM),
        sides in proptest::collection::vec((any_curve(TENSION_HZ), any_tube(syrinx::BRONCHUS_MM)), 1..=2),
        bare in any::<bool>(),
        mouth in proptest::option::of((anywhere(syrinx::MOUTH_HZ), anywhere(syrinx::MOUTH_Q))),
        trachea in any_tube(syrinx::TRACHEA_MM),
        beak_mm in anywhere(syrinx::BEAK_MM),
        (loss, breath, jitter) in (anywhere(syrinx::LOSS), anywhere(0.0..=1.0), anywhere(syrinx::JITTER)),
    ) -> Syrinx {
        let branched = !bare || sides.len() == 2;
        let side = |(tension_hz, tube)| syrinx::Side { tension_hz, bronchus: branched.then_some(tube) };
        let sides = sides.into_iter().map(side).collect();
        let mouth = mouth.map(|(resonance_hz, q)| syrinx::Mouth { resonance_hz, q });
        Syrinx { pressure_pa, gape_mm, sides, trachea, mouth, beak_mm, loss, breath, jitter, gain_db: 0.0 }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_allowed_note_is_finite_and_bounded(
        note in any_note(),
        rate in prop_oneof![Just(22_050u32), Just(96_000), 22_050u32..=96_000],
        pitch in prop_oneof![Just(1.0), 0.25f32..4.0],
    ) {
        prop_assert_eq!(note.check(), Ok(()));
        // A jump of pressure doubles at a closed valve, and the filters overshoot it.
        let bound = 4.0 * note.mouth.map_or(1.0, |mouth| mouth.q.max(1.0)) * note.pressure_pa.points.iter().fold(0.0, |most, point| point.value.max(most));
        let sound = deliver(note, Variation { pitch, ..Variation::plain(2) }, rate);
        let worst = sound.iter().map(|x| x.abs() * FULL_SCALE_PA).max_by(f32::total_cmp).unwrap();
        prop_assert!(worst <= bound + 1e-6, "{worst} Pa against {bound}");
    }
}
