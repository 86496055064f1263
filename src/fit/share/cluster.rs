//! Groups syllables into types, without being told how many there are: clustering by average linkage.

use rayon::prelude::*;

use super::portrait::Portrait;
use crate::dsp::random;
use crate::dsp::stats::argmax;
use crate::preset::Syllable;

/// So many syllables are clustered. In a longer timeline, each of the others joins its nearest.
const MAX_CLUSTERED: usize = 800;
/// Groups are joined while the mean distance between their members is under this.
const MAX_DISTANCE: f32 = 0.3;
/// Unless both have this many members, and it is over this plus this many times that within them.
const MIN_MEMBERS: usize = 3;
const MIN_APART: f32 = 0.05;
const APART_RATIO: f32 = 2.5;
/// A smaller group is likelier a poor fit of a known type than a type, so it may lie this far off.
const MAX_ODD_DISTANCE: f32 = 0.5;

#[derive(Default)]
struct Group {
    members: Vec<usize>,
    /// The sum of the distances between its members.
    spread: f32,
}

impl Group {
    fn mean_distance(&self) -> f32 {
        2.0 * self.spread / (self.members.len() * (self.members.len() - 1)) as f32
    }

    /// The distance between two groups, against the greatest at which they are one type.
    fn separation(&self, other: &Self, sum: f32) -> f32 {
        let sizes = [self.members.len(), other.members.len()];
        let distance = sum / (sizes[0] * sizes[1]) as f32;
        match sizes.map(|size| size >= MIN_MEMBERS) {
            [true, true] => {
                let within = self.mean_distance().midpoint(other.mean_distance());
                distance / MAX_DISTANCE.min(MIN_APART + APART_RATIO * within)
            }
            _ => distance / MAX_DISTANCE,
        }
    }
}

/// The members of each type, in order of their first appearance.
pub(super) fn types(syllables: &[Syllable]) -> Vec<Vec<usize>> {
    // At random, since even steps could keep time with a song.
    let mut sample: Vec<usize> = (0..syllables.len()).collect();
    sample.sort_by_key(|&index| random::split(0, index as u64));
    let others = sample.split_off(MAX_CLUSTERED.min(sample.len()));
    let portraits: Vec<Portrait> =
        sample.par_iter().map(|&it| Portrait::of(&syllables[it])).collect();
    let mut kinds = vec![0; sample.len()];
    let groups = link(&portraits);
    groups
        .iter()
        .enumerate()
        .for_each(|(kind, it)| it.members.iter().for_each(|&it| kinds[it] = kind));

    let nearest = |&index: &usize| {
        let own = Portrait::of(&syllables[index]);
        kinds[argmax(&Vec::from_iter(portraits.iter().map(|it| -it.distance(&own))))]
    };
    let joined: Vec<usize> = others.par_iter().map(nearest).collect();
    let mut types = vec![Vec::new(); groups.len()];
    for (&index, &kind) in sample.iter().chain(&others).zip(kinds.iter().chain(&joined)) {
        types[kind].push(index);
    }
    types.iter_mut().for_each(|members| members.sort_unstable());
    types.sort_unstable();
    types
}

fn link(portraits: &[Portrait]) -> Vec<Group> {
    let distances = |own: &Portrait| Vec::from_iter(portraits.iter().map(|it| own.distance(it)));
    // The sums of the distances from each group's members to each other's.
    let mut sums: Vec<Vec<f32>> = portraits.par_iter().map(distances).collect();
    let mut groups: Vec<Group> =
        (0..portraits.len()).map(|it| Group { members: vec![it], spread: 0.0 }).collect();
    let odd = |a: &Group, b: &Group, sum: f32| {
        let sizes = [a.members.len(), b.members.len()];
        let is_odd = (sizes[0] < MIN_MEMBERS) != (sizes[1] < MIN_MEMBERS);
        if is_odd { sum / (sizes[0] * sizes[1]) as f32 / MAX_ODD_DISTANCE } else { f32::MAX }
    };
    for separation in [Group::separation, odd] {
        loop {
            let pairs = (0..groups.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let pairs = pairs.map(|(a, b)| (separation(&groups[a], &groups[b], sums[b][a]), a, b));
            let Some((_, a, b)) = pairs.filter(|it| it.0 < 1.0).min_by(|x, y| x.0.total_cmp(&y.0))
            else {
                break;
            };
            let (group, row) = (groups.swap_remove(b), sums.swap_remove(b));
            groups[a].members.extend(group.members);
            groups[a].spread += group.spread + row[a];
            sums[a].iter_mut().zip(row).for_each(|(sum, more)| *sum += more);
            for row in &mut sums {
                let more = row.swap_remove(b);
                row[a] += more;
            }
        }
    }
    groups
}
