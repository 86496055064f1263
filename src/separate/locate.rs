//! The directions that the peaks of one block point in.
//!
//! Every peak votes for the directions that it fits. The winner is refined, the peaks that it
//! explains leave, and the rest vote again; so a loud bird's side lobes never pass for a quiet bird.

use super::geometry::{Direction, Geometry, Steering};
use super::peaks::{BandCounts, Peaks};

/// The most birds that are told apart within one block.
pub(super) const MAX_BIRDS_AT_ONCE: usize = 8;
/// The votes that make a bird: a few frames of one clean note.
const MIN_VOTES: f32 = 6.0;
/// A bird also needs this share of the block's peaks, because where two birds overlap some peaks fit
/// a third direction. With over two channels such peaks can be recognised, so far fewer are needed.
const MIN_VOTE_SHARE_OF_PAIR: f32 = 0.025;
const MIN_VOTE_SHARE: f32 = 0.005;
/// Peaks within this misfit of a detection stop voting. With a limit of 1, its worse peaks would be
/// detected again, as a bird beside it.
const MAX_EXPLAINED_MISFIT: f32 = 1.5;
/// Echo from all round reaches a level array nearly in phase, as a sound from overhead does. So a
/// bird above this elevation needs this many times the votes.
const OVERHEAD_DEG: f64 = 72.0;
const OVERHEAD_VOTE_FACTOR: f32 = 10.0;
/// The votes of a peak that fits exactly.
const FULL_VOTE: f32 = 255.0;
/// A sound within this azimuth of a bird is that bird again: its reflection from the ground.
pub(super) const SAME_BIRD_DEG: f64 = 8.0;
/// The search for a direction ends at steps this fine.
const MIN_STEP_DEG: f64 = 0.05;

/// A sound from one direction, in one block.
#[derive(Clone)]
pub(super) struct Detection {
    pub direction: Direction,
    pub steering: Steering,
    /// The channel as which it is best written.
    pub reference: usize,
    pub votes: f32,
    pub band_counts: BandCounts,
    /// False if it has too few votes to be believed, and was taken only to reach a wanted number.
    pub is_certain: bool,
}

/// The directions that are voted on.
pub(super) struct Grid {
    step_deg: f64,
    places: Vec<(Direction, Steering)>,
}

impl Grid {
    pub(super) fn new(geometry: &Geometry) -> Self {
        /// Bounds the time and memory of the vote.
        const MAX_PLACES: usize = 6000;
        // The wider the array, the narrower its beams: 5° suits a radius of 0.1 m.
        let mut step_deg = (0.5 / geometry.radius_m()).min(5.0);
        while geometry.directions(step_deg).len() > MAX_PLACES {
            step_deg *= 1.1;
        }
        let place = |direction| (direction, geometry.steering(direction));
        Self { step_deg, places: geometry.directions(step_deg).into_iter().map(place).collect() }
    }
}

fn vote(misfit: f32) -> f32 {
    (1.0 - misfit).clamp(0.0, 1.0)
}

/// The sounds of a block, the clearest first; of `wanted` birds or more, if the peaks allow.
pub(super) fn locate(
    peaks: Peaks,
    geometry: &Geometry,
    grid: &Grid,
    wanted: usize,
) -> Vec<Detection> {
    let ballots: Vec<Vec<u8>> = (grid.places.iter())
        .map(|(_, steering)| {
            peaks.misfits(steering).iter().map(|&misfit| (FULL_VOTE * vote(misfit)) as u8).collect()
        })
        .collect();
    // All ones for the peaks that still vote.
    let mut open = vec![u8::MAX; peaks.len()];
    let (mut detections, mut birds) = (Vec::<Detection>::new(), 0);
    let share = if geometry.channels() > 2 { MIN_VOTE_SHARE } else { MIN_VOTE_SHARE_OF_PAIR };
    let min_votes = MIN_VOTES.max(share * peaks.len() as f32);
    for _ in 0..3 * MAX_BIRDS_AT_ONCE {
        let count = |ballot: &Vec<u8>| -> u32 {
            ballot.iter().zip(&open).map(|(vote, open)| u32::from(vote & open)).sum()
        };
        let Some((_, winner)) = ballots.iter().map(count).zip(0..).max().filter(|best| best.0 > 0)
        else {
            break;
        };
        let voters: Vec<usize> =
            (0..peaks.len()).filter(|&n| ballots[winner][n] & open[n] > 0).collect();
        let direction =
            refine(&peaks.select(&voters), geometry, grid.places[winner].0, grid.step_deg);
        let ideal = geometry.steering(direction);
        let near = |steering: &Steering, limit: f32| -> Vec<usize> {
            let misfits = peaks.misfits(steering);
            (0..peaks.len()).filter(|&n| open[n] > 0 && misfits[n] < limit).collect()
        };
        let steering = peaks.select(&near(&ideal, 1.0)).calibrate(&ideal);
        let explained = near(&steering, MAX_EXPLAINED_MISFIT);
        let own = peaks.select(&explained);
        let (votes, band_counts) = (own_votes(&own, &steering, &detections), own.band_counts());
        explained.iter().chain(&voters).for_each(|&n| open[n] = 0);

        let known =
            detections.iter().any(|other| other.direction.apart(direction, SAME_BIRD_DEG) < 1.0);
        let overhead = geometry.is_level() && direction.elevation_deg > OVERHEAD_DEG;
        let is_certain = votes >= min_votes * if overhead { OVERHEAD_VOTE_FACTOR } else { 1.0 };
        if is_certain || (!overhead && !known && birds < wanted) {
            birds += usize::from(!known);
            let reference = geometry.reference(direction);
            detections.push(Detection {
                direction,
                steering,
                reference,
                votes,
                band_counts,
                is_certain,
            });
        } else if birds >= wanted && votes < min_votes {
            break;
        }
    }
    detections
}

/// The votes for a steering vector, less those of peaks that a blend of two `known` sounds fits better.
fn own_votes(peaks: &Peaks, steering: &Steering, known: &[Detection]) -> f32 {
    /// Later detections are too faint for their blends to matter.
    const MAX_BLENDED: usize = 4;
    let mut misfits = peaks.misfits(steering);
    // With two channels, a blend fits anything.
    let known = &known[..known.len().min(if steering.gains.len() > 2 { MAX_BLENDED } else { 0 })];
    for (index, first) in known.iter().enumerate() {
        for second in &known[..index] {
            let blends = peaks.blend_misfits(&first.steering, &second.steering);
            for (misfit, _) in misfits.iter_mut().zip(blends).filter(|(own, blend)| blend < own) {
                *misfit = 1.0;
            }
        }
    }
    misfits.into_iter().map(vote).sum()
}

/// Climbs from `direction` to the one that fits the peaks best.
fn refine(
    peaks: &Peaks,
    geometry: &Geometry,
    mut direction: Direction,
    mut step_deg: f64,
) -> Direction {
    /// Each peak scores the inverse root of its misfit, so that the cleanest count most. This is added
    /// to the misfit, to keep the score of a perfect fit finite.
    const MISFIT_OFFSET: f32 = 0.05;
    const MAX_MOVES: usize = 60;
    let score = |direction: Direction| -> f32 {
        let misfits = peaks.misfits(&geometry.steering(direction));
        misfits.iter().map(|misfit| 1.0 / (MISFIT_OFFSET + misfit.max(0.0)).sqrt()).sum()
    };
    let mut best = score(direction);
    for _ in 0..MAX_MOVES {
        let tries = geometry.neighbours(direction, step_deg).into_iter().map(|to| (score(to), to));
        match tries.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(better) if better.0 > best => (best, direction) = better,
            _ if step_deg > MIN_STEP_DEG => step_deg *= 0.5,
            _ => break,
        }
    }
    geometry.canonical(direction)
}
