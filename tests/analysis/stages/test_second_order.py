"""Stages on the deformed shape. An elastic structure forgets the way by which it came."""

import numpy as np
import pytest

import fem_arch
from fem_arch import SolveError
from tests.analysis.stages.sites import arch, assert_alike, cantilever, girder, staged
from tests.support import EI, L, beam, on_member

THREE = {"m": [0, 0.5, 1]}


def plain(description):
    return fem_arch.solve(fem_arch.load(description), second_order=True)["c"]


def test_hinges_that_are_locked_for_a_while_leave_no_trace():
    loads = on_member(qz=-60, per="plan"), on_member(qz=-12, per="plan", x=[0, 20])
    half = {"loads": {"c": 0.5}}
    stages = half | {"hinges": THREE}, half, {"hinges": THREE}
    found = staged(arch(*loads), *stages, second_order=True)["3"]
    expected = plain(arch(*loads, hinges=THREE["m"]))
    assert expected.amplification["My"] > 1.1
    assert_alike(found, expected, 1e-6)


def test_a_prop_leaves_no_trace_in_a_cantilever_that_turns_far_in_space():
    tip = {"node": "b", "Fz": -0.8 * EI / L**2, "Fy": 0.2 * EI / L**2}
    free = beam("fixed", None, tip)
    held = beam("fixed", {"fix": ["uz", "rx", "ry"], "springs": {"uy": 500}}, tip)
    half = {"loads": {"c": 0.5}}
    stages = half, half | {"add": {"supports": ["b"]}}, {}, {"remove": {"supports": ["b"]}}
    result = staged(held, *stages, second_order=True)
    assert result["3"].displacements["b"]["uz"] == pytest.approx(
        result["1"].displacements["b"]["uz"], rel=1e-9
    )
    assert result["3"].reactions["b"] == pytest.approx(result["2"].reactions["b"], abs=1e-6)
    assert_alike(result["4"], plain(free), 1e-6)


def test_a_moment_and_its_creep_roll_a_cantilever_into_a_half_circle():
    description = girder("fixed", None, {"node": "b", "My": -np.pi / 2 * EI / L})
    description["sections"]["s"]["A"] = 30
    stages = {"loads": ["c"]}, {"creep": {"phi": 1}}
    moved = staged(description, *stages, second_order=True)["2"].displacements["b"]
    assert (moved["ux"], moved["uz"]) == pytest.approx((-L, 2 * L / np.pi), rel=1e-7)


def test_with_elements_it_rolls_into_a_whole_circle():
    description = girder("fixed", None, {"node": "b", "My": -np.pi * EI / L})
    description["sections"]["s"]["A"] = 30
    description["members"]["m"]["elements"] = 4
    stages = {"loads": ["c"]}, {"creep": {"phi": 1}}
    moved = staged(description, *stages, second_order=True)["2"].displacements["b"]
    assert (moved["ux"], moved["uz"]) == pytest.approx((-L, 0), abs=1e-7 * L)


def test_a_member_is_free_of_stress_on_a_tip_that_has_turned_far():
    description = cantilever({"node": "b", "My": -0.3 * EI / L})
    stages = {"loads": ["c"]}, {"add": {"members": ["tip"]}}, {"remove": {"loads": ["c"]}}
    result = staged(description, *stages, second_order=True)
    assert result["2"].end_forces[1] == pytest.approx(np.zeros((2, 6)), abs=1e-6)
    # It was set on the tangent, so it is straight ahead once the root is straight again.
    assert result["3"].displacements["c"] == pytest.approx(
        dict.fromkeys(result["3"].displacements["c"], 0.0), abs=1e-7
    )


def test_a_hinged_arch_buckles_under_a_load_that_the_fixed_one_carries():
    description = arch(on_member(qz=-300, per="plan"))
    staged(description, {"loads": ["c"]}, second_order=True)
    with pytest.raises(SolveError, match=r"stage '2': .* buckles"):
        staged(description, {"loads": ["c"]}, {"hinges": THREE}, second_order=True)
