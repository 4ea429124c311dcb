"""The deformation theory and the buckling formulas. The solver converges these to 1e-4."""

import math

import pytest
from pytest import approx

from tests.comparison.structures import arch, broken, compared, moved, reason, stored, value, worst

pytestmark = pytest.mark.filterwarnings("ignore:.*flutter")
FACTOR = "buckling factor"


def test_the_400_m_arch():
    model = stored("arch-400m")
    model["loads"] = {"both": model["loads"]["dead"] + [model["loads"]["half"][0] | {"qz": -10}]}
    model["loads"]["crushing"] = [{"self_weight": 20}]
    found = compared(model | {"combinations": {}}, second_order=True)
    assert broken(found, "elastica") == ()
    assert worst(found, "elastica") < 1e-4
    assert value(found, "elastica", "both", "arch:My@0").fe == approx(19990.43, rel=1e-4)
    drawn = {line.quantity for line in found.overlays if line.method == "elastica"}
    assert drawn == {"My in second order"}
    assert "slopes by up to 47°" in broken(found, "deformation-theory")[0]
    assert "loses its stability" in reason(found, "elastica")
    assert value(found, "flat-arch-buckling", "crushing", FACTOR).fe == approx(
        12.738 / 20, rel=1e-4
    )


def test_they_are_left_out_unless_asked_for():
    assert "elastica" not in [method.name for method in compared(arch()).methods]


@pytest.mark.parametrize("shape", ["parabola", "circle"])
def test_a_tie_between_held_abutments_is_not_overlooked(shape):
    load = {"per": "plan"} if shape == "parabola" else {"axes": "local", "follow": True}
    loads = {"q": [{"member": "rib", "qz": -1, **load}]}
    model = arch(loads, "pinned", "pinned", "plane", axis={"shape": shape, "rise": 8})
    model["members"]["tie"] = {"nodes": ["a", "b"], "section": "deep"}
    found = compared(model, second_order=True)
    assert not found.methods
    assert "no tie" in reason(found, "deformation-theory")


def test_a_flat_three_hinged_arch():
    loads = {"q": [{"member": "rib", "qz": -1, "per": "plan"}]}
    member = {
        "axis": {"shape": "parabola", "rise": 0.1},
        "hinges": [0.5],
        "section": "inextensible",
    }
    found = compared(arch(loads, "pinned", "pinned", "plane", **member), second_order=True)
    row = value(found, "flat-arch-buckling", "q", FACTOR)
    assert row.hand * 2000 == approx(29.71 * 3e7 * 0.06 / 40**2, rel=2e-4)
    assert abs(row.relative) < 1e-4 + (4 * 0.1 / 40) ** 2


@pytest.mark.parametrize("follow", [True, False])
def test_a_semicircle_under_pressure(follow):
    loads = {"p": [{"member": "rib", "qz": -1, "axes": "local", "follow": follow}]}
    member = {"axis": {"shape": "circle", "rise": 20}, "section": "inextensible"}
    found = compared(arch(loads, "pinned", "pinned", "plane", **member), second_order=True)
    row = value(found, "circular-arch-buckling", "p", FACTOR)
    assert row.hand == approx(3 * 3e7 * 0.06 / 20**3)
    assert (abs(row.relative) < 1e-4) == follow == (not broken(found, "circular-arch-buckling"))


def test_in_space_the_mode_in_the_plane_is_picked_and_an_earlier_one_named():
    loads = {"p": [{"member": "rib", "qz": -1, "axes": "local", "follow": True}]}
    model = arch(loads, axis={"shape": "circle", "rise": 8}, section="slim")
    model["sections"]["slim"] = model["sections"]["inextensible"] | {"A": 1e5, "Iz": 0.03}
    found = compared(moved(model, 30), second_order=True)
    assert worst(found, "circular-arch-buckling") < 1e-4
    assert "comes first" in broken(found, "circular-arch-buckling")[-1]


@pytest.mark.parametrize("up", [1, -1])
def test_lateral_buckling_in_both_senses(up):
    """Code_Aster SSLL404."""
    couples = {
        name: [{"node": "a", "My": sign * up}, {"node": "b", "My": -sign * up}]
        for name, sign in (("opening", 1), ("closing", -1))
    }
    left = {"fix": ["ux", "uy", "uz", "rx"], "rotate": [0, -45 * up, 0]}
    right = {"fix": ["uy", "uz", "rx"], "rotate": [0, 45 * up, 0]}
    axis = {"shape": "circle", "rise": 0.3 * (1 - math.sqrt(0.5)) * up}
    model = arch(couples, left, right, axis=axis)
    model["nodes"]["b"] = [0.3 * math.sqrt(2), 0, 0]
    model["materials"] = {"concrete": {"E": 7e10, "nu": 0.3}}
    model["sections"] = {
        "rib": {"material": "concrete", "A": 1, "Iy": 1e-6, "Iz": 1e-11, "T": 4e-11}
    }
    found = compared(model, second_order=True)
    for case, published in (("opening", 2.86074), ("closing", 8.78382)):
        row = value(found, "lateral-buckling", case, FACTOR)
        assert (row.hand, row.fe) == approx((published, published), rel=1e-4)


def test_a_cracking_material_breaks_linear_elasticity():
    model = arch({"q": [{"member": "rib", "qz": -50, "per": "plan"}]}, frame="plane")
    model["sections"] = {"rib": model["sections"]["rib"]}
    model["materials"]["concrete"] = model["materials"]["concrete"] | {"tension": False}
    found = compared(model)
    assert "linear elasticity" in broken(found, "elastic-centre")[0]
