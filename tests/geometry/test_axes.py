"""Every shape of axis against its own equation."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

import fem_arch
from tests.support import L, beam, exactly

AT = np.linspace(0, 1, 23)


def axis_of(end=(L, 0, 0), **keys):
    return fem_arch.load(beam("fixed", None, end=end, axis=keys)).axis("m")


def points(axis):
    return np.array([axis.point(at) for at in AT]).T


@pytest.mark.parametrize("lift", [0, 3])
@pytest.mark.parametrize(
    ("keys", "height"),
    [
        ({"shape": "parabola"}, lambda t: 1 - t**2),
        ({"shape": "quartic", "c": 0.3}, lambda t: 1 - 0.7 * t**2 - 0.3 * t**4),
        ({"shape": "power", "m": 2.5}, lambda t: 1 - abs(t) ** 2.5),
        ({"shape": "power", "m": 1.3}, lambda t: 1 - abs(t) ** 1.3),
        ({"shape": "power", "m": 1}, lambda t: 1 - abs(t)),
        ({"shape": "catenary", "m": 3}, lambda t: 1 - (np.cosh(math.acosh(3) * t) - 1) / 2),
        ({"shape": "catenary", "m": 1}, lambda t: 1 - t**2),
    ],
)
def test_the_rise_stands_vertically_on_the_chord(keys, height, lift):
    x, _, z = points(axis_of((L, 0, lift), rise=4, **keys))
    assert z == exactly(lift * x / L + 4 * height(x / 5 - 1), 1e-2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("crown", [5, 7, 14])
def test_the_true_catenary_between_unequal_heights(crown, sign):
    def height(x):
        return sign * 6 * (math.cosh(crown / 6) - np.cosh((x - crown) / 6))

    axis = axis_of((L, 0, height(L)), shape="catenary", rise=height(5) - height(L) / 2)
    x, _, z = points(axis)
    assert z == exactly(height(x), 1e-2)
    assert AT * axis.length == exactly(6 * (np.sinh((x - crown) / 6) + math.sinh(crown / 6)), 1e-2)


@pytest.mark.parametrize("rise", [1e-6, 0.5, 2.5, 200])
def test_the_length_of_a_parabola(rise):
    k = 4 * rise / L
    assert axis_of(shape="parabola", rise=rise).length == exactly(
        L / 2 * (math.hypot(1, k) + math.asinh(k) / k)
    )


def test_a_tilted_circle_of_three_quarters():
    first, second = np.array([1, 0, 0]), np.array([0, 0.8, 0.6])

    def point(angle):
        return 2 * (
            np.multiply.outer(np.cos(angle) - 1, first) + np.multiply.outer(np.sin(angle), second)
        )

    axis = axis_of(point(1.5 * np.pi), shape="circle", through=point(0.4))
    assert exactly(point(1.5 * np.pi * AT), 1e-2) == points(axis).T


@pytest.mark.parametrize("degrees", [100, -270, 500])
def test_a_helix_finds_its_own_centre(degrees):
    angle = math.radians(degrees) * AT
    expected = np.array([3 * np.cos(angle) - 3, 3 * np.sin(angle), 4 * AT])
    assert points(axis_of(expected[:, -1], shape="helix", angle=degrees)) == exactly(expected, 1e-2)


def test_a_spline_by_chord_length_with_not_a_knot_ends():
    inner = [[1, 0.5, 2], [3, 1, 3], [7, 0, 2.5], [9, -1, 1]]
    every = np.array([[0, 0, 0], *inner, [L, 0, 0]])
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(every, axis=0), axis=1)))
    peer = CubicSpline(knots, every, bc_type="not-a-knot")

    def length(t):
        return quad(
            lambda u: np.linalg.norm(peer(u, 1)), 0, t, points=knots[knots < t], epsabs=1e-12
        )[0]

    for listed in (inner, every):
        axis = axis_of(shape="spline", points=listed)
        assert axis.length == exactly(length(knots[-1]))
        assert axis.point(length(3.3) / axis.length) == exactly(peer(3.3))


def test_positions_by_x():
    semicircle = axis_of(shape="circle", rise=5)
    assert [semicircle.locate(x) for x in (0, 2.5, 5, 10)] == exactly([0, 1 / 3, 0.5, 1], 1e-3)
    horseshoe = axis_of(shape="circle", rise=12)
    assert horseshoe.locate(5) == exactly(0.5)
    for x, words in ((-0.5, "more than once"), (0, "more than once"), (-3, "off the member")):
        with pytest.raises(ValueError, match=words):
            horseshoe.locate(x)
    with pytest.raises(ValueError, match="more than once"):
        axis_of((0, L, 0), shape="straight").locate(0)


@pytest.mark.parametrize("lift", [0, 1, 300])
@pytest.mark.parametrize("rise", [1e-7, 0.1, 30, 5000])
def test_a_catenary_of_any_proportion_keeps_its_rise_and_its_equation(rise, lift):
    """On a catenary the slope is linear in arc length."""
    axis = axis_of((L, 0, lift), shape="catenary", rise=rise)
    assert axis.point(axis.locate(5))[2] == exactly(lift / 2 + rise, 1e-3)
    slopes = np.array([axis.frame(at)[0, 2] / axis.frame(at)[0, 0] for at in AT])
    assert slopes == exactly(slopes[0] + AT * (slopes[-1] - slopes[0]), np.abs(slopes).max())
