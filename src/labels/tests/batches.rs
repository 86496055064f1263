//! Which boxes each recording of a batch gets.

use std::path::{Path, PathBuf};

use crate::files::write_atomic;
use crate::labels::{LabelFilter, catalog};

const RAVEN: &str = "Selection\tChannel\tBegin Time (s)\tEnd Time (s)\tCommon Name\tSpecies Code\t\
    Confidence\tBegin Path\tFile Offset (s)\n";
const CSV: &str = "Start (s),End (s),Scientific name,Common name,Confidence,File\n";

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| write_atomic(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    /// The onsets of each recording's boxes, or the message, parted by bars.
    fn onsets(
        &self,
        labels: &str,
        recordings: &str,
        name: &str,
        min_confidence: Option<f64>,
    ) -> String {
        let paths: Vec<PathBuf> = recordings.split(' ').map(|it| self.0.path().join(it)).collect();
        let stems = crate::files::unique_stems(&paths);
        let named: Vec<(&Path, &str)> =
            paths.iter().zip(&stems).map(|it| (&**it.0, &**it.1)).collect();
        let filter =
            LabelFilter { name: Some(name.into()).filter(|_| !name.is_empty()), min_confidence };
        let all = match catalog(&self.0.path().join(labels), &named, &filter) {
            Ok(all) => all,
            Err(error) => return error.to_string(),
        };
        let onsets = all.into_iter().map(|boxes| {
            boxes.map_or_else(
                |problem| problem,
                |boxes| {
                    Vec::from_iter(boxes.iter().map(|it| it.label.onset_s.to_string())).join(" ")
                },
            )
        });
        Vec::from_iter(onsets).join("|")
    }
}

#[test]
fn a_combined_table_from_another_machine_is_shared_out_by_folder_and_stem() {
    let table = format!(
        "{RAVEN}1\t1\t3\t6\tGreat Tit\tgretit1\t0.9\tD:\\Season\\North\\dawn.WAV\t3\n\
         2\t1\t69\t72\tGreat Tit\tgretit1\t0.4\tD:\\Season\\South\\dawn.WAV\t9\n\
         3\t1\t120\t123\tTawny Owl\ttawowl1\t0.9\tD:\\Season\\dusk.WAV\t0\n"
    );
    let folder = Folder::with(&[("out/BirdNET_SelectionTable.txt", &table)]);
    let all = "north/dawn.flac south/dawn.wav west/dawn.wav dusk.wav noon.wav";
    for labels in ["out", "out/BirdNET_SelectionTable.txt"] {
        assert_eq!(folder.onsets(labels, all, "great  tit", None), "3|9|||");
        assert_eq!(folder.onsets(labels, all, "GRETIT1", Some(0.5)), "3||||");
        assert_eq!(folder.onsets(labels, all, "", Some(0.9)), "3|||0|");
        assert_eq!(folder.onsets(labels, "south/dawn.wav", "Great Tit", None), "9");
        assert_eq!(folder.onsets(labels, "noon.wav", "Great Tit", None), "");
        assert!(folder.onsets(labels, "west/dawn.wav", "", None).contains("fit it equally"));
        assert_eq!(folder.onsets(labels, all, "Tit", None), "||||");
    }
}

#[test]
fn a_recording_does_not_take_the_boxes_of_its_namesake() {
    let table = format!("{CSV}3,6,Parus major,Great Tit,0.9,/mnt/north/dawn.wav\n");
    let folder =
        Folder::with(&[("all.csv", &table), ("north/dawn.wav", ""), ("south/dawn.wav", "")]);
    assert_eq!(folder.onsets("all.csv", "south/dawn.wav", "Parus_major", None), "");
    assert_eq!(folder.onsets("all.csv", "north/dawn.wav", "Parus_major", None), "3");
    assert_eq!(folder.onsets("all.csv", "moved/here/dawn.wav", "Parus_major", None), "3");
    let both = folder.onsets("all.csv", "x/a/dawn.wav x/b/dawn.wav", "", None);
    assert_eq!(both.matches("fit another recording of its name").count(), 2, "{both}");
}

#[test]
fn a_recording_does_not_take_the_boxes_of_a_site_that_is_not_on_the_disk() {
    let row = |onset: u8, path: &str| format!("{onset},9,Parus major,Great Tit,0.9,{path}\n");
    let table = [CSV, &row(3, "/mnt/a/0500.wav"), &row(6, "/mnt/b/0600.wav")].concat();
    let folder = Folder::with(&[("all.csv", &table)]);
    assert_eq!(folder.onsets("all.csv", "b/0500.wav b/0600.wav", "", None), "|6");
    assert_eq!(folder.onsets("all.csv", "both/0500.wav both/0600.wav", "", None), "3|6");
}

#[test]
fn a_path_may_hold_commas_and_be_written_in_several_ways() {
    let paths =
        ["/Oxford, UK/rec/a,b.wav", "/Oxford, UK/REC./a,b.wav", "/oxford, uk/ｒｅｃ/A,B.WAV"];
    let rows = paths.iter().zip(1..).map(|(path, at)| format!("{at},9,Parus,Tit,0.9,{path}\n"));
    let folder = Folder::with(&[("all.csv", &(CSV.to_owned() + &String::from_iter(rows)))]);
    assert_eq!(folder.onsets("all.csv", "rec/a,b.wav rec/c.wav", "", None), "1 2 3|");
}

#[test]
fn a_recording_fails_if_its_boxes_may_be_in_a_broken_table() {
    let table = |name: &str| format!("{CSV}3,6,Parus major,Great Tit,0.9,{name}\n");
    let cut_short = table("b.wav") + "9,";
    let folder = Folder::with(&[("day1.csv", &table("a.wav")), ("day2.csv", &cut_short)]);
    assert!(folder.onsets(".", "a.wav b.wav", "", None).starts_with("3|its boxes may be in"));
}

#[test]
fn mirrored_folders_may_hold_all_of_birdnets_formats_at_once() {
    let tit = |path: &str| format!("{CSV}3.0,6.0,Parus major,Great Tit,0.9,{path}\n");
    let raven =
        format!("{RAVEN}1\t1\t3.0\t6.0\tGreat Tit\tgretit1\t0.9\t/in/north/dawn.wav\t3.0\n");
    let folder = Folder::with(&[
        ("out/north/dawn.BirdNET.results.txt", "3.0\t6.0\tParus major, Great Tit\t0.9\n"),
        ("out/north/dawn.BirdNET.results.csv", &tit("/in/north/dawn.wav")),
        ("out/north/dawn.BirdNET.selection.table.txt", &raven),
        ("out/south/dawn.BirdNET.results.txt", "9.0\t12.0\tParus major_Great Tit\t0.2\n"),
        ("out/dawn.BirdNET.results.txt", ""),
        ("out/dawn.2.BirdNET.results.txt", "0\t3\tParus major_Great Tit\t0.9\n"),
        ("out/BirdNET_analysis_params.csv", "Splitting,Segment length\n600,3.0\n"),
    ]);
    let all = "in/north/dawn.wav in/south/dawn.wav in/dawn.wav";
    for name in ["Great Tit", "parus major", ""] {
        assert_eq!(folder.onsets("out", all, name, None), "3|9|");
        assert_eq!(folder.onsets("out", all, name, Some(0.5)), "3||");
        assert_eq!(folder.onsets("out", "in/south/dawn.wav", name, None), "9");
    }
    assert_eq!(folder.onsets("out", all, "gretit1", None), "3||");
    assert!(folder.onsets("out", "in/noon.wav", "", None).contains("has no label file for it"));
}

#[test]
fn a_table_of_one_recording_follows_it_when_both_are_renamed() {
    let table = format!("{RAVEN}1\t1\t3\t6\tGreat Tit\tgretit1\t0.9\tREC001.wav\t3\n");
    let folder = Folder::with(&[("dawn.Table.1.selections.txt", &table)]);
    assert_eq!(folder.onsets(".", "dawn.wav", "", None), "3");
    assert_eq!(folder.onsets("dawn.Table.1.selections.txt", "dawn.wav dusk.wav", "", None), "3|");
}

#[test]
fn a_name_is_matched_whole() {
    let folder = Folder::with(&[("a.txt", "0\t1\tsong\n1\t2\tsong_b\n2\t3\tCetti’s Warbler\n")]);
    assert_eq!(folder.onsets("a.txt", "a.wav", "song", Some(0.5)), "0");
    assert_eq!(folder.onsets("a.txt", "a.wav", "cetti's warbler", None), "2");
    assert!(folder.onsets("a.txt", "a.wav", "b", None).contains("choose from [\"Cetti"));
}

#[test]
fn accents_match_however_they_are_composed() {
    let table =
        format!("{CSV}3,6,Parus major,Me\u{301}sange,0.9,/e\u{301}te\u{301}/fore\u{302}t.wav\n");
    let folder = Folder::with(&[("all.csv", &table)]);
    assert_eq!(folder.onsets("all.csv", "été/forêt.wav hiver/forêt.wav", "mésange", None), "3|");
}
