import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fem_arch.errors import ModelError
from fem_arch.hand import arch, axes, textbook
from fem_arch.hand.loads import DistributedLoad, FreeStrain, Jack, PointLoad, Settlement

PARABOLA = axes.parabola(span=40, rise=8)
STRAIGHT = axes.parabola(span=6, rise=0)
SKEW = axes.quartic(span=40, rise=8, c=0.2, end_height=5)
UNIFORM = arch.Section(E=3e4, area=2, inertia=0.5)
SECANT = arch.Section(E=3e4, area=math.inf, inertia=lambda p: 0.5 / p.cos)
TAPERED = arch.Section(E=3e4, area=lambda p: 1 + p.at, inertia=lambda p: 0.3 + p.at**2, GA=9e3)


def solve(loads, axis=PARABOLA, section=UNIFORM, **options):
    return arch.solve(axis=axis, section=section, loads=loads, **options)


@pytest.mark.parametrize("x", [0, 7, 20, 31, 40])
def test_hinged_and_tied_arches_meet_the_closed_forms(x):
    loads, shape = [PointLoad(at=PARABOLA.at(x=x), Fz=-1)], {"x": x, "span": 40, "rise": 8}
    two = solve(loads, section=SECANT, hinges=[0, 1])
    tied = solve(loads, section=SECANT, hinges=[0, 1], right={"ux": 900 / 40})
    three = solve(loads, hinges=[0, 0.5, 1])
    assert two.thrust == approx(textbook.two_hinged_thrust(**shape), abs=1e-10)
    assert tied.thrust == approx(textbook.two_hinged_thrust(**shape, EI=1.5e4, tie=900), abs=1e-10)
    assert three.thrust == approx(textbook.three_hinged_thrust(**shape), abs=1e-10)
    assert (three.left.Fz, three.right.Fz) == approx((1 - x / 40, x / 40), abs=1e-10)


def test_two_hinged_semicircle():
    options = {"axis": axes.circle(span=10, rise=5), "hinges": [0, 1], "axial_strain": False}
    assert solve([PointLoad(at=1 / 3, Fz=-1)], **options).thrust == approx(
        0.75 / math.pi, rel=1e-10
    )
    snow = DistributedLoad(qz=-1, per="plan")
    assert solve([snow], **options).thrust == approx(20 / (3 * math.pi), rel=1e-10)


def test_pressure_on_a_horseshoe_is_pure_compression():
    pressure = DistributedLoad(qz=-2, axes="local")
    state = solve([pressure], axes.circle(span=6, rise=9), axial_strain=False)
    forces = state.forces([0, 0.2, 0.7, 1])
    assert np.array([forces.N + 10, forces.Vz, forces.My]) == approx(np.zeros((3, 4)), abs=1e-9)


def test_semicircle_on_pin_and_roller_afnor_ssll08():
    tube = arch.Section(E=2e11, area=1.131e-4, inertia=4.637e-9)
    loads = [PointLoad(at=0.5, Fz=-100)]
    state = solve(loads, axes.circle(span=2, rise=1), tube, hinges=[0, 1], right={"ux": 0})
    assert state.displacements(0.5).uz == approx(-0.019206, abs=5e-7)
    assert state.displacements(1).ux == approx(0.053912, abs=5e-7)


@pytest.mark.parametrize("shear", [True, False])
def test_propped_cantilever_with_and_without_shear_strain(shear):
    section = replace(UNIFORM, GA=5e3)
    state = solve([DistributedLoad(qz=-1)], STRAIGHT, section, hinges=[1], shear_strain=shear)
    prop = (6**4 / 8 / 1.5e4 + shear * 6**2 / 2 / 5e3) / (6**3 / 3 / 1.5e4 + shear * 6 / 5e3)
    assert state.right.Fz == approx(prop, rel=1e-11)
    assert state.left.My == approx(6 * prop - 18, rel=1e-11)
    assert state.forces([0, 1]).Vz == approx([6 - prop, -prop], rel=1e-11)


def test_partial_triangular_load_and_couple_on_a_simple_beam():
    triangle = DistributedLoad(qz=lambda p: 3 - p.x, start=0.5)
    state = solve([triangle, PointLoad(at=0.25, My=6)], STRAIGHT, hinges=[0, 1])
    assert (state.left.Fz, state.right.Fz) == approx((-0.25, 4.75))
    assert state.forces([0.25 - 1e-9, 0.25]).My == approx([-0.375, 5.625])


def test_fixed_beam_under_imposed_deformations():
    assert solve([FreeStrain(curvature=1e-3)], STRAIGHT).forces(0.3).My == approx(-15)
    assert solve([FreeStrain(strain=1e-3, end=0.25)], STRAIGHT).thrust == approx(15)
    jacked = solve([Jack(at=0.5, gap=6e-3, kink=6e-3)], STRAIGHT)
    assert (jacked.thrust, jacked.forces(0.1).My) == approx((60, -15))
    settled = solve([Settlement(support="right", uz=-0.012)], STRAIGHT)
    assert settled.forces([0, 1]).My == approx([-30, 30])
    assert settled.displacements([0.5, 1]).uz == approx([-0.006, -0.012])


def test_a_rigid_turn_of_both_supports_gives_no_force():
    turn = [
        Settlement(support="left", ry=0.01),
        Settlement(support="right", ux=0.05, uz=-0.4, ry=0.01),
    ]
    state = solve(turn, SKEW, TAPERED, left={"uz": 50})
    assert state.forces([0, 0.5, 1]).My == approx([0, 0, 0], abs=1e-9)
    assert state.displacements(SKEW.at(x=20)).ux == approx(0.105)


def test_unequal_springings_carry_their_funicular_load_without_bending():
    axis = axes.parabola(span=40, rise=8, end_height=11)
    state = solve([DistributedLoad(qz=-2, per="plan")], axis, axial_strain=False)
    assert (state.thrust, state.left.Fz) == approx((50, 40 + 50 * 11 / 40), rel=1e-11)
    assert state.forces([0, 0.4, 1]).My == approx([0, 0, 0], abs=1e-8)


def test_reciprocity_and_springs_on_an_irregular_arch():
    options = {"hinges": [0.6], "left": {"ry": 4e3, "ux": 70}, "right": {"uz": 30, "ry": 1e30}}
    pushed = solve([PointLoad(at=0.2, Fx=1)], SKEW, TAPERED, **options)
    turned = solve([PointLoad(at=0.8, My=1)], SKEW, TAPERED, **options)
    assert pushed.displacements(0.8).ry == approx(turned.displacements(0.2).ux, rel=1e-10)
    assert pushed.displacements(0).ux == approx(-pushed.left.Fx / 70, rel=1e-10)
    assert pushed.displacements(1).uz == approx(-pushed.right.Fz / 30, rel=1e-10)


def test_an_offset_centroid_bends_a_bar_that_is_pulled_at_its_axis():
    free = {"ux": 0, "uz": 0, "ry": 0}
    state = solve([PointLoad(at=1, Fx=10)], STRAIGHT, replace(UNIFORM, offset=0.2), right=free)
    curvature = 10 * 0.2 / 1.5e4
    tip = state.displacements(1)
    assert (tip.uz, tip.ux) == approx((curvature * 18, 6 * (10 / 6e4 + 0.2 * curvature)))


@pytest.mark.parametrize("step", [0.37, 0.5001])
def test_a_step_that_breaks_does_not_list_is_found(step):
    section = replace(UNIFORM, area=lambda p: np.where(p.at < step, 1, 4))
    state = solve([FreeStrain(strain=1e-3)], STRAIGHT, section)
    assert state.thrust == approx(30 / (step + (1 - step) / 4), rel=1e-10)


def test_pieces_are_summed_at_their_middles():
    # Four pieces of a fixed beam: M0 at their middles is 7/128 and 15/128 q l², mean 11/128.
    for pieces in (4, [0, 0.25, 0.5, 0.75, 1]):
        state = solve([DistributedLoad(qz=-1)], STRAIGHT, pieces=pieces)
        assert state.forces(0).My == approx(-36 * 11 / 128)


def test_elastic_centre_leans_to_the_flexible_side():
    section = replace(UNIFORM, inertia=lambda p: 1 / (p.cos * (1 + p.x / 40)))
    centre = arch.elastic_centre(axis=PARABOLA, section=section)
    assert (centre.x, centre.z) == approx((40 * 5 / 9, 16 / 3))


@pytest.mark.parametrize(
    ("loads", "options", "message"),
    [
        ([], {"hinges": [0, 0.3, 0.6, 1]}, "mechanism"),
        ([], {"hinges": [0, 0.5, 1], "axis": STRAIGHT}, "mechanism"),
        ([], {"hinges": 2}, "list positions"),
        ([], {"hinges": [20]}, "between 0 and 1"),
        ([], {"axis": STRAIGHT, "axial_strain": False}, "not determined"),
        ([], {"left": {"uy": 1}}, "freedom"),
        ([], {"left": {"ux": -1}}, "stiffness of ux"),
        ([], {"pieces": [0, 0.2, 0.4, 0.6]}, "from 0 to 1"),
        ([], {"section": replace(UNIFORM, inertia=lambda p: 0.5 - p.at)}, "inertia"),
        ([], {"section": replace(UNIFORM, E=math.nan)}, "E must"),
        ([], {"section": replace(UNIFORM, inertia=lambda p: abs(p.at - 0.3) + 1e-300)}, "converge"),
        ([PointLoad(at=0.5, Fy=1)], {}, "Fy has no place"),
        ([PointLoad(at=0.5, My=1)], {"hinges": [0.5]}, "couple acts on the hinge"),
        (PointLoad(at=0.5, Fz=1), {}, "list of loads"),
    ],
)
def test_bad_input_is_named(loads, options, message):
    with pytest.raises(ModelError, match=message):
        solve(loads, **options)


def test_a_load_a_hair_from_the_far_support_goes_into_it():
    section = arch.Section(E=1, area=1, inertia=1)
    load = PointLoad(at=1 - 2e-11, Fz=-1, My=3)
    state = arch.solve(axis=axes.parabola(span=40, rise=8), section=section, loads=[load])
    assert (state.right.Fz, state.right.My) == approx((1, -3))
