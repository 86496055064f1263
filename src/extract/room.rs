//! Estimates a recording's ambience from what follows its loud sounds.

use multiversion::multiversion;
use ndarray::{Array2, Axis};

use super::echo::{GUARD_S, TRUSTED, kept};
use super::{samples, seconds};
use crate::dsp::round_to;
use crate::dsp::search::descend;
use crate::preset::Echo;

/// The estimate pools this many frames into a cell, and uses only this many of the strongest bins.
const POOL_FRAMES: usize = 3;
const BANDS: usize = 16;
type Bands = [f32; BANDS];
/// A fallen cell this far above the prediction is new sound all the same.
const NEW_SOUND: f32 = 5.0;
/// The estimate listens to the loudest stretches only, this many of this length.
const STRETCHES: usize = 12;
const STRETCH_S: f32 = 1.0;
/// A cell is evidence when it lies this far (7 dB) under the recent peak of its band...
const FALLEN: f32 = 0.2;
/// ...and that peak stood this far (15 dB) above the background. The peak is forgotten at 40 dB a second.
const STOOD_OUT: f32 = 30.0;
const FORGET_DB_PER_S: f32 = 40.0;
/// How likely new dry sound is at each level above the prediction, against echo at the predicted level.
const DRY_DENSITY: f32 = 0.1;

/// Early reflections die fast, and the diffuse tail slowly: the least and most level and decay of each.
const EARLY: [[f32; 2]; 2] = [[-40.0, -3.0], [0.08, 0.3]];
const LATE: [[f32; 2]; 2] = [[-40.0, 3.0], [0.3, 2.5]];
/// The strides of the search, as shares of those ranges.
const STRIDES: [f32; 6] = [0.24, 0.12, 0.12, 0.06, 0.06, 0.03];
/// An echo under this is left out.
const MIN_LEVEL_DB: f32 = -36.0;

/// The ambience that best predicts what follows the loud sounds of a spectrogram.
pub(super) fn estimate(power: &Array2<f32>, background: &[f32], hop: usize) -> Vec<Echo> {
    let (power, background) = strongest_cells(power, background, hop);
    let hop = hop * POOL_FRAMES;
    let fallen = fallen_cells(&power, &background, hop);
    if !fallen.as_flattened().contains(&true) {
        return Vec::new();
    }
    let surprise = surprise_table();
    let cost =
        |place: [f32; 4]| misfit(&power, &background, &fallen, ambience_at(place), hop, &surprise);
    let mut ambience = ambience_at(descend([0.6, 0.4, 0.4, 0.5], &STRIDES, cost)).to_vec();
    ambience.retain(|echo| echo.level_db > MIN_LEVEL_DB);
    ambience
}

/// The surprise of power at each ratio to its prediction: eight steps to an octave, in the order of
/// a float's bits. Echo scatters exponentially about its mean; new sound may lie anywhere above it.
fn surprise_table() -> Vec<f32> {
    let ratios =
        (0..1u32 << 11).map(|step| f32::from_bits((step << 20) | (1 << 19)).clamp(1e-6, 1e6));
    ratios.map(|x| -(x * (1.0 - x).exp() + DRY_DENSITY * x / (1.0 + x)).ln()).collect()
}

/// How badly `ambience` predicts the fallen cells.
///
/// Unlike the follower, this does not learn from the tail that it predicts: if it did, any level
/// would do, and the highest would do best.
#[multiversion(targets("x86_64+avx2+fma"))]
fn misfit(
    power: &[Bands],
    background: &Bands,
    fallen: &[[bool; BANDS]],
    ambience: [Echo; 2],
    hop: usize,
    surprise: &[f32],
) -> f64 {
    let keep = ambience.map(|echo| kept(&echo, hop));
    let enter = [0, 1].map(|n| (1.0 - keep[n]) * 10f32.powf(ambience[n].level_db / 10.0));
    let delay = samples(GUARD_S).div_ceil(hop);
    let remaining = ambience.map(|echo| kept(&echo, delay * hop));
    let (mut stored, mut total) = ([[0.0; BANDS]; 2], 0.0);
    for frame in delay..power.len() {
        let mut steps = [0; BANDS];
        for band in 0..BANDS {
            let (before, expected) =
                (power[frame - delay][band], stored[0][band] + stored[1][band] + background[band]);
            let is_dry = !fallen[frame - delay][band] | (before > NEW_SOUND * expected);
            let dry = if is_dry { (before - expected - background[band]).max(0.0) } else { 0.0 };
            (0..2)
                .for_each(|n| stored[n][band] = keep[n] * stored[n][band] + enter[n] * dry + 1e-30);
            let expected =
                remaining[0] * stored[0][band] + remaining[1] * stored[1][band] + background[band];
            // The share of background keeps digital silence from lying endlessly under the prediction.
            steps[band] =
                ((power[frame][band] + 0.3 * background[band]) / expected).to_bits() >> 20 & 0x7ff;
        }
        total += f64::from(
            (0..BANDS)
                .map(|band| f32::from(fallen[frame][band]) * surprise[steps[band] as usize])
                .sum::<f32>(),
        );
    }
    total
}

/// The ambience at a place in the unit cube.
fn ambience_at(place: [f32; 4]) -> [Echo; 2] {
    let echo = |[level, decay]: [[f32; 2]; 2], x: f32, y: f32| {
        Echo::new(
            round_to(level[0] + x * (level[1] - level[0]), 1),
            round_to(decay[0] * (decay[1] / decay[0]).powf(y), 2),
        )
    };
    [echo(EARLY, place[2], place[3]), echo(LATE, place[0], place[1])]
}

/// The pooled power and background of the strongest bands over the loudest stretches.
fn strongest_cells(power: &Array2<f32>, background: &[f32], hop: usize) -> (Vec<Bands>, Bands) {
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
    (
        rows.map(|cell| std::array::from_fn(|band| pooled[[cell, band]])).collect(),
        std::array::from_fn(|band| background[bands[band]]),
    )
}

/// The cells that follow a louder sound. Held notes are no evidence: any echo strong enough explains them.
fn fallen_cells(power: &[Bands], background: &Bands, hop: usize) -> Vec<[bool; BANDS]> {
    let forget = 10f32.powf(-FORGET_DB_PER_S * seconds(hop) / 10.0);
    let delay = samples(GUARD_S).div_ceil(hop);
    let mut peaks = [0.0f32; BANDS];
    let fallen = |frame: usize| {
        std::array::from_fn(|band| {
            let peak = &mut peaks[band];
            *peak = (*peak * forget).max(power[frame.saturating_sub(delay)][band]);
            // The dip is judged on the frame before, so that the choice does not bias the cell itself.
            power[frame.saturating_sub(1)][band] < FALLEN * *peak
                && *peak > STOOD_OUT * background[band]
        })
    };
    (0..power.len()).map(fallen).collect()
}

/// An echo as a preset keeps it: without its first moments, which stay in the fitted voice.
pub(super) fn audible(echo: &Echo) -> Echo {
    Echo {
        level_db: round_to(
            echo.level_db + 10.0 * TRUSTED.log10() - 60.0 * GUARD_S / echo.decay_s,
            1,
        ),
        ..*echo
    }
}
