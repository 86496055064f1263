//! Measured heads, from SOFA files.

use sofar::reader::{Filter, OpenOptions, Sofar};

use super::head::{AZIMUTHS, ELEVATIONS, Measurement, direction};
use super::{Head, Point};
use crate::dsp::fourier::Fourier;
use crate::dsp::stats::argmax;

/// Every file is brought to this rate, and `LENGTH` samples of each response are used.
const RATE_HZ: f32 = 2.0 * Measurement::TOP_HZ;
const LENGTH: usize = 512;
/// Delays are measured below about this frequency, where the ear follows the waveform.
const TIMING_HZ: f32 = 2000.0;

impl Head {
    /// Reads the bytes of a SOFA file of head-related impulse responses.
    pub fn from_sofa(bytes: &[u8]) -> Result<Self, String> {
        // The decoder indexes by what the file claims, so a damaged one can make it panic.
        let cells = std::panic::catch_unwind(|| measure(bytes))
            .unwrap_or_else(|_| Err("it is damaged".into()));
        cells
            .map(|cells| Self::Measured(cells.into()))
            .map_err(|why| format!("{why}; give a SOFA file of the SimpleFreeFieldHRIR convention"))
    }
}

fn measure(bytes: &[u8]) -> Result<Vec<Measurement>, String> {
    if !bytes.starts_with(b"\x89HDF") {
        return Err("this is not a SOFA file".into());
    }
    let sofa = OpenOptions::new().sample_rate(RATE_HZ).normalized(true).open_data(bytes);
    let sofa = sofa.map_err(|_| "it is damaged, or in a form that cannot be read")?;
    let hrtf = sofa.hrtf();
    if hrtf.r() != 2 || hrtf.data_ir.is_empty() {
        return Err("it does not hold impulse responses of two ears".into());
    }
    let places = hrtf.source_position.values.as_chunks::<3>().0;
    let radius_m =
        places.iter().map(|place| Point(place.map(f64::from)).length()).fold(0.0, f64::max);
    let fourier = Fourier::new(LENGTH);
    let cells: Vec<_> = (0..AZIMUTHS * ELEVATIONS)
        .map(|cell| nearest(&sofa, direction(cell) * radius_m, &fourier))
        .collect();
    let gains = || cells.iter().flat_map(|cell| cell.gains.iter().flatten());
    if !gains().all(|gain| gain.is_finite()) || gains().all(|&gain| gain == 0.0) {
        return Err("its responses are silent, or not numbers".into());
    }
    Ok(cells)
}

/// Blending responses whose delays differ would cut combs into them, so this takes one whole.
fn nearest(sofa: &Sofar, place: Point, fourier: &Fourier) -> Measurement {
    let mut filter = Filter::new(sofa.filter_len());
    let [x, y, z] = place.0.map(|metres| metres as f32);
    sofa.filter_nointerp(x, y, z, &mut filter);
    // Some files keep the whole flight from the loudspeaker, which would fill the frame.
    let [left_peak, right_peak] = [&filter.left, &filter.right]
        .map(|response| argmax(&response.iter().map(|tap| tap.abs()).collect::<Vec<_>>()));
    let start = left_peak.min(right_peak).saturating_sub(LENGTH / 8);
    let [(left, left_s), (right, right_s)] =
        [&filter.left, &filter.right].map(|response| split(&response[start..], fourier));
    let lag_s = f64::from(right_s + filter.rdelay - left_s - filter.ldelay);
    Measurement { gains: [left, right], lag_s: if lag_s.is_finite() { lag_s } else { 0.0 } }
}

/// A response as its gains and the delay at which their minimum-phase filter is most like it.
fn split(response: &[f32], fourier: &Fourier) -> (Vec<f32>, f32) {
    let spectrum = fourier.spectrum(response);
    let gains: Vec<f32> = spectrum.iter().map(|bin| bin.norm()).collect();
    let weight = |bin: usize| (-(bin as f32 * RATE_HZ / LENGTH as f32 / TIMING_HZ).powi(2)).exp();
    // Only the phases are compared: the ear canal's resonance would otherwise give rival peaks.
    let excess = spectrum.iter().zip(fourier.minimum_phase(&gains)).map(|(a, b)| a * b.conj());
    let excess = excess.enumerate().map(|(bin, x)| x * weight(bin) / x.norm().max(1e-20));
    let mut likeness: Vec<f32> = fourier.signal(excess).into_iter().map(f32::abs).collect();
    // A file that is minimum-phase already has its peak at zero, or just before.
    likeness.rotate_right(LENGTH / 8);
    let peak = argmax(&likeness).clamp(1, LENGTH - 2);
    let [before, at, after] = [peak - 1, peak, peak + 1].map(|lag| likeness[lag]);
    let fraction = 0.5 * (after - before) / (2.0 * at - before - after).max(1e-20);
    (gains, (peak as f32 + fraction.clamp(-0.5, 0.5)) / RATE_HZ)
}
