"""Line meshes, written out here as their formats' manuals lay them down."""

import math

import meshio
import numpy as np
import pytest

from fem_arch import ModelError
from fem_arch.importing import import_file

# A semicircle of radius 5 in two three-node elements, and its tie.
GMSH_HEAD = """$MeshFormat
{} 0 8
$EndMeshFormat
$PhysicalNames
4
0 1 "left"
1 1 "arch rib"
1 2 "tie"
1 3 "all"
$EndPhysicalNames
"""
GMSH_22 = (
    GMSH_HEAD.format(2.2)
    + """$Nodes
5
1 -5 0 0
2 5 0 0
3 0 0 5
4 -4 0 3
5 4 0 3
$EndNodes
$Elements
5
1 15 2 1 1 1
2 8 2 1 1 1 3 4
3 8 2 1 1 3 2 5
4 1 2 2 2 1 2
5 1 2 3 2 1 2
$EndElements
"""
)
GMSH_41 = (
    GMSH_HEAD.format(4.1)
    + """$Entities
1 2 0 0
1 -5 0 0 1 1
1 -5 0 0 5 0 5 1 1 0
2 -5 0 0 5 0 0 2 2 3 0
$EndEntities
$Nodes
1 5 1 5
1 1 0 5
1
2
3
4
5
-5 0 0
5 0 0
0 0 5
-4 0 3
4 0 3
$EndNodes
$Elements
3 4 1 4
0 1 15 1
1 1
1 1 8 2
2 1 3 4
3 3 2 5
1 2 1 1
4 1 2
$EndElements
"""
)
ABAQUS = """*Heading
** In XY, as a plane model is
*Node
1, -5., 0.
2, 5., 0.
*NODE, NSET=top
3, 0., 5.
4, -4., 3.
5, 4., 3.
*Element, type=b22
1, 1, 4, 3
2, 3, 5, 2
*Element, type=B23, elset=tie
3, 1, 2
*Elset, elset=one
1,
*Elset, elset="arch rib", generate
1, 2, 1
*Beam Section, elset="ARCH RIB", section=RECT
1., 1.
"""
POINTS = [(-5, 0, 0), (5, 0, 0), (0, 0, 5), (-4, 0, 3), (4, 0, 3)]
CELLS = [("line3", [[0, 2, 3], [2, 1, 4]]), ("line", [[0, 1]])]


def read(tmp_path, name, text, encoding="utf-8", **options):
    (tmp_path / name).write_text(text, encoding, newline="\r\n" if "-" in encoding[4:] else "\n")
    return import_file(tmp_path / name, **options)


def check_tied_semicircle(model):
    assert model.layout.axes.length == pytest.approx([2.5 * math.pi, 2.5 * math.pi, 10], rel=1e-10)
    np.testing.assert_allclose(list(model.nodes.values()), [POINTS[i] for i in (0, 2, 1)])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"), [("a.msh", GMSH_22), ("a.msh", GMSH_41), ("a.inp", ABAQUS)], ids="24i"
)
def test_groups_become_sections_and_three_nodes_an_arc(tmp_path, capsys, name, text, encoding):
    result = read(tmp_path, name, text, encoding)
    check_tied_semicircle(result.model)
    assert list(result.model.members) == ["arch rib_1", "arch rib_2", "tie"]
    if name == "a.msh":
        assert "left" in result.model.nodes
        assert any("both 'tie' and 'all'" in note for note in result.assumed)
    assert capsys.readouterr() == ("", "")


def test_a_gmsh_line_may_be_in_no_group(tmp_path):
    model = read(tmp_path, "a.msh", GMSH_41.replace("0 0 2 2 3 0", "0 0 0 0")).model
    check_tied_semicircle(model)
    assert list(model.sections) == ["arch rib", "line"]


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.inp"])
def test_what_meshio_writes(tmp_path, name):
    meshio.write(tmp_path / name, meshio.Mesh(np.array(POINTS, float), CELLS))
    check_tied_semicircle(import_file(tmp_path / name).model)


def test_a_cell_array_names_sections_and_other_cells_are_reported(tmp_path):
    cells, data = [*CELLS, ("triangle", [[0, 1, 2]])], {"Section": [[1, 1], [2], [3]]}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(np.array(POINTS, float), cells, cell_data=data))
    result = import_file(tmp_path / "a.vtu")
    assert list(result.model.sections) == ["Section_1", "Section_2"]
    assert "1 × triangle" in result.warnings[0]


def test_abaqus_instances_are_moved_and_turned(tmp_path):
    text = """*Part, name=Bar
*Node
1, 0, 0, 0
2, 4, 0, 0
3, 0, 9, 9
*Element, type=B33
1, 1, 2, 3
*End Part
*Assembly, name=A
*Instance, name=one, part=Bar
*End Instance
*Instance, name=two, part=BAR
4, 0, 0
4, 0, 0, 4, -1, 0, 90
*End Instance
*End Assembly
"""
    nodes = read(tmp_path, "a.inp", text).model.nodes
    np.testing.assert_allclose(list(nodes.values()), [(0, 0, 0), (4, 0, 0), (4, 0, 4)], atol=1e-12)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.msh", "junk", "cannot be read as a Gmsh mesh"),
        ("a.msh", GMSH_22[:-40], "cannot be read|cut short"),
        ("a.msh", GMSH_22.replace("4 -4 0 3", "6 -4 0 3"), "names a node that the file does not"),
        ("a.msh", GMSH_22.replace("4 -4 0 3", "4 nan 0 3"), "not a number"),
        ("a.vtu", "<junk", "cannot be read as a VTK"),
        ("a.inp", "junk", "holds no lines"),
        ("a.inp", ABAQUS.replace("1, 1, 4, 3", "1, 1, 3, 4"), "line 11.*middle node"),
        ("a.inp", ABAQUS.replace("3, 1, 2", "3, 1, 7"), "line 14: node 7"),
        ("a.inp", ABAQUS.replace("2, 5., 0.", "2, five, 0."), "line 5: expected numbers"),
        ("a.inp", ABAQUS + "*Include, input=more.inp", r"line 21: this \*INCLUDE"),
        ("a.stl", "", "its kind is not known"),
        ("a.msh", "", "is empty"),
    ],
    ids=range(12),
)
def test_a_bad_mesh_is_refused_without_printing(tmp_path, capsys, name, text, message):
    with pytest.raises(ModelError, match=f"{name}: .*({message})"):
        read(tmp_path, name, text)
    assert capsys.readouterr() == ("", "")
