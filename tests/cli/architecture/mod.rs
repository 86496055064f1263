//! The shape of the source: imports point down the floors that each `lib.rs` lists, and form no circle.

mod imports;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use imports::Crate;

/// The imports within a floor: (module, what it may use).
const SIDEWAYS: &[(&str, &str)] = &[("audio", "preset"), ("sing", "synth")];

/// The `src` folder of each crate.
fn sources() -> Vec<PathBuf> {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = top.join("crates").read_dir().unwrap().map(|entry| entry.unwrap().path());
    crates.chain([top.to_owned()]).map(|folder| folder.join("src")).collect()
}

/// Each module's floor, from the `// Floor N` comments. A crate of a few files has none.
fn floors(source: &Path) -> HashMap<String, u32> {
    let (mut floors, mut floor) = (HashMap::new(), None);
    for line in std::fs::read_to_string(source.join("lib.rs")).unwrap().lines() {
        if let Some(number) = line.strip_prefix("// Floor ") {
            floor = number.parse().ok();
        } else if let Some(name) = line.trim_start_matches("pub ").strip_prefix("mod ") {
            floors.extend(floor.map(|floor| (name.trim_end_matches(';').to_owned(), floor)));
        }
    }
    floors
}

#[test]
fn imports_point_down() {
    let (mut faults, mut seen) = (Vec::new(), 0);
    for source in sources() {
        let (floors, code) = (floors(&source), Crate::read(&source));
        for (module, file) in &code.0 {
            let Some((own, floor)) = module.first().and_then(|it| floors.get_key_value(it)) else {
                continue;
            };
            let imports = code.imports(module);
            for used in imports.iter().filter_map(|it| it.first()).filter(|used| *used != own) {
                let is_beside = floors[used] == *floor && SIDEWAYS.contains(&(own, used));
                if floors[used] >= *floor && !is_beside {
                    faults.push(format!("{} uses {used}", source.join(&file.path).display()));
                }
                seen += 1;
            }
        }
    }
    assert!(seen > 200, "only {seen} imports were found");
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(SIDEWAYS.iter().all(|&(module, used)| !SIDEWAYS.contains(&(used, module))));
}

#[test]
fn a_circle_is_found_through_re_exports_and_inline_paths() {
    let code = |c: &str| {
        let files = [
            ("lib.rs", "mod m;"),
            ("m/mod.rs", "mod a;\nmod b;\nmod c;\npub use a::A;\npub(crate) use b::{self, B};"),
            ("m/a.rs", "use super::{\nB,\n};"),
            ("m/b.rs", "fn f() { crate::m::c::g() }"),
            ("m/c.rs", c),
        ];
        Crate::of(files.map(|(path, text)| (path.into(), text.into())))
    };
    assert!(code("// use super::A;\nuse std::fmt;").circles().is_empty());
    let files = ["m/a.rs", "m/b.rs", "m/c.rs"].map(Path::new);
    assert_eq!(code("use super::A;").circles(), [files.to_vec()].into());
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let crates: Vec<Crate> = sources().iter().map(|source| Crate::read(source)).collect();
    let circles: Vec<_> = crates.iter().flat_map(Crate::circles).collect();
    assert!(
        circles.is_empty(),
        "{}",
        Vec::from_iter(circles.iter().map(|it| format!("{it:?}"))).join("\n")
    );
}

/// The printing macros panic on a closed pipe, and a library has no business on the terminal.
#[test]
fn nothing_prints_by_macro() {
    for file in sources().iter().flat_map(|source| Crate::read(source).0.into_values()) {
        let found = ["print!(", "println!(", "dbg!("].iter().find(|it| file.body.contains(**it));
        assert_eq!(found, None, "{}", file.path.display());
    }
}
