#!/usr/bin/env bash
# Builds the WebAssembly module of mimus.js. It is committed, so that installing Mimus needs no
# WebAssembly toolchain. With --check, this only fails if the module is older than its sources.
#
# It needs Debian's rustc-web, cargo-web, rust-web-src and lld-22; or else `rustup component add rust-src`.
set -euo pipefail
cd "$(dirname "$0")/../.."
module=src/export/web/player.wasm
max_bytes=400000
record=crates/mimus-web/built.sha256

# Compilers differ in the bytes that they make, so a rebuilt module could not be compared.
digest() {
  {
    find crates/mimus-{player,web}/src -name '*.rs' ! -name tests.rs
    printf '%s\n' crates/mimus-{player,web}/Cargo.toml crates/mimus-web/build.sh "$module"
  } | LC_ALL=C sort | xargs sha256sum | sha256sum | cut -d ' ' -f 1
}

if [ "${1:-}" = --check ]; then
  [ "$(digest)" = "$(cat "$record")" ] && exit
  echo "$module is stale: run crates/mimus-web/build.sh, and commit what it changes" >&2
  exit 1
fi

cargo=cargo
flags=(-Ctarget-feature=+simd128 -Zunstable-options -Cpanic=immediate-abort -Zlocation-detail=none
  -Clink-arg=--compress-relocations --cfg=web_module)
if dpkg -s cargo-web rust-web-src lld-22 >/dev/null 2>&1; then
  cargo=/usr/bin/cargo
  flags+=(-Clinker=wasm-ld-22)
  export RUSTC=/usr/bin/rustc
fi
# The standard library is built too: Debian has none for this target, and this one is smaller.
RUSTC_BOOTSTRAP=1 RUSTFLAGS="${flags[*]}" "$cargo" build --locked --package mimus-web --profile web \
  --target wasm32-unknown-unknown --target-dir target/web -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size
install -m 644 target/web/wasm32-unknown-unknown/web/mimus_web.wasm "$module"
bytes=$(wc -c <"$module")
echo "$module: $bytes bytes, of at most $max_bytes"
[ "$bytes" -le "$max_bytes" ]
digest >"$record"
