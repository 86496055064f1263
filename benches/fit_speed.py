"""Times the whole fit beside librosa's pYIN, on one and two cores, and on long recordings.

    python3 benches/fit_speed.py target/release/mimus RECORDINGS

It needs librosa and soundfile, and an otherwise idle machine.
"""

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


def fit(mimus: str, recordings: Path, jobs: int, quality: str = "normal") -> Run:
    with tempfile.TemporaryDirectory() as out:
        # GNU time, because a child of this large process would start with its memory counted.
        report = Path(out) / "time"
        command = [mimus, "fit", str(recordings), "--out", out, "--jobs", str(jobs)]
        command += ["--quality", quality]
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
    peer = pyin_speed(clips)
    print(f"{seconds:.0f} s in {len(clips)} clips; pYIN alone: {peer:.2f} times real time")
    for quality in ("normal", "fast"):
        run = fit(mimus, recordings, 1, quality)
        speed = seconds / run.wall_s
        print(f"{quality}: {speed:.1f} times real time, {speed / peer:.0f} times pYIN", end="")
        print(f", in {run.peak_mb:.0f} MB", flush=True)

    starts = [librosa.load(clip, sr=RATE, duration=6.5)[0] for clip in clips]
    reel = np.resize(np.concatenate([s * 0.5 / np.abs(s).max() for s in starts]), 600 * RATE)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.wav"
        soundfile.write(path, reel, RATE)
        one, two = fit(mimus, path, 1), fit(mimus, path, 2)
        print(f"ten minutes: {one.wall_s:.1f} s on one core, {two.wall_s:.1f} s on two", end="")
        print(f": {one.wall_s / two.wall_s:.2f} times as fast", flush=True)
        with soundfile.SoundFile(path, "w", RATE, 1) as wav:
            for _ in range(6):
                wav.write(reel)
        hour = fit(mimus, path, 2)
        print(f"an hour on two cores: {hour.wall_s:.0f} s, in {hour.peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
