//! Echo, as a statistical model: each frequency's power is stored and leaks away exponentially.

use multiversion::multiversion;
use ndarray::{Array2, Axis};

use super::view::row;
use super::{samples, seconds};
use crate::dsp::round_to;
use crate::preset::Echo;

/// Sound this recent is never taken for the source of an echo: it may be the same note.
const GUARD_S: f32 = 0.012;
/// The follower is charged over this share of the longest decay, in which an echo falls by 24 dB.
const MEMORY_SHARE: f32 = 0.4;
const MOST_MEMORY_S: f32 = 0.4;

/// Predicts the echo in each frame of a spectrogram from the frames before it.
pub(super) struct EchoFollower<'a> {
    ambience: &'a [Echo],
    /// The power that each echo holds, by bin.
    stored: Vec<Vec<f32>>,
    dry: Vec<f32>,
    guard: usize,
}

impl<'a> EchoFollower<'a> {
    pub(super) fn new(ambience: &'a [Echo], bins: usize, window: usize) -> Self {
        Self {
            ambience,
            stored: vec![vec![0.0; bins]; ambience.len()],
            dry: vec![0.0; bins],
            guard: samples(GUARD_S).max(window * 3 / 4),
        }
    }

    /// How many samples old a sound must be before its echo is predicted.
    pub(super) fn guard(&self) -> usize {
        if self.ambience.is_empty() { 0 } else { self.guard }
    }

    /// How many samples of the past matter.
    pub(super) fn memory(&self) -> usize {
        samples(
            self.ambience
                .iter()
                .map(|echo| MEMORY_SHARE * echo.decay_s)
                .fold(0.0, f32::max)
                .min(MOST_MEMORY_S),
        )
    }

    /// Takes in frames that lie `hop` samples apart.
    pub(super) fn follow(&mut self, power: &Array2<f32>, background: &[f32], hop: usize) {
        let rates = self.rates(hop);
        (0..power.nrows()).for_each(|frame| {
            step(&mut self.stored, &mut self.dry, row(power, frame), background, &rates)
        });
    }

    /// Takes in frames that lie `hop` samples apart, and gives the echo expected in each.
    pub(super) fn predict(
        &mut self,
        power: &Array2<f32>,
        background: &[f32],
        hop: usize,
    ) -> Array2<f32> {
        let (rates, delay, bins) = (self.rates(hop), self.guard.div_ceil(hop), power.ncols());
        let remaining: Vec<f32> =
            self.ambience.iter().map(|echo| kept(echo, delay * hop)).collect();
        let mut expected = vec![0.0; power.len()];
        for (frame, out) in expected.chunks_mut(bins).skip(delay).enumerate() {
            step(&mut self.stored, &mut self.dry, row(power, frame), background, &rates);
            for (stored, share) in self.stored.iter().zip(&remaining) {
                out.iter_mut().zip(stored).for_each(|(out, stored)| *out += share * stored);
            }
        }
        Array2::from_shape_vec(power.dim(), expected).expect("it has as many cells as the power")
    }

    /// For each echo, the share of its store that outlasts a hop, and of the dry sound that enters it.
    fn rates(&self, hop: usize) -> Vec<[f32; 2]> {
        let rates = |echo: &Echo| {
            [kept(echo, hop), (1.0 - kept(echo, hop)) * 10f32.powf(echo.level_db / 10.0)]
        };
        // Solving the step implicitly keeps a long hop from overshooting.
        let damping = 1.0 + self.ambience.iter().map(|echo| rates(echo)[1]).sum::<f32>() / 2.0;
        self.ambience.iter().map(rates).map(|[keep, enter]| [keep, enter / damping]).collect()
    }
}

/// The share of an echo's power that is left after this many samples.
fn kept(echo: &Echo, after: usize) -> f32 {
    1e-6f32.powf(seconds(after) / echo.decay_s)
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn step(
    stored: &mut [Vec<f32>],
    dry: &mut [f32],
    power: &[f32],
    background: &[f32],
    rates: &[[f32; 2]],
) {
    // The dry power may come out negative. Left so, its errors cancel instead of piling up.
    dry.iter_mut()
        .zip(power)
        .zip(background)
        .for_each(|((dry, power), background)| *dry = power - background);
    for stored in stored.iter() {
        dry.iter_mut().zip(stored).for_each(|(dry, stored)| *dry -= stored);
    }
    for (stored, [keep, enter]) in stored.iter_mut().zip(rates) {
        stored
            .iter_mut()
            .zip(&*dry)
            .for_each(|(stored, dry)| *stored = (keep * *stored + enter * dry).max(1e-30));
    }
}

/// The estimate pools frames and bins into cells of this size, and uses only the strongest bands.
const POOL_FRAMES: usize = 3;
const BANDS: usize = 16;
/// It listens to the loudest stretches only, this many of this length.
const STRETCHES: usize = 12;
const STRETCH_S: f32 = 1.0;
/// A cell is evidence when it lies this far (7 dB) under the recent peak of its band...
const FALLEN: f32 = 0.2;
/// ...and that peak stood this far (15 dB) above the background. The peak is forgotten at 40 dB a second.
const STOOD_OUT: f32 = 30.0;
const FORGET_DB_PER_S: f32 = 40.0;
/// How likely new dry sound is at each level above the prediction, against echo at the predicted level.
const DRY_DENSITY: f32 = 0.04;
/// Early reflections die fast, and the diffuse tail slowly: the least and most level and decay of each.
const EARLY: [[f32; 2]; 2] = [[-40.0, -3.0], [0.08, 0.3]];
const LATE: [[f32; 2]; 2] = [[-40.0, 3.0], [0.3, 2.5]];
/// An echo under this is left out.
const FAINTEST_DB: f32 = -36.0;

/// The ambience that best predicts what follows the loud sounds of a spectrogram.
pub(super) fn estimate(
    power: &Array2<f32>,
    background: &[f32],
    window: usize,
    hop: usize,
) -> Vec<Echo> {
    let (power, background) = strongest_cells(power, background, hop);
    let hop = hop * POOL_FRAMES;
    let evidence = fallen_cells(&power, &background, hop);
    let cells = power.as_slice().expect("it was collected in order");
    // The surprise of power at each ratio to its prediction, eight steps to an octave, read off a float's bits.
    let surprise: Vec<f32> = (0..1u32 << 11)
        .map(|step| f32::from_bits((step << 20) | (1 << 19)).clamp(1e-6, 1e6))
        .map(|x| -(x * (-x).exp() + DRY_DENSITY * x / (1.0 + x)).ln())
        .collect();
    let cost = |place: [f32; 4]| {
        let expected =
            EchoFollower::new(&ambience_at(place), BANDS, window).predict(&power, &background, hop);
        let expected = expected.as_slice().expect("it was collected in order");
        let ratio = |&cell: &usize| {
            (cells[cell] + FLOOR_SHARE * background[cell % BANDS])
                / (expected[cell] + background[cell % BANDS])
        };
        evidence
            .iter()
            .map(|cell| f64::from(surprise[(ratio(cell).to_bits() >> 20) as usize & 0x7ff]))
            .sum::<f64>()
    };
    if evidence.is_empty() {
        return Vec::new();
    }
    let mut ambience = ambience_at(descend(cost)).to_vec();
    ambience.retain(|echo| echo.level_db > FAINTEST_DB);
    ambience
}

/// Keeps digital silence from looking endlessly less than predicted.
const FLOOR_SHARE: f32 = 0.3;

/// The ambience at a place in the unit cube.
fn ambience_at(place: [f32; 4]) -> [Echo; 2] {
    let echo = |[level, decay]: [[f32; 2]; 2], x: f32, y: f32| Echo {
        level_db: round_to(level[0] + x * (level[1] - level[0]), 1),
        decay_s: round_to(decay[0] * (decay[1] / decay[0]).powf(y), 2),
    };
    [echo(EARLY, place[0], place[1]), echo(LATE, place[2], place[3])]
}

/// A compass search of the unit cube.
fn descend(cost: impl Fn([f32; 4]) -> f64) -> [f32; 4] {
    let mut place = [0.4, 0.5, 0.6, 0.4];
    let mut least = cost(place);
    for stride in [0.24, 0.12, 0.12, 0.06, 0.06, 0.03] {
        for axis in [2, 3, 0, 1] {
            for direction in [stride, -stride] {
                let before = least;
                loop {
                    let mut trial = place;
                    trial[axis] = (trial[axis] + direction).clamp(0.0, 1.0);
                    match cost(trial) {
                        value if value < least => (place, least) = (trial, value),
                        _ => break,
                    }
                }
                if least < before {
                    break;
                }
            }
        }
    }
    place
}

/// The pooled power and background of the strongest bands over the loudest stretches.
fn strongest_cells(power: &Array2<f32>, background: &[f32], hop: usize) -> (Array2<f32>, Vec<f32>) {
    let strongest = |strengths: Vec<f32>, count: usize| {
        let mut order: Vec<usize> = (0..strengths.len()).collect();
        order.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
        order.truncate(count);
        order.sort_unstable();
        order
    };
    let frames = power.nrows() as f32;
    let excess = power
        .sum_axis(Axis(0))
        .iter()
        .zip(background)
        .map(|(sum, background)| sum - 2.0 * frames * background)
        .collect();
    let bands = strongest(excess, BANDS);
    let pooled = Array2::from_shape_fn((power.nrows() / POOL_FRAMES, BANDS), |(cell, band)| {
        (0..POOL_FRAMES).map(|frame| power[[cell * POOL_FRAMES + frame, bands[band]]]).sum::<f32>()
            / POOL_FRAMES as f32
    });
    let length = samples(STRETCH_S) / (hop * POOL_FRAMES);
    let energies: Vec<f32> =
        pooled.axis_chunks_iter(Axis(0), length).map(|stretch| stretch.sum()).collect();
    // A stretch counts as loud as its neighbours, so that sounds come with their beginnings and their tails.
    let near = (0..energies.len())
        .map(|n| energies[n.saturating_sub(1)..energies.len().min(n + 2)].iter().sum())
        .collect();
    let rows = strongest(near, STRETCHES)
        .into_iter()
        .flat_map(|stretch| stretch * length..pooled.nrows().min((stretch + 1) * length));
    let cells: Vec<f32> = rows.flat_map(|cell| row(&pooled, cell).iter().copied()).collect();
    let power =
        Array2::from_shape_vec((cells.len() / BANDS, BANDS), cells).expect("whole rows were taken");
    (power, bands.iter().map(|&bin| background[bin]).collect())
}

/// The cells that follow a louder sound. Held notes are no evidence: any echo strong enough explains them.
fn fallen_cells(power: &Array2<f32>, background: &[f32], hop: usize) -> Vec<usize> {
    let forget = 10f32.powf(-FORGET_DB_PER_S * seconds(hop) / 10.0);
    let delay = samples(GUARD_S).div_ceil(hop);
    let (mut peaks, mut cells) = ([0.0f32; BANDS], Vec::new());
    for frame in delay..power.nrows() {
        for (band, peak) in peaks.iter_mut().enumerate() {
            *peak = (*peak * forget).max(power[[frame - delay, band]]);
            // The dip is judged on the frame before, so that the choice does not bias the cell itself.
            if power[[frame - 1, band]] < FALLEN * *peak && *peak > STOOD_OUT * background[band] {
                cells.push(frame * BANDS + band);
            }
        }
    }
    cells
}
