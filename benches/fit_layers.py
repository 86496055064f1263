"""Scores fits with one layer added at a time, and with and without the swarms.

    python3 benches/fit_layers.py target/release/mimus RECORDINGS JUDGE

JUDGE is a command that takes RECORDINGS/manifest.csv and a folder of renders, and prints its scores.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

# Each row: its name, the fit's flags, and the keys that are taken out of its presets.
ROWS: list[tuple[str, tuple[str, ...], set[str]]] = [
    ("paper", ("--method", "paper"), set()),
    ("tones", (), {"fm", "am", "noises", "ambience"}),
    ("+ modulation", (), {"noises", "ambience"}),
    ("+ noise", (), {"ambience"}),
    ("+ ambience", (), set()),
    ("no swarm", ("--no-swarm",), set()),
    ("fast", ("--quality", "fast"), set()),
    ("best", ("--quality", "best"), set()),
]


def without(keys: set[str], path: Path) -> Any:
    def strip(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key: value for key, value in pairs if key not in keys}

    return json.loads(path.read_text("utf-8"), object_pairs_hook=strip)


def numbers(value: Any) -> int:
    if isinstance(value, dict | list):
        return sum(map(numbers, value.values() if isinstance(value, dict) else value))
    return type(value) in (int, float)


def mean_error_db(presets: list[Any]) -> float:
    """The mean over the clips of their syllables' errors, each weighted by its amplitude."""
    means = []
    for preset in presets:
        pairs = [
            (s.get("error_db", 0), 10 ** (s.get("gain_db", 0) / 20)) for s in preset["syllables"]
        ]
        means.append(sum(error * weight for error, weight in pairs) / sum(w for _, w in pairs))
    return float(sum(means) / len(means))


def main() -> None:
    mimus, recordings, judge = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        edited, renders = Path(folder, "edited"), Path(folder, "renders")
        edited.mkdir()
        for name, flags, keys in ROWS:
            fitted = Path(folder, "fit" + "".join(flags))
            subprocess.run([mimus, "fit", recordings, "--out", fitted, *flags], check=True)
            presets = {path.name: without(keys, path) for path in fitted.iterdir()}
            for file, preset in presets.items():
                (edited / file).write_text(json.dumps(preset), "utf-8")
            subprocess.run([mimus, "replay", edited, "--out", renders], check=True)
            whole = list(presets.values())
            size = sum(numbers(p["syllables"]) for p in whole) / sum(p["seconds"] for p in whole)
            error = "" if keys else f" error_db={mean_error_db(whole):.2f}"
            print(f"{name}: numbers_per_s={size:.0f}{error} ", end="", flush=True)
            subprocess.run([judge, Path(recordings, "manifest.csv"), renders], check=True)


if __name__ == "__main__":
    main()
