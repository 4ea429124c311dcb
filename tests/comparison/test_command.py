import json
import re

import pytest
from matplotlib.figure import Figure

import fem_arch
from fem_arch.cli import main
from fem_arch.comparison import compare
from fem_arch.plot.comparison import overlay, overlay_names
from tests.comparison.structures import MODELS, arch, compared, stored

DOCS = MODELS.parent / "docs" / "compare.md"


def run(capsys, *arguments):
    status = main(["compare", *map(str, arguments)])
    return status, *capsys.readouterr()


def saved(folder, description):
    (folder / "model.json").write_text(json.dumps(description), encoding="utf-8")
    return folder / "model.json"


@pytest.mark.parametrize(
    ("name", "methods"),
    [
        ("arch-400m-varying", "elastic-centre ritter-1908 ritter-influence"),
        ("arch-on-footings", "elastic-centre ritter-1930"),
        ("arch-in-wind", "lateral-arch ritter-influence"),
        ("balcony", "girder-in-plan balcony"),
        ("cross-girders", "continuous-beam"),
        ("floor-beams", "floor-beams loaded-floor one-floor-beam"),
    ],
)
def test_json_is_the_python_result(capsys, name, methods):
    status, out, err = run(capsys, MODELS / f"{name}.toml", "--json")
    document = json.loads(out)
    assert (status, err) == (0, "")
    assert document == compared(stored(name)).to_dict()
    assert [method["name"] for method in document["methods"]] == methods.split()
    for row in document["rows"]:
        assert list(row)[:6] == ["method", "case", "quantity", "hand", "fe", "difference"]
        assert row["difference"] == row["fe"] - row["hand"]


def test_the_documented_table_is_what_is_printed(capsys):
    command, shown = re.search(
        r"\$ fem-arch compare (\S+)\n(.*?)```", DOCS.read_text("utf-8"), re.S
    ).groups()
    printed = run(capsys, MODELS.parent / command)[1].splitlines()
    assert {line for line in shown.splitlines() if line.strip() != "…"} <= set(printed)


def test_no_method_is_no_error(capsys, tmp_path):
    model = arch(axis={"shape": "helix", "angle": 90})
    model["nodes"]["b"][2] = 30
    status, out, _ = run(capsys, saved(tmp_path, model), "--out", tmp_path / "out")
    assert status == 0
    assert "No hand method applies" in out
    assert "leaves its plane" in out


def test_a_mechanism_has_no_solution(capsys, tmp_path):
    assert run(capsys, saved(tmp_path, arch(left="pinned", right="pinned")))[0] == 3


def test_names_stay_text_in_files_and_figures(capsys, tmp_path):
    model = stored("balcony") | {"title": "$\\nonsense{$"}
    model["loads"] = {"../$a_$": model["loads"]["uniform"]}
    model = json.loads(json.dumps(model).replace("wall_left", "$\\\\x{$"))
    assert run(capsys, saved(tmp_path, model), "--out", tmp_path / "out")[0] == 0
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".json", ".png", ".png"]


def test_the_overlay_draws_the_solver_and_each_method():
    found = compared(stored("curved-girder"))
    assert overlay_names(found) == [("uniform", "My"), ("uniform", "Mt")]
    ax = overlay(found, "uniform", "My", ax=Figure().add_subplot())
    _, *lines = ax.get_lines()
    assert [line.get_ydata().min() for line in lines[:2]] == pytest.approx([-2000, -2000])
    assert len(lines) == len(ax.get_legend().get_texts()) == 3
    with pytest.raises(fem_arch.ModelError, match="did you mean 'uniform'"):
        overlay(found, "unifrom")


def test_it_takes_a_model():
    with pytest.raises(fem_arch.ModelError, match=r"use fem_arch\.load first"):
        compare("arch.toml")
