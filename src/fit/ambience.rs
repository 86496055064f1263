//! Fits the place: the echo through which the notes, as they stand, sound most like the recording.

use std::ops::Range;

use ndarray::{Array2, Axis, Slice, s};

use super::distance::heard_in;
use super::fitter::{Candidate, Fitter, overlap_s};
use super::place::{BANDS, FAINTEST_DB, Place, Shares, bins_of, energy};
use super::power::RANDOM;
use crate::dsp::search::descend;
use crate::dsp::simd::*;
use crate::extract::{Resolution, Warp, excess_loudness, loudness, seconds};
use crate::preset::Echo;

const RESOLUTION: Resolution = Resolution { window: 256, hop: 128 };
/// The fit listens to the loudest stretches only, this many of this length.
const STRETCHES: usize = 6;
const STRETCH_S: f32 = 1.5;
/// And to this many bins of each band.
const BINS: usize = LANES;
/// A cell this many times stronger than any note or echo could make it holds some other sound.
const OTHER_SOUND: f32 = 3.0;
/// A draft may end this many frames early. A note counts as recent for so many.
const FADE_FRAMES: usize = 4;
const RECENT_FRAMES: usize = 10;
/// The least and most level, and decay, of the early scatter and of the late tail.
const RANGES: [[[f32; 2]; 2]; 2] =
    [[[FAINTEST_DB, 3.0], [0.04, 0.25]], [[FAINTEST_DB, 3.0], [0.25, 2.5]]];
/// Early scatter is hard to tell from a fade, so it is drawn to this far above the tail.
const EARLY_DB: f32 = 2.0;
/// How strongly, as a share of the error, for drafts and for fitted notes; and how much more its decay is.
const DRAFT_PULL: f32 = 0.004;
const FITTED_PULL: f32 = 0.0005;
const DECAY_PULL: f32 = 3.0;
/// How strongly each band is drawn to what suits them all.
const BAND_PULL: f32 = 0.1;
/// Drafts hold no more echo than this. Without a limit, a faint voice in a loud place would always do.
const MAX_ECHO_IN_DRAFTS: f32 = 0.3;
/// A note has left a cell when it has fallen to this share of its recent power.
const ENDED: f32 = 0.02;

/// Those four numbers, each as a share of its range.
type Setting = [f32; 4];

/// The strongest bins of one band, frame by frame.
#[derive(Default)]
struct Evidence {
    frames: Vec<Frame>,
    /// The energy of the notes in them, and what the recording has beyond its background.
    energies: [f32; 2],
    is_final: bool,
}

struct Frame {
    /// Whether it starts a stretch.
    is_first: bool,
    /// The power of the notes, and of the background and earlier echo.
    notes: [f32; BINS],
    fixed: [f32; BINS],
    /// The recording's loudness, and 1 where it counts or else 0.
    target: [f32; BINS],
    counts: [f32; BINS],
}

/// How far the notes are believed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    /// Their levels and their ends may hold some echo or lack some voice, so only what sounds well
    /// after them is evidence.
    Drafts,
    /// They are final.
    Fitted,
}

/// The place that best explains what follows `notes`.
pub(super) fn fit(fitter: &Fitter, notes: &[Candidate], trust: Trust) -> Place {
    let evidence = gather(fitter, notes, trust);
    if evidence.iter().all(|band| band.frames.is_empty()) {
        return fitter.place;
    }
    let start = setting_of(fitter.place.0[BANDS / 2]);
    let total = |setting: Setting| evidence.iter().map(|band| band.error(setting)).sum::<f64>();
    let scale = total(start);
    let prior = |setting: Setting| {
        let [early, late] = echoes_of(setting);
        let short_db = (late.level_db + EARLY_DB - early.level_db) / 2.0;
        scale
            * f64::from(
                if trust == Trust::Fitted { FITTED_PULL } else { DRAFT_PULL }
                    * (short_db.powi(2) + DECAY_PULL * (early.decay_s / 0.08).log2().powi(2)),
            )
    };
    let common = descend(start, &[0.12, 0.06, 0.03, 0.015], |it| total(it) + prior(it));
    // A band departs from the others only as far as its own evidence takes it.
    let of_band = |band: &Evidence| {
        let departure =
            |it: Setting| it.iter().zip(common).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
        let cost = |it: Setting| band.error(it) + scale * f64::from(BAND_PULL * departure(it));
        echoes_of(descend(common, &[0.08, 0.04], cost))
    };
    Place(evidence.each_ref().map(of_band))
}

fn echoes_of(setting: Setting) -> [Echo; 2] {
    [0, 1].map(|part| {
        let [level_db, decay_s] = RANGES[part];
        Echo::new(
            level_db[0] + setting[2 * part] * (level_db[1] - level_db[0]),
            decay_s[0] * (decay_s[1] / decay_s[0]).powf(setting[2 * part + 1]),
        )
    })
}

fn setting_of(echoes: [Echo; 2]) -> Setting {
    let mut setting = [0.0; 4];
    for (part, (echo, [level_db, decay_s])) in echoes.iter().zip(RANGES).enumerate() {
        setting[2 * part] = (echo.level_db - level_db[0]) / (level_db[1] - level_db[0]);
        setting[2 * part + 1] = (echo.decay_s / decay_s[0]).ln() / (decay_s[1] / decay_s[0]).ln();
    }
    setting.map(|share| share.clamp(0.0, 1.0))
}

impl Evidence {
    fn error(&self, setting: Setting) -> f64 {
        let echoes = echoes_of(setting);
        // The notes may have taken in some echo, but with it they must have the recording's energy.
        let heard = self.energies[1] / self.energies[0].max(f32::MIN_POSITIVE);
        let gain = if self.is_final {
            1.0
        } else {
            heard.clamp(0.5, 4.0)
                / (1.0 + echoes.iter().map(energy).sum::<f32>().min(MAX_ECHO_IN_DRAFTS))
        };
        let shares = Shares::new(echoes, RESOLUTION.hop);
        vectorized!(simd => error(simd, &self.frames, &shares, gain)).into()
    }
}

#[inline(always)]
fn error<S: Simd>(simd: S, frames: &[Frame], shares: &Shares, gain: f32) -> f32 {
    let (mut stored, mut sums) = ([[0.0; BINS]; 2], Floats::splat(simd, 0.0));
    for frame in frames {
        if frame.is_first {
            stored = [[0.0; BINS]; 2];
        }
        let notes = load(simd, &frame.notes);
        let own = shares.step(&mut stored, notes).mul_add(RANDOM, notes);
        let heard = own.mul_add(gain, load(simd, &frame.fixed));
        let off = excess_loudness(heard, load(simd, &frame.target));
        sums = (off * off).mul_add(load(simd, &frame.counts), sums);
    }
    sums.reduce_sum()
}

/// For each cell, the greatest within so many frames before and after it, and bins beside it.
fn greatest(cells: &Array2<f32>, before: usize, after: usize, beside: usize) -> Array2<f32> {
    let along = |cells: &Array2<f32>, axis: Axis, before: usize, after: usize| {
        let (length, mut most) = (cells.len_of(axis), cells.clone());
        let overlap = |shift: isize| Slice::from(shift.max(0)..length as isize + shift.min(0));
        for later in (-(after as isize)..=before as isize).filter(|it| it.unsigned_abs() < length) {
            let from = cells.slice_axis(axis, overlap(-later));
            let mut to = most.slice_axis_mut(axis, overlap(later));
            to.zip_mut_with(&from, |most, &cell| *most = if cell > *most { cell } else { *most });
        }
        most
    };
    along(&along(cells, Axis(0), before, after), Axis(1), beside, beside)
}

/// The stretches in which the notes are loudest.
fn stretches(fitter: &Fitter, notes: &[Candidate]) -> Vec<Range<f32>> {
    let mut amounts: Vec<(f32, f32)> = notes
        .iter()
        .map(|note| (note.model.span_s().start, note.scatter.amplitude * note.model.seconds()))
        .collect();
    let (end_s, mut spans_s) = (seconds(fitter.survey.passage.samples.len()), Vec::new());
    while !amounts.is_empty() && spans_s.len() < STRETCHES {
        // The last third of a stretch does not count, so that the ends of songs are favoured.
        let amount = |from_s: f32| -> f32 {
            let sung_s = from_s..from_s + STRETCH_S * 2.0 / 3.0;
            amounts.iter().filter(|it| sung_s.contains(&it.0)).map(|it| it.1).sum()
        };
        let starts = amounts.iter().map(|it| (amount(it.0), it.0));
        let (_, start_s) = starts.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        amounts.retain(|it| !(start_s - STRETCH_S / 2.0..start_s + STRETCH_S).contains(&it.0));
        spans_s.push(start_s - 0.01..(start_s + STRETCH_S).min(end_s));
    }
    spans_s
}

fn gather(fitter: &Fitter, notes: &[Candidate], trust: Trust) -> [Evidence; BANDS] {
    let mut evidence: [Evidence; BANDS] = Default::default();
    for span_s in stretches(fitter, notes) {
        let view = &fitter.survey.views_of(span_s.clone(), Warp::NONE, &[RESOLUTION])[0];
        let mut dry = Array2::<f32>::zeros((view.frames(), RESOLUTION.bins() - 1));
        for note in notes.iter().filter(|note| overlap_s(&note.model.span_s(), &span_s) > 0.0) {
            let (first, power) = heard_in(view, &note.model, &Place::DRY);
            dry.slice_mut(s![first..first + power.nrows(), ..]).scaled_add(1.0, &power);
        }
        let (near, recent) =
            (greatest(&dry, FADE_FRAMES, 1, 1), greatest(&dry, RECENT_FRAMES, 0, 0));
        let strengths = dry.sum_axis(Axis(0));
        for (band, evidence) in evidence.iter_mut().enumerate() {
            evidence.is_final = trust == Trust::Fitted;
            let mut bins: Vec<usize> = bins_of(band, RESOLUTION).collect();
            bins.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
            bins.retain(|&bin| {
                view.bins.contains(&bin)
                    && strengths[bin] > view.background[bin] * view.frames() as f32
            });
            bins.truncate(BINS);
            for frame in (0..view.frames()).filter(|_| !bins.is_empty()) {
                let [mut notes, mut fixed, mut target, mut counts] = [[0.0; BINS]; 4];
                for (lane, &bin) in bins.iter().enumerate() {
                    let (cell, background) = ([frame, bin], view.background[bin]);
                    notes[lane] = dry[cell];
                    fixed[lane] = RANDOM * (background + view.carried[cell]);
                    let near = near[cell];
                    let is_own = view.power[cell]
                        < OTHER_SOUND
                            * (background + view.echo().mean[cell] + recent[cell].max(near));
                    counts[lane] = f32::from(
                        is_own
                            && (trust == Trust::Fitted || near < ENDED * recent[cell] + background),
                    );
                    evidence.energies[0] += dry[cell];
                    evidence.energies[1] +=
                        f32::from(is_own) * (view.power[cell] - background - view.carried[cell]);
                    target[lane] = counts[lane] * loudness(view.power[cell]);
                }
                evidence.frames.push(Frame { is_first: frame == 0, notes, fixed, target, counts });
            }
        }
    }
    evidence
}
