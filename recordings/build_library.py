#!/usr/bin/env python3
"""Rebuilds the built-in species in fitted/ from the recordings of the two manifests beside this file.

    recordings/build_library.py target/release/mimus ../shared/recordings ../shared/recordings-free

A folder may hold presets that `mimus fit --quality best` has made of the recordings, in place of those.
"""

import argparse
import csv
import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
MANIFESTS = ("manifest.csv", "manifest-free.csv")
# The size limit of one species.
MAX_KB = 48

Row = dict[str, str]


def manifest_rows() -> Iterator[Row]:
    for name in MANIFESTS:
        with (HERE / name).open(encoding="utf-8", newline="") as manifest:
            yield from csv.DictReader(manifest)


def sort_by_licence(presets: list[Path], work: Path) -> None:
    """Copies each preset that is not left out to commercial/ or restricted/, with its manifest's credit."""
    rows = {row.get("file") or row["xc_id"]: row for row in manifest_rows()}
    for path in presets:
        preset = json.loads(path.read_text("utf-8"))
        source = preset["sources"][0]
        row = rows.pop(source["file"], None) or rows.pop(str(source.get("xc_id")), None)
        if row is None:
            raise SystemExit(f"{path}: its recording is in neither manifest, or is given twice")
        if row.get("left_out"):
            continue
        preset["species"] = {name: row[name] for name in ("scientific_name", "common_name")}
        credit = {name: row[name] for name in ("recordist", "licence", "url") if row.get(name)}
        source |= credit
        folder = work / ("restricted" if "-NC" in row["licence"] else "commercial")
        folder.mkdir(exist_ok=True)
        (folder / path.name).write_text(json.dumps(preset), "utf-8")
    if missing := [name for name, row in rows.items() if not row.get("left_out")]:
        raise SystemExit(f"no preset was made of these recordings: {', '.join(missing)}")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("mimus")
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, default=HERE.parent / "fitted")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        work, presets = Path(name), []
        for index, folder in enumerate(args.folders):
            if not any(folder.glob("*.json")):
                # A recording that is left out may fail; any other is missed below.
                fit = [args.mimus, "fit", folder, "--quality", "best", "--out", work / str(index)]
                subprocess.run(fit, check=False)
                folder = work / str(index)
            presets += sorted(folder.glob("*.json"))
        sort_by_licence(presets, work)

        # A species with both kinds of recording has two voices. Its name gives the restricted one.
        library = work / "library"
        for kind, out in (("restricted", library), ("commercial", library / "commercial")):
            distill = [args.mimus, "distill", work / kind, "--max-kb", str(MAX_KB), "--out", out]
            subprocess.run(distill, check=True)
        for path in sorted(library.glob("commercial/*.json")):
            if not (library / path.name).exists():
                path.rename(library / path.name)

        for stale in sorted(args.out.rglob("*.json")):
            stale.unlink()
        shutil.copytree(library, args.out, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
