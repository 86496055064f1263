//! The shape of the source: imports point down the floors that `lib.rs` lists.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The imports within a floor, which form no cycle: (module, what it may use).
const SIDEWAYS: &[(&str, &str)] = &[("audio", "preset"), ("sing", "synth")];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each module's floor, from the `// Floor N` comments.
fn floors() -> HashMap<String, u32> {
    let (mut floors, mut floor) = (HashMap::new(), None);
    for line in std::fs::read_to_string(source().join("lib.rs")).unwrap().lines() {
        if let Some(number) = line.strip_prefix("// Floor ") {
            floor = number.parse().ok();
        } else if let Some(name) = line.trim_start_matches("pub ").strip_prefix("mod ") {
            floors.insert(name.trim_end_matches(';').to_owned(), floor.expect(line));
        }
    }
    floors
}

/// A module's files and their code, without comments and tests, which may reach anywhere.
fn code(path: &Path) -> Vec<(PathBuf, String)> {
    if path.file_stem().unwrap().to_str().unwrap().ends_with("tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| code(&entry.unwrap().path())).collect();
    }
    let path = if path.exists() { path.to_owned() } else { path.with_extension("rs") };
    if path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    let text = std::fs::read_to_string(&path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let lines: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    vec![(path, lines.join("\n"))]
}

/// The modules that `code` names after `crate::`.
fn imports(code: &str) -> Vec<String> {
    let word = |text: &str| {
        text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let mut depth = 0;
        names.push(word(rest));
        for (at, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => names.push(word(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name: &String| !name.is_empty());
    names
}

#[test]
fn imports_point_down() {
    assert_eq!(imports("use crate::{a::{x, y}, b};\ncrate::c::f({ 1 }, z)"), ["a", "b", "c"]);
    let (floors, mut faults, mut seen) = (floors(), Vec::new(), 0);
    for (module, floor) in &floors {
        for (path, code) in code(&source().join(module)) {
            for used in imports(&code).into_iter().filter(|used| used != module) {
                let is_beside = floors[&used] == *floor && SIDEWAYS.contains(&(module, &used));
                if floors[&used] >= *floor && !is_beside {
                    faults.push(format!("{} uses {used}", path.display()));
                }
                seen += 1;
            }
        }
    }
    assert!(seen > 50, "only {seen} imports were found");
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(SIDEWAYS.iter().all(|&(module, used)| !SIDEWAYS.contains(&(used, module))));
}

/// The printing macros panic on a closed pipe, and a library has no business on the terminal.
#[test]
fn nothing_prints_by_macro() {
    for (path, code) in code(&source()) {
        let found = ["print!(", "println!(", "dbg!("].iter().find(|name| code.contains(**name));
        assert_eq!(found, None, "{}", path.display());
    }
}
