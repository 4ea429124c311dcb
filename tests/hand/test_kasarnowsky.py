import math

import numpy as np
import pytest
from pytest import approx

from fem_arch.errors import ModelError
from fem_arch.hand import continuous_beam, kasarnowsky

BRIDGE = {"span": 5, "length": 12, "GT": 8000}
BALCONY = {"fixed_end_moment": -4 / 3, "span": 4, "EI": 2.5 * 0.25 * 0.4**3 / 12, "reach": 2}


@pytest.mark.parametrize(
    ("k", "printed"),
    [(0.1, 0.0003252), (0.2, 0.002311), (0.5, 0.028370), (0.74, 0.073807), (1, 0.13947)],
)
def test_table_one_follows_bach(k, printed):
    assert kasarnowsky.torsion_constant(width=k, depth=1, method="bach") == approx(
        printed, rel=5e-3
    )


def test_exact_constant_against_the_double_fourier_series():
    m, n = np.meshgrid(*2 * [np.arange(1.0, 600, 2)])
    series = 256 * 2 / math.pi**6 * np.sum(1 / (m**2 * n**2 * (m**2 / 4 + n**2)))
    assert kasarnowsky.torsion_constant(width=2, depth=1) == approx(series, rel=1e-7)


def test_saint_venants_estimate():
    found = kasarnowsky.torsion_constant(width=1, depth=2, method="saint-venant")
    assert found == approx(2**4 / (40 * 10 / 12))


@pytest.mark.parametrize(("method", "moment"), [("exact", -0.491945), ("bach", -0.490334)])
def test_balcony(method, moment):
    T = kasarnowsky.torsion_constant(width=0.3, depth=0.4, method=method)
    assert kasarnowsky.balcony_moment(**BALCONY, GT=T) == approx(moment, abs=5e-7)
    assert round(kasarnowsky.torsion_stress(torque=moment * 1e5, width=30, depth=40), 1) == 6.1


def test_tapered_balcony():
    found = kasarnowsky.balcony_moment(**BALCONY, GT=lambda s: 0.001 * (3 - s))
    assert found == approx(-4 / 3 / (1 + BALCONY["EI"] / 2 * 1000 * math.log(3)), rel=1e-11)


def test_loaded_floor():
    floor = kasarnowsky.loaded_floor(x=[0, 6], fixed_end_moment=-25 / 12, EI=5000, **BRIDGE)
    assert floor.moment == approx([-25 / 12, -0.206933], abs=5e-7)
    assert floor.torque == approx([25 / 12 * 2 * math.tanh(3), 0])


@pytest.mark.parametrize(("bays", "moment"), [(6, 0.231481), (12, 0.213288), (48, 0.207335)])
def test_separate_floor_beams(bays, moment):
    a = 12 / bays
    moments = kasarnowsky.floor_beam_moments(
        x=a * np.arange(1, bays), fixed_end_moment=-25 / 12 * a, EI=5000 * a, **BRIDGE
    )
    assert moments[bays // 2 - 1] / a == approx(-moment, abs=5e-7)


def test_elastic_end_beams_are_the_limit_of_many_beams():
    ends = {"end_EI": 7000, "end_fixed_end_moment": -1.1}
    floor = kasarnowsky.loaded_floor(x=2.02, fixed_end_moment=-2, EI=5000, **BRIDGE, **ends)
    moments = kasarnowsky.floor_beam_moments(
        x=np.arange(0.02, 12, 0.04),
        fixed_end_moment=-2 * 0.04,
        EI=5000 * 0.04,
        **BRIDGE,
        **{name: (value, value) for name, value in ends.items()},
    )
    assert moments[50] / 0.04 == approx(floor.moment, rel=(0.04 / 2) ** 2)  # (spacing / s)²


def test_one_loaded_beam():
    # Flexibilities 1/2000 + 1/2000 and 1/1000 + 1/500 in parallel are 3/4000.
    case = {"x": 4, "fixed_end_moment": -5, "EI": 5000, "end_EI": (5000, 1250), **BRIDGE}
    assert kasarnowsky.single_beam_moment(**case) == approx(-2)
    assert kasarnowsky.floor_beam_moments(**case) == approx([-2])


def test_continuous_beam_on_knife_edges():
    beam = continuous_beam.solve(spans=[4, 4], EI=3, rotational=0, load=2)
    assert beam.end_moments == approx(np.array([[0, -4], [-4, 0]]))
    assert beam.reactions == approx([3, 10, 3])
    assert beam.rotations == approx([8 / 9, 0, -8 / 9])


def test_twisting_cross_girder_takes_its_share_of_the_moment():
    # One step of moment distribution: 3EI/l on each side and the spring, all equal, share 3Pl/16.
    twist, _ = continuous_beam.cross_girder(arms=(1, 2), GT=2)
    beam = continuous_beam.solve(spans=[4, 4], EI=4, rotational=[0, twist, 0], point_loads=[(2, 4)])
    assert beam.end_moments == approx(np.array([[0, -2], [-1, 0]]))
    assert beam.torques == approx([0, 1, 0])


def test_off_centre_load_on_a_fixed_span():
    beam = continuous_beam.solve(spans=[3], EI=1, rotational=math.inf, point_loads=[(1, 27)])
    assert beam.end_moments[0] == approx([-12, -6])
    assert beam.reactions == approx([20, 7])


@pytest.mark.parametrize(("clamped", "factor"), [(True, 192), (False, 48)])
def test_cross_girder_that_also_bends(clamped, factor):
    _, spring = continuous_beam.cross_girder(arms=(3, 3), GT=1, EI=5, clamped=clamped)
    vertical = [math.inf, spring, math.inf]
    beam = continuous_beam.solve(
        spans=[4, 4], EI=7, rotational=0, vertical=vertical, point_loads=[(4, 1)]
    )
    assert beam.deflections[1] == approx(1 / (48 * 7 / 8**3 + factor * 5 / 6**3))


def test_bad_input_is_named():
    with pytest.raises(ModelError, match="at most 10"):
        kasarnowsky.torsion_constant(width=1, depth=70, method="bach")
    with pytest.raises(ModelError, match="GT must be positive"):
        kasarnowsky.balcony_moment(**BALCONY, GT=lambda s: 1 - s)
    with pytest.raises(ModelError, match="rotational must be"):
        continuous_beam.solve(spans=[4, 4], EI=1, rotational=[1, 1])
