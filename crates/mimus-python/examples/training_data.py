"""Makes labelled soundscapes on the fly, to train a detector of species.

    python training_data.py [--clips N] [--workers N] [--plot FILE.png]

Nothing is stored: a clip's number decides its birds, their places and their songs. `Soundscapes`
is a map-style data set, which `torch.utils.data.DataLoader` takes as it is. Only `--plot` needs
matplotlib.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import mimus
import numpy as np
from numpy.typing import NDArray

SPECIES = ["great tit", "blackbird", "wren", "chaffinch", "robin", "cuckoo"]
SAMPLE_RATE = 32_000
FRAME_S = 0.02

Clip = tuple[mimus.Samples, NDArray[np.bool_]]


@dataclass
class Soundscapes:
    """Mono clips of one to three species, and which of them is heard in each frame."""

    # Your own fits can stand here too. Presets pickle, so they reach a loader's workers.
    presets: dict[str, mimus.Preset]
    clips: int
    seconds: float = 6.0

    def __len__(self) -> int:
        return self.clips

    def __getitem__(self, index: int) -> Clip:
        """The samples, and the targets by frame and species."""
        if not 0 <= index < self.clips:
            raise IndexError(index)
        random = np.random.default_rng(index)
        with warnings.catch_warnings():
            # A clip in which no bird happens to sing is a useful example too.
            warnings.filterwarnings("ignore", ".*it is silent", mimus.MimusWarning)
            # The loader's workers fill the cores, so each clip takes one thread.
            sound = mimus.render(self.scene(random), presets=self.presets, seed=index, jobs=1)
        hiss = random.normal(0, 10 ** (random.uniform(-60, -40) / 20), len(sound.samples))
        return (sound.samples + hiss).astype(np.float32), self.targets(sound.labels)

    def scene(self, random: np.random.Generator) -> str:
        scene = f"""
            seconds = {self.seconds}
            sample_rate = {SAMPLE_RATE}
            layout = "mono"
            space = "{random.choice(["field", "park", "forest"])}"
            peak_db = {random.uniform(-20, -3)}
        """
        for name in random.choice(list(self.presets), random.integers(1, 4), replace=False):
            scene += f"""
                [[birds]]
                preset = "{name}"
                distance_m = [5, 30]
                activity = 2
            """
        return scene

    def targets(self, labels: mimus.Table) -> NDArray[np.bool_]:
        times_s = np.arange(FRAME_S / 2, self.seconds, FRAME_S)[:, np.newaxis]
        is_sounding = (labels["onset_s"] <= times_s) & (times_s < labels["offset_s"])
        columns = [
            is_sounding[:, labels["scientific_name"] == preset.scientific_name].any(axis=1)
            for preset in self.presets.values()
        ]
        return np.stack(columns, axis=1)


def plot(data: Soundscapes, path: str) -> None:
    import matplotlib.pyplot as plt

    shown = min(len(data), 3)
    figure, axes = plt.subplots(2, shown, figsize=(14, 6), sharex=True, squeeze=False)
    for index, (above, below) in enumerate(axes.T):
        samples, targets = data[index]
        above.specgram(samples, NFFT=512, Fs=SAMPLE_RATE, noverlap=384, cmap="magma", vmin=-100)
        above.set(title=f"Clip {index}", ylabel="Frequency (Hz)", ylim=(0, 12_000))
        rows = len(data.presets)
        extent = (0, data.seconds, rows - 0.5, -0.5)
        below.imshow(targets.T, aspect="auto", extent=extent, cmap="Greys", interpolation="none")
        below.set(xlabel="Time (s)", yticks=range(rows), yticklabels=data.presets)
    figure.tight_layout()
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description="Makes labelled soundscapes on the fly.")
    parser.add_argument("--clips", type=int, default=32)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--plot", metavar="FILE.png", help="draw the first clips and their targets")
    args = parser.parse_args()

    data = Soundscapes({name: mimus.load(name) for name in SPECIES}, args.clips)
    heard_s, start = np.zeros(len(SPECIES)), time.perf_counter()
    with ProcessPoolExecutor(args.workers) as workers:
        for _samples, targets in workers.map(data.__getitem__, range(len(data)), chunksize=8):
            # A step of training goes here.
            heard_s += FRAME_S * targets.sum(axis=0)
    print(f"made {len(data)} clips of {data.seconds} s in {time.perf_counter() - start:.1f} s")
    for name, seconds in zip(SPECIES, heard_s, strict=True):
        print(f"{name:>12} is heard for {seconds:.1f} s")
    if args.plot:
        plot(data, args.plot)


if __name__ == "__main__":
    main()
