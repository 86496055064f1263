//! Groups syllables into types, without being told how many there are.

use super::features::SyllableFeatures;
use crate::dsp::stats::argmax;

/// A syllable further than this from every type founds a new one.
pub(super) const TYPE_RADIUS: f32 = 1.0;
/// Bounds the work on a day of recording; further syllables join the nearest type.
const MAX_TYPES: usize = 500;
/// A type's most typical member is sought among about this many.
const MAX_CANDIDATES: usize = 48;

/// Syllables that sound alike.
#[derive(Clone, Debug)]
pub struct TypeGroup {
    /// Indices of the repertoire's syllables, the most typical first. A muted type has none.
    pub members: Vec<usize>,
}

/// The types of the syllables that `chosen` names, in order of their first appearance.
///
/// This is k-medoids in which an outlier founds a new cluster, as in DP-means.
pub(super) fn group(all_features: &[SyllableFeatures], chosen: &[usize]) -> Vec<TypeGroup> {
    const ROUNDS: usize = 3;
    let distance = |a: usize, b: usize| all_features[a].distance(&all_features[b]);
    let mut centres: Vec<usize> = Vec::new();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for _ in 0..ROUNDS {
        groups = vec![Vec::new(); centres.len()];
        for &syllable in chosen {
            let distances = centres.iter().map(|&centre| distance(syllable, centre));
            match distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((nearest, far)) if far < TYPE_RADIUS || centres.len() == MAX_TYPES => {
                    groups[nearest].push(syllable);
                }
                _ => {
                    centres.push(syllable);
                    groups.push(vec![syllable]);
                }
            }
        }
        groups.retain(|group| !group.is_empty());
        groups.sort_by_key(|group| group[0]);
        centres = groups.iter().map(|group| medoid(group, distance)).collect();
    }
    let by_typicality = |(mut members, centre): (Vec<usize>, usize)| {
        members.sort_by(|&a, &b| distance(a, centre).total_cmp(&distance(b, centre)));
        TypeGroup { members }
    };
    groups.into_iter().zip(centres).map(by_typicality).collect()
}

fn medoid(members: &[usize], distance: impl Fn(usize, usize) -> f32) -> usize {
    let candidates: Vec<usize> =
        members.iter().copied().step_by(members.len().div_ceil(MAX_CANDIDATES)).collect();
    let closeness = |&a: &usize| -candidates.iter().map(|&b| distance(a, b)).sum::<f32>();
    candidates[argmax(&candidates.iter().map(closeness).collect::<Vec<_>>())]
}
