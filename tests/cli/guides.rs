//! The commands of the guides, run as they are written.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use crate::calls::*;
use crate::common::{column, mimus};

/// The code blocks of a page that are in this `language`.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

/// Runs each line of the page's shell blocks, and gives the exit status of each.
fn follow(page: &str, dir: &Path) -> Vec<i32> {
    let run = |line: &str| {
        let parts = line.split('"').enumerate();
        let words = parts.flat_map(|(at, part)| match at % 2 {
            0 => Vec::from_iter(part.split_whitespace()),
            _ => vec![part],
        });
        let words = Vec::from_iter(words);
        assert_eq!(words[0], "mimus");
        mimus(dir, &words[1..]).output().unwrap().status.code().unwrap()
    };
    blocks(page, "sh\n").flat_map(str::lines).map(run).collect()
}

fn recording(seed: u64) -> Field {
    Field::of(&GLIDE.sound()).echo(-12.0, seed).hiss(-30.0, seed)
}

#[test]
fn a_recording_becomes_a_bird_in_a_game() {
    let dir = tempdir().unwrap();
    recording(0).save(dir.path().join("tit.wav"));
    assert_eq!(follow(include_str!("../../docs/guide-game.md"), dir.path()), [0; 6]);
    for file in ["listen/tit.wav", "studio/mimus.js", "game/tit/manifest.json", "wood.wav"] {
        assert!(dir.path().join(file).exists(), "{file}");
    }
}

#[test]
fn a_season_and_a_detector_s_results_become_a_species() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    ["season", "birdnet"].iter().for_each(|name| fs::create_dir(dir.join(name)).unwrap());
    for (seed, confidence) in [(0, 0.9), (1, 0.85), (2, 0.3)] {
        recording(seed).save(dir.join(format!("season/{seed}.wav")));
        let header = "Start (s),End (s),Scientific name,Common name,Confidence";
        let table = format!("{header}\n0.0,3.0,Parus major,Great Tit,{confidence}\n");
        fs::write(dir.join(format!("birdnet/{seed}.BirdNET.results.csv")), table).unwrap();
    }
    // As the guide says, the report fails for the recording that got no preset.
    assert_eq!(follow(include_str!("../../docs/guide-survey.md"), dir), [0, 1, 0, 0, 0]);
    for file in ["report/index.html", "stimuli/parus-major.wav", "tables/1.notes.csv"] {
        assert!(dir.join(file).exists(), "{file}");
    }
}

#[test]
fn a_scene_becomes_labelled_soundscapes() {
    let (dir, page) = (tempdir().unwrap(), include_str!("../../docs/guide-training.md"));
    Field::silent().hiss(0.0, 0).save(dir.path().join("site.wav"));
    fs::write(dir.path().join("wood.toml"), blocks(page, "toml\n").next().unwrap()).unwrap();
    assert_eq!(follow(page, dir.path()), [0; 2]);
    assert!(column(dir.path().join("set/1.labels.csv"), "band_snr_db").len() > 10);
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = top.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let mut count = 0;
    for page in pages.chain(["README.md", "fitted/README.md"].map(|it| top.join(it))) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || {
                let slug = |heading: &str| {
                    let plain =
                        heading.replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "");
                    plain.trim().replace(' ', "-").to_lowercase()
                };
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(
                target.exists() && (anchor.is_empty() || has_anchor()),
                "{}: {link}",
                page.display()
            );
            count += 1;
        }
    }
    assert!(count > 100);
}
