"""`fem-arch stages`, the files that it writes, and its chapter in the report."""

import csv
import html
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq

import fem_arch
from tests.analysis.stages.sites import CREEP, SHARE, SIMPLE_SAG, UDL, Q, girder
from tests.support import EI, MODELS, L, exactly, example, on_member, run, run_json

ODD = '=<b>&"$x$'
"""A name that a spreadsheet, a browser, a file system or a formula could mistake."""


@pytest.fixture
def model(tmp_path):
    stages = [
        {"name": ODD, "loads": ["c"], "hinges": {"m": [0, 1]}},
        {"name": "final", "jacks": [on_member(at=0.25, force=90)], "creep": CREEP},
    ]
    description = girder("fixed", "fixed", UDL) | {"stages": stages}
    description["loads"]["spare"] = [UDL]
    fem_arch.save(fem_arch.load(description), tmp_path / "beam.toml")
    return tmp_path / "beam.toml"


def test_json_is_the_results_dict(model, capsys):
    found = run_json(capsys, "stages", model, "--stations", 3)
    assert found == fem_arch.stages(fem_arch.load(model)).to_dict(3)
    assert list(found["stages"]) == [ODD, "final"]
    end = -SHARE * Q * L**2 / 12
    assert found["stages"]["final"]["members"]["m"]["My"] == exactly([end, end + Q * L**2 / 8, end])
    assert found["history"]["stage"] == [ODD, "final", "final"]
    assert [row[2] for row in found["history"]["members"]["m"]["N"]] == exactly(
        [0, -90, -90 * (1 - SHARE)], 90
    )
    sag = 3 * SIMPLE_SAG + end * 2.6 * L**2 / (8 * EI)
    assert found["camber"]["m"]["dz"] == exactly([0, sag, 0], sag)
    assert found["jacks"]["final"][0]["force"] == exactly(90)


def test_the_table_for_a_person(model, capsys):
    status, out, err = run(capsys, "stages", model, "--second-order")
    assert (status, err) == (0, "")
    for words in ("second order", f"Stage {ODD}", "m @ 0.250", "Camber", "In no stage: spare"):
        assert words in out


def test_exit_status(model, capsys):
    status, out, err = run(capsys, "stages", MODELS / "balcony.toml")
    assert (status, out) == (2, "")
    assert "add [[stages]]" in err
    model.write_text(model.read_text().replace("m = [0, 1]", "m = [0, 0.5, 1]"))
    status, out, err = run(capsys, "stages", model)
    assert (status, out) == (3, "")
    assert f"stage {ODD!r}: the structure is a mechanism" in err


def test_out_writes_tables_a_series_and_figures(model, capsys, tmp_path):
    out = tmp_path / "out"
    assert run(capsys, "stages", model, "--out", out)[0] == 0
    files = [step.get("file") for step in ElementTree.parse(out / "stages.pvd").iter("DataSet")]
    assert files[1:] == ["final.vtu"]
    assert meshio.read(out / files[0]).point_data["My"].max() == exactly(Q * L**2 / 8)
    stress = meshio.read(out / "solid" / files[0]).point_data["stress"]
    assert stress.max() == exactly(Q * L**2 / 8 * 0.3 / 0.01)
    with (out / "history.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), rows[0]["stage"]) == (15, f"'{ODD}")
    assert float(rows[-1]["My [kN·m]"]) == exactly(-SHARE * Q * L**2 / 12)
    for name in ("camber.csv", "jacks.csv", "members.csv", "camber.png", "history/m.uz.png"):
        assert (out / name).stat().st_size


def test_the_history_figure_shows_each_step(model):
    from matplotlib.figure import Figure

    result = fem_arch.stages(fem_arch.load(model))
    ax = fem_arch.plot.history(result, "m", "My", x=0, ax=Figure().add_subplot())
    end = -SHARE * Q * L**2 / 12
    assert ax.lines[0].get_xydata() == exactly(
        np.array([[0, 1, 1, 2, 2], [0, 0, 0, end, end]]).T, 1
    )


def test_the_report_has_a_chapter(model, tmp_path):
    report = fem_arch.write_report(fem_arch.load(model), tmp_path / "r.html", cases=[])
    page = report.path.read_text("utf-8")
    assert "Construction stages" in report.chapters
    assert f"Stage: {html.escape(ODD)}" in page
    assert ODD not in page
    assert f"{-SHARE * Q * L**2 / 12:.3f}" in page


def test_the_double_arch():
    """The lower half's thrust is the catenary's, which the pins on its own axis hardly change."""
    pytest.importorskip("structuralcodes")
    description = example("double-arch-400m")
    for stage in description["stages"]:
        stage["steps"] = 2
    result = fem_arch.stages(fem_arch.load(description))
    parameter = brentq(lambda a: a * (np.cosh(200 / a) - 1) - 100, 100, 400)
    assert result["lower arch"].reactions["left"]["Fx"] == pytest.approx(
        2.4 * 39.1 * parameter, rel=1e-4
    )
    weight = 2.4 * 2 * (23.895 + 4.5 * 3.379) * parameter * np.sinh(200 / parameter)
    assert result["final creep"].reactions["left"]["Fz"] == exactly(weight + 30 * 200)
    history = result.history("arch", 0.5)
    assert np.nanmax(history["sigma_bottom"]) == pytest.approx(2e3 / 9.80665, rel=1e-4)
