import inspect
import re
import subprocess
import sys
from pathlib import Path

import mimus
import pytest

PACKAGE = Path(__file__).parents[1]


def python(*arguments, folder=None):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--version"], 0, f"mimus {mimus.__version__}\n"),
        (["fit"], 2, "Usage: mimus fit"),
        (["sing", "wren", "--pitch=20", "--out=."], 2, "--pitch is 20"),
        (["list", "dodo"], 1, "no built-in species"),
    ],
)
def test_the_command_speaks_and_exits_as_the_binary_does(arguments, status, words):
    done = python("-m", "mimus", *arguments)
    assert done.returncode == status
    assert words in done.stdout + done.stderr


def test_everything_public_has_a_docstring():
    things = [getattr(mimus, name) for name in mimus.__all__]
    for kind in filter(inspect.isclass, things.copy()):
        members = (getattr(kind, name) for name in vars(kind) if not name.startswith("_"))
        things += [it for it in members if callable(it) or isinstance(it, property)]
    assert [thing for thing in things if not thing.__doc__] == []


@pytest.mark.parametrize(
    ("example", "arguments", "words"),
    [
        ("training_data.py", ["--clips=3", "--plot=plot.png"], "made 3 clips"),
        ("plot_fit.py", ["--out=plot.png"], "spectral distance"),
    ],
)
def test_an_example_runs(tmp_path, example, arguments, words):
    done = python(PACKAGE / "examples" / example, *arguments, folder=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert words in done.stdout
    assert (tmp_path / "plot.png").stat().st_size > 50_000


def test_the_manuals_code_runs(recording, tmp_path):
    manual = (PACKAGE.parents[1] / "docs" / "python.md").read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert len(blocks) >= 5
    # A recording is known by its content, whatever its name.
    (tmp_path / "wren.mp3").write_bytes(recording.read_bytes())
    done = python("-c", "\n".join(blocks), folder=tmp_path)
    assert done.returncode == 0, done.stderr
