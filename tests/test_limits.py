"""Past a stated limit the refusal is quick and clear, under a cap on memory and time."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT, beam, changed, example, frame, on_member

resource = pytest.importorskip("resource")
ARCH = example("arch-400m")


def chain(count, **options):
    nodes = {f"n{i}": [i, 0, 0] for i in range(count + 1)}
    members = {f"m{i}": (f"n{i}", f"n{i + 1}", options) for i in range(count)}
    return frame(nodes, members, {"n0": "fixed"})


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


REFUSALS = {
    "brackets": ("x = " + "[" * 200_000, ["check"], "nested too deeply"),
    "keys": (".".join("a" * 200_000) + " = 1", ["check"], "nested too deeply"),
    "elements": (changed(ARCH, "members.arch.elements", 10**9), ["solve"], "100,000"),
    "all elements": (chain(50, elements=100_000), ["solve"], "1,000,000"),
    "stations": (ARCH, ["solve", "--stations", "1000000000"], "100,001"),
    "all stations": (chain(500), ["solve", "--json", "--stations", "100000"], "5,000,000"),
    "cases": (chain(5000) | {"loads": {str(i): [] for i in range(5000)}}, ["solve"], "10,000,000"),
    "profile": (beam("fixed", None, on_member(temperature=[[0, 1]] * 5000)), ["solve"], "1,000"),
    "modes": (ARCH, ["modes", "--modes", "1000000"], "100"),
    "mode shapes": (
        ARCH,
        ["modes", "--modes", "51", "--stations", "100000", "--out", "OUT"],
        "5,000,000",
    ),
    "steps": (ARCH, ["trace", "--case", "dead", "--steps", "1000000000"], "steps"),
    "size": (None, ["check"], "MiB"),
}


@pytest.mark.parametrize("limit", REFUSALS)
def test_refusal(tmp_path, limit):
    content, (command, *options), words = REFUSALS[limit]
    path = tmp_path / "model"
    with path.open("w") as file:
        if content is None:
            file.truncate(2**32)
        else:
            file.write(content if isinstance(content, str) else json.dumps(content))
    options = [tmp_path / "out" if word == "OUT" else word for word in options]
    line = [sys.executable, "-m", "fem_arch", command, path, *options]
    done = subprocess.run(line, capture_output=True, text=True, cwd=ROOT, preexec_fn=capped)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
    assert words in done.stderr
