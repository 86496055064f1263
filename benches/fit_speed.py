"""Times the whole fit beside librosa's pYIN, on one and two cores, and on long recordings.

    python3 benches/fit_speed.py target/release/mimus RECORDINGS

It needs librosa and soundfile, and an otherwise idle machine.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import librosa
import numpy as np
import soundfile

RATE = 44_100
# pYIN is so slow that it gets only the start of every fourth clip.
PYIN_SECONDS = 4.0


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def fit(mimus: str, recordings: Path, jobs: int) -> Run:
    with tempfile.TemporaryDirectory() as out:
        # GNU time, because a child of this large process would start with its memory counted.
        report = Path(out) / "time"
        command = [mimus, "fit", str(recordings), "--out", out, "--jobs", str(jobs)]
        timer = ["time", "-o", str(report), "-f", "%e %U %S %M"]
        subprocess.run(timer + command, check=True, stderr=subprocess.DEVNULL)
        wall_s, user_s, system_s, peak_kb = map(float, report.read_text().split())
    return Run(wall_s, user_s + system_s, peak_kb / 1000)


def pyin_speed(clips: list[Path]) -> float:
    sounds = [librosa.load(clip, sr=RATE, duration=PYIN_SECONDS)[0] for clip in clips[::4]]
    # The first call compiles.
    librosa.pyin(sounds[0][:8192], fmin=250, fmax=11_000, sr=RATE, frame_length=1024)
    start = time.process_time()
    for sound in sounds:
        librosa.pyin(sound, fmin=250, fmax=11_000, sr=RATE, frame_length=1024)
    return sum(map(len, sounds)) / RATE / (time.process_time() - start)


def main() -> None:
    mimus, recordings = sys.argv[1], Path(sys.argv[2])
    clips = sorted(path for path in recordings.iterdir() if path.suffix in (".mp3", ".flac"))
    seconds = sum(soundfile.info(clip).duration for clip in clips)
    one, two = fit(mimus, recordings, 1), fit(mimus, recordings, 2)
    speed, peer = seconds / one.wall_s, pyin_speed(clips)
    print(f"{seconds:.0f} s in {len(clips)} clips on {os.cpu_count()} cores")
    print(f"one core: {speed:.1f} times real time; two: {one.wall_s / two.wall_s:.2f} times that")
    print(f"pYIN alone: {peer:.2f} times real time; the fit is {speed / peer:.0f} times as fast")

    starts = [librosa.load(clip, sr=RATE, duration=6.5)[0] for clip in clips]
    reel = np.resize(np.concatenate([s * 0.5 / np.abs(s).max() for s in starts]), 360 * RATE)
    for minutes in (6, 60):
        with tempfile.TemporaryDirectory() as folder:
            with soundfile.SoundFile(Path(folder) / "long.wav", "w", RATE, 1) as wav:
                for _ in range(minutes // 6):
                    wav.write(reel)
            run = fit(mimus, Path(folder), 2)
        print(
            f"{minutes} minutes: {run.wall_s:.1f} s, {run.cpu_s:.1f} s of CPU, {run.peak_mb:.0f} MB"
        )


if __name__ == "__main__":
    main()
