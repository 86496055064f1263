//! `mimus export`. What needs a real host is in `hosts`.

mod hosts;
mod studio;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tempfile::tempdir;

use crate::common::{mimus, read_wav};

const TARGETS: [&str; 5] = ["web", "supercollider", "pd", "samples", "csv"];
/// Text that would end a string, comment, message, element or folder in one target or another.
const AWKWARD: &str =
    "Émeu \"1\"; it's, $1 \\\" */ ../../up\n</script><b>x</b> <region> /* BIRDS */ SIZE; \\";

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read_json(path: impl AsRef<Path>) -> Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

/// The test whistler, under an awkward name and a non-commercial licence.
fn awkward_preset() -> Value {
    let mut preset = read_json(repository("tests/voices/whistler.json"));
    preset["species"] = json!({ "common_name": AWKWARD });
    preset["sources"] = json!([{ "xc_id": 77, "recordist": AWKWARD, "licence": "CC BY-NC 4.0" }]);
    preset
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn rows(path: PathBuf) -> Vec<std::collections::HashMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn every_target_credits_its_sources_says_what_it_omits_and_stays_in_its_folder() {
    let dir = tempdir().unwrap();
    let mut preset = awkward_preset();
    preset["syllables"][0]["syrinxes"] = json!([{
        "pressure_pa": [[0, 1500], [0.1, 1500]], "gape_mm": [[0, 3]], "beak_mm": 20,
        "sides": [{ "tension_hz": [[0, 800]] }], "trachea": { "length_mm": 70, "radius_mm": 3 },
    }]);
    let inputs = ["...json", "a; 'b' $1.json", "a b 1.json"];
    inputs.iter().for_each(|name| fs::write(dir.path().join(name), preset.to_string()).unwrap());
    for target in TARGETS {
        let out = format!("out/{target}");
        let options =
            ["export", "--to", target, "--songs", "2", "--variations", "1", "--out", &out];
        let done = mimus(&dir, &options).args(inputs).assert().success();
        let said = String::from_utf8_lossy(&done.get_output().stderr);
        assert!(said.contains("exported 3 presets") && said.contains("non-commercial"), "{said}");
        assert_eq!(
            said.contains("syrinx notes (1) are left out"),
            !["samples", "web"].contains(&target),
            "{said}"
        );
        let files = files_under(&dir.path().join(&out));
        let text: String = files.iter().filter_map(|path| fs::read_to_string(path).ok()).collect();
        assert!(text.matches("XC77 by Émeu").count() >= 3, "{target}");
        assert!(text.contains("NON-COMMERCIAL"), "{target}");
        assert_eq!(
            text.contains("syrinx notes (1) are left out"),
            !["samples", "web"].contains(&target)
        );
    }
    let out = dir.path().join("out");
    let in_a_target = |path: &PathBuf| TARGETS.iter().any(|it| path.starts_with(out.join(it)));
    assert_eq!(files_under(dir.path()).iter().filter(|it| !in_a_target(it)).count(), inputs.len());
    let page = fs::read_to_string(out.join("web/index.html")).unwrap();
    assert_eq!(page.matches("</script>").count(), 4);
}

#[test]
fn csv_holds_the_control_points_and_the_curve_between_them() {
    let dir = tempdir().unwrap();
    let whistler = repository("tests/voices/whistler.json");
    mimus(&dir, &["export", "--to", "csv", "--out", "."]).arg(whistler).assert().success();
    let points = rows(dir.path().join("whistler.points.csv"));
    let free = points.iter().find(|row| row["syllable"] == "3" && row["point"] == "2").unwrap();
    let controls = ["control1_s", "control1", "control2_s", "control2"].map(|key| &free[key]);
    assert_eq!(controls, ["0.063", "3400", "0.0135", "1500"]);

    let curves = rows(dir.path().join("whistler.curves.csv"));
    let row = curves.iter().find(|row| row["time_s"] == "0.564").unwrap();
    // The second syllable's first note, at u = 0.4 of its Béziers and 6 dB down.
    let bezier = |[a, b, c, d]: [f64; 4]| 0.216 * a + 0.432 * b + 0.288 * c + 0.064 * d;
    let number = |key: &str| row[key].parse::<f64>().unwrap();
    assert!((number("f0_hz") - bezier([7600.0, 7000.0, 3400.0, 2800.0])).abs() < 0.1);
    assert!((number("amplitude") - 0.501_187 * bezier([0.0, 0.6, 0.5, 0.0])).abs() < 1e-4);
    assert_eq!(rows(dir.path().join("whistler.notes.csv")).len(), 4);
    assert_eq!(rows(dir.path().join("whistler.spectra.csv"))[1]["level_db"], "-22.00");
}

#[test]
fn samples_are_clean_different_and_as_the_manifest_says() {
    let dir = tempdir().unwrap();
    mimus(&dir, &["export", "great tit", "--to", "samples", "--songs", "3", "--out", "."])
        .assert()
        .success();
    let folder = dir.path().join("parus-major");
    let manifest = read_json(folder.join("manifest.json"));
    let list = |value: &Value| value.as_array().unwrap().clone();
    let total =
        |items: &Value, key| list(items).iter().map(|it| it[key].as_f64().unwrap()).sum::<f64>();
    let types = list(&manifest["types"]);
    let mut weights =
        vec![total(&manifest["songs"], "weight"), total(&manifest["types"], "start_weight")];
    weights.extend(types.iter().map(|kind| total(&kind["next"], "weight")));
    assert!(weights.iter().all(|sum| (sum - 1.0).abs() < 0.01), "{weights:?}");

    let (mut sounds, mut peak) = (Vec::new(), 0f32);
    let variations = types.iter().flat_map(|kind| list(&kind["variations"]));
    for entry in variations.chain(list(&manifest["songs"])) {
        let (spec, sound) = read_wav(folder.join(entry["file"].as_str().unwrap()));
        assert_eq!((spec.channels, spec.sample_rate, spec.bits_per_sample), (1, 48_000, 24));
        assert!((sound.len() as f64 / 48e3 - entry["seconds"].as_f64().unwrap()).abs() < 0.011);
        assert_eq!([sound[0], sound[sound.len() - 1]], [0.0; 2], "{entry}");
        peak = sound.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
        assert!(!sounds.contains(&sound), "{entry}");
        sounds.push(sound);
    }
    assert!((20.0 * peak.log10() + 1.0).abs() < 0.01);
    // The test in sfizz would miss the loss of this on most runs.
    let map = fs::read_to_string(folder.join("parus-major.sfz")).unwrap();
    assert!(map.contains("<control> hint_ram_based=1"));
}

#[test]
fn only_the_web_takes_the_whole_library_and_a_bad_preset_spares_the_rest() {
    let dir = tempdir().unwrap();
    mimus(&dir, &["export", "--to", "pd", "--out", "pd"]).assert().code(2);
    mimus(&dir, &["export", "--to", "web", "--out", "web"]).assert().success();
    let built_in = mimus::sing::library::entries().len();
    assert_eq!(files_under(&dir.path().join("web/birds")).len(), built_in);

    let mut huge = awkward_preset();
    huge["syllables"][2]["repeat"]["count"] = json!(1_000_000);
    fs::write(dir.path().join("huge.json"), huge.to_string()).unwrap();
    let done =
        mimus(&dir, &["export", "huge.json", "rook", "--to", "pd", "--out", "pd"]).assert().code(1);
    assert!(String::from_utf8_lossy(&done.get_output().stderr).contains("mimus distill"));
    assert!(dir.path().join("pd/corvus-frugilegus~-help.pd").exists());
}

#[test]
fn what_an_earlier_export_left_is_warned_of() {
    let dir = tempdir().unwrap();
    let export =
        |line: &str| crate::batch::said(dir.path(), &format!("export {line} --out out"), 0);
    assert!(!export("cuckoo --to samples --songs 3 --variations 1").contains("warning"));
    let said = export("cuckoo --to samples --songs 1 --variations 1");
    assert!(said.contains("songs: it also holds 2 files of an earlier run"), "{said}");
    assert!(!export("cuckoo --to web").contains("warning"));
    assert!(export("magpie --to web").contains("such as cuculus-canorus.json"));
}

#[test]
fn a_licence_in_plain_words_is_non_commercial_too() {
    let mut source = mimus::preset::Source::default();
    for (licence, is) in [("Non-commercial use only", true), ("Commercial use, once paid", false)] {
        source.licence = Some(licence.into());
        assert_eq!(source.is_non_commercial(), is);
    }
}
