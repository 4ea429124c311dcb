"""Generated bridges, against their geometry and against statics."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import fem_arch
from fem_arch import ModelError, generate
from fem_arch.cli import main


def total(state, key):
    return sum(reaction[key] for reaction in state.reactions.values())


def under(model, *loads):
    description = model.to_dict() | {"loads": {"test": list(loads)}, "combinations": {}}
    return fem_arch.solve(fem_arch.load(description))["test"]


def test_spandrel_columns_stand_plumb_between_the_parabola_and_the_deck():
    model = generate.deck_arch(100, 20, columns=4, clearance="150 cm")
    for number, x in enumerate((-30, -10, 10, 30), 1):
        column = model.axis(f"column_{number}")
        assert column.start == pytest.approx((x, 0, 20 * (1 - (x / 50) ** 2)), abs=1e-9)
        assert column.end == pytest.approx((x, 0, 21.5), abs=1e-9)
    assert total(under(model, {"member": "deck", "qy": 2}), "Fy") == pytest.approx(-200)


def test_a_tied_arch_keeps_its_thrust_to_itself():
    model = generate.tied_arch(60, 12, hangers=8)
    state = under(model, {"member": "tie", "qz": -10})
    assert state.reactions["left"]["Fx"] == pytest.approx(0, abs=1e-7)
    tie, arch = (state.member(name).at(0.5) for name in ("tie", "arch"))
    assert tie["N"] * 12 + tie["My"] + arch["My"] == pytest.approx(10 * 60**2 / 8)
    assert tie["N"] == pytest.approx(10 * 60**2 / (8 * 12), rel=0.05)
    assert state.member("hanger_1").at(0)["My"] == pytest.approx(0, abs=1e-7)


def test_bracing_stiffens_twin_ribs_sideways():
    sway = {}
    for bracing, braces in (("struts", 0), ("diagonal", 6), ("cross", 12), ("k", 12)):
        model = generate.twin_ribs(60, 30, shape="circle", spacing=5, panels=8, bracing=bracing)
        assert len(model.members) == 2 + 7 + braces
        assert model.nodes["back_2"] == pytest.approx((-30 / 2**0.5, 2.5, 30 / 2**0.5))
        state = under(model, {"member": "front", "qy": 1})
        assert total(state, "Fy") == pytest.approx(-30 * math.pi)
        sway[bracing] = state.displacements["front_4"]["uy"]
    assert sway.pop("struts") > max(sway.values())


@pytest.mark.parametrize("radius", [50, -50])
@pytest.mark.parametrize("skew", [0, 30])
def test_curved_girders_are_concentric(radius, skew):
    model = generate.grillage([20, 30], girders=3, spacing=4, radius=radius, skew=skew)
    for number, offset in ((1, -4), (2, 0), (3, 4)):
        axis = model.axis(f"girder_{number}_2")
        assert axis.length == pytest.approx(30 * (1 - offset / radius))
        assert math.dist(axis.point(0.3), (0, radius, 0)) == pytest.approx(abs(radius - offset))


def test_skew_moves_the_left_bearings_forward():
    model = generate.grillage(20, girders=2, spacing=6, skew=45, bays=2)
    assert model.nodes["bearing_1_0"] == pytest.approx((-3, -3, 0))
    assert model.nodes["joint_2_1"] == pytest.approx((13, 3, 0))


def test_equally_loaded_girders_are_continuous_beams():
    model = generate.grillage([20, 20], girders=3)
    girders = [name for name in model.members if name.startswith("girder")]
    description = model.to_dict() | {"shear": False}
    state = under(fem_arch.load(description), {"member": girders, "qz": -8})
    assert state.member("girder_2_1").at(1)["My"] == pytest.approx(-8 * 20**2 / 8)


@pytest.mark.parametrize(
    ("generator", "keys", "message"),
    [
        (generate.deck_arch, {"span": -1}, "span: must be positive"),
        (generate.deck_arch, {"columns": 2.5}, "columns: expected a whole number"),
        (generate.tied_arch, {"shape": "circle", "rise": 50}, "rise: .* overhangs"),
        (generate.twin_ribs, {"bracing": "crosss"}, "did you mean 'cross'"),
        (generate.grillage, {"radius": 4}, "radius: must be over"),
        (generate.grillage, {"skew": 90}, "skew: must lie"),
        (generate.grillage, {"spans": []}, "spans: expected one or more"),
        (generate.grillage, {"girders": 2000, "bays": 2000}, "may be up to"),
    ],
)
def test_refusals(generator, keys, message):
    with pytest.raises(ModelError, match=message):
        generator(**keys)


@pytest.mark.parametrize("kind", ["deck-arch", "tied-arch", "twin-ribs", "grillage"])
def test_the_command_writes_what_python_makes(kind, tmp_path, capsys):
    path = tmp_path / "m.toml"
    assert main(["new", kind, "-o", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["kind"] == kind
    model = fem_arch.load(path)
    assert model == getattr(generate, kind.replace("-", "_"))()
    assert not fem_arch.solve(model).warnings
    assert main(["new", kind, "-o", str(path)]) == 2


def test_the_command_takes_dimensions_and_refuses_foreign_ones(tmp_path):
    path = str(tmp_path / "m.json")
    assert main(["new", "grillage", "-o", path, "--hangers", "3"]) == 2
    assert main(["new", "arch", "-o", str(tmp_path / "m.toml"), "--span", "3"]) == 2
    assert main(["new", "grillage", "-o", path, "--spans", "10,100ft"]) == 0
    assert fem_arch.load(path).axis("girder_1_2").length == pytest.approx(30.48)


MODELS = Path(__file__).parents[2] / "models"


def test_the_example_stair_weighs_what_its_helix_does():
    state = fem_arch.solve(fem_arch.load(MODELS / "helical-stair.toml"))["dead"]
    plan = 1.5 * math.pi * 2
    assert total(state, "Fz") == pytest.approx(25 * 1.4 * 0.22 * math.hypot(plan, 3.6) + 4 * plan)


def test_the_example_girder_has_its_stated_spans():
    model = fem_arch.load(MODELS / "curved-box-girder.toml")
    np.testing.assert_allclose(model.layout.axes.length, [40, 56, 40], rtol=1e-7)
