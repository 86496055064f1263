"""Prints how far a `mimus score` table is from mir_eval and pystoi: separation_scores.py SCORES.csv

The output is the greatest difference in SDR, SIR or SAR, then in STOI, then in spectral RMSE (relative).
"""

import csv
import itertools
import sys
import warnings

import librosa
import mir_eval
import numpy as np
import pystoi
import soundfile


def differences(rows):
    """Those of each source of one mixture."""
    truths, estimates = (
        np.array([soundfile.read(row[key])[0] for row in rows]) for key in ("truth", "estimate")
    )
    rate = soundfile.info(rows[0]["truth"]).samplerate
    *ratios, order = mir_eval.separation.bss_eval_sources(truths, estimates)
    assert list(order) == list(range(len(rows))), "mir_eval matches the sources otherwise"
    for row, truth, estimate, theirs in zip(
        rows, truths, estimates, np.transpose(ratios), strict=True
    ):
        ours = [float(row[key]) for key in ("sdr_db", "sir_db", "sar_db")]
        spectra = np.abs(librosa.stft(np.array([truth, estimate]), n_fft=512, hop_length=256))
        yield (
            np.abs(np.clip(theirs, -100, 100) - ours).max(),
            abs(pystoi.stoi(truth, estimate, rate) - float(row["stoi"] or 0)),
            abs(float(row["rmse"]) / np.sqrt(np.mean((spectra[0] - spectra[1]) ** 2)) - 1),
        )


def main():
    warnings.simplefilter("ignore")
    with open(sys.argv[1], encoding="utf-8", newline="") as table:
        mixtures = itertools.groupby(
            csv.DictReader(table), lambda row: row["truth"].rsplit("-", 1)[0]
        )
        found = [each for _, rows in mixtures for each in differences(list(rows))]
    print(*np.max(found, axis=0))


if __name__ == "__main__":
    main()
