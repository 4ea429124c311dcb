import math

import numpy as np
import pytest
from pytest import approx

from fem_arch.errors import ModelError
from fem_arch.hand import axes

SHAPES = [
    (axes.parabola, {}),
    (axes.quartic, {"c": 0.3}),
    (axes.power, {"m": 2.5}),
    (axes.catenary, {}),
    (axes.catenary, {"m": 3}),
    (axes.catenary, {"m": 1}),
    (axes.circle, {}),
]


@pytest.mark.parametrize(("shape", "options"), SHAPES)
@pytest.mark.parametrize("end_height", [0, -7])
def test_shapes_pass_through_their_three_points(shape, options, end_height):
    axis = shape(span=40, rise=9, end_height=end_height, **options)
    points = axis.points([0, axis.at(x=20), 1])
    assert points.x == approx([0, 20, 40], abs=1e-10)
    assert points.z == approx([0, 9 + end_height / 2, end_height], abs=1e-10)


def test_parabola_has_its_closed_form_length():
    assert axes.parabola(span=4, rise=1).length == approx(2 * (2**0.5 + math.asinh(1)), rel=1e-12)


def test_slope_of_a_true_catenary_is_linear_in_arc_length():
    points = axes.catenary(span=40, rise=9, end_height=12).points(np.linspace(0, 1, 9))
    assert np.diff(points.sin / points.cos, 2) == approx(np.zeros(7), abs=1e-11)


def test_horseshoe_has_its_length_and_refuses_an_ambiguous_x():
    axis = axes.circle(span=6, rise=9)
    assert axis.length == approx(5 * (2 * math.pi - 2 * math.asin(0.6)), rel=1e-12)
    with pytest.raises(ModelError, match="more than once"):
        axis.at(x=-1)
    with pytest.raises(ModelError, match="nowhere"):
        axis.at(x=20)


def test_a_kink_takes_the_slope_after_it():
    assert axes.power(span=8, rise=3, m=1).points([0.49, 0.5]).sin == approx([0.6, -0.6])


def test_a_wrong_derivative_is_refused():
    with pytest.raises(ModelError, match="not the derivative"):
        axes.Axis(position=lambda t: (t, t**2), derivative=lambda t: (1, t))
