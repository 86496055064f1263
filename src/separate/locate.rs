//! The directions that the clues of one block point in.
//!
//! Every clue votes for the directions that it fits. The winner is refined, the clues that it
//! explains leave, and the rest vote again; so a loud bird's side lobes never pass for a quiet bird.

use super::clues::{Clues, Register};
use super::geometry::Signature;
use super::{Direction, Geometry, MOST_AT_ONCE};

/// The votes that make a bird: a few frames of one clean note.
const LEAST_VOTES: f32 = 6.0;
/// Where two birds overlap, the odd peak fits a third direction. Their share stays under this.
/// It is much less with over two channels, where such peaks can be known and left out.
const LEAST_SHARE: f32 = 0.025;
const LEAST_SHARE_OF_MANY: f32 = 0.005;
/// A bird takes the clues within this misfit along, or the fringe of them would elect its neighbour.
const EXPLAINED: f32 = 1.5;
/// Echo from all round reaches a level array nearly in phase, as a sound from overhead does. So a
/// bird above this elevation needs this many times the votes.
const OVERHEAD_DEG: f64 = 72.0;
const OVERHEAD_DOUBT: f32 = 10.0;
/// The votes of a clue that fits exactly.
const FULL_VOTE: f32 = 255.0;
/// A sound within this azimuth of a bird is that bird again: its reflection from the ground.
pub(super) const SAME_BIRD_DEG: f64 = 8.0;
/// The search for a direction ends at steps this fine.
const FINEST_DEG: f64 = 0.05;

/// A sound from one direction, in one block.
#[derive(Clone)]
pub(super) struct Sighting {
    pub direction: Direction,
    pub signature: Signature,
    /// The channel as which it is best written.
    pub reference: usize,
    pub votes: f32,
    pub register: Register,
    /// False if it has too few votes to be believed, and was taken only to reach a wanted number.
    pub sure: bool,
}

/// The directions that are voted on.
pub(super) struct Grid {
    step_deg: f64,
    places: Vec<(Direction, Signature)>,
}

impl Grid {
    pub(super) fn new(geometry: &Geometry) -> Self {
        /// Bounds the time and memory of the vote.
        const MOST_PLACES: usize = 6000;
        // The wider the array, the narrower its beams: 5° suits a radius of 0.1 m.
        let mut step_deg = (0.5 / geometry.radius_m()).min(5.0);
        while geometry.directions(step_deg).len() > MOST_PLACES {
            step_deg *= 1.1;
        }
        let place = |direction| (direction, geometry.signature(direction));
        Self { step_deg, places: geometry.directions(step_deg).into_iter().map(place).collect() }
    }
}

fn vote(misfit: f32) -> f32 {
    (1.0 - misfit).clamp(0.0, 1.0)
}

/// The sounds of a block, the plainest first; of `wanted` birds or more, if the clues allow.
pub(super) fn locate(
    clues: Clues,
    geometry: &Geometry,
    grid: &Grid,
    wanted: usize,
) -> Vec<Sighting> {
    let ballots: Vec<Vec<u8>> = (grid.places.iter())
        .map(|(_, signature)| {
            clues
                .misfits(signature)
                .iter()
                .map(|&misfit| (FULL_VOTE * vote(misfit)) as u8)
                .collect()
        })
        .collect();
    // All ones for the clues that still vote.
    let mut open = vec![u8::MAX; clues.len()];
    let (mut sightings, mut birds) = (Vec::<Sighting>::new(), 0);
    let share = if geometry.channels() > 2 { LEAST_SHARE_OF_MANY } else { LEAST_SHARE };
    let least = LEAST_VOTES.max(share * clues.len() as f32);
    for _ in 0..3 * MOST_AT_ONCE {
        let count = |ballot: &Vec<u8>| -> u32 {
            ballot.iter().zip(&open).map(|(vote, open)| u32::from(vote & open)).sum()
        };
        let Some((_, winner)) = ballots.iter().map(count).zip(0..).max().filter(|best| best.0 > 0)
        else {
            break;
        };
        let voters: Vec<usize> =
            (0..clues.len()).filter(|&n| ballots[winner][n] & open[n] > 0).collect();
        let direction =
            refine(&clues.select(&voters), geometry, grid.places[winner].0, grid.step_deg);
        let ideal = geometry.signature(direction);
        let near = |signature: &Signature, limit: f32| -> Vec<usize> {
            let misfits = clues.misfits(signature);
            (0..clues.len()).filter(|&n| open[n] > 0 && misfits[n] < limit).collect()
        };
        let signature = clues.select(&near(&ideal, 1.0)).calibrate(&ideal);
        let explained = near(&signature, EXPLAINED);
        let own = clues.select(&explained);
        let (votes, register) = (own_votes(&own, &signature, &sightings), own.register());
        explained.iter().chain(&voters).for_each(|&n| open[n] = 0);

        let known =
            sightings.iter().any(|other| other.direction.apart(direction, SAME_BIRD_DEG) < 1.0);
        let overhead = geometry.is_level() && direction.elevation_deg > OVERHEAD_DEG;
        let sure = votes >= least * if overhead { OVERHEAD_DOUBT } else { 1.0 };
        if sure || (!overhead && !known && birds < wanted) {
            birds += usize::from(!known);
            let reference = geometry.reference(direction);
            sightings.push(Sighting { direction, signature, reference, votes, register, sure });
        } else if birds >= wanted && votes < least {
            break;
        }
    }
    sightings
}

/// The votes for a signature, less those of clues that a blend of two `known` sounds fits better.
fn own_votes(clues: &Clues, signature: &Signature, known: &[Sighting]) -> f32 {
    /// Later sightings are too faint for their blends to matter.
    const MOST_BLENDED: usize = 4;
    let mut misfits = clues.misfits(signature);
    // With two channels, a blend fits anything.
    let known = &known[..known.len().min(if signature.gains.len() > 2 { MOST_BLENDED } else { 0 })];
    for (index, first) in known.iter().enumerate() {
        for second in &known[..index] {
            let blends = clues.blend_misfits(&first.signature, &second.signature);
            for (misfit, _) in misfits.iter_mut().zip(blends).filter(|(own, blend)| blend < own) {
                *misfit = 1.0;
            }
        }
    }
    misfits.into_iter().map(vote).sum()
}

/// Climbs from `direction` to the one that fits the clues best.
fn refine(
    clues: &Clues,
    geometry: &Geometry,
    mut direction: Direction,
    mut step_deg: f64,
) -> Direction {
    /// The reward is sharp at a perfect fit, so the cleanest clues decide; this rounds its tip.
    const ROUNDING: f32 = 0.05;
    const MOST_MOVES: usize = 60;
    let reward = |direction: Direction| -> f32 {
        let misfits = clues.misfits(&geometry.signature(direction));
        misfits.iter().map(|misfit| 1.0 / (ROUNDING + misfit.max(0.0)).sqrt()).sum()
    };
    let mut best = reward(direction);
    for _ in 0..MOST_MOVES {
        let tries = geometry.neighbours(direction, step_deg).into_iter().map(|to| (reward(to), to));
        match tries.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(better) if better.0 > best => (best, direction) = better,
            _ if step_deg > FINEST_DEG => step_deg *= 0.5,
            _ => break,
        }
    }
    geometry.settle(direction)
}
