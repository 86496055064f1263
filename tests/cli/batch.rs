//! Large batches: reruns, interruptions, shards, and what stands in their way.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::common::{mimus, write_wav};
use crate::formats::{RATE_HZ, song};

/// Twelve different recordings in `dir/in`, some of which share a stem, among stray files.
fn recordings() -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    let names =
        "a.wav,b.WAV,c.wav,d.wav,e.wav,f.wav,f.mp3,h,i.wav,north/dawn.wav,south/dawn.wav,é g.wav";
    for (name, index) in names.split(',').zip(0u8..) {
        let path = dir.path().join("in").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        write_wav(path, RATE_HZ, 1, &song(2000.0 + 150.0 * f32::from(index)));
    }
    for stray in ["._a.wav", "cover.jpg", "notes.txt", ".DS_Store"] {
        fs::write(dir.path().join("in").join(stray), "not a recording at all").unwrap();
    }
    dir
}

/// Every file of a folder, hidden ones too.
fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    entries
        .map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()))
        .collect()
}

/// The messages of a command that ends with `status`.
pub fn said(dir: &Path, line: &str, status: i32) -> String {
    let assert = mimus(dir, &line.split(' ').collect::<Vec<_>>()).assert().code(status);
    String::from_utf8_lossy(&assert.get_output().stderr).into_owned()
}

fn spawnable(dir: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mimus"));
    command.current_dir(dir).args(line.split(' '));
    command
}

#[test]
fn a_killed_batch_and_three_shards_give_the_files_of_an_unbroken_one() {
    let dir = recordings();
    let dir = dir.path();
    said(dir, "fit in --out whole", 0);
    let whole = contents(&dir.join("whole"));
    let stems: Vec<_> = whole.keys().map(|name| name.trim_end_matches(".json")).collect();
    assert_eq!(stems.join(","), "a,b,c,d,e,f-mp3,f-wav,h,i,north-dawn,south-dawn,é g");

    let mut child =
        spawnable(dir, "fit in --out killed --jobs 1").stderr(Stdio::null()).spawn().unwrap();
    let done = || whole.keys().filter(|name| dir.join("killed").join(name).exists()).count();
    while done() < 5 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    let kept = done();
    assert!(said(dir, "fit in --out killed", 0).contains(&format!("skipped {kept} recordings")));
    assert!(contents(&dir.join("killed")) == whole);

    let shard = |index| {
        spawnable(dir, &format!("fit in --out shards --shard {index}/3"))
            .stderr(Stdio::piped())
            .spawn()
    };
    for child in [1, 2, 3].map(shard) {
        let output = child.unwrap().wait_with_output().unwrap();
        assert!(
            output.status.success() && output.stderr.starts_with(b"fitted 4 recordings"),
            "{output:?}"
        );
    }
    assert!(contents(&dir.join("shards")) == whole);
}

#[test]
fn a_rerun_fits_again_only_what_has_changed() {
    let dir = recordings();
    let (dir, fit) = (dir.path(), "fit in/a.wav in/c.wav in/d.wav in/e.wav ./in/a.wav --out out");
    assert!(said(dir, fit, 0).contains("fitted 4 recordings"));
    assert!(said(dir, fit, 0).starts_with("skipped 4 recordings"));
    let edit = |name: &str, change: fn(String) -> String| {
        let path = dir.join("out").join(name);
        fs::write(&path, change(fs::read_to_string(&path).unwrap())).unwrap();
    };
    write_wav(dir.join("in/a.wav"), RATE_HZ, 1, &song(5000.0));
    edit("c.json", |text| text[..100].into());
    edit("d.json", |text| {
        text.replace(concat!("mimus ", env!("CARGO_PKG_VERSION")), "mimus 0.0.1")
    });
    assert!(said(dir, fit, 0).contains("fitted 3 recordings"));
    assert!(said(dir, &format!("{fit} --seed 1"), 0).contains("fitted 4 recordings"));
}

#[test]
fn a_rerun_loses_no_edit() {
    let dir = recordings();
    let (dir, fit) = (dir.path(), "fit in/a.wav --out .");
    let read = |name: &str| fs::read_to_string(dir.join(name)).unwrap();
    said(dir, fit, 0);
    let named = read("a.json").replacen('{', r#"{"species": {"common_name": "Mine"},"#, 1);
    fs::write(dir.join("a.json"), &named).unwrap();
    said(dir, fit, 0);
    assert_eq!(read("a.json"), named);
    fs::write(dir.join("in/manifest.csv"), "file,recordist\na.wav,Test\n").unwrap();
    assert!(said(dir, fit, 0).starts_with("skipped"));
    assert!(read("a.json").contains("Mine") && read("a.json").contains("Test"));

    for (slip, aside) in [("gain_dB", "a.json.old"), ("gain", "a.json.old2")] {
        let edited = named.replace("gain_db", slip);
        fs::write(dir.join("a.json"), &edited).unwrap();
        assert!(said(dir, fit, 0).contains(&format!("is kept as ./{aside}")));
        assert!(read(aside) == edited && read("a.json").contains("gain_db"));
    }
}

#[test]
fn bad_inputs_are_named_and_the_rest_are_done() {
    let dir = recordings();
    let dir = dir.path();
    fs::write(dir.join("empty.wav"), "").unwrap();
    let messages = said(dir, "fit missing.wav empty.wav in/notes.txt in/a.wav --out out", 1);
    for expected in [
        "missing.wav: there is no such file",
        "empty.wav: the file is empty",
        "notes.txt: this is not a sound file",
        "3 of 4 inputs failed",
    ] {
        assert!(messages.contains(expected), "{messages}");
    }
    assert_eq!(contents(&dir.join("out")).into_keys().collect::<Vec<_>>(), ["a.json"]);
    assert!(said(dir, "fit out --out out", 1).contains("found no recordings in out"));
    assert!(said(dir, "fit in --out out --shard 0/3", 2).contains("I from 1 to N"));
    assert!(said(dir, "fit in --out out --shard 13/20", 0).contains("has no recordings"));
}

#[test]
fn no_output_replaces_an_input() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    write_wav(dir.join("song.json"), RATE_HZ, 1, &song(3000.0));
    let before = contents(dir);
    assert!(said(dir, "fit song.json --out .", 1).contains("this is an input"));
    assert!(contents(dir) == before);
}

#[test]
fn a_closed_pipe_stops_nothing() {
    let dir = recordings();
    for line in ["--help", "completions bash", "schema", "list", "fit in/a.wav --out out"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status =
            spawnable(dir.path(), line).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert!(status.unwrap().success(), "{line}");
    }
    assert!(dir.path().join("out/a.json").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_a_message_and_no_half_file() {
    let dir = recordings();
    let dir = dir.path();
    said(dir, "fit in/a.wav --out .", 0);
    fs::create_dir(dir.join("full")).unwrap();
    std::os::unix::fs::symlink("/dev/full", dir.join("full/a.wav")).unwrap();
    assert!(said(dir, "replay a.json --out full", 1).contains("a.wav: the disk is full"));
    for line in ["--help", "--version", "list"] {
        let full = fs::File::create("/dev/full").unwrap();
        assert_eq!(spawnable(dir, line).stdout(full).output().unwrap().status.code(), Some(1));
    }

    // A limit on the size of files fails a write half way, as a filling disk does.
    let script = r#"trap '' XFSZ; ulimit -f 20; exec "$0" replay a.json --out small"#;
    let output = Command::new("/bin/sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_mimus")])
        .current_dir(dir)
        .output()
        .unwrap();
    assert!(output.status.code() == Some(1) && output.stderr.starts_with(b"error: "), "{output:?}");
    assert!(contents(&dir.join("small")).is_empty());
}

#[test]
fn every_command_has_examples_and_completes_in_the_shell() {
    let printed = |args: &[&str]| String::from_utf8(mimus(".", args).unwrap().stdout).unwrap();
    let (help, script) = (printed(&["--help"]), printed(&["completions", "fish"]));
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !matches!(*name, "" | "help"))
        .collect();
    assert!(commands.len() > 12, "{help}");
    let lacking = |name: &&str| {
        !printed(&[name, "--help"]).contains(&format!("  mimus {name}"))
            || !script.contains(&format!("\"{name}\""))
    };
    assert_eq!(commands.into_iter().filter(lacking).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn separate_calls_on_two_recordings_of_one_stem_lose_nothing() {
    let dir = recordings();
    let dir = dir.path();
    for (command, kept) in [("fit", "dawn.json"), ("analyze", "dawn.raven.txt")] {
        let run = |rest: &str| said(dir, &format!("{command} --out {command} in/{rest}"), 0);
        run("north/dawn.wav --band 1000:9000");
        assert!(!run("north/dawn.wav").contains("warning"));
        let north = contents(&dir.join(command));
        assert!(run("south/dawn.wav").contains("another recording"));
        let both = contents(&dir.join(command));
        assert!(both.len() == 2 * north.len() && both[kept] != north[kept]);
        assert!(north.iter().all(|(name, bytes)| both[&format!("{name}.old")] == *bytes));
    }
}

#[test]
fn a_guess_at_a_code_page_is_told_once() {
    let dir = recordings();
    let dir = dir.path();
    fs::write(dir.join("in/manifest.csv"), b"file,recordist\na.wav,Ji\xf8\xed Dvo\xf8\xe1k\n")
        .unwrap();
    let messages = said(dir, "fit in/a.wav in/c.wav --out .", 0);
    assert_eq!(
        messages.matches("manifest.csv: its code page was guessed").count(),
        1,
        "{messages}"
    );
    assert!(fs::read_to_string(dir.join("a.json")).unwrap().contains("Jiří Dvořák"));
}
