import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from fem_arch.errors import ModelError
from fem_arch.hand import axes, out_of_plane, textbook
from fem_arch.hand.loads import DistributedLoad, FreeStrain, PointLoad

AT = np.linspace(0, 1, 7)


def arc(radius, angle):
    half = math.radians(angle) / 2
    return axes.circle(span=2 * radius * math.sin(half), rise=radius * (1 - math.cos(half)))


def test_semicircular_girder_closed_form():
    forces = textbook.circular_girder(at=[0, 0.5], radius=10, angle=180, load=20, EI=12, GT=3.6)
    assert forces.My == approx([-2000, 2000 * (4 / math.pi - 1)])
    assert forces.Mt[0] == approx(2000 * (math.pi / 2 - 4 / math.pi))


@pytest.mark.parametrize("angle", [20, 110, 250])
@pytest.mark.parametrize(("ends", "hinges"), [("fixed", []), ("forks", [0, 1])])
def test_girder_and_lateral_arch_meet_the_closed_form(angle, ends, hinges):
    closed = textbook.circular_girder(at=AT, radius=10, angle=angle, load=2, EI=7, GT=3, ends=ends)
    bar = {"axis": arc(10, angle), "EI": 7, "GT": 3, "GA": 0.4, "hinges": hinges}
    girder = out_of_plane.girder_in_plan(**bar, loads=[DistributedLoad(qz=-2)]).forces(AT)
    # Stood up by a quarter turn about X, the girder's −Z becomes +Y.
    upright = out_of_plane.lateral_arch(**bar, loads=[DistributedLoad(qy=2)]).forces(AT)
    wanted = approx(np.array([closed.Vz, closed.Mt, closed.My]), abs=1e-8)
    assert np.array([girder.Vz, girder.Mt, girder.My]) == wanted
    assert np.array([-upright.Vy, upright.Mt, -upright.Mz]) == wanted


def test_quarter_circle_cantilever_afnor_ssll07():
    EI, GT = 2e11 * 4.637e-9, 2e11 / 2.6 * 2 * 4.637e-9
    free, loads = {"uz": 0, "rx": 0, "ry": 0}, [PointLoad(at=1, Fz=100)]
    state = out_of_plane.girder_in_plan(axis=arc(1, 90), EI=EI, GT=GT, loads=loads, right=free)
    exact = 100 * (math.pi / 4 / EI + (3 * math.pi / 4 - 2) / GT)
    assert state.displacements(1).uz == approx(exact, rel=1e-10)
    assert exact == approx(0.13462, abs=5e-6)


def test_free_curvature_of_a_straight_girder():
    loads, axis = [FreeStrain(curvature=0.5)], axes.parabola(span=5, rise=0)
    state = out_of_plane.girder_in_plan(axis=axis, EI=6, GT=1, loads=loads)
    assert state.forces(0.2).My == approx(-3)


def test_centrifugal_force_on_a_parabola_against_a_cut_at_the_crown():
    load = out_of_plane.centrifugal_load(weight=9.80665, speed=30, radius=300, height=11)
    axis = axes.parabola(span=40, rise=8)
    state = out_of_plane.lateral_arch(axis=axis, EI=5, GT=2, loads=[load])

    def gap(x, crown, q):
        """By symmetry the crown carries only a moment about Z, and does not turn about Z."""
        slope = math.atan(-x / 25)
        cos, sin = math.cos(slope), math.sin(slope)
        about_x, about_z = -q * x * (3 + x**2 / 50), crown - q * x**2 / 2
        twist, bend = about_x * cos + about_z * sin, about_z * cos - about_x * sin
        return (twist * sin / 2 + bend * cos / 5) / cos

    crown = -quad(gap, 0, 20, (0, 3))[0] / quad(gap, 0, 20, (1, 0))[0]
    assert state.forces(0.5).Mz == approx(-crown, rel=1e-9)
    assert (state.right.Fy, state.right.Mx, state.right.Mz) == approx((-60, 660, 600 - crown))


def test_mechanisms_and_loads_in_the_plane_are_refused():
    bar = {"axis": arc(10, 180), "EI": 1, "GT": 1}
    with pytest.raises(ModelError, match="mechanism"):
        out_of_plane.girder_in_plan(**bar, loads=[], hinges=[0, 1])
    with pytest.raises(ModelError, match="mechanism"):
        textbook.circular_girder(at=0, radius=1, angle=180, load=1, EI=1, GT=1, ends="forks")
    with pytest.raises(ModelError, match="qz has no place"):
        out_of_plane.lateral_arch(**bar, loads=[DistributedLoad(qz=1)])
    with pytest.raises(ModelError, match="strain has no place"):
        out_of_plane.girder_in_plan(**bar, loads=[FreeStrain(strain=1)])
