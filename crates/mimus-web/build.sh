#!/usr/bin/env bash
# Builds those of the WebAssembly modules that are older than their sources: the player of mimus.js, the
# studio's player, and its fitter. They are committed, so that installing Mimus needs no WebAssembly toolchain.
#
#     build.sh [--check] [player] [studio] [fitter]      With --check, it only fails if one is stale.
#
# It needs binaryen, and Debian's rustc-web, cargo-web, rust-web-src and lld-22 or else `rustup component add rust-src`.
set -euo pipefail
cd "$(dirname "$0")/../.."
script=crates/mimus-web/build.sh

cargo=cargo
common_flags=(-Ctarget-feature=+simd128 -Zunstable-options -Cpanic=immediate-abort -Zlocation-detail=none
  -Clink-arg=--compress-relocations)
if dpkg -s cargo-web rust-web-src lld-22 >/dev/null 2>&1; then
  cargo=/usr/bin/cargo
  common_flags+=(-Clinker=wasm-ld-22)
  export RUSTC=/usr/bin/rustc
fi

choose() {
  case $1 in
  player | studio)
    package=mimus-web profile=web module=src/export/web/$1.wasm max_bytes=500000
    pack=(wasm-opt -Os --converge --enable-{simd,bulk-memory,sign-ext,nontrapping-float-to-int,mutable-globals,reference-types} - -o -)
    flags=(--cfg=web_module)
    options=(-Zbuild-std-features=optimize_for_size)
    manifests=(crates/mimus-{player,web}/Cargo.toml)
    [ "$1" = studio ] || { options+=(--no-default-features) && max_bytes=400000; }
    ;;
  fitter)
    package=mimus-web-fit profile=web-fit module=src/export/web/fitter.wasm.gz max_bytes=2000000
    pack=(gzip -9 --no-name)
    flags=('--cfg=getrandom_backend="custom"')
    # The stand-in says why it is there. Cargo warns that it has fewer dependencies, which is its purpose.
    options=(-Zbuild-std-features= --config 'paths=["crates/mimus-web-fit/web-time"]')
    manifests=(Cargo.toml crates/mimus-{player,web-fit}/Cargo.toml)
    ;;
  *)
    echo "usage: $script [--check] [player] [studio] [fitter]" >&2
    exit 2
    ;;
  esac
  # Compilers differ in the bytes that they make, so a rebuilt module could not be compared. This
  # holds the hashes of the module and of the files that the compiler read for it.
  record=crates/mimus-web/$1.sha256
}

build() {
  local built=target/web/wasm32-unknown-unknown/$profile/${package//-/_} bytes sources
  # The standard library is built too: Debian has none for this target, and this one is smaller.
  RUSTC_BOOTSTRAP=1 RUSTFLAGS="${common_flags[*]} ${flags[*]}" "$cargo" build --locked --package "$package" \
    --profile "$profile" --target wasm32-unknown-unknown --target-dir target/web \
    -Zbuild-std=std,panic_abort "${options[@]}"
  "${pack[@]}" <"$built.wasm" >"$module"
  bytes=$(wc -c <"$module")
  echo "$module: $bytes bytes, of at most $max_bytes"
  [ "$bytes" -le "$max_bytes" ]
  # Cargo lists them with absolute paths. The build script's own inputs, the species, are no part of a module.
  mapfile -t sources < <(sed "s|${PWD// /\\\\ }/||g" "$built.d" | tr ' ' '\n' | grep -E '^(crates|src)/')
  printf '%s\n' "${sources[@]}" "${manifests[@]}" "$script" "$module" | LC_ALL=C sort -u | xargs sha256sum >"$record"
}

is_check=false
[ "${1:-}" != --check ] || { is_check=true && shift; }
[ $# -gt 0 ] || set -- player studio fitter
for name; do
  choose "$name"
  if sha256sum --check --status "$record" 2>/dev/null; then
    echo "$module is up to date"
  elif $is_check; then
    sha256sum --check --quiet "$record" >&2 || true
    echo "$module is stale: run $script, and commit what it changes" >&2
    exit 1
  else
    build
  fi
done
