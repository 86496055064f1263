//! Names for outputs that never collide.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

/// A different stem for each path, even on a disk that ignores letter case.
///
/// A stem that is unique stays as it is. The others gain what tells them apart: their nearest
/// folders (`north-dawn`, `south-dawn`), their extension (`dawn-wav`, `dawn-mp3`), or a number.
pub(crate) fn unique_stems(paths: &[impl AsRef<Path>]) -> Vec<String> {
    let mut stems: Vec<String> = paths.iter().map(|path| text(path.as_ref().file_stem())).collect();
    let mut groups: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, stem) in stems.iter().enumerate() {
        groups.entry(stem.to_lowercase()).or_default().push(index);
    }
    let (alone, mut shared): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|(_, group)| group.len() == 1);
    let mut taken: HashSet<String> = alone.into_iter().map(|(stem, _)| stem).collect();
    shared.sort();
    for (_, group) in shared {
        let whole = |&index: &usize| {
            let path = paths[index].as_ref();
            (std::path::absolute(path).unwrap_or_else(|_| path.to_owned()), index)
        };
        // In order of their paths, so that the order of the arguments does not matter.
        let mut group: Vec<(PathBuf, usize)> = group.iter().map(whole).collect();
        group.sort();
        for ((_, index), name) in group.iter().zip(tell_apart(&group)) {
            let mut tries =
                std::iter::once(name.clone()).chain((2..).map(|n| format!("{name}-{n}")));
            stems[*index] = tries.find(|stem| taken.insert(stem.to_lowercase())).unwrap_or(name);
        }
    }
    stems
}

/// The shortest names that tell most of a group apart.
fn tell_apart(group: &[(PathBuf, usize)]) -> Vec<String> {
    // What all paths start with tells nothing. So `dawn.wav` keeps its stem beside `replay/dawn.wav`.
    let mut above = group[0].0.ancestors().skip(1);
    let common = above.find(|folder| group.iter().all(|(path, _)| path.starts_with(folder)));
    let paths: Vec<&Path> = group
        .iter()
        .map(|(path, _)| common.and_then(|common| path.strip_prefix(common).ok()).unwrap_or(path))
        .collect();
    let deepest = paths.iter().map(|path| path.components().count()).max().unwrap_or(0);
    let ways =
        [false, true].into_iter().flat_map(|ext| (0..deepest).map(move |depth| (depth, ext)));
    let names = ways.map(|(depth, extension)| -> Vec<String> {
        paths.iter().map(|path| name(path, depth, extension)).collect()
    });
    let different = |names: &Vec<String>| {
        names.iter().map(|name| name.to_lowercase()).collect::<HashSet<_>>().len()
    };
    names
        .min_by_key(|names| std::cmp::Reverse(different(names)))
        .unwrap_or_else(|| vec![String::new(); group.len()])
}

fn name(path: &Path, depth: usize, extension: bool) -> String {
    let folders =
        path.components().rev().skip(1).filter(|part| matches!(part, Component::Normal(_)));
    let mut parts: Vec<String> =
        folders.take(depth).map(|part| text(Some(part.as_os_str()))).collect();
    parts.reverse();
    parts.push(text(path.file_stem()));
    parts.extend(path.extension().filter(|_| extension).map(|part| text(Some(part))));
    parts.join("-")
}

fn text(part: Option<&std::ffi::OsStr>) -> String {
    part.unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use rand::seq::{IndexedRandom, SliceRandom};
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn shared_stems_gain_only_what_tells_them_apart() {
        let stems = |paths: &str| unique_stems(&paths.split(' ').collect::<Vec<_>>()).join(" ");
        assert_eq!(stems("a/wren.1.wav a/tit.wav"), "wren.1 tit");
        assert_eq!(
            stems("x/north/dawn.wav x/south/dawn.wav x/owl.wav"),
            "north-dawn south-dawn owl"
        );
        assert_eq!(stems("a/dawn.wav a/replay/dawn.wav"), "dawn replay-dawn");
        assert_eq!(stems("dawn.wav dawn.mp3"), "dawn-wav dawn-mp3");
        assert_eq!(stems("a/1/x.wav b/1/x.wav"), "a-1-x b-1-x");
        assert_eq!(stems("x.wav X.wav"), "x-2 X");
        assert_eq!(stems("a/x.wav b/x.wav a-x.wav"), "a-x-2 b-x a-x");
    }

    #[test]
    fn stems_never_collide_nor_depend_on_the_order() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let mut paths: Vec<String> = (0..rng.random_range(1..9))
                .map(|_| {
                    let mut pick = |from: &[&'static str]| *from.choose(&mut rng).unwrap();
                    [
                        pick(&["", "a/", "A/", "b/a/", "b-a/"]),
                        pick(&["x", "X", "a-x", "x-2", "x-wav"]),
                        pick(&["", ".wav", ".WAV"]),
                    ]
                    .concat()
                })
                .collect();
            paths.sort();
            paths.dedup();
            let stems: HashMap<_, _> = paths.iter().cloned().zip(unique_stems(&paths)).collect();
            let different: HashSet<_> = stems.values().map(|stem| stem.to_lowercase()).collect();
            assert_eq!(different.len(), paths.len(), "{stems:?}");
            paths.shuffle(&mut rng);
            assert_eq!(stems, paths.iter().cloned().zip(unique_stems(&paths)).collect());
        }
    }
}
