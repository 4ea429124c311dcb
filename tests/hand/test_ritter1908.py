import math

import numpy as np
import pytest
from pytest import approx

from fem_arch.errors import ModelError
from fem_arch.hand import arch, axes, ritter1908, ritter1930, ritter_design
from fem_arch.hand.loads import DistributedLoad, FreeStrain, PointLoad

SIZE = {"span": 40, "rise": 8}
CROWN = {"area": 0.9, "inertia": 0.06}
SECANT = arch.Section(E=2e6, area=math.inf, inertia=lambda p: 0.06 / p.cos)
YIELDING = {"ux": 2e6 * 0.9 / 40}
BRIDGE = {**SIZE, **CROWN, "crown_load": 5, "springing_load": 5, "E": 2e6, "depth": 0.9}


@pytest.mark.parametrize(
    ("ratio", "epsilon", "ordinate"),
    [(1, 11.25, 15 / 64), (2, 11.71, 0.23693), (4, 12.30, 0.23926)],
)
def test_effect_of_the_load_ratio(ratio, epsilon, ordinate):
    c = ritter1908.funicular(**SIZE, crown_load=1, springing_load=ratio).c
    assert ritter1908.shortening_ratio(rise=1, area=1, inertia=1, c=c) == approx(epsilon, abs=5e-3)
    assert float(ritter1908.influence(x=0.5, span=1, rise=1, c=c).H) == approx(ordinate, abs=5e-6)
    assert ritter1908.centre_depth(rise=1, c=c) == approx((9 + ratio) / (5 * (5 + ratio)))


@pytest.mark.parametrize(
    ("n", "crown", "springing"), [(1, 3.75, 7.50), (0.5, 4.50, 11.57), (0.25, 5.00, 15.45)]
)
def test_table_of_eccentricities(n, crown, springing):
    found = ritter1908.eccentricities(rise=1, area=1, inertia=1, n=n)
    assert found == approx((crown, -springing), abs=5e-3)


@pytest.mark.parametrize(("shape", "form"), [(axes.quartic, {"c": 0.3}), (axes.power, {"m": 2.6})])
@pytest.mark.parametrize("x", [6, 29])
def test_influence_lines_meet_the_force_method(shape, form, x):
    axis = shape(**SIZE, **form)
    loads = [PointLoad(at=axis.at(x=x), Fz=-1)]
    state = arch.solve(axis=axis, section=SECANT, loads=loads, right=YIELDING)
    epsilon = ritter1908.shortening_ratio(rise=8, **CROWN, **form)
    line = ritter1908.influence(x=x, **SIZE, **form, epsilon=epsilon)
    assert (state.thrust, state.left.Fz) == approx((line.H, line.V), rel=1e-9)
    for section in (0, 12, 20, 40):
        forces = state.forces(axis.at(x=section))
        kern = ritter1908.moment_influence(
            x=x, section=section, **SIZE, **form, epsilon=epsilon, kern=0.15
        )
        assert kern == approx(forces.My + 0.15 * forces.N, rel=1e-9)


def test_shortening_and_temperature_meet_the_force_method():
    shape = ritter1908.funicular(**SIZE, crown_load=5, springing_load=14)
    options = {"axis": axes.quartic(**SIZE, c=shape.c), "section": SECANT, "right": YIELDING}
    epsilon = ritter1908.shortening_ratio(rise=8, **CROWN, c=shape.c)
    dead = DistributedLoad(qz=lambda p: -5 - 9 * (p.x / 20 - 1) ** 2, per="plan")
    loss = ritter1908.shortening_thrust(thrust=shape.thrust, epsilon=epsilon)
    assert arch.solve(**options, loads=[dead]).thrust - shape.thrust == approx(loss, rel=1e-9)
    warm = ritter1908.temperature_thrust(E=2e6, area=0.9, strain=1e-4, epsilon=epsilon)
    assert arch.solve(**options, loads=[FreeStrain(strain=1e-4)]).thrust == approx(warm, rel=1e-9)


def test_edge_stresses():
    assert ritter1908.edge_stresses(N=-6, M=1, area=2, section_modulus=0.5) == approx((-1, -5))


def test_design_meets_the_force_method_where_its_simplifications_are_exact():
    axis, x = axes.parabola(**SIZE), [0, 9, 20]
    section = arch.Section(
        E=2e6,
        area=lambda p: 0.9 / p.cos ** (1 / 3),
        inertia=ritter1930.inertia_law(axis=axis, crown=0.06, n=1),
        depth=lambda p: 0.9 / p.cos ** (1 / 3),
    )
    common, at = {"axis": axis, "section": section}, [axis.at(x=value) for value in x]

    def stresses(load):
        state = arch.solve(**common, loads=[load], right=YIELDING, axial_strain=False)
        return np.array(arch.edge_stresses(**common, solution=state, at=at))

    design = ritter_design.design(x=x, **BRIDGE, lane=2, thermal_strain=1e-4)
    edges = design.bottom, design.top
    dead, warm = stresses(DistributedLoad(qz=-5, per="plan")), stresses(FreeStrain(strain=1e-4))
    assert np.array([edge.dead for edge in edges]) == approx(dead, rel=1e-9)
    assert np.array([edge.warming for edge in edges]) == approx(warm, rel=1e-9)
    assert np.array([e.traffic_max + e.traffic_min for e in edges]) == approx(0.4 * dead, rel=1e-9)
    assert np.array([e.max + e.min for e in edges]) == approx(2.4 * dead, rel=1e-9)
    assert design.top.max - design.top.traffic_max == approx(dead[1] + abs(warm[1]), rel=1e-9)


@pytest.mark.parametrize("section", [0, 9, 20])
def test_design_finds_the_worst_traffic(section):
    lane = ritter_design.design(x=section, **BRIDGE, lane=2)
    train = ritter_design.design(x=section, **BRIDGE, axles=[(0, 10), (3, 25)])
    stretch = math.hypot(1, (20 - section) / 25) ** (1 / 3)
    area, modulus = 0.9 * stretch, 0.06 / 0.45 * stretch**2
    x = np.arange(0.0005, 40, 0.001)
    moments = ritter1908.moment_influence(
        x=x, section=section, **SIZE, epsilon=lane.epsilon, kern=modulus / area
    )
    line = np.pad(moments / modulus, 3000)
    effects = [a * line[3000:] + b * line[:-3000] for a, b in ((10, 25), (25, 10))]
    assert lane.bottom.traffic_max == approx(2 * 0.001 * line[line > 0].sum(), rel=1e-6)
    # A sample lies 0.5 mm from a peak at the section, where the line's slope is below 1 / W.
    assert train.bottom.traffic_max == approx(np.max(effects), abs=35 * 0.0005 / modulus)
    assert train.bottom.traffic_min == approx(np.min(effects), rel=1e-6)


def test_design_uses_each_steps_own_centre():
    design = ritter_design.design(x=20, **BRIDGE | {"springing_load": 20}, n=0.5)
    epsilon, thrust = 225 / 14 * 0.06 / 0.9 / 64, 45 * 400 / 96
    assert (design.centre_depth, design.traffic_centre_depth) == approx((8 * 0.28, 8 * 13 / 45))
    bending = epsilon / (1 + epsilon) * thrust * (8 * 0.28 - 0.06 / 0.45 / 0.9) * 0.45 / 0.06
    assert design.top.dead == approx(-thrust / 0.9 - bending)


def test_bad_input_is_named():
    with pytest.raises(ModelError, match="x must be between 0 and 40"):
        ritter1908.influence(x=-5, **SIZE)
    with pytest.raises(ModelError, match="not both"):
        ritter1908.influence(x=5, **SIZE, c=0.1, m=3)
    with pytest.raises(ModelError, match="for the parabola"):
        ritter1908.shortening_ratio(rise=8, **CROWN, c=0.1, n=0.5)
    with pytest.raises(ModelError, match="pairs"):
        ritter_design.design(x=0, **BRIDGE, axles=[10, 20])
