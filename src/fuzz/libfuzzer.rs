//! The entry points of libFuzzer. `MIMUS_PARSER` names the parser, and `MIMUS_CORPUS` a folder.

use std::path::PathBuf;
use std::sync::LazyLock;

use super::{PARSERS, Parser};

static PARSER: LazyLock<&Parser> = LazyLock::new(|| {
    let name = std::env::var("MIMUS_PARSER").unwrap();
    PARSERS.iter().find(|parser| parser.name == name).expect("MIMUS_PARSER names a parser")
});

#[unsafe(no_mangle)]
extern "C" fn LLVMFuzzerInitialize() -> i32 {
    let corpus = PathBuf::from(std::env::var_os("MIMUS_CORPUS").unwrap());
    for (index, seed) in (PARSER.seeds)().iter().enumerate() {
        std::fs::write(corpus.join(format!("seed-{index}")), seed).unwrap();
    }
    // The reader turns a decoder's panic into an error, which must not hide a panic of ours.
    let tell = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tell(panic);
        let is_dependency = panic.location().is_some_and(|at| at.file().contains("registry"));
        if !(is_dependency && PARSER.name == "audio") {
            std::process::abort();
        }
    }));
    0
}

#[unsafe(no_mangle)]
unsafe extern "C" fn LLVMFuzzerTestOneInput(data: *const u8, length: usize) -> i32 {
    // SAFETY: libFuzzer passes a buffer of this length, which is never null and outlives the call.
    (PARSER.check)(unsafe { std::slice::from_raw_parts(data, length) });
    0
}
