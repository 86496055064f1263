//! Lists the presets in `fitted/`, so that `sing::library` can build them into the binary.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=fitted");
    let mut paths = Vec::new();
    for entry in fs::read_dir("fitted")? {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort();
    let text = |path: String| {
        format!(r#"include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?}))"#)
    };
    let entries = paths.iter().filter_map(|path| path.file_stem()?.to_str()).map(|stem| {
        let second = format!("fitted/commercial/{stem}.json");
        let second = if Path::new(&second).exists() {
            format!("Some({})", text(second))
        } else {
            "None".into()
        };
        format!("({stem:?}, {}, {second}),", text(format!("fitted/{stem}.json")))
    });
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(out.join("library.rs"), format!("&[{}]", entries.collect::<String>()))
}
