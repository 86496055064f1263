"""Fits a folder of recordings from Python's threads and from Dask, beside the command line.

    python benches/python_fit.py RECORDINGS [--mimus target/release/mimus] [--every N] [--rounds N]

It needs the package `mimus`, dask[distributed], and an otherwise idle machine with two cores.
It fails if any preset differs by a byte from the one that the command line wrote.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import mimus
from dask.distributed import Client

SEED = 1
warnings.simplefilter("ignore", mimus.MimusWarning)


def fit(clip: Path) -> mimus.Preset:
    return mimus.fit(clip, seed=SEED, jobs=1)


def on_threads(clips: list[Path], threads: int) -> list[str]:
    with ThreadPoolExecutor(threads) as pool:
        return [preset.to_json() for preset in pool.map(fit, clips)]


def on_dask(clips: list[Path]) -> list[str]:
    """The time includes starting the workers. The presets come back pickled."""
    start: Callable[..., Any] = Client
    with start(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as it:
        return [preset.to_json() for preset in it.gather(it.map(fit, clips))]


def on_command_line(clips: list[Path], command: list[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as out:
        arguments = ["fit", *map(str, clips), "--out", out, "--seed", str(SEED), "--jobs", "2"]
        subprocess.run(command + arguments, check=True, stderr=subprocess.DEVNULL)
        return [Path(out, f"{clip.stem}.json").read_text("utf-8") for clip in clips]


def main() -> None:
    parser = argparse.ArgumentParser(description="Times fitting from Python.")
    parser.add_argument("recordings", type=Path)
    parser.add_argument("--mimus", help="a binary to compare with, in place of the package's own")
    parser.add_argument("--every", type=int, default=1, help="fit only every Nth recording")
    parser.add_argument("--rounds", type=int, default=1, help="keep the best time of so many")
    args = parser.parse_args()
    clips = sorted(it for it in args.recordings.iterdir() if it.suffix in (".mp3", ".flac", ".wav"))
    # The largest first, so that no core waits for the other at the end.
    clips = sorted(clips[:: args.every], key=lambda clip: -clip.stat().st_size)
    command = [args.mimus] if args.mimus else [sys.executable, "-m", "mimus"]
    ways: dict[str, Callable[[], list[str]]] = {
        "the command line, --jobs 2": partial(on_command_line, clips, command),
        "one thread": partial(on_threads, clips, 1),
        "two threads": partial(on_threads, clips, 2),
        "two Dask workers": partial(on_dask, clips),
    }

    best_s, expected = dict.fromkeys(ways, float("inf")), None
    for name, way in list(ways.items()) * args.rounds:
        start = time.perf_counter()
        presets = way()
        best_s[name] = min(best_s[name], time.perf_counter() - start)
        expected = expected or presets
        differing = [str(c) for c, a, b in zip(clips, presets, expected, strict=True) if a != b]
        if differing:
            sys.exit(f"{name} gave other presets for {', '.join(differing)}")
    seconds = sum(mimus.Preset.from_json(text).seconds for text in expected or ())
    print(f"{seconds:.0f} s in {len(clips)} clips on {os.cpu_count()} cores: the same presets")
    for name, wall_s in best_s.items():
        print(
            f"{name}: {wall_s:.1f} s, {best_s['one thread'] / wall_s:.2f} times one thread's speed"
        )


if __name__ == "__main__":
    main()
