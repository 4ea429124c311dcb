"""Every input is used or refused, and a model is frozen and can be written back."""

import contextlib
import copy
import dataclasses
import json
import math
import pickle
import tomllib
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fem_arch
from fem_arch import FemArchError, ModelError
from fem_arch.model.units import STRESS, Units
from tests.random_frames import random_frame
from tests.support import MODELS, L, beam, changed, exactly, example, frame, on_member, solved

SPACE, PLANE, GRID = (
    beam("fixed", "roller", on_member(qz=-1), kind=k) for k in ("space", "plane", "grillage")
)


@pytest.mark.parametrize(
    ("base", "key", "value", "words"),
    [
        (SPACE, "member", {}, "member: unknown key; did you mean 'members'"),
        (SPACE, "format", 2, "format: this version"),
        (SPACE, "frame", "2d", "frame: unknown kind of frame"),
        (SPACE, "shear", "no", "shear: expected true or false"),
        (SPACE, "units.force", "KN", "units.force: .*did you mean 'kN'"),
        (SPACE, "materials.m.E", 0, "materials.m.E: must be positive"),
        (SPACE, "materials.m.E", "30 kN", "materials.m.E: '30 kN' is not a stress"),
        (SPACE, "materials.m.E", True, "materials.m.E: expected a stress"),
        (SPACE, "materials.m.nu", 0.3, "only one of nu and G"),
        (SPACE, "sections.s.Iy", math.nan, "sections.s.Iy: nan is not a finite"),
        (SPACE, "sections.s.iy", 1, "did you mean 'Iy'"),
        (SPACE, "sections.s.T", ..., "sections.s: T missing"),
        (SPACE, "sections.s.J", 1, "bending inertia Iy or the torsion constant T"),
        (SPACE, "nodes.b", [1, 2], r"nodes.b: expected \[x, y, z\]"),
        (SPACE, "nodes.b", [1, math.inf, 0], r"nodes.b\[1\]: inf"),
        (SPACE, "nodes.b", [0, 0, 0], "members.m.nodes: the member has zero length"),
        (SPACE, "nodes.c", [5, 0, 0], "nodes.c: no member is connected"),
        (SPACE, "nodes.c", {"on": "m", "at": 1}, "use its node 'b'"),
        (SPACE, "nodes.c", {"on": "m", "at": 0.5, "x": 5}, "only one of at and x"),
        (SPACE, "nodes.b", {"on": "m", "at": 0.5}, "whose own ends depend on it"),
        (SPACE, "members.m.nodes", ["a", "B"], r"nodes\[1\]: unknown node 'B'; did you mean 'b'"),
        (SPACE, "members.m.nodes", "ab", "members.m.nodes: expected"),
        (SPACE, "members.m.section", "ss", "did you mean 's'"),
        (SPACE, "members.m.section", [[0, "s"], [0.5, "s"]], "rise from 0 to 1"),
        (SPACE, "members.m.axis", {"shape": "parabolic", "rise": 1}, "did you mean 'parabola'"),
        (SPACE, "members.m.axis", {"shape": "parabola", "rise": 1, "c": 1}, "axis.c: unknown key"),
        (SPACE, "members.m.axis", {"shape": "circle", "through": [4, 0, 0]}, "in line"),
        (
            SPACE,
            "members.m.axis",
            {"shape": "spline", "points": [[7, 0, 0], [3, 0, 0]]},
            "doubles back",
        ),
        (
            SPACE,
            "members.m.axis",
            {"shape": "helix", "angle": 90, "centre": [0, 3]},
            "not to the second node",
        ),
        (SPACE, "members.m.releases", {"end": ["my"]}, "did you mean 'My'"),
        (
            changed(SPACE, "sections.t", SPACE["sections"]["s"] | {"Iy": 1e-14}),
            "members.m.section",
            [[0, "s"], [1, "t"]],
            "Iy differs",
        ),
        (SPACE, "members.m.hinges", [1.2], "off the member"),
        (SPACE, "members.m.elements", 0, "whole number from 1"),
        (SPACE, "supports.c", "fixed", "supports.c: unknown node"),
        (SPACE, "supports.b", "pined", "did you mean 'pinned'"),
        (SPACE, "supports.b", {"fix": ["uz"], "springs": {"uz": 1}}, "also fixed"),
        (SPACE, "supports.b", {}, "holds nothing"),
        (SPACE, "loads.c", [on_member(qz=-1, x=[2, 11])], r"x\[1\]: x = 11 is off the member"),
        (SPACE, "loads.c", [on_member(qz=[1, 2, 3])], r"qz: expected \[start, end\]"),
        (SPACE, "loads.c", [on_member(qz=1, at=0.5)], r"\[from, to\]"),
        (SPACE, "loads.c", [on_member(Fz=1)], "one of at and x"),
        (
            SPACE,
            "loads.c",
            [on_member(Fz=1, qz=1, at=0.5)],
            "qz: this has no place in a point load",
        ),
        (SPACE, "loads.c", [on_member(temperature=1, at=[0, 0.5])], "at: this has no place"),
        (SPACE, "loads.c", [on_member()], "no amount"),
        (SPACE, "loads.c", [{"node": "b", "ux": 0.1}], "does not hold ux"),
        (SPACE, "loads.c", [{"Fz": 1}], "say where it acts"),
        (
            changed(SPACE, "materials.m.weight", ...),
            "loads.c",
            [{"self_weight": 1}],
            "'m' has no weight",
        ),
        (
            changed(SPACE, "materials.m.alpha", ...),
            "loads.c",
            [on_member(temperature=1)],
            "no alpha",
        ),
        (
            changed(SPACE, "members.m.rigid", True),
            "loads.c",
            [on_member(temperature=1)],
            "is rigid",
        ),
        (
            changed(SPACE, "members.m.hinges", [0.5]),
            "loads.c",
            [on_member(at=0.5, My=1)],
            "exactly on a hinge",
        ),
        (
            changed(SPACE, "nodes.b", [0, 0, L]),
            "loads.c",
            [on_member(qx=1, per="plan")],
            "no length in plan",
        ),
        (
            changed(SPACE, "members.m.inertia_law", {"n": 1}),
            "members.m.axis",
            {"shape": "circle", "rise": 5},
            "infinite inertia",
        ),
        (SPACE, "combinations.u", {"cc": 1}, "combinations.u.cc: unknown load case"),
        (SPACE, "combinations.c", {"c": 1}, "same name"),
        (PLANE, "loads.c", [{"node": "b", "Fy": 1}], "Fy: this acts out of the XZ plane"),
        (PLANE, "loads.c", [on_member(mx=[0, 1], axes="local")], "mx: this acts out"),
        (PLANE, "nodes.b", [L, 1, 0], "outside the plane frame's plane"),
        (PLANE, "members.m.axis", {"shape": "circle", "through": [5, 1, 1]}, "axis: it leaves"),
        (PLANE, "members.m.roll", 30, "roll: this roll"),
        (PLANE, "members.m.releases", {"end": ["Mt"]}, "frees nothing"),
        (PLANE, "supports.b", {"fix": ["uz"], "rotate": [10, 0, 0]}, "only about Y"),
        (PLANE, "supports.b", {"springs": {"uy": 1}}, "has no uy"),
        (GRID, "loads.c", [on_member(qx=1)], "qx: this acts in the plane"),
        (GRID, "loads.c", [on_member(temperature=10)], "temperature: this acts in the plane"),
        (GRID, "members.m.axis", {"shape": "parabola", "rise": 1}, "axis: it leaves"),
    ],
)
def test_bad_input_names_its_key_and_the_mend(base, key, value, words):
    with pytest.raises(ModelError, match=words):
        fem_arch.load(changed(base, key, value))


def test_j_is_whichever_of_iy_and_t_is_missing():
    for missing in ("Iy", "T"):
        description = changed(changed(SPACE, f"sections.s.{missing}", ...), "sections.s.J", 0.125)
        assert fem_arch.section(fem_arch.load(description), "s").to_dict()[missing] == 0.125


def two_beams(gap):
    nodes = {"a": [0, 0, 0], "b": [5, 0, 0], "b2": [5 + gap, 0, 0], "c": [L, 0, 0]}
    return frame(
        nodes,
        {"m": ("a", "b"), "n": ("b2", "c")},
        {"a": "fixed", "c": "fixed", "b2": "roller"},
        on_member(qz=-1),
    )


@pytest.mark.parametrize("gap", [0, 1e-6, 1e-3])
def test_nodes_that_nearly_coincide_are_reported_and_never_merged(gap):
    with pytest.warns(fem_arch.FemArchWarning, match="'b' and 'b2'.*not joined"):
        result = fem_arch.solve(fem_arch.load(two_beams(gap)))
    assert result["c"].reactions["a"]["Fz"] == exactly(5)
    assert list(result["c"].reactions) == ["a", "c", "b2"]
    assert fem_arch.load(two_beams(0.1)).warnings == ()


@pytest.mark.parametrize(
    ("axis", "top"), [({"shape": "straight"}, 0), ({"shape": "parabola", "rise": 2}, 1.92)]
)
def test_an_end_that_only_touches_a_member_is_reported(axis, top):
    description = beam("fixed", "fixed", axis=axis)
    description["nodes"] |= {"foot": [4, 0, -3], "head": [4, 0, top]}
    description["members"]["post"] = {"nodes": ["foot", "head"], "section": "s"}
    (warning,) = fem_arch.load(description).warnings
    assert "'head' touches member 'm'" in warning


def test_a_column_that_leans_by_a_hair_is_reported():
    (warning,) = fem_arch.load(beam("fixed", None, end=(0, 1e-5, L))).warnings
    assert "not quite vertical" in warning


def test_a_model_is_frozen_and_apart_from_its_description():
    description = copy.deepcopy(SPACE)
    model = fem_arch.load(description)
    description["nodes"]["b"][0] = model.to_dict()["nodes"]["b"][0] = 99
    assert model.nodes["b"][0] == model.to_dict()["nodes"]["b"][0] == L
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.title = "other"
    with pytest.raises(TypeError):
        model.nodes["b"] = (1, 1, 1)


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_model_is_written_back_whole(tmp_path, suffix):
    description = random_frame(3) | {"title": 'a "quoted"\nGewölbe \\ \x7f'}
    description["nodes"]["n0"] = np.array(description["nodes"]["n0"])
    description["loads"]["a.b c"] = [{"node": "n1", "Fz": "-3 t"}]
    model = fem_arch.load(description)
    fem_arch.save(model, tmp_path / f"model{suffix}")
    again = fem_arch.load(tmp_path / f"model{suffix}")
    assert again == model
    assert again.title == description["title"]
    assert (fem_arch.solve(again)["c"].end_forces == fem_arch.solve(model)["c"].end_forces).all()


def test_the_builder_gives_the_model_of_the_file():
    builder = fem_arch.Builder(
        "Fixed concrete arch, 400 m span (Hawranek 1936)", frame="plane", force="tf"
    )
    builder.material("concrete", E=4.1e6, nu=0.2, alpha=1e-5, weight=2.4)
    builder.section("box", material="concrete", A=39.1, Iy=175.5, h=5.5)
    builder.node("left", -200, 0, 0).node("right", 200, 0, 0)
    builder.member("arch", "left", "right", section="box", axis={"shape": "catenary", "rise": 100})
    builder.support("left", "fixed").support("right", "fixed")
    builder.load("dead", self_weight=1).load("half", member="arch", qz=-1, per="plan", x=(0, 200))
    builder.load("warm", member="arch", temperature=15)
    builder.combination("service", {"dead": 1, "half": 10, "warm": 1})
    assert builder.build() == fem_arch.load(MODELS / "arch-400m.toml")
    with pytest.raises(ModelError, match="already taken"):
        builder.node("left", 0, 0, 0)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.toml", "[nodes]\na = [0, 0, 0\nb = 1", "m.toml: not valid TOML.*line 3"),
        ("m.json", '{"nodes": {"a": [0, 0, 0], "a": [1, 0, 0]}}', "'a' stands twice"),
        ("m.json", "[1, 2]", "expected a table"),
        ("m.json", "[" * 100000, "nested too deeply"),
        ("m.toml", "", "members: the model has none"),
        ("absent.toml", None, "cannot be read"),
    ],
    ids=range(6),
)
def test_bad_files(tmp_path, name, text, words):
    if text is not None:
        (tmp_path / name).write_text(text)
    with pytest.raises(ModelError, match=words):
        fem_arch.load(tmp_path / name)


def test_results_suggest_the_nearest_name():
    result = fem_arch.solve(fem_arch.load(example("arch-400m")))
    for look_up in (
        lambda: result["ded"],
        lambda: result["dead"].member("Arch"),
        lambda: result["dead"].reactions["lft"],
    ):
        with pytest.raises(KeyError, match="did you mean"):
            look_up()
    assert "ded" not in result
    assert json.loads(json.dumps(result.to_dict(3), allow_nan=False))["units"] == {
        "length": "m",
        "force": "tf",
    }


def places_in(value, path=()):
    yield path
    for key, item in (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    ):
        yield from places_in(item, (*path, key))


JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=4)
    | st.sampled_from(["n0", "m1", "r", "5 m", "My", 0.5, 1e-30, 1e30]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["on", "at", "shape", "x"]), inner, max_size=2)
    ),
    max_leaves=4,
)
RICH = tomllib.loads(
    fem_arch.load(
        random_frame(1) | {"traffic": {"t": {"path": ["m0"], "preset": "LM71"}}}
    ).to_toml()
)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(list(places_in(RICH))[1:]), JUNK)
def test_any_description_ends_in_a_result_or_a_clear_error(path, junk):
    description = target = copy.deepcopy(RICH)
    for key in path[:-1]:
        target = target[key]
    target[path[-1]] = junk
    with contextlib.suppress(FemArchError), warnings.catch_warnings():
        warnings.simplefilter("ignore", fem_arch.FemArchWarning)
        for state in fem_arch.solve(fem_arch.load(description)).values():
            assert np.isfinite(state.end_forces).all()


@settings(max_examples=300, derandomize=True, database=None)
@given(st.text("0123456789.,eE-+ /*^²kNmPaGtc()", max_size=12))
def test_any_quantity_ends_in_a_number_or_a_clear_error(text):
    with contextlib.suppress(ValueError):
        assert isinstance(Units().convert(text, STRESS), float)


def test_a_model_can_be_sent_to_another_process():
    model = fem_arch.load(example("arch-400m"))
    assert pickle.loads(pickle.dumps(model)) == copy.deepcopy(model) == model


def test_numbers_may_be_names():
    description = frame(
        {1: [0, 0, 0], 2: [L, 0, 0]}, {7: (1, 2)}, {1: "fixed"}, {"node": 2, "Fz": 1}
    )
    assert solved(description).reactions["1"]["Fz"] == exactly(-1)
