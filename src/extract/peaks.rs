//! The peaks of one frame, and the fundamentals that could explain them.

use super::{MAX_PITCH_HZ, MIN_PITCH_HZ, Resolution, View, loudness, row};

/// A peak must exceed this many times the background.
const BACKGROUND_MARGIN: f32 = 4.0;

/// Peaks under this share of the strongest one's salience (34 dB down) may be its side lobes.
const MIN_SALIENCE: f32 = 0.02;
/// A peak that may be echo keeps this trace of its loudness, so that a note can pass through it.
const UNDER_ECHO: f32 = 0.01;
const MAX_PEAKS: usize = 16;
/// Each of this many strongest peaks is tried as each partial up to `MAX_LEAD`.
const LEADS: usize = 3;
const MAX_LEAD: usize = 10;
/// A peak belongs to a partial within this share of the fundamental.
const HARMONIC_TOLERANCE: f32 = 0.13;
/// And within this many half-widths of a lobe.
const HARMONIC_LOBES: f32 = 2.0;
/// Each missing partial below a peak costs that peak this share of its salience. Without it a
/// subharmonic, which matches every peak that the true fundamental does, would always tie or win.
const GAP_COST: f32 = 0.45;
/// The same for partials missing below the first peak, which costs less: fundamentals are often weak.
const MISSING_FUNDAMENTAL_COST: f32 = 0.12;
/// A voice comes from a closed tube if its fundamental and odd partials, each within this share of
/// the fundamental, have this share of all the peaks' salience. It pays nothing for the even ones.
const ODD_TOLERANCE: f32 = 0.04;
const MIN_ODD_SHARE: f32 = 0.9;
/// A comb loses this share times the logarithm of its lead's number: dense ones match by chance.
const LEAD_COST: f32 = 0.1;
const MAX_GUESSES: usize = 8;

/// A local maximum of a spectrum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub hz: f32,

    pub rms: f32,
    /// How much error a partial there would remove, in the units of an RMS.
    pub salience: f32,
}

/// A fundamental that may sound in a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub f0_hz: f32,
    /// The number of its strongest partial.
    pub lead: f32,
    pub salience: f32,
}

/// A frame's strongest peaks, from low to high, beyond the power that other voices have `taken`.
pub(super) fn peaks(view: &View, taken: &[f32], frame: usize) -> Vec<Peak> {
    let (power, echo) = (row(&view.power, frame), row(&view.echo.ceiling, frame));
    let (background, resolution) = (&view.background, view.resolution);
    let lowest = view
        .bins
        .start
        .max(
            resolution
                .bins_in(MIN_PITCH_HZ.max(0.9 * resolution.lobe_hz())..f32::MAX)
                .start
                .saturating_sub(1),
        )
        .max(1);
    let least = crate::dsp::stats::peak(&power[view.bins.clone()]) * MIN_SALIENCE * MIN_SALIENCE;
    let mut peaks = Vec::new();
    for bin in lowest..view.bins.end.min(power.len() - 1) {
        let [below, here, above] = [power[bin - 1], power[bin], power[bin + 1]];
        let expected = BACKGROUND_MARGIN * background[bin] + taken[bin];
        if (here > least) & (here > expected) & (here > below) & (here >= above) {
            let rms = (below + here + above).sqrt();
            let over_echo =
                (loudness(here) - loudness(expected + echo[bin])).max(UNDER_ECHO * loudness(here));
            let salience = over_echo.powi(2) * rms / here.sqrt();
            peaks.push(Peak { hz: bin as f32, rms, salience });
        }
    }
    if peaks.len() > MAX_PEAKS {
        peaks.select_nth_unstable_by(MAX_PEAKS, |a, b| b.salience.total_cmp(&a.salience));
        peaks.truncate(MAX_PEAKS);
        peaks.sort_unstable_by(|a, b| a.hz.total_cmp(&b.hz));
    }
    for peak in &mut peaks {
        // A parabola through the logarithms finds the top of a Hann lobe to a fiftieth of a bin.
        let bin = peak.hz as usize;
        let [below, above] =
            [bin - 1, bin + 1].map(|side| (power[side] / power[bin]).max(1e-6).ln());
        peak.hz =
            (peak.hz + 0.5 * (below - above) / (below + above).min(-1e-6)) * resolution.bin_hz();
    }
    peaks
}

/// The likeliest fundamentals of a frame's peaks.
pub(super) fn guesses(peaks: &[Peak], resolution: Resolution) -> Vec<Guess> {
    let mut leads: Vec<&Peak> = peaks.iter().collect();
    leads.sort_unstable_by(|a, b| b.salience.total_cmp(&a.salience));
    // Partials closer than this merge into one lobe.
    let closest_hz = MIN_PITCH_HZ.max(1.3 * resolution.lobe_hz());
    let mut guesses: Vec<Guess> = Vec::new();
    for lead in leads.iter().take(LEADS) {
        for number in (1..=MAX_LEAD)
            .map(|number| number as f32)
            .take_while(|&number| number == 1.0 || lead.hz / number >= closest_hz)
        {
            let f0_hz = lead.hz / number;
            let near_hz = (HARMONIC_TOLERANCE * f0_hz).min(0.5 * resolution.lobe_hz());
            let known = guesses.iter().any(|guess| (guess.f0_hz - f0_hz).abs() * number < near_hz);
            if !known && f0_hz <= MAX_PITCH_HZ {
                guesses.push(comb(peaks, lead, number, resolution.lobe_hz()));
            }
        }
    }
    guesses.retain(|guess| guess.salience > 0.0);
    guesses.sort_unstable_by(|a, b| b.salience.total_cmp(&a.salience));
    guesses.truncate(MAX_GUESSES);
    guesses
}

/// How well the fundamental of which `lead` is partial `lead_number` explains the peaks.
fn comb(peaks: &[Peak], lead: &Peak, lead_number: f32, lobe_hz: f32) -> Guess {
    let per_hz = lead_number / lead.hz;
    let tolerance = HARMONIC_TOLERANCE.min(HARMONIC_LOBES * lobe_hz * per_hz);
    let number_of = |peak: &Peak| (peak.hz * per_hz + 0.5) as i32 as f32;
    let (mut salience, mut last, mut moment, mut weight) = (0.0, 0.0, 0.0, 0.0);
    let (mut odd_salience, mut last_odd) = (0.0, -1.0);
    for near in peaks.chunk_by(|a, b| number_of(a) == number_of(b)) {
        let number = number_of(&near[0]);
        let claim =
            |peak: &Peak| peak.salience * (1.0 - ((peak.hz * per_hz - number) / tolerance).powi(2));
        let best = near.iter().map(|peak| (claim(peak), peak)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((claim, peak)) =
            best.filter(|&(claim, _)| claim > MIN_SALIENCE * lead.salience && number > 0.0)
        {
            let cost = if last == 0.0 { MISSING_FUNDAMENTAL_COST } else { GAP_COST };
            salience += claim * (1.0 - cost * (number - last - 1.0)).max(0.0);
            moment += claim * peak.rms * peak.hz * number;
            weight += claim * peak.rms * number * number;
            last = number;
            let is_in_tune = (peak.hz * per_hz - number).abs() < ODD_TOLERANCE;
            if is_in_tune && number % 2.0 == 1.0 && (number == 1.0 || last_odd > 0.0) {
                odd_salience +=
                    claim * (1.0 - GAP_COST * ((number - last_odd) / 2.0 - 1.0)).max(0.0);
                last_odd = number;
            }
        }
    }
    if lead_number > 1.0
        && odd_salience > MIN_ODD_SHARE * peaks.iter().map(|peak| peak.salience).sum::<f32>()
    {
        salience = odd_salience.max(salience);
    }
    Guess {
        f0_hz: moment / weight.max(f32::MIN_POSITIVE),
        lead: lead_number,
        salience: salience * (1.0 - LEAD_COST * lead_number.ln()),
    }
}
