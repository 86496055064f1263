//! SDR, SIR and SAR of Vincent, Gribonval and Févotte (2006), as `bss_eval_sources` has them.
//!
//! An estimate is projected on what a filter can make of its source, and on what filters can make of
//! all the sources. The first is the target, the second adds the interference, and the rest is artefacts.

use multiversion::multiversion;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// The length of the filters that count as no distortion.
const TAPS: usize = 512;
/// A delayed source with less than this share of its energy outside the others is one of them again.
const MIN_PIVOT: f64 = 1e-14;
/// Ratios are kept within this many dB of 0, so that a perfect or a silent estimate has a mean.
const MAX_DB: f64 = 100.0;

#[derive(Clone, Copy)]
pub(super) struct Ratios {
    pub sdr_db: f64,
    pub sir_db: f64,
    pub sar_db: f64,
}

/// The ratios of each estimate, against each truth.
pub(super) fn ratios(truths: &[Vec<f32>], estimates: &[Vec<f32>]) -> Vec<Vec<Ratios>> {
    let count = truths.len();
    let sounds: Vec<&[f32]> = truths.iter().chain(estimates).map(Vec::as_slice).collect();
    let lagged = correlations(&sounds, count);
    // The energy of each estimate's projection on the delayed copies of some truths.
    let project = |on: std::ops::Range<usize>| -> Vec<f64> {
        let copies: Vec<(usize, usize)> =
            on.flat_map(|truth| (0..TAPS).map(move |delay| (truth, delay))).collect();
        let product = |(a, a_delay): (usize, usize), (b, b_delay): (usize, usize)| match a_delay
            .checked_sub(b_delay)
        {
            Some(lag) => lagged[a][b][lag],
            None => lagged[b][a][b_delay - a_delay],
        };
        // A Cholesky factor that skips copies which depend on earlier ones. nalgebra's is no faster.
        let mut factor: Vec<Vec<f64>> = Vec::new();
        for (index, &copy) in copies.iter().enumerate() {
            let mut row = substitute(
                &factor,
                copies[..index].iter().map(|&other| product(copy, other)).collect(),
            );
            let (own, energy) = (product(copy, copy), dot(&row, &row));
            // Each row ends in the inverse of its pivot.
            row.push(if own - energy > MIN_PIVOT * own {
                (own - energy).sqrt().recip()
            } else {
                0.0
            });
            factor.push(row);
        }
        let energy = |estimate: usize| {
            let parts = substitute(
                &factor,
                copies.iter().map(|&copy| product(copy, (estimate, 0))).collect(),
            );
            dot(&parts, &parts)
        };
        (count..sounds.len()).map(energy).collect()
    };
    let targets: Vec<Vec<f64>> = (0..count).map(|truth| project(truth..truth + 1)).collect();
    let db = |signal: f64, error: f64| match signal > 0.0 {
        true => (10.0 * (signal / error.max(0.0)).log10()).clamp(-MAX_DB, MAX_DB),
        false => -MAX_DB,
    };
    let of_estimate = |(index, explained): (usize, f64)| {
        let whole: f64 = estimates[index].iter().map(|&x| f64::from(x).powi(2)).sum();
        let against = |targets: &Vec<f64>| Ratios {
            sdr_db: db(targets[index], whole - targets[index]),
            sir_db: db(targets[index], explained - targets[index]),
            sar_db: db(explained, whole - explained),
        };
        targets.iter().map(against).collect()
    };
    project(0..count).into_iter().enumerate().map(of_estimate).collect()
}

/// The sums of a[n] b[n + lag], by a among the first `count` sounds, by b among all, and by lag.
fn correlations(sounds: &[&[f32]], count: usize) -> Vec<Vec<Vec<f64>>> {
    const SIZE: usize = 8192;
    const STRIDE: usize = SIZE - TAPS;
    let mut planner = RealFftPlanner::<f64>::new();
    let (forward, inverse) = (planner.plan_fft_forward(SIZE), planner.plan_fft_inverse(SIZE));
    let spectrum = |sound: &[f32], length: usize| {
        let (mut padded, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        padded[..length].iter_mut().zip(sound).for_each(|(out, &sample)| *out = sample.into());
        forward.process(&mut padded, &mut spectrum).expect("the plan made these buffers");
        spectrum
    };
    let mut sums = vec![vec![forward.make_output_vec(); sounds.len()]; count];
    for start in (0..sounds[0].len()).step_by(STRIDE) {
        let later: Vec<_> = sounds.iter().map(|sound| spectrum(&sound[start..], SIZE)).collect();
        for (sums, sound) in sums.iter_mut().zip(sounds) {
            let a = spectrum(&sound[start..], STRIDE);
            for (sum, b) in sums.iter_mut().zip(&later) {
                sum.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a.conj() * b);
            }
        }
    }
    let lags = |mut sum: Vec<Complex64>| {
        let mut lags = inverse.make_output_vec();
        inverse.process(&mut sum, &mut lags).expect("a correlation of real sounds is real");
        lags[..TAPS].iter().map(|sum| sum / SIZE as f64).collect()
    };
    sums.into_iter().map(|sums| sums.into_iter().map(lags).collect()).collect()
}

/// Solves the lower triangular system of a Cholesky `factor` for `values`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn substitute(factor: &[Vec<f64>], mut values: Vec<f64>) -> Vec<f64> {
    for (index, row) in factor.iter().enumerate() {
        values[index] = (values[index] - dot(&row[..index], &values[..index])) * row[index];
    }
    values
}

/// Summed in lanes, so that it vectorises.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in a.iter().zip(b) {
        (0..16).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
