"""Scores the types of fitted presets against the syllable labels of a recording's authors.

    python3 benches/type_agreement.py MIMUS PRESETS LABELS.csv

Each labelled syllable takes the type that sounds longest in it, or none. The figure is the V-measure
(Rosenberg and Hirschberg), as a mean over the recordings, since each has types of its own.
"""

import csv
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from math import log
from pathlib import Path
from statistics import mean

Row = dict[str, str]


def rows(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def entropy(values: Iterable[Hashable]) -> float:
    counts = Counter(values)
    return -sum(n / counts.total() * log(n / counts.total()) for n in counts.values())


def v_measure(truth: list[str], found: list[str]) -> float:
    apart = entropy(truth) + entropy(found)
    return 2 * (apart - entropy(zip(truth, found, strict=True))) / apart


def type_during(label: Row, notes: list[Row]) -> str:
    shared_s: defaultdict[str, float] = defaultdict(float, {"": 1e-9})
    for note in notes:
        start_s, end_s = (float(note["onset_s"]) + float(note[key]) for key in ("start_s", "end_s"))
        overlap_s = min(end_s, float(label["offset_s"])) - max(start_s, float(label["onset_s"]))
        shared_s[note["type_name"]] += max(overlap_s, 0)
    return max(shared_s, key=shared_s.__getitem__)


def main() -> None:
    mimus, presets, table = sys.argv[1:]
    labels, scores = rows(Path(table)), []
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([mimus, "export", presets, "--to", "csv", "--out", folder], check=True)
        # An export's names have only plain letters, so the files are matched by their order.
        tables = sorted(Path(folder).glob("*.notes.csv"))
        for name, path in zip(sorted({label["file"] for label in labels}), tables, strict=True):
            own, notes = [label for label in labels if label["file"] == name], rows(path)
            found = [type_during(label, notes) for label in own]
            scores.append(v_measure([label["label"] for label in own], found))
    print(f"v_measure={mean(scores):.3f} lowest={min(scores):.3f} recordings={len(scores)}")


if __name__ == "__main__":
    main()
