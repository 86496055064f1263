//! `mimus sing`, `distill` and `list`.

use std::collections::HashSet;
use std::fs;

use assert_cmd::assert::Assert;
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::batch::said;
use crate::common::{mimus, read_wav};

const WHISTLER: &str = include_str!("../voices/whistler.json");

fn stderr(done: Assert) -> String {
    String::from_utf8_lossy(&done.get_output().stderr).into_owned()
}

#[test]
fn a_seed_gives_the_same_songs_by_any_name_and_another_seed_gives_others() {
    let dir = tempdir().unwrap();
    let sing = |args: &[&str]| {
        mimus(&dir, &["sing", "--seconds", "4", "--out", "."]).args(args).assert().success();
        read_wav(dir.path().join("parus-major.wav")).1
    };
    let first = sing(&["Great Tit"]);
    assert_eq!(first.len(), 4 * 48_000);
    assert_eq!(first, sing(&["wren", "PARUS MAJOR", "great tit", "--jobs", "1"]));
    assert_ne!(first, sing(&["Great Tit", "--seed", "1"]));
    assert_ne!(first, sing(&["Great Tit", "--dry"]));
}

#[test]
fn every_built_in_species_starts_within_a_second() {
    let dir = tempdir().unwrap();
    let library = concat!(env!("CARGO_MANIFEST_DIR"), "/fitted");
    mimus(&dir, &["sing", library, "--seconds", "1", "--dry", "--out", "."]).assert().success();
    for entry in fs::read_dir(&dir).unwrap() {
        let path = entry.unwrap().path();
        assert!(read_wav(&path).1.iter().any(|sample| sample.abs() > 0.003), "{}", path.display());
    }
}

#[test]
fn a_folder_named_after_a_species_hides_it_only_if_it_holds_presets() {
    let dir = tempdir().unwrap();
    let (dir, sing) = (dir.path(), "sing wren --seconds 1 --out wren");
    said(dir, sing, 0);
    said(dir, sing, 0);
    fs::write(dir.join("wren/mine.json"), WHISTLER).unwrap();
    said(dir, sing, 0);
    assert!(dir.join("wren/mine.wav").exists());
}

#[test]
fn distill_keeps_names_invents_no_credit_and_spares_a_good_file() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let read = |name: &str| fs::read_to_string(dir.join(name)).unwrap();
    let args = ["distill", "great tit", "--species", "parus major major", "--out", "."];
    mimus(dir, &args).assert().success();
    let good = read("parus-major.json");
    assert!(good.contains("Parus major") && good.contains("Great Tit"));
    let args = ["distill", "wren", "missing.json", "--species", "Parus major", "--out", "."];
    assert!(stderr(mimus(dir, &args).assert().code(1)).contains("kept as it was"));
    assert_eq!(read("parus-major.json"), good);

    fs::write(dir.join("mine.json"), WHISTLER).unwrap();
    said(dir, "distill mine.json --species made-up --out .", 0);
    assert!(!read("made-up.json").contains("sources"));
    said(dir, "distill mine.json --species ? --out .", 2);
}

#[test]
fn no_song_in_ten_minutes_repeats_exactly_even_without_variation() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("bird.json"), WHISTLER).unwrap();
    let options = "sing bird.json --seconds 600 --variation 0 --sample-rate 16000 --out .";
    mimus(&dir, &Vec::from_iter(options.split(' '))).assert().success();
    let (_, sound) = read_wav(dir.path().join("bird.wav"));
    // Not even a syllable repeats, so no song can.
    let syllables = sound.split(|&sample| sample == 0.0).filter(|part| part.len() > 200);
    let bits: Vec<Vec<u32>> =
        syllables.map(|it| it.iter().map(|x| x.to_bits()).collect()).collect();
    assert!(bits.len() > 1500);
    assert_eq!(bits.iter().collect::<HashSet<_>>().len(), bits.len());
}

#[test]
fn mistakes_are_explained_and_spare_the_other_inputs() {
    let dir = tempdir().unwrap();
    let sing = |args: &[&str]| mimus(&dir, &["sing", "--out", "."]).args(args).assert();
    let said = stderr(sing(&["nightingail", "cuckoo", "--seconds", "1"]).code(1));
    assert!(said.contains("did you mean \"Common Nightingale\"?"), "{said}");
    assert!(dir.path().join("cuculus-canorus.wav").exists());
    assert!(
        stderr(sing(&["wren", "--tempo", "9"]).code(2)).contains("--tempo is 9; make it 0.5 to 2")
    );
    sing(&["wren", "--seconds", "NaN"]).code(2);
    assert!(stderr(sing(&["dawn.wav"]).code(1)).contains("mimus fit"));
    fs::write(dir.path().join("none.json"), r#"{"version": 1, "seconds": 5, "syllables": []}"#)
        .unwrap();
    assert!(stderr(sing(&["none.json"]).code(1)).contains("no syllables"));
}

#[test]
fn distill_makes_one_credited_preset_a_species() {
    let dir = tempdir().unwrap();
    let names =
        [("a", "Parus major"), ("b", "parus major newtoni"), ("c", "../Pica/pica"), ("d", "")];
    for (stem, name) in names {
        let mut preset: Value = serde_json::from_str(WHISTLER).unwrap();
        preset["species"] = json!({ "scientific_name": name });
        preset["sources"] = json!([{ "recordist": stem }]);
        fs::write(dir.path().join(format!("{stem}.json")), preset.to_string()).unwrap();
    }
    let said = stderr(mimus(&dir, &["distill", ".", "--out", "out"]).assert().success());
    assert!(
        said.contains("4 presets into 3 species") && said.contains("names no species"),
        "{said}"
    );
    assert!(
        dir.path().join("out/pica-pica.json").exists() && dir.path().join("out/d.json").exists()
    );
    let text = fs::read_to_string(dir.path().join("out/parus-major.json")).unwrap();
    let tit: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(tit["sources"], json!([{ "recordist": "a" }, { "recordist": "b" }]));
    let said = stderr(mimus(&dir, &["distill", "d.json", "--out", "."]).assert().code(1));
    assert!(said.contains("would replace it"), "{said}");
}

#[test]
fn list_shows_the_species_with_their_licences() {
    let list = |args: &[&str]| {
        let done = mimus(".", &["list"]).args(args).assert().success();
        String::from_utf8_lossy(&done.get_output().stdout).into_owned()
    };
    assert_eq!(list(&[]).lines().count(), 1 + mimus::sing::library::entries().len());
    let credit = "XC25172 by Niels Krabbe, CC BY-NC-SA 3.0, https://xeno-canto.org/25172";
    assert!(list(&["BRAMBLING", "--credits"]).contains(credit));
    let free = list(&["--commercial"]);
    assert!(free.contains("Common Moorhen") && !free.contains("-NC"), "{free}");
    assert!(free.contains("attribution") && free.contains("share-alike"), "{free}");
}

#[test]
fn commercial_takes_a_species_free_voice_and_refuses_what_has_none() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let library = mimus::sing::library::entries().iter();
    let mut both =
        library.filter(|it| it.commercial().is_some() && !it.terms().allow_commercial_use());
    let name = both.next().unwrap().stem();
    let credits = |line: String| {
        said(dir, &format!("render {line} --seconds 1 --out x.wav"), 0);
        fs::read_to_string(dir.join("x.credits.txt")).unwrap()
    };
    fs::write(dir.join("open.toml"), format!("birds.preset = '{name}'")).unwrap();
    fs::write(dir.join("sold.toml"), format!("commercial = true\nbirds.preset = '{name}'"))
        .unwrap();
    assert!(credits("open.toml".into()).contains("-NC"));
    for line in [
        format!("--birds {name} --commercial"),
        "open.toml --commercial".into(),
        "sold.toml".into(),
    ] {
        let text = credits(line);
        assert!(!text.contains("-NC") && text.contains("https://"), "{text}");
    }
    said(dir, &format!("export {name} --commercial --to csv --out csv"), 0);
    assert!(
        !fs::read_to_string(dir.join(format!("csv/{name}.credits.txt"))).unwrap().contains("-NC")
    );

    let mut unknown: Value = serde_json::from_str(WHISTLER).unwrap();
    unknown["sources"] = json!([{ "file": "found.wav" }]);
    fs::write(dir.join("found.json"), unknown.to_string()).unwrap();
    for (bird, why) in
        [("hoatzin", "forbids commercial use"), ("found.json", "is not known to allow")]
    {
        fs::write(dir.join("x.toml"), format!("commercial = true\nbirds.preset = '{bird}'"))
            .unwrap();
        for line in [
            format!("sing {bird} --commercial --out no"),
            format!("export {bird} --commercial --to csv --out no"),
            format!("render --birds {bird} --commercial --out no/x.wav"),
            "render x.toml --out no/x.wav".into(),
        ] {
            assert!(said(dir, &line, 1).contains(why), "{line}");
        }
    }
    assert!(!dir.join("no").exists());
}
