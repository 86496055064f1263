"""A peer without geometry: pyroomacoustics' AuxIVA, told the number of birds.

    auxiva.py MIXTURES OUT BIRDS

Writes OUT/<stem>-<n>.wav as `mimus separate` does, and prints the CPU seconds of the separation.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pyroomacoustics as pra
import soundfile
from scipy.signal import istft, stft

FRAME_S = 0.064


def main():
    out, birds, spent = Path(sys.argv[2]), int(sys.argv[3]), 0.0
    out.mkdir(parents=True, exist_ok=True)
    for path in sorted(Path(sys.argv[1]).glob("*.wav")):
        mixture, rate = soundfile.read(path)
        start, frame = time.process_time(), round(FRAME_S * rate)
        # A floor 80 dB down, because it cannot invert the covariance of a noiseless mixture.
        floor = 1e-4 * mixture.std() * np.random.default_rng(0).standard_normal(mixture.shape)
        spectra = stft((mixture + floor).T, nperseg=frame)[2].T
        sounds = istft(pra.bss.auxiva(spectra, n_src=birds).T, nperseg=frame)[1]
        spent += time.process_time() - start
        for number, sound in enumerate(sounds, 1):
            soundfile.write(out / f"{path.stem}-{number}.wav", sound[: len(mixture)], rate, "FLOAT")
    print(f"{spent:.2f}")


if __name__ == "__main__":
    main()
