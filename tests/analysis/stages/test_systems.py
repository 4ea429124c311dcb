"""Hinges, props and members that come and go, against beam theory."""

import numpy as np
import pytest

import fem_arch
from fem_arch import FemArchWarning, SolveError
from tests.analysis.stages.sites import (
    CREEP,
    RISE,
    SHARE,
    SIMPLE_SAG,
    SPAN,
    UDL,
    Q,
    arch,
    assert_alike,
    at,
    cantilever,
    girder,
    layers,
    propped,
    staged,
)
from tests.support import EA, EI, GT, E, L, beam, exactly, frame, on_member, solved

THREE = {"m": [0, 0.5, 1]}
ORDERS = pytest.mark.parametrize("second_order", [False, True])


def near(expected, second_order, scale=0.0):
    """The deflections are so small that second order adds next to nothing."""
    rel = 1e-4 if second_order else 1e-8
    return pytest.approx(expected, rel=rel, abs=rel * scale)


def test_an_arch_struck_with_three_hinges_creeps_towards_the_fixed_one():
    result = staged(arch(), {"loads": ["c"], "hinges": THREE}, {}, {"creep": CREEP})
    fixed = solved(arch()).member("m").stations()["My"]
    assert abs(fixed).max() > 1
    for stage in "12":
        assert result[stage].member("m").stations()["My"] == exactly(0 * fixed, abs(fixed).max())
    assert result["1"].reactions["a"]["Fx"] == exactly(Q * SPAN**2 / (8 * RISE))
    assert result["3"].member("m").stations()["My"] == exactly(SHARE * fixed, abs(fixed).max())


def test_hinges_that_stay_open_let_it_creep_without_moments():
    result = staged(arch(), {"loads": ["c"], "hinges": THREE, "creep": CREEP})
    assert result["1"].member("m").extremes["My"]["max"] == exactly(0, Q * SPAN)


@ORDERS
def test_a_locked_hinge_keeps_its_kink_and_an_opened_one_lets_its_moment_go(second_order):
    description = girder("fixed", {"fix": ["uz", "ry"]}, UDL)
    ends = {"hinges": {"m": [0, 1]}}
    stages = {"loads": ["c"], **ends}, {"loads": {"c": 1}}, ends
    result = staged(description, *stages, second_order=second_order)
    assert at(result["2"], 0, "My") == near(-Q * L**2 / 12, second_order)
    assert at(result["2"], 0.5, "uz") == near(-1.2 * SIMPLE_SAG, second_order)
    assert at(result["3"], 0.5, "My") == near(Q * L**2 / 4, second_order)
    assert at(result["3"], 0.5, "uz") == near(-2 * SIMPLE_SAG, second_order)


@pytest.mark.parametrize("joint", [False, True])
@ORDERS
def test_the_thrust_line_passes_through_eccentric_hinges(second_order, joint):
    description, pins = arch(on_member(qz=-1e-2, per="plan")), (-0.1, 0.2, -0.1)
    if joint:
        description["nodes"]["crown"] = {"on": "m", "x": SPAN / 2}
    hinges = [{"at": p, "eccentricity": e} for p, e in zip(THREE["m"], pins, strict=True)]
    stages = {"loads": ["c"], "hinges": {"m": hinges}}, {}
    state = staged(description, *stages, second_order=second_order)["2"]
    slope = np.arctan(4 * RISE / SPAN)
    run, rise = SPAN / 2 - 0.1 * np.sin(slope), RISE + 0.2 + 0.1 * np.cos(slope)
    thrust = 1e-2 * SPAN / 2 * (run - SPAN / 4) / rise
    assert state.reactions["a"]["Fx"] == near(thrust, second_order)
    assert [at(state, p, "eccentricity") for p in THREE["m"]] == near(list(pins), second_order)


def test_hinges_set_out_from_the_springings_leave_cantilevers():
    hinges = {"m": [{"x": 6}, 0.5, {"x": SPAN - 6}]}
    half = on_member(qz=-Q, per="plan", x=[0, SPAN / 2])
    found = staged(arch(half), {"loads": ["c"], "hinges": hinges})["1"]
    assert_alike(found, solved(arch(half, hinges=hinges["m"])))


@ORDERS
@pytest.mark.parametrize("spring", [None, 5e3])
def test_a_removed_prop_lets_its_force_go(spring, second_order):
    description = propped(UDL, prop={"springs": {"uz": spring}} if spring else "roller")
    stages = {"loads": ["c"]}, {}, {"remove": {"supports": ["mid"]}}
    result = staged(description, *stages, second_order=second_order)
    force = SIMPLE_SAG / (L**3 / (48 * EI) + (1 / spring if spring else 0))
    assert result["2"].reactions["mid"]["Fz"] == near(force, second_order)
    assert list(result["3"].reactions) == ["a", "b"]
    assert result["3"].displacements["mid"]["uz"] == near(-SIMPLE_SAG, second_order)


@ORDERS
def test_a_support_that_is_added_takes_only_what_follows(second_order):
    stages = {"loads": ["c"]}, {"add": {"supports": ["mid"]}}, {"creep": CREEP}
    result = staged(propped(UDL), *stages, second_order=second_order)
    assert result["2"].reactions["mid"]["Fz"] == near(0, second_order, Q)
    assert result["3"].reactions["mid"]["Fz"] == near(SHARE * 5 * Q * L / 8, second_order)
    assert result["3"].displacements["mid"]["uz"] == near(-SIMPLE_SAG, second_order)


@ORDERS
@pytest.mark.parametrize("rigid", [False, True])
def test_a_new_member_goes_straight_on_from_the_deflected_tip(rigid, second_order):
    description = cantilever({"node": "b", "Fz": -1})
    description["members"]["tip"]["rigid"] = rigid
    description["loads"]["later"] = [{"node": "c", "Fz": -1}]
    stages = {"loads": ["c"]}, {"add": {"members": ["tip"]}}, {"loads": ["later"]}
    result = staged(description, *stages, second_order=second_order)
    unit = L**3 / EI
    assert list(result["1"].displacements) == ["a", "b"]
    assert result["2"].displacements["c"]["uz"] == near(-5 / 6 * unit, second_order)
    assert result["2"].end_forces[1] == near(np.zeros((2, 6)), second_order, 1)
    later = (8 - rigid) / 3 * unit
    assert result["3"].displacements["c"]["uz"] == near(-5 / 6 * unit - later, second_order)
    assert result.camber("tip")["dz"][-1] == exactly(later)
    assert result.camber("root")["dz"][-1] == exactly((1 / 3 + 5 / 6) * unit)


def stayed(**stay):
    """A cantilever whose tip hangs from "top"; the stay is as flexible as the cantilever."""
    nodes = {"a": [0, 0, 0], "b": [L, 0, 0], "top": [L, 0, 5]}
    pins = {"releases": {"start": ["My"], "end": ["My"]}, "section": "wire", **stay}
    members = {"m": ("a", "b"), "stay": ("b", "top", pins)}
    description = frame(nodes, members, {"a": "fixed", "top": "pinned"}, frame="plane")
    description["sections"]["wire"] = {"material": "m", "A": 15 * EI / (E * L**3), "Iy": 1e-6}
    description["loads"] = {"down": [{"node": "b", "Fz": -1}], "up": [{"node": "b", "Fz": 3}]}
    return description


@ORDERS
def test_a_stay_is_fitted_without_force_and_cut_again(second_order):
    stages = (
        {"loads": ["down"]},
        {"add": {"members": ["stay"]}, "loads": {"down": 1}},
        {"remove": {"members": ["stay"]}},
    )
    result = staged(stayed(), *stages, second_order=second_order)
    sag = L**3 / (3 * EI)
    assert at(result["2"], 0.5, "N", "stay") == near(0.5, second_order)
    assert result["2"].displacements["b"]["uz"] == near(-1.5 * sag, second_order)
    assert result["3"].displacements["b"]["uz"] == near(-2 * sag, second_order)
    assert np.isnan(result.history("stay", 0.5)["N"]).tolist() == [True, False, True]


@ORDERS
def test_a_slack_tie_takes_up_its_slack_before_it_pulls_again(second_order):
    stages = {"loads": ["down"]}, {"loads": ["up"]}, {"loads": {"down": 1}}, {"loads": {"down": 3}}
    result = staged(stayed(tension_only=True), *stages, second_order=second_order)
    assert result.history("stay", 0.5)["N"] == near([0.5, 0, 0, 1], second_order, 1)
    sags = result.history("m", 1)["uz"] / (L**3 / (3 * EI))
    assert sags == near([-0.5, 2, 1, -1], second_order)


@ORDERS
@pytest.mark.parametrize("lift", [0, 1])
def test_a_stay_is_tensioned_even_if_it_hangs_slack(lift, second_order):
    stages = {"loads": {"up": lift}}, {"jacks": [{"member": "stay", "at": 0.5, "force": -2}]}
    result = staged(stayed(tension_only=True), *stages, second_order=second_order)
    assert at(result["2"], 0.2, "N", "stay") == near(2, second_order)
    assert result.jacks["2"][0].gap == near(-(4 + 3 * lift) * L**3 / (3 * EI), second_order)


def test_a_stay_cannot_be_jacked_into_compression():
    with pytest.raises(SolveError, match=r"stage '1': no stroke .* of 'stay'"):
        staged(stayed(tension_only=True), {"jacks": [{"member": "stay", "at": 0.5, "force": 2}]})


def test_a_changed_modulus_holds_for_what_follows():
    description = beam("fixed", None, {"node": "b", "Fx": 1, "Mx": 1})
    stages = {"loads": ["c"]}, {"moduli": {"m": 2 * E}}, {"loads": {"c": 1}}
    result = staged(description, *stages)
    history = result.history("m", 1)
    assert history["ux"] == exactly(np.array([1, 1, 1.5]) * L / EA)
    assert history["rx"] == exactly(np.array([1, 1, 1.5]) * L / GT)


def composite_beam(description):
    """A joist 0.2 by 0.4 under a slab 1 by 0.2 that is half as stiff. Returns z, EI of both."""
    layers(description, ("joist", 0.2, 0.4), ("slab", 1.0, 0.2), joist=4e7, slab=2e7)
    neutral = (4e7 * 0.08 * 0.2 + 2e7 * 0.2 * 0.5) / (4e7 * 0.08 + 2e7 * 0.2)
    joist = 4e7 * 0.08 * (0.4**2 / 12 + (neutral - 0.2) ** 2)
    return neutral, joist + 2e7 * 0.2 * (0.2**2 / 12 + (neutral - 0.5) ** 2)


EDGES = ("sigma_bottom", "sigma_layer1_top", "sigma_layer2_bottom", "sigma_top")


@pytest.mark.parametrize("wet", [False, True])
def test_a_propped_composite_beam_ends_with_the_textbook_stresses(wet):
    description = propped({"self_weight": 1})
    neutral, stiffness = composite_beam(description)
    first = {"layers": {"m": 1}, "loads": ["c"]} | ({"wet": {"m": 2}} if wet else {})
    result = staged(description, first, {"layers": {"m": 2}, "remove": {"supports": ["mid"]}})
    q, modulus = 25 * 0.28, 0.2 * 0.4**2 / 6
    over_prop, struck = -q * L**2 / 32, 5 * q * L / 8 * L / 4
    joist = over_prop / modulus * np.array([1, -1, 0, 0])
    together = struck / stiffness * (neutral - np.array([0, 0.4, 0.4, 0.6])) * [4e7, 4e7, 2e7, 2e7]
    assert [at(result["2"], 0.5, edge) for edge in EDGES] == exactly(joist + together)
    early = result["1"].member("m").at(0.5)
    assert early["sigma_top"] == exactly(-over_prop / modulus * (1 if wet else 0.08 / 0.28))
    assert "sigma_layer2_top" not in early
    assert early["kern_top"] - early["kern_bottom"] == exactly(0.4 / 3)


def test_an_unpropped_joist_carries_the_wet_slab_alone():
    description = girder("pinned", "roller", {"self_weight": 1})
    composite_beam(description)
    state = staged(description, {"layers": {"m": 1}, "loads": ["c"]}, {"layers": {"m": 2}})["2"]
    stress = 25 * 0.28 * L**2 / 8 / (0.2 * 0.4**2 / 6)
    assert [at(state, 0.5, edge) for edge in EDGES] == exactly([stress, -stress, 0, 0], stress)


def test_a_lower_layer_alone_is_the_same_member_on_its_own_axis():
    """In space, with shear and torsion; the load acts on the axis of the whole, 0.15 higher."""
    loads = {"node": "b", "Fx": 5, "Fy": 2, "Fz": -3}
    whole = layers(beam("fixed", None, loads), ("m", 0.3, 0.5), ("m", 0.3, 0.3))
    rectangle = {"material": "m", "shape": "rectangle", "b": 0.3, "h": 0.5}
    alone = beam("fixed", None, loads | {"Mx": -0.3, "My": 0.75}, section=rectangle)
    found, expected = staged(whole, {"layers": {"m": 1}, "loads": ["c"]})["1"], solved(alone)
    moved = expected.displacements["b"]
    moved = moved | {"ux": moved["ux"] + 0.15 * moved["ry"], "uy": moved["uy"] - 0.15 * moved["rx"]}
    assert found.displacements["b"] == exactly(moved)
    assert at(found, 0, "sigma_max") == exactly(at(expected, 0, "sigma_max"))


def test_a_bar_comes_with_its_layer():
    bars = [{"material": "steel", "area": 0.01, "z": z} for z in (0.75, 0.25)]
    description = girder("fixed", None, {"node": "b", "Fx": 100, "My": -25})
    layers(description, ("m", 1, 0.5), ("m", 1, 0.5), bars=bars, steel=2e8)
    found = staged(description, {"layers": {"m": 1}, "loads": ["c"]})["1"].member("m").at(0.5)
    assert found["sigma_bar2"] == exactly(2e8 * 100 / (E * 0.5 + 2e8 * 0.01))
    assert "sigma_bar1" not in found


def test_an_arch_built_to_its_camber_ends_on_its_axis():
    stages = {"loads": ["c"], "hinges": THREE}, {"creep": CREEP}
    heavy = arch(on_member(qz=-4 * Q, per="plan"))
    camber = staged(heavy, *stages).camber("m", 41)
    points = np.transpose([camber[key] + camber[f"d{key}"] for key in "xyz"])[1:-1]
    heavy["members"]["m"]["axis"] = {"shape": "spline", "points": points.tolist(), "corners": [19]}
    built = staged(heavy, *stages, second_order=True)["2"].member("m").stations(21)
    x, z = built["x"] + built["ux"], built["z"] + built["uz"]
    assert camber["dz"].max() > 0.02
    assert z == pytest.approx(4 * RISE * x * (SPAN - x) / SPAN**2, abs=0.03 * camber["dz"].max())


def test_a_mechanism_is_refused_with_the_name_of_its_stage():
    stages = {"loads": ["c"]}, {"name": "too loose", "hinges": {"m": [0, 0.3, 0.6, 1]}}
    for second_order in (False, True):
        with pytest.raises(SolveError, match="stage 'too loose': the structure is a mechanism"):
            staged(arch(), *stages, second_order=second_order)
    with pytest.raises(SolveError, match=r"stage '2': .*mechanism"):
        staged(propped(UDL), {}, {"remove": {"supports": ["mid", "b"]}})


def test_a_plain_solve_ignores_the_stages_and_warns_of_falsework():
    stages = [{"name": "a", "hinges": {"m": [0.25]}}, {"name": "b"}]
    state = solved(propped(UDL) | {"stages": stages})
    assert state.reactions["mid"]["Fz"] == exactly(5 * Q * L / 8)
    stages[1]["remove"] = {"supports": ["mid"]}
    with pytest.warns(FemArchWarning, match="take away members or supports \\('mid'\\)"):
        fem_arch.solve(fem_arch.load(propped(UDL) | {"stages": stages}))
