//! The peaks of one frame, and the fundamentals that could explain them.

use multiversion::multiversion;

use super::{MAX_PITCH_HZ, MIN_PITCH_HZ, Resolution, View, loudness, row};
use crate::dsp::lanes::largest;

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
/// Unless it has under this share of the strongest one's salience.
const MIN_LEAD: f32 = 0.1;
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
const MAX_GUESSES: usize = 4;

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

/// The likeliest of a frame, from the best down.
pub(super) type Guesses = [Option<Guess>; MAX_GUESSES];

/// A frame's strongest peaks, from low to high, beyond the power that other voices have `taken`.
pub(super) fn peaks(view: &View, taken: &[f32], frame: usize) -> Vec<Peak> {
    let (power, echo) = (row(&view.power, frame), row(&view.echo().ceiling, frame));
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
    let least = largest(&power[view.bins.clone()]) * MIN_SALIENCE * MIN_SALIENCE;
    let (mut peaks, end) = (Vec::with_capacity(2 * MAX_PEAKS), view.bins.end.min(power.len() - 1));
    for first in (lowest..end).step_by(u32::BITS as usize) {
        let bins = first..end.min(first + u32::BITS as usize);
        let mut maxima =
            maxima(&power[first - 1..=bins.end], &background[bins.clone()], &taken[bins], least);
        while maxima != 0 {
            let bin = first + maxima.trailing_zeros() as usize;
            maxima &= maxima - 1;
            let (here, expected) = (power[bin], BACKGROUND_MARGIN * background[bin] + taken[bin]);
            let rms = (power[bin - 1] + here + power[bin + 1]).sqrt();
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

/// A bit for each of up to 32 bins that is a peak above `least`. `power` has a further bin at either end.
#[multiversion(targets("x86_64+avx2+fma"))]
fn maxima(power: &[f32], background: &[f32], taken: &[f32], least: f32) -> u32 {
    let count = background.len();
    let (below, here, above) = (&power[..count], &power[1..=count], &power[2..count + 2]);
    let (taken, mut bits) = (&taken[..count], 0);
    for n in 0..count {
        let expected = BACKGROUND_MARGIN * background[n] + taken[n];
        let is_peak =
            (here[n] > least) & (here[n] > expected) & (here[n] > below[n]) & (here[n] >= above[n]);
        bits |= u32::from(is_peak) << n;
    }
    bits
}

/// The likeliest fundamentals of a frame's peaks.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(super) fn guesses(peaks: &[Peak], resolution: Resolution) -> Guesses {
    let leads: [_; LEADS] = strongest(peaks.iter().copied(), |peak| peak.salience);
    let Some(first) = leads[0] else { return [None; MAX_GUESSES] };
    // Partials closer than this merge into one lobe.
    let closest_hz = MIN_PITCH_HZ.max(1.3 * resolution.lobe_hz());
    let mut guesses: Vec<Guess> = Vec::with_capacity(LEADS * MAX_LEAD);
    let field = |of: fn(&Peak) -> f32| std::array::from_fn(|n| peaks.get(n).map_or(0.0, of));
    let lanes = PeakLanes { hz: field(|it| it.hz), salience: field(|it| it.salience) };
    for lead in leads.iter().flatten().filter(|it| it.salience >= MIN_LEAD * first.salience) {
        for number in (1..=MAX_LEAD)
            .map(|number| number as f32)
            .take_while(|&number| number == 1.0 || lead.hz / number >= closest_hz)
        {
            let f0_hz = lead.hz / number;
            let near_hz = (HARMONIC_TOLERANCE * f0_hz).min(0.5 * resolution.lobe_hz());
            let known = guesses.iter().any(|guess| (guess.f0_hz - f0_hz).abs() * number < near_hz);
            if !known && f0_hz <= MAX_PITCH_HZ {
                guesses.push(comb(peaks, &lanes, lead, number, resolution.lobe_hz()));
            }
        }
    }
    strongest(guesses.into_iter().filter(|guess| guess.salience > 0.0), |guess| guess.salience)
}

/// The `N` of `items` that have the most `salience`, from the most down.
#[inline(always)]
fn strongest<T: Copy, const N: usize>(
    items: impl Iterator<Item = T>,
    salience: impl Fn(&T) -> f32,
) -> [Option<T>; N] {
    let mut best = [None; N];
    for item in items {
        let mut carried = Some(item);
        for place in &mut best {
            if place.as_ref().map(&salience) < carried.as_ref().map(&salience) {
                std::mem::swap(place, &mut carried);
            }
        }
    }
    best
}

/// A frame's peaks side by side, so that a comb is laid on all at once.
struct PeakLanes {
    hz: [f32; MAX_PEAKS],
    salience: [f32; MAX_PEAKS],
}

/// How well the fundamental of which `lead` is partial `lead_number` explains the peaks.
#[inline(always)]
fn comb(peaks: &[Peak], lanes: &PeakLanes, lead: &Peak, lead_number: f32, lobe_hz: f32) -> Guess {
    /// Adding this and taking it off again rounds a float to a whole number.
    const ROUNDER: f32 = (3 << 22) as f32;
    let per_hz = lead_number / lead.hz;
    let tolerance = HARMONIC_TOLERANCE.min(HARMONIC_LOBES * lobe_hz * per_hz);
    let ([mut numbers, mut claims], mut claimed) = ([[0.0; MAX_PEAKS]; 2], 0u32);
    for n in 0..MAX_PEAKS {
        numbers[n] = (lanes.hz[n] * per_hz + ROUNDER) - ROUNDER;
        let off = (lanes.hz[n] * per_hz - numbers[n]) / tolerance;
        claims[n] = lanes.salience[n] * (1.0 - off * off);
        claimed |= u32::from((claims[n] > MIN_SALIENCE * lead.salience) & (numbers[n] > 0.0)) << n;
    }
    let (mut salience, mut last, mut moment, mut weight) = (0.0, 0.0, 0.0, 0.0);
    let (mut odd_salience, mut last_odd) = (0.0, -1.0);
    while claimed != 0 {
        // Of the peaks that one partial claims, the best counts.
        let mut best = claimed.trailing_zeros() as usize;
        let number = numbers[best];
        while let next @ 0..MAX_PEAKS = claimed.trailing_zeros() as usize
            && numbers[next] == number
        {
            best = if claims[next] >= claims[best] { next } else { best };
            claimed &= claimed - 1;
        }
        let (claim, peak) = (claims[best], &peaks[best]);
        let cost = if last == 0.0 { MISSING_FUNDAMENTAL_COST } else { GAP_COST };
        salience += claim * (1.0 - cost * (number - last - 1.0)).max(0.0);
        moment += claim * peak.rms * peak.hz * number;
        weight += claim * peak.rms * number * number;
        last = number;
        let is_in_tune = (peak.hz * per_hz - number).abs() < ODD_TOLERANCE;
        if (number == 1.0 || last_odd > 0.0) && is_in_tune && number as i32 % 2 == 1 {
            odd_salience += claim * (1.0 - GAP_COST * ((number - last_odd) / 2.0 - 1.0)).max(0.0);
            last_odd = number;
        }
    }
    if lead_number > 1.0
        && odd_salience > salience
        && odd_salience > MIN_ODD_SHARE * peaks.iter().map(|peak| peak.salience).sum::<f32>()
    {
        salience = odd_salience;
    }
    Guess {
        f0_hz: moment / weight.max(f32::MIN_POSITIVE),
        lead: lead_number,
        salience: salience * (1.0 - LEAD_COST * lead_number.ln()),
    }
}
