//! The overtones of a measured note, as levels by number or as a spectral envelope, which may move.

use std::iter::StepBy;
use std::ops::Range;

use multiversion::multiversion;
use ndarray::Array2;

use crate::dsp::gain_to_db;
use crate::dsp::lanes::{sum, sum_pairs};
use crate::dsp::stats::{argmax, best_run, peak, weighted_quantile};
use crate::extract::{Partials, Texture, row};
use crate::preset::{MAX_BANDS, MAX_MORPHS, Morph, Spectrum, Timbre};

/// A partial or band that is not there stands at this level.
pub(crate) const ABSENT_DB: f32 = -70.0;
/// A note with fewer partials has no use for an envelope.
const MIN_FOR_ENVELOPE: usize = 4;
/// An overtone is judged at this many times its plain worth: faint as it is, it tells species apart.
const OVERTONE_WORTH: f32 = 5.0;
/// Sets of levels lie at least this far apart, and this many frames.
const MIN_MORPH_S: f32 = 0.008;
const MIN_MORPH_FRAMES: usize = 2;

/// A note's timbre, and the level that goes with it.
pub(super) struct Colour {
    /// None for a sine. A noise has an envelope, which is its spectrum.
    pub timbre: Option<Timbre>,
    pub morphs: Vec<Morph>,
    /// One for each frame.
    pub levels: Vec<f32>,
}

/// Fits the partials that are worth `price`, and morphs whose numbers are worth `morph_price`.
/// Errors cost as in `Distance`.
pub(super) fn fit(partials: &Partials, price: f32, morph_price: f32) -> Colour {
    let envelope = partials.envelope();
    // Roots, so that a partial that is strong only where it crosses another sound stays weak.
    let roots = partials.amplitudes.mapv(f32::sqrt);
    let total = envelope.iter().sum::<f32>() + f32::MIN_POSITIVE;
    let strengths = roots.t().dot(&ndarray::Array1::from_iter(envelope.iter().map(|it| it.sqrt())));
    let profit = |sum: &f32| OVERTONE_WORTH * sum * sum / total * partials.hop_s() - price;
    let profits: Vec<f32> = strengths.iter().map(profit).collect();
    let totals = profits.iter().scan(0.0, |total, profit| {
        *total += profit;
        Some(*total)
    });
    let count = 1 + argmax(&totals.collect::<Vec<_>>());

    let f0_hz =
        weighted_quantile(partials.f0_hz.iter().copied().zip(envelope.iter().copied()), 0.5);
    let bands = |first: usize, end: usize| Spectrum {
        low_hz: ((first as f32 + 0.5) * f0_hz).round(),
        high_hz: ((end as f32 + 0.5) * f0_hz).round(),
        bands_db: vec![0.0; (end - first).min(MAX_BANDS)],
    };
    let worthy = Some(best_run(&profits).0).filter(|run| !run.is_empty()).unwrap_or_else(|| {
        let strongest = argmax(&profits);
        strongest..strongest + 1
    });
    let (layouts, count) = if partials.texture == Texture::Noise {
        let end = worthy.end.min(worthy.start + MAX_BANDS);
        (vec![Timbre::Envelope(bands(worthy.start, end))], end)
    } else if count == 1 {
        let levels = partials.amplitudes.column(0).to_vec();
        return Colour { timbre: None, morphs: Vec::new(), levels };
    } else {
        let by_frequency = (count >= MIN_FOR_ENVELOPE).then(|| Timbre::Envelope(bands(0, count)));
        ([Timbre::PartialsDb(vec![0.0; count])].into_iter().chain(by_frequency).collect(), count)
    };

    let powers =
        (0..envelope.len()).map(|frame| sum(&row(&roots, frame)[..count], |it| it.powi(4)));
    let measured = Measured { partials, roots: &roots, count, powers: powers.collect(), envelope };
    let frames = partials.f0_hz.len();
    let max_sets =
        (frames / MIN_MORPH_FRAMES).min((frames as f32 * partials.hop_s() / MIN_MORPH_S) as usize);
    let best_of = |layout: &Timbre| {
        let cost = |table: &Table| {
            table.error + morph_price * (table.gains.nrows() * layout.numbers()) as f32
        };
        let places = measured.places(layout);
        let mut best = Table::fit(&measured, layout, &places, 1);
        while let sets = best.gains.nrows() + best.gains.nrows().div_ceil(2)
            && sets <= MAX_MORPHS + 1
            && sets <= max_sets
            && best.error > morph_price * layout.numbers() as f32
            && let table = Table::fit(&measured, layout, &places, sets)
            && cost(&table) < cost(&best)
        {
            best = table;
        }
        (cost(&best), best, places)
    };
    let fits = layouts.iter().map(|layout| (layout, best_of(layout)));
    let best = fits.min_by(|a, b| a.1.0.total_cmp(&b.1.0));
    let (layout, (_, table, places)) = best.expect("there is a layout");
    table.colour(layout, &measured, &places)
}

struct Measured<'a> {
    partials: &'a Partials,
    /// The square roots of the amplitudes, and how many partials count.
    roots: &'a Array2<f32>,
    count: usize,
    /// In each frame: the power of those partials, and the amplitude of all.
    powers: Vec<f32>,
    envelope: Vec<f32>,
}

impl Measured<'_> {
    /// For each frame and partial, the entry of a [`Table`] below it and its share of the way to the next.
    /// There are none if each partial has an entry of its own.
    fn places(&self, layout: &Timbre) -> Vec<Place> {
        let Timbre::Envelope(spectrum) = layout else { return Vec::new() };
        let (top, per_hz) = (spectrum.bands_db.len() as f32 + 0.999, spectrum.width_hz().recip());
        let mut places = Vec::with_capacity(self.count * self.envelope.len());
        for f0_hz in &self.partials.f0_hz {
            let place = |number: i32| (number as f32 * f0_hz - spectrum.low_hz) * per_hz + 0.5;
            places.extend((1..self.count as i32 + 1).map(|it| split(place(it).clamp(0.0, top))));
        }
        places
    }
}

/// An entry of a [`Table`], and a share of the way to the next.
type Place = (usize, f32);

/// Amplitudes for sets that lie evenly over a note, each with a zero at either end.
struct Table {
    gains: Array2<f32>,
    error: f32,
}

/// A [`Table`] read at one frame.
struct Reading<'a> {
    measured: &'a Measured<'a>,
    places: &'a [Place],
    /// The sets on either side, with their weights.
    near: [(usize, f32); 2],
    entries: Vec<f32>,
    /// The gain of each partial.
    gains: Vec<f32>,
}

impl<'a> Reading<'a> {
    fn new(table: &Table, measured: &'a Measured, places: &'a [Place]) -> Self {
        let (entries, gains) = (vec![0.0; table.gains.ncols()], vec![0.0; measured.count]);
        Self { measured, places, near: [(0, 0.0); 2], entries, gains }
    }

    /// The places of a frame's partials, unless each has an entry of its own.
    #[inline(always)]
    fn places(&self, frame: usize) -> Option<&'a [Place]> {
        self.places.get(frame * self.measured.count..(frame + 1) * self.measured.count)
    }

    /// Reads a frame, and gives the level at which it has the measured power.
    #[inline(always)]
    fn read(&mut self, table: &Table, frame: usize) -> f32 {
        let (sets, frames) = (table.gains.nrows(), self.measured.envelope.len());
        let (set, share) = split((frame * (sets - 1)) as f32 / (frames - 1).max(1) as f32);
        self.near = [(set, 1.0 - share), ((set + 1).min(sets - 1), share)];
        let [from, to] = self.near.map(|(set, _)| row(&table.gains, set));
        for ((entry, from), to) in self.entries.iter_mut().zip(from).zip(to) {
            *entry = from + share * (to - from);
        }
        match self.places(frame) {
            Some(places) => {
                for (gain, &(entry, share)) in self.gains.iter_mut().zip(places) {
                    let near = &self.entries[entry..entry + 2];
                    *gain = near[0] + share * (near[1] - near[0]);
                }
            }
            None => self.gains.copy_from_slice(&self.entries[1..=self.measured.count]),
        }
        (self.measured.powers[frame] / sum(&self.gains, |gain| gain * gain).max(0.05)).sqrt()
    }
}

impl Table {
    /// Least squares on the roots of the amplitudes, by multiplicative updates.
    fn fit(measured: &Measured, layout: &Timbre, places: &[Place], sets: usize) -> Self {
        const UPDATES: usize = 2;
        /// Frames overlap, so a long note need not have them all read. Each set gets this many or more.
        const FRAMES_A_SET: usize = 6;
        const MAX_STEP: usize = 4;
        let (size, count) = (layout.levels_db().len(), measured.envelope.len());
        let step = (count / (FRAMES_A_SET * sets)).clamp(1, MAX_STEP);
        let frames = (step / 2..count).step_by(step);
        let mut gains = Array2::from_elem((sets, size + 2), (measured.count as f32).sqrt().recip());
        gains.column_mut(0).fill(0.0);
        gains.column_mut(size + 1).fill(0.0);
        let mut table = Self { gains, error: 0.0 };
        let mut reading = Reading::new(&table, measured, places);
        for update in 0..UPDATES {
            update_gains(&mut table, &mut reading, frames.clone(), update == 0);
        }
        for frame in frames {
            let (level, roots) = (reading.read(&table, frame), row(measured.roots, frame));
            let error =
                sum_pairs(roots, &reading.gains, |root, it| (root - (it * level).sqrt()).powi(2));
            table.error += error * step as f32 * measured.partials.hop_s();
        }
        table
    }

    /// In whole decibels against the strongest.
    fn colour(self, layout: &Timbre, measured: &Measured, places: &[Place]) -> Colour {
        let (partials, mut reading) = (measured.partials, Reading::new(&self, measured, places));
        let frames = measured.envelope.len();
        let strongest = peak(self.gains.as_slice().unwrap_or_default()).max(f32::MIN_POSITIVE);
        let levels_db = |set: usize| {
            let gains = row(&self.gains, set);
            let db = |gain: &f32| gain_to_db(gain / strongest).max(ABSENT_DB).round() + 0.0;
            gains[1..gains.len() - 1].iter().map(db).collect::<Vec<f32>>()
        };
        let (sets, seconds) = (self.gains.nrows(), partials.time_s(frames - 1) - partials.start_s);
        let morph = |set: usize| Morph {
            time_s: partials.start_s + seconds * set as f32 / (sets - 1) as f32,
            levels_db: levels_db(set),
        };
        Colour {
            timbre: Some(match layout {
                Timbre::Envelope(it) => {
                    Timbre::Envelope(Spectrum { bands_db: levels_db(0), ..*it })
                }
                _ => Timbre::PartialsDb(levels_db(0)),
            }),
            morphs: (1..sets).map(morph).collect(),
            levels: (0..frames).map(|frame| reading.read(&self, frame) * strongest).collect(),
        }
    }
}

/// One multiplicative update. In the first, the table is still flat, so the levels are the measured ones.
#[multiversion(targets("x86_64+avx2+fma"))]
fn update_gains(
    table: &mut Table,
    reading: &mut Reading,
    frames: StepBy<Range<usize>>,
    is_first: bool,
) {
    let (measured, entries) = (reading.measured, table.gains.ncols());
    // For each entry: the sum of what was measured times what is made, and of the latter squared.
    let mut sums = vec![[0.0; 2]; table.gains.len()];
    // The same in one frame, from the partials above an entry and from those below it.
    let [mut above, mut below] = [(); 2].map(|()| vec![[0.0; 2]; entries]);
    for frame in frames {
        let fitted = reading.read(table, frame);
        let level = if is_first { measured.envelope[frame] } else { fitted };
        reading.gains.iter_mut().for_each(|gain| *gain = (*gain * level).sqrt());
        let terms = row(measured.roots, frame).iter().zip(&reading.gains);
        let terms = terms.map(|(root, made)| [root * made, made * made]);
        if let Some(places) = reading.places(frame) {
            above.fill([0.0; 2]);
            below.fill([0.0; 2]);
            for (terms, &(entry, share)) in terms.zip(places) {
                let (own, next) = (above[entry], below[entry + 1]);
                above[entry] = [0, 1].map(|n| own[n] + (1.0 - share) * terms[n]);
                below[entry + 1] = [0, 1].map(|n| next[n] + share * terms[n]);
            }
        } else {
            above[1..].iter_mut().zip(terms).for_each(|(own, terms)| *own = terms);
        }
        for (set, weight) in reading.near.into_iter().filter(|it| it.1 > 0.0) {
            let sums = sums[set * entries..][..entries].as_flattened_mut().iter_mut();
            for ((sum, above), below) in sums.zip(above.as_flattened()).zip(below.as_flattened()) {
                *sum += weight * (above + below);
            }
        }
    }
    for (gain, sum) in table.gains.iter_mut().zip(sums) {
        *gain *= (sum[0] / (sum[1] + f32::MIN_POSITIVE)).powi(2);
    }
    // Each set has the power of one sine, which leaves the loudness to the level.
    for mut set in table.gains.rows_mut() {
        let norm = set.dot(&set).sqrt().max(f32::MIN_POSITIVE);
        set /= norm;
    }
}

/// The whole part and the fraction of a positive number.
fn split(place: f32) -> (usize, f32) {
    (place as i32 as usize, place - place as i32 as f32)
}
