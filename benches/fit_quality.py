"""Scores fits of a corpus: their notes, their replays and their songs.

    python3 benches/fit_quality.py target/release/mimus RECORDINGS JUDGE [FLAGS FOR FIT]

JUDGE is a command that takes RECORDINGS/manifest.csv and a folder of renders, and prints its scores.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

SHORT_S = 0.02


def describe(mimus: str, presets: Path) -> str:
    tables = presets.with_name("tables")
    subprocess.run([mimus, "export", presets, "--to", "csv", "--out", tables], check=True)
    notes = [
        row
        for path in tables.glob("*.notes.csv")
        for row in csv.DictReader(path.read_text("utf-8").splitlines())
    ]
    syllables = {(note["preset"], note["syllable"]) for note in notes}
    lengths = [float(note["end_s"]) - float(note["start_s"]) for note in notes]
    short = sum(length < SHORT_S for length in lengths) / len(lengths)
    return f"notes_per_syllable={len(lengths) / len(syllables):.2f} short_notes={short:.3f}"


def main() -> None:
    mimus, recordings, judge, *flags = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        presets, renders = Path(folder, "presets"), Path(folder, "renders")
        subprocess.run([mimus, "fit", recordings, "--out", presets, *flags], check=True)
        print(describe(mimus, presets))
        for play, scoring in [(["replay"], []), (["sing", "--seconds", "15"], ["--free"])]:
            subprocess.run([mimus, *play, presets, "--out", renders], check=True)
            print(f"{play[0]}: ", end="", flush=True)
            subprocess.run([judge, Path(recordings, "manifest.csv"), renders, *scoring], check=True)


if __name__ == "__main__":
    main()
