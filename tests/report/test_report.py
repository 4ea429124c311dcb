"""The numbers printed in a report, against closed forms."""

import json
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import fem_arch
from fem_arch.cli import main
from fem_arch.report.page import write_report
from fem_arch.report.resultants import balance
from fem_arch.results.state import State
from tests.report.pages import Page, beam

L, EI = 8.0, 1e6
LOADS = {
    "dead": [{"self_weight": 1}],
    "wheel": [{"member": "span", "at": 0.37, "Fz": -100}],
}


def report(folder, document, **options):
    written = write_report(fem_arch.load(document), folder / "report.html", **options)
    return Page(written.path.read_text(encoding="utf-8"))


def printed(value):
    """Equal in the five digits that are shown."""
    return pytest.approx(value, rel=1e-4)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    document = beam(
        loads=LOADS,
        traffic={"lorry": {"path": ["span"], "axles": [[0, 300]], "lane": 20}},
        combinations={"both": {"dead": 1.35, "wheel": 1.5}},
    )
    return report(tmp_path_factory.mktemp("report"), document, cases=["wheel", "lorry"])


def test_the_page_needs_nothing_outside_itself(page):
    anchors = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    links = [attributes["href"] for _, attributes in page.tags if "href" in attributes]
    assert set(links) == anchors
    assert all(a["src"].startswith("data:image/") for _, a in page.tags if "src" in a)
    assert not {tag for tag, _ in page.tags} & {"script", "link", "iframe"}
    assert all(ElementTree.fromstring(svg).tag.endswith("svg") for svg in page.pictures.values())


def test_reactions(page):
    found = {(r["Case"], r["Support"]): float(r["Fz [kN]"]) for r in page.table("Reactions")}
    assert found["dead", "a"] == printed(40)
    assert found["wheel", "b"] == printed(37)
    assert found["both", "a"] == printed(1.35 * 40 + 1.5 * 63)


def test_the_summary_has_the_true_peak_with_its_place_and_case(page):
    moment = 0.37 * 0.63 * (1.35 * 10 * L**2 / 2 + 1.5 * 100 * L)
    row = page.extreme("First-order extremes of all load cases", "My")
    assert (float(row["Greatest"]), row["at"], row["under"]) == (
        printed(moment),
        "span @ 0.370",
        "both",
    )
    row = page.extreme("First-order extremes of all load cases", "sigma_top")
    assert float(row["Least"]) == printed(-moment * 6 / 0.4)


def test_the_envelope_and_the_position_that_causes_it(page):
    row = page.extreme("First-order extremes of lorry", "My")
    assert float(row["Greatest"]) == printed(300 * L / 4 + 20 * L**2 / 8)
    cause = next(row for row in page.table("What causes") if row["Extreme"] == "My_max")
    assert float(re.search(r"axles at span @ ([\d.]+)", cause["Traffic"])[1]) == printed(0.5)


def test_sections_and_loads_are_stated(page):
    (section,) = page.table("Geometric properties")
    assert float(section["Iy [m⁴]"]) == printed(0.4 / 12)
    assert page.table("Loads of wheel") == [
        {"Load": "Point", "On": "span", "At": "0.37", "Value": "Fz = -100 kN"}
    ]
    assert page.table("Combinations")[0]["Sum"] == "1.35 × dead + 1.5 × wheel"


def test_only_the_chosen_cases_are_drawn(page):
    assert {"My: wheel", "sigma_top: wheel", "My: envelope lorry"} < page.pictures.keys()
    assert "My: dead" not in page.pictures


def test_the_equilibrium_check_shows_both_sums(page):
    loads, reactions, together = page.table("Sums, with moments about node a")[3:6]
    assert [float(row["My [kN·m]"]) for row in (loads, reactions, together)] == [296, -296, 0]
    assert "Met in 3 cases" in page.text


def test_the_equilibrium_check_catches_wrong_reactions(tmp_path, monkeypatch):
    held = {node: dict.fromkeys(("Fx", "Fy", "Fz", "Mx", "My", "Mz"), 0.0) for node in "ab"}
    held["a"]["Fz"], held["b"]["Fz"] = 40.01, 39.99
    monkeypatch.setattr(State, "reactions", held)
    assert "NOT MET in 'dead'" in report(tmp_path, beam(), cases=[]).text


R = L / 2


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ({"self_weight": 2}, [0, 0, -20 * math.pi * R, 0, 20 * math.pi * R**2, 0]),
        ({"qz": [0, -6], "per": "plan"}, [0, 0, -6 * R, 0, 6 * R * 4 * R / 3, 0]),
        ({"qz": -3, "axes": "local", "at": [0, 0.5]}, [3 * R, 0, -3 * R, 0, 3 * R**2, 0]),
        ({"qy": 2}, [0, 2 * math.pi * R, 0, -4 * R**2, 0, 2 * math.pi * R**2]),
        ({"mx": 5, "axes": "local"}, [0, 0, 0, 5 * L, 0, 0]),
        ({"at": 0.5, "Fx": 7, "Mz": 1}, [7, 0, 0, 0, 7 * R, 1]),
        ({"temperature": 20}, [0] * 6),
    ],
)
def test_load_sums_on_a_semicircle(load, expected):
    arch = {"nodes": ["a", "b"], "section": "web", "axis": {"shape": "circle", "rise": R}}
    loads = {"case": [{"member": "span", **load}]}
    fixed = {"a": "fixed", "b": "fixed"}
    model = fem_arch.load(beam(frame="space", members={"span": arch}, supports=fixed, loads=loads))
    found = balance(fem_arch.solve(model)["case"], model.cases["case"])
    assert found.loads == pytest.approx(np.array(expected), abs=1e-9)
    assert found.reactions == pytest.approx(-np.array(expected), abs=1e-8)


def test_a_bar_in_part_of_a_member_has_its_extreme(tmp_path):
    document = beam(loads={"pull": [{"node": "b", "Fx": 500}]})
    document["materials"]["steel"] = {"E": 3e8}
    bars = [{"material": "steel", "area": 0.01, "z": 0.5}]
    document["sections"]["tied"] = document["sections"]["web"] | {"bars": bars}
    document["members"]["span"]["section"] = [[0, "web"], [0.5, "web"], [0.5, "tied"], [1, "tied"]]
    row = report(tmp_path, document, cases=[]).extreme("Extremes", "sigma_bar1")
    assert float(row["Greatest"]) == printed(10 * 500 / (0.4 + 0.1))


def test_a_structure_that_moves_freely_shows_no_forces(tmp_path):
    arch = {"nodes": ["a", "b"], "section": "web", "axis": {"shape": "parabola", "rise": 2}}
    loads = {"warm": [{"member": "span", "temperature": [5, 20]}]}
    page = report(tmp_path, beam(members={"span": arch}, loads=loads))
    assert [row["Quantity"] for row in page.table("Extremes")] == ["ux [m]", "uz [m]"]
    assert {row[key] for row in page.table("Reactions") for key in ("Fx [kN]", "Fz [kN]")} == {"0"}
    assert [name for name in page.pictures if name.endswith(": warm")] == ["deflection: warm"]


def test_the_hand_comparison_of_a_two_hinged_arch(tmp_path):
    arch = {"nodes": ["a", "b"], "section": "web", "axis": {"shape": "circle", "rise": R}}
    document = beam(
        members={"span": arch},
        supports={"a": "pinned", "b": "pinned"},
        loads={"crown": [{"member": "span", "at": 0.5, "Fz": -100}]},
    )
    rows = report(tmp_path, document, cases=[]).table("Hand method")
    thrust = next(row for row in rows if row["Quantity"] == "a:H")
    slender = 1 / 12 / R**2
    for column in ("By hand", "Solver"):
        assert float(thrust[column]) == printed(100 / math.pi * (1 - slender) / (1 + slender))


def test_stability_and_vibration_of_a_slender_strut(tmp_path):
    """Timoshenko and Gere's beam-column under half of Euler's load; it hardly shortens."""
    euler, u = math.pi**2 * EI / L**2, math.pi / 2 * math.sqrt(0.5)
    push = {"node": "b", "Fx": -euler / 2}
    document = beam(
        sections={"web": {"material": "concrete", "A": 4e4, "Iy": EI / 3e7}},
        loads={"both": [push, {"member": "span", "at": 0.5, "Fz": -10}], "push": [push]},
    )
    page = report(tmp_path, document, cases=[], second_order=True, buckle="push", modes=2)
    assert float(page.table("Buckling factors")[0]["Factor"]) == printed(2)
    assert float(page.extreme("Second-order extremes", "My")["Greatest"]) == printed(
        10 * L / 4 * math.tan(u) / u
    )
    assert page.table("Peak values")[0]["My"] == f"{math.tan(u) / u:.3f}"
    frequency = math.pi / 2 / L**2 * math.sqrt(EI * 9.80665 / (25 * 4e4))
    assert float(page.table("Frequencies")[0]["Frequency [Hz]"]) == printed(frequency)
    assert [float(row["Value"]) for row in page.table("Stability")] == printed([2, frequency])


def test_the_limit_of_a_shallow_truss(tmp_path):
    """Two bars snap at 2 EA (1 − cos^(2/3) α)^(3/2) (von Mises)."""
    bar = {"section": "web", "releases": {"end": ["My"]}}
    document = beam(
        sections={"web": {"material": "concrete", "A": 0.01, "Iy": 1}},
        nodes={"a": [0, 0, 0], "b": [8, 0, 0], "top": [4, 0, 0.2]},
        members={n: {"nodes": [n, "top"], **bar} for n in "ab"},
        supports={"a": "pinned", "b": "pinned"},
        loads={"press": [{"node": "top", "Fz": -1}]},
    )
    limit = 2 * 3e5 * (1 - math.cos(math.atan(0.05)) ** (2 / 3)) ** 1.5
    page = report(tmp_path, document, cases=[], trace="press")
    assert float(page.table("Stability")[0]["Value"]) == printed(limit)
    assert "Load path of press" in page.pictures


def test_natural_modes_need_no_loads(tmp_path):
    page = report(tmp_path, beam(loads={}), modes=1)
    assert len(page.table("Frequencies")) == 1
    assert "There is no load case to check" in page.text


@pytest.fixture
def model_file(tmp_path):
    def saved(document):
        path = tmp_path / "beam.json"
        path.write_text(json.dumps(document), encoding="utf-8")
        return path

    return saved


def test_the_command_prints_json_and_the_page_repeats_the_warnings(model_file, capsys):
    document = beam(loads={"none": []})
    document["nodes"] |= {"c": [4, 0, 0], "d": [4, 0, -3]}
    document["members"]["post"] = {"nodes": ["d", "c"], "section": "web"}
    document["supports"]["d"] = "fixed"
    path = model_file(document)
    assert main(["report", str(path), "--json"]) == 0
    out, err = capsys.readouterr()
    (warning,) = json.loads(out)["warnings"]
    assert "not joined" in warning
    assert err.count(warning) == 1
    assert warning in Page(path.with_suffix(".html").read_text(encoding="utf-8")).text


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--case", "daed"], 2, "did you mean 'dead'"),
        (["--buckle", "live"], 2, "unknown case"),
        (["--constant", "dead"], 2, "for buckling or a load path"),
        (["--mass", "dead"], 2, "how many modes"),
        (["--modes", "0"], 2, "whole number"),
        (["-o", "beam.json"], 2, "must end in .html"),
        (["--second-order"], 3, "above the limit"),
    ],
)
def test_a_failure_leaves_no_file(model_file, capsys, monkeypatch, arguments, status, words):
    path = model_file(beam(loads={"dead": [{"node": "b", "Fx": -3e5}]}))
    monkeypatch.chdir(path.parent)
    assert main(["report", "beam.json", *arguments]) == status
    assert words in capsys.readouterr().err
    assert list(path.parent.iterdir()) == [path]
