import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from fem_arch.sections.polygon import check_polygon, contains, convex_hull, signed_area


def ring(*points):
    return np.array(points, dtype=float)


def square(y, z, side):
    return ring((0, 0), (1, 0), (1, 1), (0, 1)) * side + (y, z)


OUTLINE = square(0, 0, 10)


def test_area_is_positive_anticlockwise():
    assert signed_area(OUTLINE) == 100
    assert signed_area(OUTLINE[::-1]) == -100


def test_area_keeps_its_digits_far_from_the_origin():
    assert signed_area(square(1e9, -1e9, 0.5)) == 0.25


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_sound_polygons_pass(step, scale):
    channel = ring((0, 0), (5, 0), (9, 0), (9, 9), (8, 9), (8, 1), (1, 1), (1, 9), (0, 9))
    check_polygon(scale * channel[::step], [])
    check_polygon(scale * OUTLINE[::step], [scale * square(1, 1, 2), scale * square(3.001, 1, 2)])


def test_a_thousand_points_pass():
    angles = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    check_polygon(circle, [0.999 * circle])


@pytest.mark.parametrize(
    ("outline", "holes", "message"),
    [
        (ring(), [], "the outline needs at least 3 points, but has 0"),
        (OUTLINE, [ring((1, 1), (2, 2))], "hole 1 needs at least 3 points, but has 2"),
        (np.eye(3), [], "must be a list of"),
        (ring((0, 0), (1, np.nan), (0, 1)), [], "point 2 of the outline is not finite"),
        (ring((0, 0), (1, 0), (1, 0), (0, 1)), [], "points 2 and 3 of the outline are the same"),
        (ring((0, 0), (1, 0), (0, 1), (0, 0)), [], "points 4 and 1 of the outline are the same"),
        (ring((0, 0), (0.1, 0.3), (0.3, 0.9)), [], "the outline has no area"),
        (ring((0, 0), (1, 1), (1, 0), (0, 1)), [], "itself: .* point 1 to 2 meets .* point 3 to 4"),
        (ring((0, 0), (2, 0), (2, 2), (1, 0), (0, 2)), [], "outline crosses or touches itself"),
        (ring((0, 0), (2, 0), (1, 0), (1, 1)), [], "outline crosses or touches itself"),
        (OUTLINE, [square(1, 1, 1)[[0, 2, 1, 3]]], "hole 1 crosses or touches itself"),
        (OUTLINE, [square(1, 1, 1), square(11, 1, 1)], "hole 2 lies outside the outline"),
        (OUTLINE, [square(-1, -1, 12)], "hole 1 lies outside the outline"),
        (OUTLINE, [square(9, 1, 2)], "hole 1 touches or crosses the outline"),
        (OUTLINE, [ring((5, 0), (6, 1), (4, 1))], "hole 1 touches or crosses the outline"),
        (OUTLINE, [square(1, 1, 2), square(2, 2, 2)], "holes 1 and 2 overlap or touch"),
        (OUTLINE, [square(1, 1, 2), square(3, 3, 2)], "holes 1 and 2 overlap or touch"),
        (OUTLINE, [square(2, 2, 1), square(1, 1, 5)], "hole 1 lies inside hole 2"),
    ],
)
def test_faults_are_named(outline, holes, message):
    with pytest.raises(ValueError, match=message):
        check_polygon(outline, holes)


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        ((1, 2), True),
        ((10, 10), True),
        ((5, 0), True),
        ((2, 3), True),
        ((3, 3), False),
        ((-1, 0), False),
        ((10.0001, 5), False),
    ],
)
def test_contains_counts_the_boundary(point, expected):
    assert contains(OUTLINE, [square(2, 2, 2)], point) is expected


def test_hull_leaves_out_points_that_rounding_lifts_off_an_edge():
    slope = np.linspace(0, 1, 31)[:, None] * (0.7, 0.3) + 0.1
    assert sorted(convex_hull(np.vstack([slope, (0, 1)]))) == [0, 30, 31]


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(-5, 5)), max_size=30))
def test_hull_agrees_with_qhull(extra):
    points = ring((0, 0), (1, 0), (0, 1), *extra)
    hull, expected = convex_hull(points), ConvexHull(points)
    assert len(hull) == len(expected.vertices)
    assert signed_area(points[hull]) == pytest.approx(expected.volume)
