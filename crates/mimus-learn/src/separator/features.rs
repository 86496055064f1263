//! What the network sees of a window of a recording.

use realfft::num_complex::Complex32;

use super::settings::Settings;
use crate::stft::Stft;

/// The paper's STFT has 512 points and half overlap.
pub(super) const HOP: usize = 256;
/// Without the bin at half the sample rate, so that maps halve evenly.
pub(super) const BINS: usize = 256;
/// Magnitudes are given as logarithms down to this share of their mean.
const FLOOR: f32 = 0.1;

/// The spectra of one sound, frame by frame.
pub(super) type Spectra = Vec<Vec<Complex32>>;

/// The cells of a map, in the network's order: bin by bin, and within each frame by frame.
pub(super) fn cells(spectra: &Spectra) -> impl Iterator<Item = Complex32> {
    (0..BINS).flat_map(move |bin| spectra.iter().map(move |spectrum| spectrum[bin]))
}

pub(super) fn magnitudes(spectra: &Spectra) -> Vec<f32> {
    cells(spectra).map(|cell| cell.norm_sqr().sqrt()).collect()
}

/// Appends the input maps of the window with which interleaved `samples` start, and returns the
/// spectra of microphone 0. The maps do not depend on the recording's level.
pub(super) fn push_inputs(
    samples: &[f32],
    settings: &Settings,
    stft: &Stft,
    inputs: &mut Vec<f32>,
) -> Spectra {
    let spectra = |channel: usize| {
        let samples = samples.get(channel..).unwrap_or_default();
        stft.spectra(samples, settings.channels, settings.size.frames)
    };
    let reference = spectra(0);
    let levels = magnitudes(&reference);
    let floor = (FLOOR * levels.iter().sum::<f32>() / levels.len() as f32).max(f32::MIN_POSITIVE);
    inputs.extend(levels.iter().map(|level| 0.5 * (level / floor).ln_1p()));
    if settings.phase {
        let phases = |spectra: &Spectra| -> Vec<Complex32> {
            let unit = |cell: Complex32| cell / cell.norm_sqr().max(f32::MIN_POSITIVE).sqrt();
            cells(spectra).map(unit).collect()
        };
        let first = phases(&reference);
        for other in (1..settings.channels).map(|channel| phases(&spectra(channel))) {
            let differences = || first.iter().zip(&other).map(|(a, b)| a * b.conj());
            inputs.extend(differences().map(|difference| difference.im));
            inputs.extend(differences().map(|difference| difference.re));
        }
    }
    reference
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;
    use crate::separator::settings::Size;

    #[test]
    fn a_delay_gives_its_phase_at_any_level() {
        let (bin, delay, settings) = (40, 3.0, Settings::new(16_000, 2, Size::SMALL));
        let step = TAU * bin as f32 / 512.0;
        let inputs_at = |level: f32| {
            let frame =
                |n: u16| [0.0, delay].map(|late| level * (step * (f32::from(n) - late)).sin());
            let (samples, mut inputs) = (Vec::from_iter((0..20_000).flat_map(frame)), Vec::new());
            push_inputs(&samples, &settings, &Stft::new(HOP), &mut inputs);
            [0, 1, 2].map(|map| inputs[(map * BINS + bin) * settings.size.frames + 5])
        };
        let ([loud, sin, cos], [quiet, ..]) = (inputs_at(1.0), inputs_at(1e-4));
        assert!((sin - (step * delay).sin()).abs() < 1e-3, "{sin}");
        assert!((cos - (step * delay).cos()).abs() < 1e-3, "{cos}");
        assert!(loud > 1.0 && (loud - quiet).abs() < 1e-3, "{loud} {quiet}");
    }
}
