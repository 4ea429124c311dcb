"""Drawings made with ezdxf, against the lengths and points of their geometry."""

import math

import ezdxf
import numpy as np
import pytest
from scipy.special import ellipe

import fem_arch
from fem_arch import ModelError
from fem_arch.importing import import_file


@pytest.fixture
def document():
    return ezdxf.new(units=6)


@pytest.fixture
def space(document):
    return document.modelspace()


@pytest.fixture
def read(document, tmp_path):
    def read(**options):
        document.saveas(tmp_path / "drawing.dxf")
        return import_file(tmp_path / "drawing.dxf", **options)

    return read


def lengths(result):
    return [result.model.axis(name).length for name in result.model.members]


def middles(result):
    return [result.model.axis(name).point(0.5) for name in result.model.members]


def shapes(result):
    members = result.model.to_dict()["members"].values()
    return [member.get("axis", {}).get("shape") for member in members]


def test_a_semicircle_in_millimetres_has_the_thrust_of_the_closed_form(document, space, read):
    document.units = 4
    space.add_arc((0, 0), 10_000, 0, 180, dxfattribs={"layer": "Rib"})
    result = read()
    assert shapes(result) == ["circle"]
    description = result.model.to_dict() | {"shear": False}
    description["sections"]["Rib"] = {"material": "placeholder", "A": 1e6, "Iy": 0.01}
    description["supports"] = {"n1": "pinned", "n2": "pinned"}
    description["loads"] = {"P": [{"member": "Rib", "at": 0.5, "Fz": -100}]}
    reaction = fem_arch.solve(fem_arch.load(description))["P"].reactions["n1"]
    assert reaction["Fx"] == pytest.approx(100 / math.pi, rel=1e-8)


def test_a_mirrored_arc_is_in_object_coordinates(space, read):
    space.add_arc((3, 0), 2, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})
    np.testing.assert_allclose(middles(read()), [(-3 - 2**0.5, 0, 2**0.5)], atol=1e-9)


@pytest.mark.parametrize("kind", ["add_lwpolyline", "add_polyline2d"])
@pytest.mark.parametrize("mirror", [1, -1])
def test_bulges_keep_their_side(space, read, kind, mirror):
    vertices = [(0, 0, 0.5), (4, 0, -2), (6, 0, 0), (6, -5, 0)]
    getattr(space, kind)(vertices, "xyb", close=True, dxfattribs={"extrusion": (0, 0, mirror)})
    result = read(view="plan")
    assert shapes(result) == ["circle", "circle", None, None]
    expected = np.multiply([(2, -1, 0), (5, 2, 0), (6, -2.5, 0), (3, -2.5, 0)], (mirror, 1, 1))
    np.testing.assert_allclose(middles(result), expected, atol=1e-9)


def test_an_upright_arc_on_the_skew_keeps_its_plane_far_from_the_origin(document, space, read):
    document.blocks.new("rib").add_arc((0, 0), 7, 0, 180, dxfattribs={"extrusion": (0, -1, 0)})
    space.add_blockref("rib", (2_600_000.3, 5_200_000.7, 450), {"rotation": 31})
    result = read()
    assert lengths(result) == pytest.approx([7 * math.pi], rel=1e-9)
    assert result.model.members["0"].curve.plane_normal is not None


def test_a_circle_is_two_arcs_and_an_ellipse_a_spline(space, read):
    space.add_circle((0, 0), 3)
    space.add_ellipse((20, 0), (5, 0), 0.6, 0, math.pi)
    result = read()
    assert shapes(result) == ["circle", "circle", "spline"]
    assert lengths(result) == pytest.approx([3 * math.pi] * 2 + [10 * ellipe(0.64)], rel=1e-6)
    assert "2 parts" in result.warnings[0]


def test_splines(space, read):
    space.add_open_spline([(0, 0), (10, 10), (20, 0)], degree=2)
    space.add_rational_spline([(30, 0), (30, 4), (34, 4)], [1, 0.5**0.5, 1], degree=2)
    space.add_open_spline([(40, 0), (43, 4), (46, 0)], degree=1)
    space.add_spline([(50, 0), (53, 2), (56, 3), (59, 2), (62, 0)])
    result = read()
    assert shapes(result) == ["spline", "circle", None, None, "spline"]
    parabola = 10 * (2**0.5 + math.asinh(1))
    assert lengths(result)[:4] == pytest.approx([parabola, 2 * math.pi, 5, 5], rel=1e-6)
    assert middles(result)[4] == pytest.approx((56, 0, 3), abs=1e-5)


def test_blocks_are_nested_turned_scaled_and_repeated(document, space, read):
    document.blocks.new("arc", base_point=(1, 0)).add_arc((1, 0), 1, 0, 180)
    document.blocks.new("outer").add_blockref("arc", (0, 0), {"xscale": 2, "yscale": 2})
    space.add_blockref("outer", (10, 0), {"rotation": 90, "layer": "A"})
    space.add_blockref("arc", (20, 0), {"xscale": -5, "yscale": 3, "layer": "B"})
    space.add_blockref("arc", (40, 0), {"layer": "C"}).grid((1, 2), (0, 2))
    result = read()
    assert list(result.model.members) == ["A", "B", "C_1", "C_2"]
    assert lengths(result) == pytest.approx(
        [2 * math.pi, 10 * ellipe(0.64), math.pi, math.pi], 1e-6
    )
    expected = [(8, 0, 0), (20, 0, 3), (40, 0, 1), (42, 0, 1)]
    np.testing.assert_allclose(middles(result), expected, atol=1e-6)


def test_a_block_that_holds_itself_is_refused(document, space, read):
    document.blocks.new("loop").add_blockref("loop", (1, 0))
    space.add_blockref("loop", (0, 0))
    with pytest.raises(ModelError, match="'loop' holds itself"):
        read()


def test_blocks_that_multiply_past_the_limit_are_refused(document, space, read):
    document.blocks.new("b0").add_circle((0, 0), 1)
    for level in range(1, 10):
        document.blocks.new(f"b{level}").add_blockref(f"b{level - 1}", (0, 0)).grid((9, 9), (1, 1))
    space.add_blockref("b9", (0, 0))
    with pytest.raises(ModelError, match="expand past the limit"):
        read()


def test_what_is_left_out_is_reported(document, space, read):
    document.layers.add("old").off()
    space.add_line((0, 0), (9, 0), {"layer": "deck"})
    space.add_line((0, 0), (0, 9), {"layer": "old"})
    space.add_text("Elevation")
    space.add_xline((0, 0), (1, 1))
    result = read()
    assert list(result.model.members) == ["deck"]
    assert result.skipped == ("1 × a hidden entity on layer 'old'", "1 × TEXT on layer '0'")
    assert "XLINE" in result.warnings[0]
    assert list(read(layers=["OLD"]).model.members) == ["old"]
    with pytest.raises(ModelError, match="did you mean 'deck'"):
        read(layers=["dek"])


def test_units(document, space, read, tmp_path):
    space.add_line((0, 0), (100, 0))
    document.units = 2
    assert lengths(read()) == pytest.approx([30.48])
    assert lengths(read(unit="cm")) == pytest.approx([1])
    bare = "0 SECTION 2 ENTITIES 0 LINE 8 A 10 0 20 0 11 9000 21 0 0 ENDSEC 0 EOF ".replace(
        " ", "\n"
    )
    (tmp_path / "bare.DXF").write_text(bare)
    result = import_file(tmp_path / "bare.DXF")
    assert "names no unit" in result.assumed[0]
    assert "measures 9000 m" in result.warnings[0]


@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16", "binary", "R2000"])
def test_encodings(tmp_path, saved):
    document, path = ezdxf.new("R2000" if saved == "R2000" else "R2013"), tmp_path / "a.dxf"
    document.modelspace().add_line((0, 0), (3, 4), {"layer": "Träger Ж"})
    document.saveas(path, fmt="bin" if saved == "binary" else "asc")
    if saved.startswith("utf"):
        path.write_text(path.read_text("utf-8").replace("\n", "  \n"), saved, newline="\r\n")
    assert import_file(path).model.axis("Träger Ж").length == pytest.approx(5)


def test_a_drawing_cut_short_is_refused(space, read, tmp_path):
    space.add_line((0, 0), (3, 4))
    read()
    path = tmp_path / "drawing.dxf"
    text = path.read_text()
    for content in (text[: text.index("AcDbLine")], "junk"):
        path.write_text(content)
        with pytest.raises(ModelError, match=r"drawing\.dxf: cannot be read as a DXF"):
            import_file(path)


@pytest.mark.parametrize("origin", [(0, 0), (2_600_000, 1_200_000)])
def test_a_tied_arch_drawn_by_hand(space, read, origin):
    def at(x, y):
        return x + origin[0], y + origin[1]

    half = math.degrees(math.asin(0.6))
    space.add_arc(at(0, -40), 50, 90 - half, 90 + half, dxfattribs={"layer": "arch"})
    space.add_line(at(-30.002, 0), at(29.999, 0), {"layer": "tie"})
    for x, top in ((-14, 8.001), (0, 9.998), (14, 8)):
        space.add_line(at(x, 0.001), at(x, top), {"layer": "hanger"})
    result = read()
    hosts = sorted(joint.member for joint in result.model.joints.values())
    assert hosts == ["arch"] * 3 + ["tie"] * 3
    assert lengths(result)[:2] == pytest.approx([100 * math.asin(0.6), 60], rel=1e-9)
    assert lengths(result)[2:] == pytest.approx([8, 10, 8], abs=1e-4)
    assert sum("over a gap" in note for note in result.joined) == 2
    assert sum("is a joint" in note for note in result.joined) == 6
    assert not result.warnings
    assert read(tolerance="0.5 mm").warnings


def test_a_line_that_touches_an_arc_meets_it_once(space, read):
    space.add_arc((0, 0), 10, 0, 180)
    space.add_line((-15, 10), (12, 10))
    model = read(crossings=True).model
    assert [model.nodes[name] for name in model.joints] == [pytest.approx((0, 0, 10), abs=1e-6)]
