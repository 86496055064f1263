//! The overtones of a measured note, as levels by number or as a spectral envelope, which may move.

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
const OVERTONE_WORTH: f32 = 2.0;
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
        (cost(&best), best.colour(layout, partials))
    };
    let best = layouts.iter().map(best_of).min_by(|a, b| a.0.total_cmp(&b.0));
    best.expect("there is a layout").1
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
    fn places(&self, layout: &Timbre) -> Vec<(usize, f32)> {
        let top = layout.levels_db().len() as f32 + 0.999;
        let per_hz = if let Timbre::Envelope(it) = layout { it.width_hz().recip() } else { 0.0 };
        let mut places = Vec::with_capacity(self.count * self.envelope.len());
        for f0_hz in &self.partials.f0_hz {
            places.extend((1..self.count as i32 + 1).map(|number| match layout {
                Timbre::Envelope(it) => {
                    split(((number as f32 * f0_hz - it.low_hz) * per_hz + 0.5).clamp(0.0, top))
                }
                _ => (number as usize, 0.0),
            }));
        }
        places
    }
}

/// Amplitudes for sets that lie evenly over a note, each with a zero at either end.
struct Table {
    gains: Array2<f32>,
    levels: Vec<f32>,
    error: f32,
}

impl Table {
    /// Least squares on the roots of the amplitudes, by multiplicative updates.
    fn fit(measured: &Measured, layout: &Timbre, places: &[(usize, f32)], sets: usize) -> Self {
        const UPDATES: usize = 2;
        let (size, frames) = (layout.levels_db().len(), measured.envelope.len());
        let mut gains = Array2::from_elem((sets, size + 2), (measured.count as f32).sqrt().recip());
        gains.column_mut(0).fill(0.0);
        gains.column_mut(size + 1).fill(0.0);
        let mut table = Self { gains, levels: measured.envelope.clone(), error: 0.0 };
        let (mut now, mut made) = (vec![0.0; size + 2], vec![0.0; measured.count]);
        let mut own = vec![[0.0; 2]; size + 2];
        for update in 0..=UPDATES {
            let mut sums = Array2::from_elem((sets, size + 2), [0.0, f32::MIN_POSITIVE]);
            for (frame, places) in places.chunks(measured.count).enumerate() {
                let along = (frame * (sets - 1)) as f32 / (frames - 1).max(1) as f32;
                let (set, share) = split(along);
                let near = [(set, 1.0 - share), ((set + 1).min(sets - 1), share)];
                let [from, to] = near.map(|(set, _)| row(&table.gains, set));
                for ((now, from), to) in now.iter_mut().zip(from).zip(to) {
                    *now = from + share * (to - from);
                }
                for (gain, &(band, share)) in made.iter_mut().zip(places) {
                    *gain = now[band] + share * (now[band + 1] - now[band]);
                }
                if update > 0 {
                    let power = sum(&made, |gain| gain * gain).max(0.05);
                    table.levels[frame] = (measured.powers[frame] / power).sqrt();
                }
                let (level, roots) = (table.levels[frame], row(measured.roots, frame));
                made.iter_mut().for_each(|gain| *gain = (*gain * level).sqrt());
                if update == UPDATES {
                    let error = sum_pairs(roots, &made, |root, made| (root - made).powi(2));
                    table.error += error * measured.partials.hop_s();
                    continue;
                }
                own.fill([0.0; 2]);
                for ((root, made), &(band, share)) in roots.iter().zip(&made).zip(places) {
                    for (own, weight) in own[band..band + 2].iter_mut().zip([1.0 - share, share]) {
                        *own = [own[0] + weight * root * made, own[1] + weight * made * made];
                    }
                }
                for (set, weight) in near {
                    let sums = sums.row_mut(set).into_slice().expect("rows are contiguous");
                    let pairs = sums.as_flattened_mut().iter_mut().zip(own.as_flattened());
                    pairs.for_each(|(sum, own)| *sum += weight * own);
                }
            }
            if update < UPDATES {
                table.gains.zip_mut_with(&sums, |gain, sum| *gain *= (sum[0] / sum[1]).powi(2));
                // Each set has the power of one sine, which leaves the loudness to the level.
                for mut set in table.gains.rows_mut() {
                    let norm = set.dot(&set).sqrt().max(f32::MIN_POSITIVE);
                    set /= norm;
                }
            }
        }
        table
    }

    /// In whole decibels against the strongest.
    fn colour(self, layout: &Timbre, partials: &Partials) -> Colour {
        let strongest = peak(self.gains.as_slice().unwrap_or_default()).max(f32::MIN_POSITIVE);
        let levels_db = |set: usize| {
            let gains = row(&self.gains, set);
            let db = |gain: &f32| gain_to_db(gain / strongest).max(ABSENT_DB).round() + 0.0;
            gains[1..gains.len() - 1].iter().map(db).collect::<Vec<f32>>()
        };
        let (sets, seconds) =
            (self.gains.nrows(), partials.time_s(self.levels.len() - 1) - partials.start_s);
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
            levels: self.levels.iter().map(|level| level * strongest).collect(),
        }
    }
}

/// The whole part and the fraction of a positive number.
fn split(place: f32) -> (usize, f32) {
    (place as i32 as usize, place - place as i32 as f32)
}
