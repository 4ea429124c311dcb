"""What the figures say must be what the results say."""

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import fem_arch
from fem_arch import ModelError, plot
from fem_arch.analysis.influence import influence
from fem_arch.plot.envelopes import envelope
from fem_arch.plot.influence_lines import influence as influence_line
from fem_arch.plot.style import POSITIVE, WIDTH
from tests.random_frames import random_frame
from tests.support import beam, changed, example, on_member, solved


def drawn(function, *arguments, **options):
    figure = Figure()
    ax = function(*arguments, ax=figure.add_subplot(), **options)
    figure.draw_without_rendering()
    return ax


def labels(ax):
    return {text.get_text() for axes in (ax, *ax.child_axes) for text in axes.texts}


def positive_area(ax):
    fills = [
        c
        for c in ax.collections
        if isinstance(c, PolyCollection) and tuple(c.get_facecolor()[0][:3]) == to_rgb(POSITIVE)
    ]
    return np.concatenate([path.vertices for fill in fills for path in fill.get_paths()])


def test_a_sagging_moment_is_positive_and_hangs_below_with_its_true_peak():
    ax = drawn(plot.diagram, solved(beam("fixed", "roller", on_member(qz=-1), kind="plane")), "My")
    assert {"7.031", "−12.5"} <= labels(ax)
    assert positive_area(ax)[:, 1].max() <= 0
    assert ax.get_xlabel() == "x [m]"


def test_the_view_suits_what_is_drawn():
    flat = solved(
        beam(
            "fixed",
            None,
            {"node": "b", "Fy": 1, "Fz": 1},
            axis={"shape": "circle", "through": [5, 2, 0]},
        )
    )
    assert drawn(plot.diagram, flat, "Mz").get_ylabel() == "y [m]"
    assert not drawn(plot.diagram, flat, "My").axison
    assert drawn(plot.diagram, flat, "My", view="elevation").get_ylabel() == "z [m]"
    with pytest.raises(ModelError, match="did you mean 'plan'"):
        drawn(plot.diagram, flat, "My", view="plane")
    with pytest.raises(ModelError, match="did you mean 'My'"):
        drawn(plot.diagram, flat, "MY")


def test_deflection_thrust_line_and_stresses_of_the_arch():
    state = solved(example("arch-400m"), "dead")
    assert "uz = −0.06859 m" in labels(drawn(plot.deflection, state))
    assert f"e = {3482.6429 / 20065.8936:.4g} m" in labels(drawn(plot.thrust_line, state))
    top = -20065.8936 / 39.1 - 3482.6429 * 2.75 / 175.5
    assert f"−{-top:.4g}" in labels(drawn(plot.stresses, state, "arch", x=0))


def test_loads_are_labelled_with_their_units():
    model = fem_arch.load(
        beam("fixed", "roller", on_member(qz=[-1, -3]), {"node": "b", "My": 4}, kind="plane")
    )
    assert {"1 to 3 kN/m", "4 kN·m"} <= labels(drawn(plot.model, model, "c"))
    assert {"a", "b", "m"} <= labels(drawn(plot.model, model))


def test_influence_line_and_envelope():
    description = changed(
        beam("pinned", "roller", kind="plane"),
        "traffic.t",
        {"path": ["m"], "axles": [[0, 300], [1.2, 300]]},
    )
    model = fem_arch.load(description)
    assert {"0.67", "−0.33"} <= labels(drawn(influence_line, influence(model, "m:Vz@0.33", "m")))
    assert "1325" in labels(drawn(envelope, fem_arch.solve(model).envelopes["t"], "My"))


@pytest.mark.filterwarnings("error")
def test_everything_can_be_drawn_for_an_irregular_frame_and_for_no_load():
    for description in (random_frame(2), beam("fixed", None)):
        state = solved(description)
        for function in (plot.deflection, plot.diagram, plot.thrust_line):
            assert "c" in drawn(function, state).get_title("left")
        assert drawn(plot.model, state.model, "c").get_title("left") == "Loads: c"


@pytest.mark.filterwarnings("ignore::fem_arch.FemArchWarning")
def test_a_long_headline_stays_inside_its_figure():
    state = fem_arch.solve(fem_arch.load(example("bowstring")), cases="design")["design"]
    figure = Figure(figsize=(WIDTH, 4.6), layout="constrained", dpi=150)
    ax = plot.thrust_line(state, ax=figure.add_subplot())
    figure.draw_without_rendering()
    assert max(text.get_window_extent().x1 for text in ax.texts) <= figure.bbox.x1
