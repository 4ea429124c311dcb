"""`buckle`, `trace`, `modes` and `solve --second-order`, as a user runs them."""

import csv
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import fem_arch
from fem_arch.cli import analysis, main

MODELS = Path(__file__).parents[2] / "models"
ARCH = str(MODELS / "arch-400m.toml")


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("buckle --case dead --modes 2", lambda model: fem_arch.buckle(model, "dead", modes=2)),
        ("modes --mass half", lambda model: fem_arch.modes(model, mass="half")),
        ("trace --case half --steps 3", lambda model: fem_arch.trace(model, "half", steps=3)),
        ("solve --second-order", lambda model: fem_arch.solve(model, second_order=True)),
    ],
)
@pytest.mark.filterwarnings("ignore:no limit point")
def test_json_is_what_python_gives(capsys, command, call):
    assert main([*command.split(), ARCH, "--json", "--stations", "5"]) == 0
    assert json.loads(capsys.readouterr().out) == call(fem_arch.load(ARCH)).to_dict(5)


@pytest.mark.parametrize(
    ("command", "stem", "shown"),
    [
        ("buckle --case dead --modes 2", "buckling", "12.738"),
        ("modes --modes 2", "vibration", "f [Hz]"),
    ],
)
def test_modes_reach_tables_figures_and_paraview(capsys, tmp_path, command, stem, shown):
    assert main([*command.split(), ARCH, "--out", str(tmp_path)]) == 0
    assert shown in capsys.readouterr().out
    files = [
        step.get("file") for step in ElementTree.parse(tmp_path / f"{stem}.pvd").iter("DataSet")
    ]
    assert files == [f"{stem}-1.vtu", f"{stem}-2.vtu"]
    moved = meshio.read(tmp_path / files[0]).point_data["displacement"]
    assert np.linalg.norm(moved, axis=1).max() == approx(1, abs=1e-3)
    assert (tmp_path / f"{stem}-2.png").read_bytes().startswith(b"\x89PNG")
    assert len((tmp_path / f"{stem}.csv").read_text().splitlines()) == 3


def test_a_path_reaches_tables_figures_and_paraview(capsys, tmp_path):
    command = ["trace", ARCH, "--case", "service", "--steps", "18", "--no-solids"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    with (tmp_path / "path.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    peak = max(float(row["factor"]) for row in rows)
    assert f"limit at factor {peak:.5g}" in capsys.readouterr().out
    assert (rows[0]["stable"], rows[-1]["stable"]) == ("true", "false")
    assert len([*ElementTree.parse(tmp_path / "path.pvd").iter("DataSet")]) == len(rows)
    assert (tmp_path / "path.png").exists()


def test_a_load_above_the_limit_exits_with_3(capsys, tmp_path):
    model = tmp_path / "heavy.toml"
    model.write_text(Path(ARCH).read_text() + "heavy = { dead = 20 }\n")
    assert main(["solve", str(model), "--second-order", "--case", "heavy", "--json"]) == 3
    output = capsys.readouterr()
    assert output.out == ""
    assert "stable equilibrium ends at load factor 0.63" in output.err


def test_an_unknown_case_exits_with_2(capsys):
    assert main(["buckle", ARCH, "--case", "daed"]) == 2
    assert "did you mean 'dead'" in capsys.readouterr().err


def test_plain_solve_lets_hangers_go_slack(capsys):
    assert main(["solve", str(MODELS / "bowstring.toml"), "--case", "design", "--json"]) == 0
    members = json.loads(capsys.readouterr().out)["cases"]["design"]["members"]
    assert min(members[f"h{n}"]["extremes"]["N"]["min"] for n in range(1, 7)) == approx(0, abs=1e-9)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(capsys, monkeypatch, terminal):
    monkeypatch.setattr(analysis, "_QUIET_SECONDS", 0.0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert main(["buckle", ARCH, "--case", "dead"]) == 0
    assert ("elements of order" in capsys.readouterr().err) == terminal


@pytest.mark.filterwarnings("ignore:no limit point")
def test_the_figures_draw_what_they_are_asked_for():
    model = fem_arch.load(ARCH)
    path = fem_arch.trace(model, "half", steps=3)
    ax = fem_arch.plot.load_path(path, "left", "ry", ax=Figure().add_subplot())
    assert ax.get_xlabel() == "ry of left [rad]"
    assert ax.lines[1].get_ydata() == approx(path.factors)
    with pytest.raises(fem_arch.ModelError, match="no mode 4"):
        fem_arch.plot.mode(fem_arch.buckle(model, "dead"), 4)
