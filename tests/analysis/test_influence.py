"""Influence lines against closed forms, and against a solve with the load at each point."""

import numpy as np
import pytest

import fem_arch
from fem_arch import ModelError
from fem_arch.analysis.influence import influence
from tests.random_frames import SEEDS, random_frame
from tests.support import FORCES, L, beam, changed, exactly, example, frame

PATH = ["m0", "m5", "m2", "m1"]
FORWARD = {"m0": 1, "m5": 1, "m2": -1, "m1": -1}


def read(state, of):
    name, what = of.split(":")
    if "@" in what:
        quantity, at = what.split("@")
        return state.member(name).at(float(at))[quantity]
    return (state.reactions if what[0] in "FM" else state.displacements)[name][what]


def unit_load(model, member, at, kind):
    x, y, _ = model.axis(member).frame(at) * FORWARD[member]
    keys, vector = {"vertical": ("F", [0, 0, -1]), "lateral": ("F", y), "torque": ("M", x)}[kind]
    return [
        {
            "member": member,
            "at": at,
            **{keys + axis: v for axis, v in zip("xyz", vector, strict=True)},
        }
    ]


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_ordinates_equal_direct_solves_on_random_frames(seed):
    description = random_frame(seed, symmetric=False)
    model, kind = fem_arch.load(description), ("vertical", "lateral", "torque")[seed % 3]
    lengths = np.array([model.axis(name).length for name in PATH])
    s = np.linspace(0, lengths.sum(), 13)
    leg = np.minimum(np.searchsorted(np.cumsum(lengths), s, side="right"), 3)
    along = np.clip((s - (np.cumsum(lengths) - lengths)[leg]) / lengths[leg], 0, 1)
    places = [
        (PATH[i], float(a if FORWARD[PATH[i]] > 0 else 1 - a))
        for i, a in zip(leg, along, strict=True)
    ]
    description["loads"] = {
        str(i): unit_load(model, *place, kind) for i, place in enumerate(places)
    }
    direct = fem_arch.solve(fem_arch.load(description)).values()
    hinge = description["members"]["m5"]["hinges"][0]
    responses = [
        *("n0:Mx", "n2:Fy", "n2:Fz", "n3:Fx", "n1:uz", "joint:rx", "m1:uy@0.3", f"m5:ry@{hinge!r}"),
        *(f"m2:{force}@0.41" for force in FORCES),
        *("m0:Vz@0", "m1:Vz@0", "m5:Mt@1", "m4:My@0.5", "strut:N@0.5"),
        *("m1:sigma_top@0.8", "m0:sigma_bottom@0.4", "m3:M_kern_top@0.2"),
        "{}:Vz@{!r}".format(*places[4]),
        "{}:Vy@{!r}".format(*places[8]),
    ]
    for of in responses:
        expected = np.array([read(state, of) for state in direct])
        found = influence(model, of, PATH, load=kind).points(13)
        assert found["values"] == exactly(expected, np.abs(expected).max()), of
    assert found["s"] == exactly(s, 1)


def test_the_shear_line_keeps_its_jump_in_both_directions():
    model = fem_arch.load(beam("pinned", "roller", kind="plane"))
    line = influence(model, "m:Vz@x=3.3", "m")
    assert line.jump == exactly({"s": 3.3, "before": -0.33, "after": 0.67})
    assert (line.extremes["max"], line.extremes["min"], line.extremes["at_max"]) == exactly(
        (0.67, -0.33, 0.33)
    )
    nodes = {"a": [0, 0, 0], "b": [L, 0, 0], "c": [-2, 0, 0]}
    description = frame(
        nodes, {"m": ("a", "b"), "n": ("c", "a")}, {"a": "pinned", "b": "roller"}, frame="plane"
    )
    back = influence(fem_arch.load(description), "m:Vz@0.33", ["m", "n"])
    assert back.jump == exactly({"s": 6.7, "before": 0.67, "after": -0.33})
    assert back.points(2)["values"] == exactly([0, 0.2], 1)


def test_a_load_on_the_tip_of_a_cantilever_counts_at_its_last_section():
    line = influence(fem_arch.load(beam("fixed", None)), "m:Vz@1", "m")
    assert line.points(3)["values"] == exactly([0, 0, 1], 1)


def test_ritters_line_of_thrust():
    """1908, eq. 18, for J cos φ constant and no axial strain."""
    description = beam(
        "fixed", "fixed", kind="plane", axis={"shape": "parabola", "rise": 2}, inertia_law={"n": 1}
    )
    found = influence(
        fem_arch.load(changed(description, "sections.s.A", 1e12)), "a:Fx", "m"
    ).points(17)
    x = found["x"]
    assert found["values"] == exactly(15 * x**2 * (L - x) ** 2 / (4 * 2 * L**3), 1)


def test_a_surface_covers_every_member_of_a_grillage():
    description = example("balcony") | {"frame": "grillage"}
    surface = influence(fem_arch.load(description), "wall_left:Mx")
    found = surface.to_dict(5)
    places = [(name, at) for name in description["members"] for at in np.linspace(0, 1, 5)]
    description["loads"] = {
        str(i): [{"member": m, "at": at, "Fz": -1}] for i, (m, at) in enumerate(places)
    }
    direct = [
        state.reactions["wall_left"]["Mx"]
        for state in fem_arch.solve(fem_arch.load(description)).values()
    ]
    assert found["values"] == exactly(direct, 1)
    assert found["member"] == [name for name, _ in places]
    assert surface.at_nodes == exactly([0, 0, direct[4], direct[9]], 1)


@pytest.mark.parametrize(
    ("of", "path", "words"),
    [
        ("beam:My@0.5", ["left", "right"], "broken: 'left' ends at node 'tip_left'"),
        ("beam:My@0.5", ["left", "beem"], "did you mean 'beam'"),
        ("beam:My@0.5", ["beam", "beam"], "twice"),
        ("beam:MY@0.5", "beam", "did you mean 'My'"),
        ("beam:My", "beam", "member:My@0.5"),
        ("beam:My@1.5", "beam", "off it"),
        ("beam:My@nan", "beam", "off it"),
        ("beam:My@x=9", "beam", "off the member"),
        ("beam:My@middle", "beam", "not a position"),
        ("tip_left:Fz", "beam", "no support"),
        ("wall_left:N", "beam", "unknown response 'N'"),
        ("thrust", "beam", "not a response"),
    ],
)
def test_bad_requests_name_their_cause(of, path, words):
    with pytest.raises(ModelError, match=words):
        influence(fem_arch.load(example("balcony")), of, path)


def test_what_a_plane_frame_lacks_is_refused():
    model = fem_arch.load(example("arch-400m"))
    with pytest.raises(ModelError, match="has no Mt"):
        influence(model, "arch:Mt@0.5", "arch")
    with pytest.raises(ModelError, match="no lateral load"):
        influence(model, "left:Fx", "arch", load="lateral")
