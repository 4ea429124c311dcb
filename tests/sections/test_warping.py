import numpy as np
import pytest

from fem_arch.sections import warping
from fem_arch.sections.warping import Patch, solve_warping

PROVED = 1.5e-3
ODD = np.arange(1, 400, 2)


def ring(*points):
    return np.array(points, dtype=float)


def rectangle(width, depth, bottom=0.0):
    return mirrored((width / 2, bottom), (width / 2, bottom + depth))


def mirrored(*right_half):
    half = ring(*right_half)
    return np.vstack([half, half[::-1] * (-1, 1)])


def ellipse(a, b, count):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([a * np.cos(angles), b * np.sin(angles)])


def channel(b, h, t):
    return ring((0, 0), (b, 0), (b, t), (t, t), (t, h - t), (b, h - t), (b, h), (0, h))


def i_shape(b, h, flange, web):
    lower = [(b / 2, 0), (b / 2, flange), (web / 2, flange)]
    return mirrored(*lower, *[(y, h - z) for y, z in reversed(lower)])


def patch(outline, *holes, G=1.0):
    return Patch(outline, holes, 2 * G, G)


def solve(outline, *holes):
    return solve_warping([patch(outline, *holes)])


def rectangle_series(long, short):
    """T, and the peak stress per unit torque (Saint-Venant)."""
    x = ODD * np.pi * long / (2 * short)
    T = long * short**3 / 3 * (1 - 192 * short / (np.pi**5 * long) * (np.tanh(x) / ODD**5).sum())
    return T, short / T * (1 - 8 / np.pi**2 * (1 / (ODD**2 * np.cosh(x.clip(max=99)))).sum())


def two_layer_series(width, depths, moduli):
    """GT of Muskhelishvili's two-material rectangle, from a Fourier series across the width.

    Each term of Prandtl's function is that of the layers twisted apart, plus a harmonic part
    whose value at the joint makes the shear strain along the joint the same in both.
    """
    k = ODD * np.pi / width
    p = 8 / (ODD * np.pi * k**2)
    d, G = np.array(depths)[:, None], np.array(moduli)[:, None]
    half = np.tanh(k * d / 2)
    at_joint = p * half.sum(axis=0) / (1 / (G * np.tanh(k * d))).sum(axis=0)
    over_depth = G * p * (d - 2 * half / k) + at_joint * half / k
    return (4 / k * over_depth).sum()


@pytest.mark.parametrize("aspect", [1, 1.5, 4, 30])
def test_rectangle(aspect):
    result = solve_warping([Patch(rectangle(0.3 * aspect, 0.3), (), 30e9, 12e9)])
    T, stress = rectangle_series(0.3 * aspect, 0.3)
    assert pytest.approx(1, rel=PROVED) == result.GT / (12e9 * T)
    assert result.torsion_stress == pytest.approx(stress, rel=3e-3)
    shear_stiffness = 5 / 6 * 12e9 * 0.09 * aspect
    np.testing.assert_allclose(result.shear_flexibility * shear_stiffness, np.eye(2), rtol=PROVED)
    assert result.shear_centre == (0, 0.15)


def test_equilateral_triangle():
    result = solve(ring((0, 0), (1, 0), (0.5, 3**0.5 / 2)))
    assert pytest.approx(1, rel=PROVED) == result.GT / (3**0.5 / 80)
    assert result.torsion_stress == pytest.approx(20, rel=3e-3)
    assert result.shear_centre == pytest.approx((0.5, 3**0.5 / 6), abs=1e-4)


def test_ellipse():
    result = solve(ellipse(2, 1, 300))
    assert result.GT / (8 * np.pi / 5) == pytest.approx(1, rel=PROVED)
    assert result.torsion_stress == pytest.approx(1 / np.pi, rel=1e-2)


def test_circle_has_six_sevenths_of_its_area_in_shear():
    flexibility = solve(ellipse(1, 1, 1000)).shear_flexibility
    np.testing.assert_allclose(flexibility * 6 / 7 * np.pi, np.eye(2), rtol=PROVED)


@pytest.mark.parametrize(
    ("depths", "moduli"), [((0.5, 0.5), (1, 3)), ((0.01, 2), (100, 1)), ((0.01, 2), (1, 100))]
)
def test_two_material_rectangle(depths, moduli):
    lower = patch(rectangle(1, depths[0]), G=moduli[0])
    upper = patch(rectangle(1, depths[1], depths[0]), G=moduli[1])
    result = solve_warping([lower, upper])
    assert result.GT / two_layer_series(1, depths, moduli) == pytest.approx(1, rel=PROVED)


def test_layers_carry_shear_as_jourawski_says():
    """Exact for layers of one width when ν = 0. E and G are not in proportion here."""
    layers = [Patch(rectangle(1, 1), (), 5, 1), Patch(rectangle(1, 1, 1), (), 1, 3)]
    step = 1e-4
    z = np.arange(step / 2, 2, step)
    E, G = np.where(z < 1, 5, 1), np.where(z < 1, 1, 3)
    arm = z - np.average(z, weights=E)
    stress = (np.cumsum(E * arm) - E * arm / 2) / (E * arm**2).sum()
    flexibility = solve_warping(layers).shear_flexibility[1, 1]
    assert flexibility == pytest.approx((stress**2 / G).sum() * step, rel=PROVED)


def test_thin_channel():
    result = solve(channel(100.25, 200.5, 0.5))
    b, h, t = 100, 200, 0.5
    assert result.shear_centre[0] == pytest.approx(t / 2 - 3 * b**2 / (6 * b + h), rel=1e-3)
    assert result.shear_centre[1] == 100.25
    assert result.GT / ((2 * b + h) * t**3 / 3) == pytest.approx(1, rel=3e-3)


def test_thin_box_follows_bredt():
    result = solve(rectangle(3.01, 2.02), rectangle(2.99, 1.98, 0.02))
    assert pytest.approx(1, rel=5e-3) == result.GT / (4 * 6**2 / (6 / 0.02 + 4 / 0.01))
    assert result.torsion_stress == pytest.approx(1 / (2 * 6 * 0.01), rel=0.03)


CELL = ring((0.2, 0.25), (2.7, 0.25), (3.55, 2.3), (0.2, 2.3))
TEE = mirrored((0.2, 0), (0.2, 1), (1, 1), (1, 1.2))
ANGLE = ring((0, 0), (100, 0), (100, 8), (8, 8), (8, 150), (0, 150))
SECTIONS = {
    "tee": [patch(TEE)],
    "steel I": [patch(i_shape(150, 300, 10.7, 7.1))],
    "angle": [patch(ANGLE)],
    "two cells": [patch(mirrored((3, 0), (4, 2.2), (7, 2.4), (7, 2.6)), CELL, CELL * (-1, 1))],
    "acute, with a hole": [
        patch(ring((0, 0), (6, 0), (1, 2)), ring((1, 0.4), (2, 0.4), (2, 1), (1, 1)))
    ],
    "stack": [patch(rectangle(0.5, 0.125), G=8), patch(rectangle(1, 0.5, 0.125))],
}


def analysed(patches, triangles):
    """The same section in the sectionproperties package, where G = E / 2."""
    pytest.importorskip("sectionproperties")
    from sectionproperties.analysis import Section
    from sectionproperties.pre import CompoundGeometry, Geometry, Material
    from shapely import Polygon

    parts = [
        Geometry(Polygon(p.outline, p.holes), Material(str(i), p.E, 0, 1, 1, "grey"))
        for i, p in enumerate(patches)
    ]
    geometry = parts[0] if len(parts) == 1 else CompoundGeometry(parts)
    section = Section(geometry.create_mesh(1.6 * geometry.calculate_area() / triangles))
    section.calculate_geometric_properties()
    section.calculate_warping_properties()
    return section


@pytest.mark.parametrize("name", SECTIONS)
def test_against_sectionproperties(name):
    """To the 1 % promised to users: the reference's uniform mesh is the less accurate."""
    section = analysed(SECTIONS[name], 2500 if name == "stack" else 700)
    GT, centre = section.get_ej() / 2, section.get_sc()
    flexibilities = 2 / np.array(section.get_eas())
    result = solve_warping(SECTIONS[name])
    size = np.ptp(np.vstack([p.outline for p in SECTIONS[name]]), axis=0).max()
    assert pytest.approx(1, rel=0.01) == result.GT / GT
    assert result.shear_centre == pytest.approx(centre, abs=1e-3 * size)
    assert np.diag(result.shear_flexibility) == pytest.approx(flexibilities, rel=0.01)


def test_stress_is_read_one_wall_thickness_from_a_reentrant_corner():
    outline = ring((0, 0), (6, 0), (6, 1), (2, 1), (1, 1), (1, 2), (1, 6), (0, 6))
    section = analysed([patch(outline)], 700)
    stresses = section.calculate_stress(mzz=1).get_stress()[0]["sig_zxy_mzz"]
    y, z = section.mesh["vertices"].T
    on_faces = np.isin(y, (0, 1)) | np.isin(z, (0, 1))
    expected = stresses[on_faces & (np.hypot(y - 1, z - 1) >= 1)].max()
    assert solve(outline).torsion_stress == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_results_follow_a_turn_a_shift_and_a_change_of_units(scale):
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    shift = scale * np.array([4e4, -7e4])
    plain, moved = solve(TEE), solve(scale * TEE[::-1] @ turn.T + shift)
    assert moved.GT / plain.GT / scale**4 == pytest.approx(1, rel=2 * PROVED)
    assert moved.torsion_stress * scale**3 == pytest.approx(plain.torsion_stress, rel=0.01)
    assert (moved.shear_centre - shift) / scale == pytest.approx(
        turn @ plain.shear_centre, abs=1e-3
    )
    expected = turn @ plain.shear_flexibility @ turn.T
    assert moved.shear_flexibility * scale**2 == pytest.approx(
        expected, abs=2 * PROVED * expected.max()
    )


def test_cutting_a_section_into_patches_changes_nothing():
    whole = solve(TEE)
    cut = solve_warping([patch(rectangle(0.4, 1)), patch(rectangle(2, 0.2, 1))])
    assert pytest.approx(1, rel=2 * PROVED) == cut.GT / whole.GT
    assert cut.torsion_stress == pytest.approx(whole.torsion_stress, rel=0.01)


@pytest.mark.parametrize("step", [1e-12, 1e-7, 1e-6, 3e-6, 1e-5])
def test_layers_of_nearly_equal_width(step):
    result = solve_warping([patch(rectangle(1, 1)), patch(rectangle(1 + step, 1, 1))])
    T, stress = rectangle_series(2, 1)
    assert pytest.approx(1, rel=PROVED) == result.GT / T
    assert result.torsion_stress == pytest.approx(stress, rel=0.01)


def test_symmetry_is_exact():
    result = solve(np.insert(TEE, 1, (0.2, 0.3), axis=0) + np.array([4, 0]))
    assert result.shear_centre[0] == 4
    assert result.shear_flexibility[0, 1] == result.shear_flexibility[1, 0] == 0


def test_unlike_materials_break_symmetry():
    result = solve_warping([patch(rectangle(1, 1, -1)), patch(rectangle(1, 1), G=5)])
    assert result.shear_centre[1] > 0.2


@pytest.mark.parametrize(
    ("patches", "message"),
    [
        ([], "no parts"),
        ([patch(TEE, G=0)], "must be positive"),
        ([patch(TEE, TEE)], "touches"),
        ([patch(rectangle(1, 1)), patch(rectangle(1, 1, 1.01))], "not all joined"),
        ([patch(rectangle(1, 1)), patch(rectangle(1, 1) + 1)], "not all joined"),
        ([patch(rectangle(1, 1)), patch(rectangle(2, 1, 0.7))], "overlap"),
        ([patch(rectangle(1, 1)), patch(rectangle(1, 1, 0.5))], "overlap"),
        ([patch(rectangle(1, 1)), patch(rectangle(1, 1e-8, 1))], "too thin"),
        ([patch(channel(2, 2 + 1e-7, 1))], "too thin"),
    ],
)
def test_unsound_sections_are_refused(patches, message):
    with pytest.raises(ValueError, match=message):
        solve_warping(patches)


def test_a_result_that_has_not_converged_is_refused(monkeypatch):
    monkeypatch.setattr(warping, "_MOST_TRIANGLES", 20)
    with pytest.raises(ValueError, match="did not converge"):
        solve(TEE)
