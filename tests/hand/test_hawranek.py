"""The 400 m arch. Exact values come from two independent force-method programs."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fem_arch.hand import arch, axes, hawranek
from fem_arch.hand.loads import DistributedLoad, FreeStrain, PointLoad

AXIS = axes.catenary(span=400, rise=100)
CONSTANT = arch.Section(E=4.1e6, area=39.1, inertia=175.5, depth=5.5)
BOTTOM = hawranek.linear_law(springing=4.7e6, crown=3.5e6)
TOP = hawranek.linear_law(springing=3.5e6, crown=2.3e6)
PLANE = replace(CONSTANT, E=(BOTTOM, TOP), breaks=[0.5])
LAYERED = replace(PLANE, rule="hawranek")
DEAD = arch.own_weight(section=CONSTANT, weight=2.4)
HALF = DistributedLoad(qz=-1, per="plan", start=0.5)
WARM = FreeStrain(strain=15e-5)


@pytest.mark.parametrize(
    ("section", "load", "exact"),
    [
        (CONSTANT, DEAD, "20065.8936 21598.0476 -6212.1263 3482.6429 -6212.1263"),
        (CONSTANT, HALF, "100.335267 38.420505 2434.25985 84.83411 -2197.53833"),
        (CONSTANT, WARM, "100.471090 0.000000 6437.89542 -3609.21361 6437.89542"),
        (LAYERED, HALF, "100.467321 37.726053 2546.39041 44.86894 -2363.18832"),
        (LAYERED, WARM, "86.059461 0.000000 5759.18867 -2846.75744 5759.18867"),
        (PLANE, HALF, "100.458916 37.740030 2543.11220 45.22655 -2360.87591"),
        (PLANE, WARM, "86.985859 0.000000 5814.77213 -2883.81378 5814.77213"),
    ],
)
def test_exact_values_to_their_last_digit(section, load, exact):
    state = arch.solve(axis=AXIS, section=section, loads=[load])
    found = [state.thrust, state.left.Fz, *state.forces([0, 0.5, 1]).My]
    for value, text in zip(found, exact.split(), strict=True):
        assert round(value, len(text.split(".")[1])) == approx(float(text), abs=1e-9)


def test_without_axial_strain():
    state = arch.solve(axis=AXIS, section=CONSTANT, loads=[HALF], axial_strain=False)
    assert state.forces([0, 0.5, 1]).My == approx([2465.7, 67.5, -2167.1], abs=0.05)


def test_modulus_that_varies_along_the_axis():
    state = arch.solve(axis=AXIS, section=replace(CONSTANT, E=BOTTOM), loads=[HALF])
    assert state.forces(0).My == approx(2545.6, abs=0.05)


def test_elastic_centres():
    assert arch.elastic_centre(axis=AXIS, section=CONSTANT).z == approx(64.077, abs=5e-4)
    centre = arch.elastic_centre(axis=AXIS, section=LAYERED)
    assert centre.z == approx(66.747, abs=5e-4)
    assert centre.z_thrust == approx(5759.18867 / 86.059461, rel=1e-8)


@pytest.mark.parametrize("rule", ["plane", "hawranek"])
def test_edge_stresses_of_a_sandwich_follow_from_statics(rule):
    axis = axes.parabola(span=6, rise=0)
    section = arch.Section(E=(5, 2), area=2, inertia=0.5, depth=1, rule=rule)
    loads = [PointLoad(at=1, Fx=4), PointLoad(at=0.5, Fz=-2)]
    state = arch.solve(axis=axis, section=section, loads=loads, hinges=[0, 1], right={"ux": 0})
    stresses = arch.edge_stresses(axis=axis, section=section, solution=state, at=0.5)
    assert stresses == approx((2 + 3, 2 - 3))


def test_edge_wise_shrinkage_and_creep_in_a_fixed_beam():
    bottom = hawranek.shrinkage_and_creep(shrinkage=2.2e-4, reinforcement=0.01)
    top = hawranek.shrinkage_and_creep(creep=1e-6, stress=-700, reinforcement=0.01)
    load = hawranek.free_strain(bottom=bottom, top=top, depth=0.5)
    section = arch.Section(E=1e6, area=2, inertia=0.1)
    forces = arch.solve(axis=axes.parabola(span=6, rise=0), section=section, loads=[load]).forces(0)
    assert np.array([forces.N, forces.My]) == approx([2e6 * 3.5e-4, -1e5 * 3e-4 / 0.5])


def test_parabolic_law():
    law = hawranek.parabolic_law(axis=AXIS, springing=9, crown=1)
    assert law(AXIS.points([0, AXIS.at(x=100), 0.5, 1])) == approx([9, 3, 1, 9])
