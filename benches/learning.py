"""Trains the networks, and measures every figure of docs/learning.md.

    python3 benches/learning.py MIMUS RECORDINGS FREE WORK [PART...]

MIMUS is built with `--features learn`. RECORDINGS and FREE are the two corpora, each with its
manifest.csv. The parts are paper, ablations, geometry, field, naming, singing and size; by default
all. WORK takes about 6 GB, and what is finished there is not done again. It needs ffmpeg, NumPy,
and what tests/oracles/field.py needs.
"""

import csv
import os
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

MIMUS, RECORDINGS, FREE, WORK = (Path(argument).absolute() for argument in sys.argv[1:5])
FIELD = Path(__file__).absolute().parent.parent / "tests/oracles/field.py"
RING = ("--ring", "8:0.1")
TRAINING_MIXTURES = 800
FIELD_TRAINING_MIXTURES = 400
TEST_MIXTURES = 50
ABLATION_STEPS = 300
MISPLACED_M = 0.03
# These species have one recording. It trains before this time in seconds, and tests after it.
SPLITS_S = {"Acrocephalus arundinaceus": 19.0, "Corvus frugilegus": 16.0}
CUCKOO = "Cuculus canorus"
# The only recording of the paper's magpie holds one call, so it only tests. The rook stands in.
MAGPIE = "Pica pica"

Row = dict[str, str]


def table(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def once(name: str, *command: object) -> str:
    """What a command prints. Its CPU time and memory go into the log called `name`."""
    log = WORK / f"{name}.log"
    if not log.exists():
        words = [str(word) for word in command]
        with subprocess.Popen(words, cwd=WORK, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {' '.join(words)}")
        cost = f"{usage.ru_utime + usage.ru_stime:.0f} CPU s, {usage.ru_maxrss // 1024} MB"
        log.write_text(f"{cost}\n{output}", "utf-8")
    return log.read_text("utf-8").partition("\n")[2]


def cost(name: str) -> str:
    return (WORK / f"{name}.log").read_text("utf-8").partition("\n")[0]


def mimus(name: str, *arguments: object) -> str:
    """Runs on one core, and writes to `name`."""
    return once(name, MIMUS, *arguments, "--jobs", 1, "--out", name)


def train(name: str, *arguments: object) -> tuple[str, str]:
    mimus(name, "train", *arguments)
    print(f"{name}: trained in {cost(name)}", flush=True)
    return "--model", name


def recordings(corpus: Path) -> dict[Path, str]:
    return {corpus / row["file"]: row["scientific_name"] for row in table(corpus / "manifest.csv")}


def of_species(corpus: Path, species: Iterable[str]) -> list[Path]:
    return [path for path, name in recordings(corpus).items() if name in species]


def three_species() -> None:
    """Cuts three species into the folders `train` and `test`, which share no sound."""
    for half, cuckoos in (("train", RECORDINGS), ("test", FREE)):
        (WORK / half).mkdir(exist_ok=True)
        cuts = {CUCKOO: (of_species(cuckoos, [CUCKOO]), "anull")}
        for species, split_s in SPLITS_S.items():
            trim = f"atrim={'end' if half == 'train' else 'start'}={split_s}"
            cuts[species] = (of_species(RECORDINGS, [species]), trim)
        for species, (paths, trim) in cuts.items():
            inputs = [word for path in paths for word in ("-i", path)]
            graph = ("-filter_complex", f"concat=n={len(paths)}:v=0:a=1,{trim}")
            out = ("-ac", 1, "-map_metadata", -1, f"{half}/{species}.wav")
            once(f"{half}/{species}", "ffmpeg", "-y", "-v", "error", *inputs, *graph, *out)
        rows = "".join(f"{species}.wav,{species}\n" for species in cuts)
        (WORK / half / "manifest.csv").write_text(f"file,scientific_name\n{rows}", "utf-8")


def mix(name: str, half: str, *array: object) -> str:
    """Makes a set of the three species, from the folder `train` or `test`."""
    three_species()
    count, seed = (TRAINING_MIXTURES, 0) if half == "train" else (TEST_MIXTURES, 1)
    mimus(f"{name}-{half}", "mix", half, "--count", count, "--seed", seed, *array)
    return f"{name}-{half}"


def separate(test: str, name: str, *method: object) -> list[Row]:
    """Separates a test set without saying how many birds it has, and prints the mean scores."""
    out = f"{test}-{name}"
    mimus(out, "separate", f"{test}/mixtures", *method)
    means = mimus(f"{out}.csv", "score", f"{test}/sources", out).strip()
    counts = Counter(len(table(path)) for path in (WORK / out).glob("*.directions.csv"))
    print(f"{test}, {name}: {means} counts={sorted(counts.items())} ({cost(out)})", flush=True)
    return table(WORK / f"{out}.csv")


def ring_model() -> tuple[str, str]:
    return train("ring.model", "separator", mix("ring", "train", *RING))


def both_separators(test: str) -> dict[str, list[Row]]:
    methods = {"network": ring_model(), "untrained": RING}
    return {name: separate(test, name, *method) for name, method in methods.items()}


def paper() -> None:
    both_separators(mix("ring", "test", *RING))
    inputs = [
        "test/Acrocephalus arundinaceus.wav",
        f"test/{CUCKOO}.wav",
        *of_species(RECORDINGS, [MAGPIE]),
    ]
    mimus("magpie-test", "mix", *inputs, "--count", TEST_MIXTURES, "--seed", 2)
    both_separators("magpie-test")


def ablations() -> None:
    training, test = (mix("ring", half, *RING) for half in ("train", "test"))
    variants = {
        "no-phase": "--no-phase",
        "whole": "",
        "no-bands": "--band-units 0",
        "no-bands-squared": "--band-units 0 --loss squared-error",
    }
    for name, options in variants.items():
        arguments = ("separator", training, "--steps", ABLATION_STEPS, *options.split())
        separate(test, name, *train(f"{name}.model", *arguments))


def geometry() -> None:
    """Every microphone lies 3 cm from its place on the ring, in a random level direction."""
    ring = 0.1 * np.exp(2j * np.pi * np.arange(8) / 8)
    places = ring + MISPLACED_M * np.exp(2j * np.pi * np.random.default_rng(0).random(8))
    true = "--mics=" + ";".join(f"{place.real:.4f},{place.imag:.4f},0" for place in places)
    test = mix("bent", "test", true)
    separate(test, "untrained-told-ring", *RING)
    separate(test, "network-of-ring", *ring_model())


def field() -> None:
    """Every fourth recording of the corpus tests, and the others train."""
    paths = sorted(recordings(RECORDINGS))
    test = paths[::4]
    halves = {
        "train": (sorted({*paths} - {*test}), FIELD_TRAINING_MIXTURES),
        "test": (test, TEST_MIXTURES),
    }
    for seed, (half, (inputs, count)) in enumerate(halves.items()):
        mimus(f"corpus-{half}", "mix", *inputs, "--count", count, "--seed", seed)
        once(f"field-{half}", sys.executable, FIELD, f"corpus-{half}", f"field-{half}")
        shutil.rmtree(WORK / f"corpus-{half}", ignore_errors=True)
    separate("field-test", "untrained", *RING)
    separate("field-test", "network", *train("field.model", "separator", "field-train"))


def accuracy(name: str, model: tuple[str, str], truth: list[tuple[Path, str]]) -> None:
    """A file for which the classifier hears nothing counts as wrong."""
    lines = mimus(f"{name}.csv", "classify", *(path for path, _ in truth), *model).splitlines()
    heard = {Path(line.split("\t")[0]): line.split("\t")[1] for line in lines}
    wrong = Counter(species for path, species in truth if heard.get(path) != species)
    right = len(truth) - wrong.total()
    print(
        f"{name}: {right} of {len(truth)}, {right / len(truth):.1%}; wrong: {dict(wrong)}",
        flush=True,
    )


def naming() -> None:
    """The classifier on the sources of the paper's task, and on the estimates matched to them."""
    scores = both_separators(mix("ring", "test", *RING))
    model = train("three.model", "classifier", "train")
    labels = table(WORK / "ring-test/labels.csv")
    species = {Path("ring-test", row["file"]): row["scientific_name"] for row in labels}
    accuracy("named-true", model, list(species.items()))
    for name, rows in scores.items():
        truth = [(Path(row["estimate"]), species[Path(row["truth"])]) for row in rows]
        accuracy(f"named-{name}", model, truth)


def singing() -> None:
    """Learns the species of both corpora from RECORDINGS, and names their recordings in FREE."""
    both = {*recordings(RECORDINGS).values()} & {*recordings(FREE).values()}
    paths = of_species(RECORDINGS, both)
    mimus("corpus-presets", "fit", *paths)
    truth = [(path, species) for path, species in recordings(FREE).items() if species in both]
    for name, inputs in (("sung", [Path("corpus-presets")]), ("recorded", paths)):
        accuracy(name, train(f"{name}.model", "classifier", *inputs), truth)


def size() -> None:
    """One step of the published network, with the paper's batch."""
    three_species()
    mimus("few", "mix", "train", "--count", 4)
    train("paper.model", "separator", "few", "--size", "paper", "--steps", 1)


def main() -> None:
    parts = {
        part.__name__: part for part in (paper, ablations, geometry, field, naming, singing, size)
    }
    WORK.mkdir(parents=True, exist_ok=True)
    for name in sys.argv[5:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
