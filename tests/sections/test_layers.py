"""Layered moduli, bars, free strains, the thrust line and cracking."""

import numpy as np
import pytest
from pytest import approx

import fem_arch
from fem_arch import ModelError, SolveError
from tests.support import (
    ALPHA,
    WEIGHT,
    E,
    L,
    beam,
    changed,
    exactly,
    example,
    on_member,
    solved,
    vector,
)

MATERIALS = {
    "m": {"E": E, "alpha": ALPHA, "weight": WEIGHT},
    "young": {"E": E, "alpha": ALPHA, "weight": WEIGHT},
    "steel": {"E": 10 * E, "alpha": 1.2e-5, "weight": 78.5},
}
PLAIN = {"material": "m", "shape": "rectangle", "b": 1, "h": 1}
STACK = {
    "shape": "layers",
    "layers": [{"material": "steel", "b": 0.2, "h": 0.1}, {"material": "m", "b": 1, "h": 0.4}],
}


def cantilever(keys, *loads, **options):
    description = beam("fixed", None, *loads, section=keys, **{"kind": "plane", **options})
    return description | {"materials": MATERIALS, "shear": False}


def section(keys):
    return fem_arch.section(fem_arch.load(cantilever(keys)), "s")


def bars(*pairs):
    return [{"material": "steel", "area": area, "z": z} for area, z in pairs if area]


@pytest.mark.parametrize("rule", ["plane", "hawranek"])
def test_the_two_rules_as_they_are_stated(rule):
    E1, E2, A, I, v, N, M = 4e7, 2e7, 2.0, 0.3, 0.5, -7.0, 3.0
    keys = {"material": "m", "A": A, "Iy": I, "h": 2 * v, "E_bottom": E1, "E_top": E2, "rule": rule}
    if rule == "hawranek":
        a, b = (1 / E1 + 1 / E2) / 2, (1 / E1 - 1 / E2) / 2
        strain, curvature = a * N / A + b * v * M / I, b * N / (v * A) + a * M / I
    else:
        mean, g = (E1 + E2) / 2, (E1 - E2) / (2 * v)
        strain, curvature = np.linalg.solve([[mean * A, g * I], [g * I, mean * I]], [N, M])
    state = solved(cantilever(keys, {"node": "b", "Fx": N, "My": -M}))
    assert (state.displacements["b"]["ux"], state.displacements["b"]["ry"]) == exactly(
        (strain * L, -curvature * L)
    )
    found = state.member("m").at(0.5)
    assert (found["sigma_bottom"], found["sigma_top"]) == exactly(
        (E1 * (strain + curvature * v), E2 * (strain - curvature * v))
    )


def test_the_rules_coincide_for_an_ideal_sandwich():
    def end_forces(rule):
        description = example("arch-400m-layered")
        for keys in description["sections"].values():
            keys |= {"rule": rule, "Iy": keys["A"] * (keys["h"] / 2) ** 2}
        return np.array([solved(description, case).end_forces for case in ("half", "warm")])

    assert end_forces("hawranek") == exactly(end_forces("plane"), 100)


def test_a_rectangle_with_a_gradient_is_the_limit_of_many_layers():
    load, moves = {"node": "b", "Fx": 1, "My": 1}, ("ux", "uz", "ry")

    def stacked(count):
        layers = [{"material": f"e{i}", "b": 1, "h": 1 / count} for i in range(count)]
        materials = {f"e{i}": {"E": E * (2 - (i + 0.5) / count)} for i in range(count)}
        description = cantilever({"shape": "layers", "layers": layers}, load) | {
            "materials": materials
        }
        return vector(solved(description).displacements["b"], moves)

    smooth = solved(cantilever(PLAIN | {"E_bottom": 2 * E, "E_top": E}, load)).displacements["b"]
    assert (4 * stacked(200) - stacked(100)) / 3 == exactly(vector(smooth, moves))


def test_g_follows_the_mean_modulus_unless_it_is_given():
    keys = PLAIN | {"E_bottom": 3 * E, "E_top": E}
    found = section(keys).to_dict()
    assert found["GT"] / found["T"] == exactly(2 * E / 2.4)
    given = fem_arch.section(fem_arch.load(beam("fixed", None, section=keys)), "s").to_dict()
    assert given["GT"] / given["T"] == exactly(1.2e7)


def test_a_composite_beam_by_the_transformed_section():
    centre = (0.2 * 0.05 + 0.4 * 0.3) / 0.6
    inertia = 2 * 0.1**3 / 12 + 0.2 * (centre - 0.05) ** 2 + 0.4**3 / 12 + 0.4 * (0.3 - centre) ** 2
    state = solved(cantilever(STACK, {"node": "b", "My": -1}))
    found = state.member("m").at(0.5)
    assert state.displacements["b"]["uz"] == exactly(L**2 / (2 * E * inertia))
    assert section(STACK).to_dict()["EIy"] == exactly(E * inertia)
    names = ("sigma_layer1_bottom", "sigma_layer1_top", "sigma_layer2_bottom", "sigma_layer2_top")
    expected = np.array([10 * centre, 10 * (centre - 0.1), centre - 0.1, centre - 0.5]) / inertia
    assert [found[name] for name in names] == exactly(expected)
    axis = (0.02 * 0.05 + 0.4 * 0.3) / 0.42
    assert state.member("m").stress(0.5, z=0.3 - axis, y=0.4) == exactly((centre - 0.3) / inertia)
    with pytest.raises(ModelError, match="outside section 's'"):
        state.member("m").stress(0.5, z=0.05 - axis, y=0.4)


def test_own_weight_acts_at_the_centre_of_gravity():
    weights, heights = np.array([0.02 * 78.5, 0.4 * WEIGHT]), np.array([0.05, 0.3])
    axis = (0.02 * 0.05 + 0.4 * 0.3) / 0.42
    foot = solved(cantilever(STACK, {"self_weight": 1}, end=(0, 0, L))).reactions["a"]
    # Local z of an upright member is −X.
    assert (foot["Fz"], foot["My"]) == exactly((weights.sum() * L, weights @ (heights - axis) * L))


@pytest.mark.parametrize(
    "keys",
    [
        PLAIN,
        PLAIN | {"E_bottom": 2 * E, "E_top": E, "rule": "hawranek"},
        {
            "material": "m",
            "shape": "tee",
            "b": 2,
            "h": 1,
            "tf": 0.2,
            "tw": 0.3,
            "E_bottom": 2 * E,
            "E_top": E,
        },
        {"material": "m", "shape": "tube", "d": 1, "t": 0.1},
        {"material": "m", "A": 1, "Iy": 0.1, "h": 1},
    ],
)
@pytest.mark.parametrize("heat", [[5, 25], [[0, 5], [0.25, 10], [1, 25]]])
def test_a_linear_temperature_leaves_a_determinate_beam_free_of_stress(keys, heat):
    state = solved(cantilever(keys, on_member(temperature=heat)))
    stresses = [
        value for name, value in state.member("m").at(0.3).items() if name.startswith("sigma")
    ]
    assert stresses == exactly(np.zeros(len(stresses)), E * ALPHA)
    assert state.displacements["b"]["ry"] == exactly(ALPHA * 20 * L)


def test_self_equilibrated_stresses_sum_to_nothing():
    keys = STACK | {"bars": bars((0.004, 0.15), (0.002, 0.45))}
    heat = [[0, 3], [0.07, -4], [0.3, 0], [0.3, 6], [0.5, 18]]
    found = solved(
        cantilever(keys, on_member(temperature=heat, shrinkage={"m": [2e-4, 3e-4]}))
    ).member("m")
    axis, stresses = (0.02 * 0.05 + 0.4 * 0.3) / 0.42, found.at(0.5)
    forces = [(0.004 * stresses["sigma_bar1"], 0.15), (0.002 * stresses["sigma_bar2"], 0.45)]
    for lo, hi, width in ((0, 0.07, 0.2), (0.07, 0.1, 0.2), (0.1, 0.3, 1), (0.3, 0.5, 1)):
        for z in (lo + hi) / 2 + (hi - lo) / 2 * np.array([-1, 1]) / 3**0.5:
            forces.append((found.stress(0.5, z=z - axis) * width * (hi - lo) / 2, z))
    force, height = np.array(forces).T
    assert np.abs(force).max() > 50
    assert (force.sum(), force @ height) == exactly((0, 0), 50)


def test_ritters_parabolic_temperature():
    """1930, eq. 38 and 39, with the parabola as a fine polygon."""
    heights = np.linspace(0, 1, 401)
    found = section(PLAIN).stresses(
        temperature=np.column_stack([heights, 10 - 40 * (heights - 0.5) ** 2])
    )
    assert found["strain"] == approx(ALPHA * 20 / 3, rel=1e-5)
    assert (found["sigma_top"], found["sigma_min"]) == approx(
        (E * ALPHA * 20 / 3, -E * ALPHA * 10 / 3), rel=2e-5
    )


@pytest.mark.parametrize(
    ("lower", "upper", "k", "k_bending"),
    [(0.01, 0, 0.91, 0.40), (0.02, 0.01, 0.77, 0.24), (0.005, 0.005, 0.91, 0)],
)
def test_ritters_table_of_shrinkage_against_bars(lower, upper, k, k_bending):
    result = section(PLAIN | {"bars": bars((lower, 0.05), (upper, 0.95))})
    found = result.stresses(shrinkage={"m": 1})
    at_centroid = found["strain"] - found["curvature_y"] * result.to_dict()["z_elastic"]
    assert (-at_centroid, found["curvature_y"]) == approx((k, k_bending), abs=0.005)


def test_ritters_two_rings_of_different_age():
    """1930, eq. 45 to 47, with the upper ring, a share ξ of the depth, shrinking more."""
    share, upper, lower = 0.3, 3e-4, 1e-4
    rings = {
        "shape": "layers",
        "layers": [
            {"material": "m", "b": 1, "h": 1 - share},
            {"material": "young", "b": 1, "h": share},
        ],
    }
    found = section(rings).stresses(shrinkage={"m": lower, "young": upper})
    assert found["strain"] == exactly(-(upper * share + lower * (1 - share)))
    assert found["curvature_y"] == exactly((upper - lower) * 6 * share * (1 - share))
    assert found["sigma_top"] == exactly(-E * (upper - lower) * (1 - share) * (3 * share - 1))
    assert found["sigma_bottom"] == exactly(-E * (upper - lower) * share * (3 * share - 2))


def test_timoshenkos_bimetal_strip():
    strip = {
        "shape": "layers",
        "layers": [{"material": "steel", "b": 1, "h": 0.5}, {"material": "m", "b": 1, "h": 0.5}],
    }
    assert section(strip).stresses(temperature=50)["curvature_y"] == exactly(
        24 * 2e-6 * 50 / (14 + 10 + 1 / 10)
    )


def test_a_profile_on_a_tapering_member_is_integrated_across_its_kink():
    from scipy.integrate import quad

    description = cantilever(
        [[0, "deep"], [1, "flat"]], on_member(temperature=[[0, 10], [0.7, 0], [1, 0]])
    )
    description["sections"] = {"deep": PLAIN, "flat": PLAIN | {"h": 0.4}}

    def mean(x):
        h = 1 - 0.06 * x
        return 3.5 / h if h > 0.7 else 10 - 10 * h / 1.4

    assert solved(description).displacements["b"]["ux"] == exactly(
        ALPHA * quad(mean, 0, L, points=[5])[0]
    )


def test_thrust_line_and_kern_moments():
    found = solved(cantilever(PLAIN, {"node": "b", "Fx": -10, "My": -1})).member("m").at(0.5)
    assert (found["eccentricity"], found["kern_top"], found["kern_bottom"]) == exactly(
        (0.1, 1 / 6, -1 / 6)
    )
    assert (6 * found["M_kern_top"], -6 * found["M_kern_bottom"]) == exactly(
        (found["sigma_bottom"], found["sigma_top"])
    )
    assert "eccentricity" not in solved(cantilever(PLAIN, {"node": "b", "My": 1})).member("m").at(
        0.5
    )


@pytest.mark.parametrize(
    ("depth", "steel"), [(0.9, 0.002), (0.8, 0), (0.6, 0.006), (0.5, 0.01), (0.2, 0.01)]
)
def test_ritters_cracked_section(depth, steel):
    """1930, eq. 28, from the forces that put the neutral axis at a chosen depth."""
    curvature = 1e-3
    block, pull = E * curvature * depth**2 / 2, 10 * E * curvature * (0.95 - depth) * steel
    found = section(PLAIN | {"bars": bars((steel, 0.05))}).cracked(
        N=pull - block, My=block * (0.5 - depth / 3) + pull * 0.45
    )
    assert (found.compressed_depth, found.neutral_axis, found.curvature) == exactly(
        (depth, 1 - depth, curvature)
    )
    assert found.EIy == exactly(
        E / 12 * (3 * depth**2 - 2 * depth**3 + 60 * steel * (0.95 - depth) * 0.9)
    )
    assert (found.sigma_top, found.sigma_bottom) == exactly((-E * curvature * depth, 0), 1)


def test_cracking_in_hogging_in_tension_and_not_at_all():
    result = section(PLAIN | {"bars": bars((0.01, 0.1), (0.01, 0.9))})
    assert result.cracked(N=100).sigma_bars == exactly((5000, 5000))
    assert result.cracked(N=-100, My=1).EIy == exactly(result.to_dict()["EIy"])
    assert result.cracked(My=-5).neutral_axis == exactly(1 - result.cracked(My=5).neutral_axis)
    with pytest.raises(SolveError, match="without tension"):
        section(PLAIN).cracked(N=-1, My=0.6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"shape": "layers", "layers": [{"material": "m", "b": 1, "h": 0}]},
            r"layers\[0\].h: must be positive",
        ),
        (STACK | {"material": "m"}, "each layer names its own"),
        (STACK | {"E_bottom": E, "E_top": E}, "layers take their moduli"),
        ({"material": "m", "shape": "box", "b": 1, "h": 1, "tf": 0.5, "tw": 0.1}, "walls overlap"),
        (
            {"material": "m", "shape": "box", "b": 1, "h": 1, "tf": 0.1, "tw": 0.3, "cells": 3},
            "walls overlap",
        ),
        ({"material": "m", "shape": "tube", "d": 1, "t": 0.5}, "walls overlap"),
        ({"material": "m", "shape": "I", "b": 1, "h": 1, "tf": 0.6, "tw": 0.1}, "flanges overlap"),
        (
            {"material": "m", "shape": "tee", "b": 1, "h": 1, "tf": 0.2, "tw": 2},
            "wider than its flange",
        ),
        (
            {"material": "m", "shape": "polygon", "points": [[0, 0], [1, 1], [1, 0], [0, 2]]},
            "crosses",
        ),
        (PLAIN | {"bars": bars((0.01, 1.1))}, "outside the concrete"),
        (
            PLAIN | {"bars": [{"material": "steel", "area": 0.01, "z": 0.1, "y": 0.6}]},
            "outside the concrete",
        ),
        ({"material": "m", "A": 1, "Iy": 1, "E_bottom": E, "E_top": 2 * E}, "need the depth h"),
        (
            {"material": "m", "A": 1, "Iy": 9, "h": 1, "E_bottom": E, "E_top": 3 * E},
            "Iy is too large",
        ),
        (PLAIN | {"E_bottom": E}, "'E_top' is missing"),
        (PLAIN | {"bars": bars((25, 0.1))}, "exceeds the section's"),
        (PLAIN | {"rule": "hawranek"}, "applies to E_bottom"),
        (PLAIN | {"torsion": "bredt"}, "box, tube"),
        (PLAIN | {"J": 1}, "bending inertia Iy or the torsion constant T"),
    ],
)
def test_bad_sections_are_named(keys, words):
    with pytest.raises(ModelError, match=rf"sections\.s\b.*{words}"):
        fem_arch.load(cantilever(keys))


@pytest.mark.parametrize(
    ("keys", "load", "words"),
    [
        (
            {"material": "m", "A": 1, "Iy": 1},
            {"temperature": [0, 5]},
            "needs a depth, and section 's'",
        ),
        (
            {"material": "m", "A": 1, "Iy": 1, "h": 3},
            {"temperature": [[0, 0], [2, 0], [3, 9]]},
            "section 's' has only properties",
        ),
        (PLAIN, {"temperature": [[0, 0], [0.8, 9]]}, "must cover section 's'"),
        (PLAIN, {"temperature": [[0, 0], [100, 9]]}, "must cover section 's'"),
        (PLAIN, {"shrinkage": {"steel": 1e-4}}, "no material 'steel'"),
    ],
)
def test_bad_free_strains(keys, load, words):
    with pytest.raises(ModelError, match=words):
        fem_arch.load(cantilever(keys, on_member(**load)))


def test_a_plane_frame_refuses_a_section_that_would_leave_it():
    angle = {"material": "m", "shape": "polygon", "points": [[0, 0], [1, 0], [0, 1]]}
    with pytest.raises(ModelError, match="unsymmetric"):
        fem_arch.load(cantilever(angle))
    symmetric = changed(
        cantilever(angle, {"node": "b", "Fx": 1}), "sections.s.points", [[0, 0], [1, 0], [0.5, 1]]
    )
    assert solved(symmetric).displacements["b"]["ux"] == exactly(2 * L / E)


def test_a_bar_on_part_of_a_member_has_its_extremes():
    description = cantilever(
        [[0, "bare"], [0.5, "bare"], [0.5, "barred"], [1, "barred"]], {"node": "b", "Fx": 1.2}
    )
    description["sections"] = {"bare": PLAIN, "barred": PLAIN | {"bars": bars((0.02, 0.5))}}
    peaks = solved(description).member("m").extremes["sigma_bar1"]
    assert (peaks["max"], peaks["min"], peaks["at_max"]) == exactly((10, 10, 0.5))


def test_what_is_zero_by_statics_is_not_reported_as_rounding():
    heat, axis = on_member(temperature=[5, 20]), {"shape": "parabola", "rise": 2}
    free = solved(beam("pinned", "roller", heat, kind="plane", axis=axis)).member("m").stations(7)
    assert not any(free[name].any() for name in ("N", "My", "sigma_top"))
    assert not solved(beam("fixed", "fixed", heat)).member("m").stations(7)["uz"].any()


def test_a_member_on_its_side_in_a_plane_frame_may_stretch_but_not_bend_out_of_it():
    keys = PLAIN | {"bars": bars((0.01, 0.1), (0.01, 0.9))}
    description = changed(
        cantilever(keys, on_member(temperature=10), roll=90), "supports.b", "fixed"
    )
    assert solved(description).end_forces[0, 0, 0] == exactly(-10 * E * (ALPHA + 0.2 * 1.2e-5))
    with pytest.raises(ModelError, match="out of the XZ plane"):
        fem_arch.load(cantilever(keys, on_member(temperature=[0, 10]), roll=90))
