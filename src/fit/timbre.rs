//! The overtones of a measured note, as levels by number or as a spectral envelope.

use crate::dsp::gain_to_db;
use crate::extract::Partials;
use crate::preset::{MOST_BANDS, Spectrum, Timbre};

/// A partial or band that is not there stands at this level.
pub(crate) const ABSENT_DB: f32 = -70.0;
/// A note with fewer partials has no use for an envelope.
const FEWEST_FOR_ENVELOPE: usize = 4;
/// An overtone is judged at this many times its plain worth: faint as it is, it tells species apart.
const OVERTONE_WORTH: f32 = 2.0;

/// The timbre, and the level that goes with it in each frame. Errors cost as in `Distance`.
pub(super) fn fit(partials: &Partials, price: f32) -> (Option<Timbre>, Vec<f32>) {
    // Roots, so that a partial that is strong only where it crosses another sound stays weak.
    let envelope = partials.envelope();
    let total = envelope.iter().sum::<f32>() + f32::MIN_POSITIVE;
    let share = |partial: ndarray::ArrayView1<f32>| {
        let roots =
            partial.iter().zip(&envelope).map(|(amplitude, level)| (amplitude * level).sqrt());
        (roots.sum::<f32>() / total).powi(2)
    };
    let shares: Vec<f32> = partials.amplitudes.columns().into_iter().map(share).collect();
    let profits = shares.iter().scan(0.0, |profit, share| {
        *profit += OVERTONE_WORTH * share * total * partials.hop_s - price;
        Some(*profit)
    });
    let count = 1 + crate::dsp::stats::argmax(&profits.collect::<Vec<_>>());
    if count == 1 {
        return (None, partials.amplitudes.column(0).to_vec());
    }
    let by_number = Timbre::PartialsDb(relative_db(&shares[..count]));
    let by_frequency = (count >= FEWEST_FOR_ENVELOPE).then(|| spectral_envelope(partials, count));
    let judged = [by_number].into_iter().chain(by_frequency).map(|timbre| {
        let (level, error) = level_under(&timbre, partials, count);
        (error + price * timbre.numbers() as f32, timbre, level)
    });
    judged
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or((None, Vec::new()), |(_, timbre, level)| (Some(timbre), level))
}

/// Whole decibels against the strongest.
pub(super) fn relative_db(amplitudes: &[f32]) -> Vec<f32> {
    let strongest = crate::dsp::stats::peak(amplitudes).max(f32::MIN_POSITIVE);
    amplitudes
        .iter()
        .map(|amplitude| gain_to_db(amplitude / strongest).max(ABSENT_DB).round() + 0.0)
        .collect()
}

/// The mean share of the partials that pass through each band, with a band for each of `count` partials.
fn spectral_envelope(partials: &Partials, count: usize) -> Timbre {
    let (bands, envelope) = (count.min(MOST_BANDS), partials.envelope());
    let typical_hz = crate::dsp::stats::weighted_quantile(
        partials.f0_hz.iter().copied().zip(envelope.iter().copied()),
        0.5,
    );
    let mut spectrum = Spectrum {
        low_hz: (0.5 * typical_hz).round(),
        high_hz: ((count as f32 + 0.5) * typical_hz).round(),
        bands_db: vec![0.0; bands],
    };
    let mut sums = vec![[0.0, f32::MIN_POSITIVE]; bands + 2];
    for ((row, f0_hz), level) in
        partials.amplitudes.rows().into_iter().zip(&partials.f0_hz).zip(envelope)
    {
        for (index, amplitude) in row.iter().enumerate() {
            let place = (((index + 1) as f32 * f0_hz - spectrum.low_hz) / spectrum.width_hz()
                + 0.5)
                .max(0.0);
            for (sum, share) in
                sums.iter_mut().skip(place as usize).zip([1.0 - place.fract(), place.fract()])
            {
                *sum = [sum[0] + share * (amplitude * level).sqrt(), sum[1] + share * level];
            }
        }
    }
    spectrum.bands_db = relative_db(
        &sums[1..=bands].iter().map(|sum| (sum[0] / sum[1]).powi(2)).collect::<Vec<_>>(),
    );
    Timbre::Envelope(spectrum)
}

/// The level that gives each frame its measured power under `timbre`, and the error that is left.
fn level_under(timbre: &Timbre, partials: &Partials, count: usize) -> (Vec<f32>, f32) {
    let (mut error, mut gains, mut gains_hz) = (0.0, Vec::new(), 0.0f32);
    let frames = partials.amplitudes.rows().into_iter().zip(&partials.f0_hz);
    let levels = frames.map(|(row, &f0_hz)| {
        if gains.is_empty()
            || matches!(timbre, Timbre::Envelope(_)) && (f0_hz - gains_hz).abs() > 0.004 * f0_hz
        {
            (gains, gains_hz) =
                ((1..=count).map(|number| timbre.gain(number, f0_hz)).collect(), f0_hz);
        }
        let power = |amplitudes: &mut dyn Iterator<Item = &f32>| {
            amplitudes.take(count).map(|amplitude| amplitude * amplitude).sum::<f32>()
        };
        let level = (power(&mut row.iter()) / power(&mut gains.iter()).max(0.05)).sqrt();
        error += row
            .iter()
            .zip(&gains)
            .map(|(amplitude, gain)| (amplitude.sqrt() - (gain * level).sqrt()).powi(2))
            .sum::<f32>();
        level
    });
    (levels.collect(), error * partials.hop_s)
}
