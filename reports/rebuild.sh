#!/usr/bin/env bash
# Fits the corpus by both methods, and rebuilds this folder and docs/fit.png from it.
# usage: reports/rebuild.sh RECORDINGS
set -euo pipefail

recordings=$(realpath "${1:?give the folder that holds the recordings of recordings/manifest.csv}")
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mimus() { cargo run --release --quiet -- "$@"; }

for method in full paper; do
  mimus fit "$recordings" --method "$method" --out "$work/$method"
done

report() { mimus report "$recordings" --presets "$work/full" --presets "$work/paper" --brief "$@"; }
report --out reports
report --out reports/one-syllable --one-syllable
report --out reports/with-background --add-background

pictured=Parus_major_XC122555
python3 benches/picture.py target/release/mimus "$recordings/$pictured".* "$work/full/$pictured.json" docs/fit.png
