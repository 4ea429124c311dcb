import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_bvp

from fem_arch.errors import ModelError
from fem_arch.hand import arch, axes, buckling, deformation, hawranek
from fem_arch.hand.loads import DistributedLoad, FreeStrain, Jack, PointLoad


def test_elastica_of_the_400_m_arch_meets_opensees():
    loads = [DistributedLoad(qz=-2.4 * 39.1), DistributedLoad(qz=-10, per="plan", start=0.5)]
    axis = axes.catenary(span=400, rise=100)
    state = deformation.solve(
        axis=axis, EI=4.1e6 * 175.5, EA=4.1e6 * 39.1, loads=loads, theory="elastica"
    )
    assert state.thrust == approx(21087.64, abs=0.005)
    assert state.forces([0, 0.5, 1]).My == approx([19990.43, 4458.37, -29435.32], abs=0.005)
    assert (state.left.My, state.right.My) == approx((19990.43, 29435.32), abs=0.005)


def test_two_hinged_parabola_meets_the_closed_form():
    # The antisymmetric half of the load bends each half-span as a simple beam-column.
    axis = axes.parabola(span=40, rise=5)
    loads = [DistributedLoad(qz=-3, per="plan"), DistributedLoad(qz=-2, per="plan", end=0.5)]
    state = deformation.solve(axis=axis, EI=lambda p: 1e4 / p.cos, loads=loads, hinges=[0, 1])
    k = math.sqrt(160 / 1e4)
    moment = (1 / math.cos(10 * k) - 1) / k**2
    assert state.thrust == approx(160, rel=1e-9)
    assert state.forces(axis.at(x=10)).My == approx(moment, rel=1e-9)
    assert state.displacements(axis.at(x=10)).uz == approx(-(moment - 50) / 160, rel=1e-9)


@pytest.mark.parametrize("m", [1, 3])
def test_variable_stiffness_meets_the_differential_equation(m):
    """η″ = −M / (EJ cos φ) on a fixed parabola and catenary, by scipy's boundary-value solver."""
    axis = axes.catenary(span=2, rise=0.3, m=m)
    EI = hawranek.parabolic_law(axis=axis, springing=3, crown=1)
    loads = [DistributedLoad(qz=lambda p: -6 - p.x, per="plan"), FreeStrain(strain=-1e-3)]
    state = deformation.solve(axis=axis, EI=EI, loads=loads)

    def rates(x, y, thrust):
        turn, moment = y[2:]
        k = math.acosh(m)
        slope = -0.3 * (k * np.sinh(k * (x - 1)) / (m - 1) if k else 2 * (x - 1))
        du, dw = -1e-3 - turn * slope, -1e-3 * slope + turn
        curvature = moment * np.hypot(1, slope) / (1 + 2 * (x - 1) ** 2)
        return [du, dw, curvature, thrust[1] - 6 * x - x**2 / 2 - thrust[0] * (slope + dw)]

    x = np.linspace(0, 2, 201)
    exact = solve_bvp(
        rates, lambda a, b, _: [*a[:3], *b[:3]], x, np.zeros((4, 201)), p=[11, 7], tol=1e-8
    )
    assert (state.thrust, state.left.Fz) == approx(exact.p, rel=1e-7)
    assert state.forces([0, 0.5, 1]).My == approx(exact.sol([0, 1, 2])[3], rel=1e-6)


@pytest.mark.parametrize("theory", ["classical", "elastica"])
def test_small_loads_give_the_linear_result(theory):
    loads = [PointLoad(at=0.3, Fx=1e-7, Fz=-2e-7, My=1e-6), FreeStrain(curvature=1e-11, end=0.4)]
    case = {"axis": axes.circle(span=30, rise=9, end_height=4), "loads": loads, "hinges": [0.6, 1]}
    state = deformation.solve(**case, EI=1e4, EA=1e4, theory=theory)
    linear = arch.solve(**case, section=arch.Section(E=1e4, area=1, inertia=1))
    at = [0.1, 0.3, 0.7]
    for name in ("N", "Vz", "My"):
        assert getattr(state.forces(at), name) == approx(getattr(linear.forces(at), name), 1e-6, 0)
    for name in ("ux", "uz", "ry"):
        found, wanted = (getattr(s.displacements(at), name) for s in (state, linear))
        assert found == approx(wanted, rel=1e-6, abs=0)


def test_elastica_forces_turn_with_the_section():
    # A couple near a pinned end turns it, while the reactions keep their global directions.
    loads = [DistributedLoad(qz=-1), PointLoad(at=0.1, My=40)]
    axis = axes.circle(span=10, rise=5)
    state = deformation.solve(axis=axis, EI=300, loads=loads, hinges=[0], theory="elastica")
    slope = math.pi / 2 - state.displacements(0).ry
    normal = state.forces(0).N
    assert normal == approx(-state.thrust * np.cos(slope) - state.left.Fz * np.sin(slope))


@pytest.mark.parametrize("hinges", [[], [0, 1], [0, 0.5, 1]])
def test_a_load_above_the_flat_arch_formula_is_refused(hinges):
    thrust = buckling.flat_arch_thrust(span=10, EI=5, hinges=len(hinges))
    load = DistributedLoad(qz=-thrust / 0.75 * 8 / 100, per="plan")
    with pytest.raises(ModelError, match=r"stability at about 0\.75 times"):
        deformation.solve(
            axis=axes.parabola(span=10, rise=1), EI=lambda p: 5 / p.cos, loads=[load], hinges=hinges
        )


def test_snap_through_is_refused_at_the_dadeppo_schmidt_limit():
    half = math.radians(215 / 2)
    axis = axes.circle(span=200 * math.sin(half), rise=100 * (1 - math.cos(half)))
    loads = [PointLoad(at=0.5, Fz=-1000)]
    with pytest.raises(ModelError, match=r"about 0\.897 times"):
        deformation.solve(axis=axis, EI=1e6, loads=loads, hinges=[0], theory="elastica")


def test_bad_input_is_named():
    case = {"axis": axes.parabola(span=10, rise=1), "EI": 1}
    with pytest.raises(ModelError, match="no jacks"):
        deformation.solve(**case, loads=[Jack(at=0.5, gap=1)])
    with pytest.raises(ModelError, match="mechanism"):
        deformation.solve(**case, loads=[], hinges=[0, 0.2, 0.5, 1])
