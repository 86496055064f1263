//! Gives each recording of a batch its boxes, from one table for all or from a folder of files.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::filter::LabelFilter;
use super::label::Selection;
use super::paths::{Likeness, LoosePath, RecordingIndex, folded};
use super::sources::{LabelSource, MAX_NAMES};
use crate::files::{self, FileError};

/// Formats round times and frequencies differently, by less than this.
const SAME_S: f64 = 0.001;
const SAME_HZ: f32 = 1.0;

/// Why labels fit none of a batch.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CatalogError {
    #[error(
        "{0} labels one recording, and there are {1}; give --labels a folder of files named after them, or a table with a column `Begin Path` or `File`"
    )]
    OneForMany(String, usize),
    #[error(transparent)]
    File(#[from] FileError),
}

/// The wanted boxes of each recording, which may be none, or why it has no labels.
pub(crate) type Catalog = Vec<Result<Vec<Selection>, String>>;

/// The boxes that one file has under one path, which may mean a certain recording.
struct Claim<'a> {
    source: &'a LabelSource,
    boxes: &'a [Selection],
    path: LoosePath,
    /// The path that the rows give, unless the label file's own stands for it.
    written: Option<&'a str>,
    likeness: Likeness,
    /// Whether it fits a recording in another folder just as well.
    is_shared: bool,
}

/// Reads the file or folder at `path` for `recordings`, each with the stem of its outputs.
pub(crate) fn catalog(
    path: &Path,
    recordings: &[(&Path, &str)],
    filter: &LabelFilter,
) -> Result<Catalog, CatalogError> {
    let (is_folder, mut sources) = (path.is_dir(), LabelSource::all(path, filter));
    if !is_folder {
        files::protect(path);
        sources[0].problem.take().map_or(Ok(()), Err)?;
    }
    let (catalog, is_used) = match &sources[..] {
        [only] if !is_folder && !only.names_recordings => {
            if recordings.len() > 1 {
                return Err(CatalogError::OneForMany(path.display().to_string(), recordings.len()));
            }
            only.warning.iter().for_each(|warning| files::warn(path, warning));
            (vec![Ok(only.boxes.values().flatten().cloned().collect())], true)
        }
        _ => {
            let claims = claims(&sources, recordings);
            let is_used = claims.iter().any(|claims| !claims.is_empty());
            let is_complete = !is_folder || sources.iter().any(LabelSource::is_combined);
            // A file that is named after no recording may have been a table for many.
            let unread = sources.iter().find(|source| {
                let is_claimed = || claims.iter().flatten().any(|it| it.source.path == source.path);
                source.problem.is_some() && !source.is_foreign && !is_claimed()
            });
            let resolve = |(claims, (_, stem)): (Vec<Claim>, &(&Path, &str))| {
                if claims.is_empty() && !is_complete {
                    return Err(format!(
                        "{} has no label file for it; name one {stem}.txt",
                        path.display()
                    ));
                }
                if let Some(unread) = unread.filter(|_| claims.is_empty()) {
                    let table = unread.path.display();
                    return Err(format!("its boxes may be in {table}; mend that file, or move it"));
                }
                agreed(best(&claims)?, filter)
            };
            (claims.into_iter().zip(recordings).map(resolve).collect(), is_used)
        }
    };
    if let Some(other) =
        sources.iter().flat_map(|it| it.boxes.keys().flatten()).next().filter(|_| !is_used)
    {
        files::warn(path, &format!("it names only other recordings, such as {other}"));
    }
    if catalog.iter().all(Result::is_ok) {
        check_name(path, &sources, filter)?;
    }
    Ok(catalog)
}

/// A name that no file has is a slip, unless a detector may just not have heard that bird.
fn check_name(path: &Path, sources: &[LabelSource], filter: &LabelFilter) -> Result<(), FileError> {
    let Some(wanted) = filter.name.as_ref().filter(|_| !sources.iter().any(|it| it.has_name))
    else {
        return Ok(());
    };
    let names: BTreeSet<&String> = sources.iter().flat_map(|it| &it.names).collect();
    let names: Vec<_> = names.into_iter().take(MAX_NAMES).collect();
    let problem = format!("no box is labelled {wanted:?}; choose from {names:?}");
    if sources.iter().any(|it| it.has_unscored_boxes) {
        return Err(FileError::new(path, problem));
    }
    if !names.is_empty() {
        files::warn(path, &problem);
    }
    Ok(())
}

/// For each recording, the boxes that may be meant for it.
fn claims<'a>(sources: &'a [LabelSource], recordings: &[(&Path, &str)]) -> Vec<Vec<Claim<'a>>> {
    let index = RecordingIndex::new(recordings.iter().map(|it| it.0));
    let by_output: HashMap<String, usize> =
        recordings.iter().map(|it| folded(it.1)).zip(0..).collect();
    let by_own_name = |name: &LoosePath| {
        let output = |stem| by_output.get(stem).filter(|_| name.is_bare());
        let stem = name.stems().into_iter().find(|&stem| output(stem).is_some() || index.has(stem));
        stem.map_or(Vec::new(), |stem| match output(stem) {
            Some(&number) => vec![(number, Likeness::OWN_STEM)],
            None => index.best(name, stem),
        })
    };
    let mut claims: Vec<Vec<Claim>> = recordings.iter().map(|_| Vec::new()).collect();
    // A CSV file that is named after a recording need not be its labels.
    for source in sources
        .iter()
        .filter(|it| !it.is_foreign || it.path.extension().is_some_and(|it| it == "txt"))
    {
        let folders = source.folders();
        for (written, boxes) in &source.boxes {
            let named = written.as_deref().map(LoosePath::new);
            // A table that is named after a recording may know it by the name that it had before.
            let named = named.filter(|it| {
                source.boxes.len() > 1 || index.has(&it.stem) || !source.is_combined()
            });
            let by_row = |path: &LoosePath| {
                let mut found = index.best(path, &path.stem);
                found.retain(|it| !index.lies_beside(it.0, path, &folders));
                found
            };
            let found = named.as_ref().map_or_else(|| by_own_name(&source.name), by_row);
            let is_shared = found.iter().any(|it| index.are_apart(it.0, found[0].0));
            if let Some(problem) =
                source.problem.as_ref().filter(|_| found.is_empty() && !source.is_foreign)
            {
                files::warn(&source.path, &format!("it is passed over: {}", problem.problem()));
            }
            if written.is_none() && source.boxes.len() > 1 && !boxes.is_empty() && found.is_empty()
            {
                files::warn(&source.path, "rows that name no recording are passed over");
            }
            for (number, likeness) in found {
                let written = written.as_deref().filter(|_| named.is_some());
                let path = named.clone().unwrap_or_else(|| source.name.clone());
                claims[number].push(Claim { source, boxes, path, written, likeness, is_shared });
            }
        }
    }
    claims
}

impl Claim<'_> {
    /// Whether `other` fits the recording so much better that this one is meant for a namesake.
    fn yields_to(&self, other: &Self) -> bool {
        let (own, theirs) = (self.likeness, other.likeness);
        let is_same_kind = self.written.is_some() == other.written.is_some();
        // Rows give paths from the root, which differs between machines. A file's own is relative.
        let is_astray = self.is_shared || !own.is_whole && self.written.is_none();
        match theirs.folders.cmp(&own.folders) {
            _ if self.source.path == other.source.path => theirs > own,
            Ordering::Greater => is_same_kind || is_astray || !own.is_whole,
            Ordering::Equal => is_astray && theirs.is_whole && !other.is_shared,
            Ordering::Less => false,
        }
    }
}

/// The claims that no other one beats, unless it is unclear whose they are.
fn best<'a>(all: &'a [Claim]) -> Result<Vec<&'a Claim<'a>>, String> {
    let claims: Vec<&Claim> =
        all.iter().filter(|it| !all.iter().any(|other| it.yields_to(other))).collect();
    let name = |it: &Claim| it.written.map_or(it.source.path.display().to_string(), str::to_owned);
    for claim in &claims {
        files::protect(&claim.source.path);
        let is_rival = |other: &&&Claim| {
            other.written.is_some() == claim.written.is_some()
                && !(other.likeness.is_whole || claim.likeness.is_whole)
                && !other.path.has_folders_of(&claim.path)
        };
        if claim.is_shared && !claim.boxes.is_empty() {
            return Err(format!(
                "the labels of {} fit another recording of its name as well; keep the labels in folders like those of the recordings",
                name(claim)
            ));
        } else if let Some(rival) = claims.iter().find(is_rival) {
            return Err(format!(
                "the labels of {} and of {} fit it equally; keep it in a folder like one of theirs",
                name(claim),
                name(rival)
            ));
        }
    }
    Ok(claims)
}

/// The boxes of several files for one recording, which must agree.
fn agreed(mut claims: Vec<&Claim>, filter: &LabelFilter) -> Result<Vec<Selection>, String> {
    // The Raven table beside that output of `analyze` is the one that people correct.
    let is_summary = |it: &&Claim| it.source.path.to_string_lossy().ends_with(".syllables.csv");
    if !claims.iter().all(is_summary) {
        claims.retain(|it| !is_summary(it));
    }
    for Claim { source, .. } in &claims {
        source.problem.as_ref().map_or(Ok(()), |problem| Err(problem.to_string()))?;
        source.warning.iter().for_each(|warning| files::warn(&source.path, warning));
    }
    // Each of BirdNET's formats has only some of a species' names.
    claims.retain(|it| filter.name.is_none() || !it.boxes.is_empty());
    let detail = |it: &&&Claim| {
        it.boxes.first().map(|it| (it.channel.is_some(), it.label.band_hz.is_some()))
    };
    let Some(fullest) = claims.iter().max_by_key(detail) else { return Ok(Vec::new()) };
    match claims.iter().find(|other| !are_same(fullest.boxes, other.boxes)) {
        None => Ok(fullest.boxes.to_vec()),
        Some(other) => Err(format!(
            "{} and {} give it different labels; keep one of them",
            other.source.path.display(),
            fullest.source.path.display()
        )),
    }
}

fn are_same(a: &[Selection], b: &[Selection]) -> bool {
    let is_same = |(a, b): (&Selection, &Selection)| {
        let (a, b) = (&a.label, &b.label);
        let is_near = |a: f32, b: f32| a == b || (a - b).abs() < SAME_HZ;
        (a.onset_s - b.onset_s).abs().max((a.offset_s - b.offset_s).abs()) < SAME_S
            && a.band_hz.zip(b.band_hz).is_none_or(|(a, b)| is_near(a.0, b.0) && is_near(a.1, b.1))
    };
    a.len() == b.len() && a.iter().zip(b).all(is_same)
}
