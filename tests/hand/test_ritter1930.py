"""Ritter's printed tables, with the misprints replaced where marked."""

import math

import numpy as np
import pytest
from pytest import approx

from fem_arch.errors import ModelError
from fem_arch.hand import arch, axes, free_strain, ritter1930
from fem_arch.hand.free_strain import Bar, Layer
from fem_arch.hand.loads import FreeStrain

N, C = (1, 0.5, 0.25, 0.1, 0), (0, 0.1, 0.2, 0.3, 0.4, 0.5)
CENTRE = [
    [0.6667, 0.7200, 0.7556, 0.7810, 0.8000],
    [0.6800, 0.7326, 0.7676, 0.7927, 0.8114],
    [0.6933, 0.7451, 0.7797, 0.8044, 0.8229],
    [0.7067, 0.7577, 0.7917, 0.8161, 0.8343],
    [0.7200, 0.7703, 0.8038, 0.8278, 0.8457],
    [0.7333, 0.7829, 0.8159, 0.8395, 0.8571],
]
STIFFNESS = [
    [11.25, 15.81, 20.81, 26.43, 32.81],  # 20.81498 is printed as 20.82
    [11.57, 16.42, 21.81, 27.96, 35.09],  # the first is printed as 11.62
    [11.89, 17.03, 22.84, 29.58, 37.57],
    [12.20, 17.65, 23.90, 31.30, 40.25],
    [12.51, 18.27, 25.00, 33.11, 43.15],  # 43.15468 is printed as 43.16
    [12.80, 18.90, 26.12, 35.01, 46.29],  # 525/41 = 12.80488 is printed as 12.81
]
CRACKED = [
    [1.00, 1.00, 0.99, 0.98, 0.98, 0.97],
    [0.97, 0.98, 0.98, 0.99, 0.99, 1.00],
    [0.90, 0.92, 0.93, 0.95, 0.96, 0.98],
    [0.78, 0.81, 0.83, 0.86, 0.89, 0.92],
    [0.65, 0.69, 0.73, 0.76, 0.80, 0.84],
    [0.50, 0.55, 0.60, 0.65, 0.69, 0.74],
]
SHRINKAGE = [
    [0.98, 0.10, 0.95, 0.23, 0.91, 0.40, 0.83, 0.64],
    [0.98, 0.15, 0.95, 0.33, 0.90, 0.54, 0.82, 0.80],
    [0.98, 0.22, 0.94, 0.45, 0.89, 0.70, 0.80, 0.97],
    [0.97, 0.05, 0.93, 0.11, 0.87, 0.17, 0.77, 0.24],
    [0.97, 0.09, 0.92, 0.18, 0.86, 0.28, 0.75, 0.36],
    [0.96, 0.14, 0.91, 0.28, 0.84, 0.41, 0.73, 0.49],
    [0.96, 0.00, 0.91, 0.00, 0.83, 0.00, 0.71, 0.00],
    [0.96, 0.03, 0.90, 0.06, 0.82, 0.08, 0.69, 0.10],
    [0.95, 0.07, 0.89, 0.14, 0.80, 0.19, 0.67, 0.21],  # the last is printed as 0.12
]
SIZE = {"span": 40, "rise": 8, "EI": 1e5}


def test_table_of_c0():
    found = [[ritter1930.centre_factor(n=n, c=c) for n in N] for c in C]
    assert found == approx(np.array(CENTRE), abs=5e-5)


def test_table_of_lambda():
    found = [[ritter1930.stiffness_factor(n=n, c=c) for n in N] for c in C]
    assert found == approx(np.array(STIFFNESS), abs=5e-3)


def test_table_of_cracked_stiffness():
    found = [
        [ritter1930.cracked_stiffness(compressed=x, reinforcement=i / 500) for i in range(6)]
        for x in (1, 0.9, 0.8, 0.7, 0.6, 0.5)
    ]
    assert found == approx(np.array(CRACKED), abs=0.01)


def test_table_of_shrinkage_factors():
    found = [
        free_strain.shrinkage_factors(bottom=steel, top=share * steel, uncracked=depth)
        for share in (0, 0.5, 1)
        for depth in (1, 0.9, 0.8)
        for steel in (0.002, 0.005, 0.01, 0.02)
    ]
    assert np.reshape(found, (9, 8)) == approx(np.array(SHRINKAGE), abs=5e-3)


def test_elastic_abutments():
    flexibility = ritter1930.abutment_flexibility(subgrade_modulus=2e4, base_inertia=2.5)
    state = ritter1930.restraint(
        **SIZE, n=0.5, c=0.2, strain=1e-4, abutment_depth=8 / 3, flexibility=flexibility
    )
    assert round(state.H, 5) == 0.96112


@pytest.mark.parametrize(("n", "c", "ratio"), [(1, 0, 0.082), (0.1, 0.4, 0.031)])
def test_greatest_relief_by_hinged_abutments(n, c, ratio):
    """The first is printed as 0.028."""
    case = {**SIZE, "n": n, "c": c, "strain": 1e-4, "abutment_depth": 8 / 3}
    hinged = ritter1930.restraint(**case, flexibility=math.inf)
    assert round(hinged.H / ritter1930.restraint(**case).H, 3) == ratio


@pytest.mark.parametrize("n", [0, 0.4])
def test_restraint_meets_the_force_method(n):
    axis = axes.quartic(span=40, rise=8, c=0.2)
    section = arch.Section(E=1, area=1, inertia=ritter1930.inertia_law(axis=axis, crown=1e5, n=n))
    free = {"strain": lambda p: -1e-4 * p.cos, "curvature": lambda p: 2e-5 * p.z}
    supports = {"left": {"ry": 5e4}, "right": {"ry": 5e4, "ux": 1e6 / 40}}
    state = arch.solve(
        axis=axis, section=section, loads=[FreeStrain(**free)], axial_strain=False, **supports
    )
    closed = ritter1930.restraint(**SIZE, EA=1e6, n=n, c=0.2, flexibility=2e-5, **free)
    found = closed.H, closed.springing_moment, closed.crown_moment
    assert found == approx((state.thrust, *state.forces([0, 0.5]).My), rel=1e-9)


def test_unsymmetric_free_strain_is_refused():
    with pytest.raises(ModelError, match="curvature must be symmetric"):
        ritter1930.restraint(**SIZE, curvature=lambda p: p.x)


def test_quartic_coefficient():
    height = 8 * (1 - 0.7 / 4 - 0.3 / 16)
    assert ritter1930.quartic_coefficient(rise=8, quarter_height=height) == approx(0.3)


def test_linear_temperature_leaves_no_stress_in_any_section():
    layer = Layer(depth=2, width=lambda z: 1 + z, E=lambda z: 5 - z, strain=lambda z: 3 - z)
    state = free_strain.response(layers=[layer])
    assert (state.curvature, state.strain_at(0)) == approx((1, 3))
    assert state.stress([0, 0.7, 2]) == approx([0, 0, 0], abs=1e-11)


def test_parabolic_temperature():
    closed = free_strain.parabolic_temperature(E=2e5, alpha=1e-5, middle=4, faces=-6)
    assert closed == approx((2e-5 / 3, -20 / 3, 40 / 3))  # the paper: about 13 kg/cm² of tension
    layer = Layer(depth=2, width=1, E=2e5, strain=lambda z: 1e-5 * (4 - 10 * (z - 1) ** 2))
    state = free_strain.response(layers=[layer])
    assert (state.strain, *state.stress([1, 2])) == approx(closed)
    bars = [Bar(z=z, area=0.02, E=2e6, strain=layer.strain(z)) for z in (0.1, 1.9)]
    state = free_strain.response(layers=[layer], bars=bars)
    k = (2 / 3 + 0.4 * 0.81) / 2.4 * 3
    closed = free_strain.parabolic_temperature(E=2e5, alpha=1e-5, middle=4, faces=-6, k=k)
    assert (state.strain, *state.stress([1, 2])) == approx(closed)


def test_two_rings():
    rings = {"E": 100, "depth": 2, "top_shrinkage": 0.5, "bottom_shrinkage": 0.1}
    assert free_strain.two_rings(**rings, top_depth=1) == approx((-0.3, 0.3, 10, -10))
    layers = [Layer(depth=h, width=3, E=100, strain=e) for h, e in ((1.5, -0.1), (0.5, -0.5))]
    state = free_strain.response(layers=layers)
    found = state.strain, state.curvature, *state.stress([0, 2])
    assert found == approx(free_strain.two_rings(**rings, top_depth=0.5))


def test_shrinkage_of_a_cracked_section_with_bars():
    layers = [Layer(depth=0.4, width=1, E=0), Layer(depth=1.6, width=1, E=1, strain=-1)]
    state = free_strain.response(layers=layers, bars=[Bar(z=0.1, area=0.04, E=10)])
    assert (-state.strain, 2 * state.curvature) == approx((0.80, 0.97), abs=5e-3)
    assert 0.04 * state.bar_stresses == approx(-1.6 * state.stress(1.2))
    assert state.stress(0.2) == 0
