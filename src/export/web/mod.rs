//! The ES module, and the studio page that is built on it.
//!
//! The module reads presets as they are, since the studio edits them. Its source is several
//! modules; browsers import none from a page on disk, so they are joined here. The player's
//! WebAssembly goes into the same text, so that a page needs no second request.

use base64::prelude::*;
use serde_json::{Value, json};

use super::{Flat, Sink};
use crate::files::FileError;
use crate::sing::library;

/// In an order in which each needs only those before it.
const PLAYER: [&str; 10] = [
    include_str!("player/preset.js"),
    include_str!("player/embedded.js"),
    include_str!("player/sound.js"),
    include_str!("player/module.js"),
    include_str!("player/controls.js"),
    include_str!("player/songs.js"),
    include_str!("player/stream.js"),
    include_str!("player/bird.js"),
    include_str!("player/synth.js"),
    include_str!("player/scene.js"),
];
const WORKLET: [&str; 2] = [include_str!("player/sound.js"), include_str!("player/worklet.js")];
/// Made by `crates/mimus-web/build.sh`. The studio's can also write presets.
const MODULE: &[u8] = include_bytes!("player.wasm");
const STUDIO_MODULE: &[u8] = include_bytes!("studio.wasm");
const STUDIO: &[&str] = &[
    include_str!("studio/curves.js"),
    include_str!("studio/dom.js"),
    include_str!("studio/spectrogram.js"),
    include_str!("studio/preview.js"),
    include_str!("studio/bounce.js"),
    include_str!("studio/patterns.js"),
    include_str!("studio/songbook.js"),
    include_str!("studio/variants.js"),
    include_str!("studio/species.js"),
    include_str!("studio/speakers.js"),
    include_str!("studio/solo.js"),
    include_str!("studio/list.js"),
    include_str!("studio/names.js"),
    include_str!("studio/saving.js"),
    include_str!("studio/song.js"),
    include_str!("studio/sheet.js"),
    include_str!("studio/rows.js"),
    include_str!("studio/rules.js"),
    include_str!("studio/handles.js"),
    include_str!("studio/editor.js"),
    include_str!("studio/workbench.js"),
    include_str!("studio/recording.js"),
    include_str!("studio/recording-plot.js"),
    include_str!("studio/comparison.js"),
    include_str!("studio/recording-panel.js"),
    include_str!("studio/fitter.js"),
    include_str!("studio/opening.js"),
    include_str!("studio/chorus.js"),
    include_str!("studio/main.js"),
];
const FIT_WORKER: &str = include_str!("studio/fit-worker.js");
/// Made by `crates/mimus-web/build.sh` too. Only the studio holds it.
const FITTER: &[u8] = include_bytes!("fitter.wasm.gz");
const PAGE: &str = include_str!("studio/index.html");
const STYLE: &str = include_str!("studio/style.css");

pub(super) fn export(flat: &Flat, sink: Sink) -> Result<(), FileError> {
    sink(&format!("birds/{}.json", flat.stem), flat.preset().to_json().as_bytes())
}

pub(super) fn finish(flats: &[Flat], sink: Sink) -> Result<(), FileError> {
    let bird = |flat: &Flat| {
        let built_in = library::find(&flat.stem).is_ok_and(|it| it.preset() == *flat.preset());
        // By way of text, which keeps single-precision numbers short.
        let preset: Value =
            serde_json::from_str(&flat.preset().to_json()).expect("a preset is JSON");
        json!({ "stem": flat.stem, "builtIn": built_in, "preset": preset })
    };
    // Without a `<`, no name can end the script element that holds it.
    let birds = Value::from_iter(flats.iter().map(bird)).to_string().replace('<', "\\u003c");
    let player = |module: &[u8]| {
        join(&PLAYER)
            .replacen("\"/* WORKLET */\"", &Value::from(join(&WORKLET)).to_string(), 1)
            .replacen("/* MODULE */", &BASE64_STANDARD.encode(module), 1)
    };
    let page = PAGE
        .replacen("/* STYLE */", STYLE, 1)
        .replacen("/* SCRIPT */", &(player(STUDIO_MODULE) + &join(STUDIO)), 1)
        .replacen("/* FIT WORKER */", FIT_WORKER, 1)
        .replacen("/* FITTER */", &BASE64_STANDARD.encode(FITTER), 1)
        .replacen("/* BIRDS */", &birds, 1);
    sink("mimus.js", player(MODULE).as_bytes())?;
    sink("index.html", page.as_bytes())
}

/// The modules as one, without their imports of each other.
fn join(modules: &[&str]) -> String {
    let (mut text, mut in_import) = (String::new(), false);
    for line in modules.iter().flat_map(|module| module.lines().chain([""])) {
        in_import |= line.starts_with("import ");
        if !in_import && !line.starts_with("/** @import ") {
            text.extend([line, "\n"]);
        }
        in_import &= !line.ends_with(';');
    }
    text
}
