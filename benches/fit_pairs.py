"""Mixes pairs of species 6 dB apart, fits `--birds 2`, and asks what each preset's song is.

    python3 benches/fit_pairs.py target/release/mimus RECORDINGS JUDGE

JUDGE is as for fit_quality.py. It needs ffmpeg, NumPy and soundfile.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

RATE = 32_000
PAIRS = 30
SECONDS = (10, 20)


def load(path: Path) -> NDArray[np.float64]:
    """The start of a recording, scaled so that its loudest 1% of 10 ms frames has an RMS of 1."""
    command = ["ffmpeg", "-v", "error", "-i", str(path), "-t", str(SECONDS[1]), "-ac", "1"]
    command += ["-ar", str(RATE), "-af", "highpass=200", "-f", "f64le", "-"]
    sound = np.frombuffer(subprocess.run(command, check=True, capture_output=True).stdout)
    powers = (sound[: len(sound) // 320 * 320].reshape(-1, 320) ** 2).mean(axis=1)
    return sound / float(np.sqrt(np.percentile(powers, 99)))


def main() -> None:
    mimus, recordings, judge = sys.argv[1:]
    with Path(recordings, "manifest.csv").open(encoding="utf-8", newline="") as manifest:
        rows = list(csv.DictReader(manifest))
    clips = [(row["scientific_name"], load(Path(recordings, row["file"]))) for row in rows]
    clips = [clip for clip in clips if len(clip[1]) >= SECONDS[0] * RATE]
    random, pairs = np.random.default_rng(0), list[set[str]]()
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), ["file,scientific_name"]
        (folder / "mixed").mkdir()
        while len(pairs) < PAIRS:
            (first, loud), (second, faint) = (clips[n] for n in random.choice(len(clips), 2))
            if first != second:
                length = min(len(loud), len(faint))
                mixed = 0.05 * loud[:length] + 0.025 * faint[:length]
                soundfile.write(folder / f"mixed/{len(pairs)}.wav", mixed, RATE, "FLOAT")
                lines += [f"{len(pairs)}-1.wav,{first}", f"{len(pairs)}-2.wav,{second}"]
                pairs.append({first, second})
        (folder / "songs.csv").write_text("\n".join(lines), "utf-8")
        for command in (
            [mimus, "fit", f"{name}/mixed", "--birds", "2", "--out", f"{name}/presets"],
            [mimus, "sing", f"{name}/presets", "--seconds", "15", "--out", f"{name}/songs"],
            [judge, f"{name}/songs.csv", f"{name}/songs", "--free", "--csv", f"{name}/heard.csv"],
        ):
            subprocess.run(command, check=True, capture_output=True)
        with (folder / "heard.csv").open(encoding="utf-8", newline="") as table:
            heard = [row["heard_as"] for row in csv.DictReader(table)]
    # The louder bird need not sing most, so either preset may be either species.
    named = [len(pair & set(heard[2 * n : 2 * n + 2])) for n, pair in enumerate(pairs)]
    print(f"presets_named={sum(named) / 2 / PAIRS:.3f} both_named={named.count(2) / PAIRS:.3f}")


if __name__ == "__main__":
    main()
