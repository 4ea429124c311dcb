"""Summaries and figures show a section's peak stress, also where no edge's middle has it."""

import pytest
from matplotlib.figure import Figure

import fem_arch
from fem_arch.cli.summary import state_lines
from fem_arch.plot.sheets import state_figures
from tests.support import ALPHA, E, beam, on_member, solved

RECTANGLE = {"material": "m", "shape": "rectangle", "b": 0.4, "h": 1}
TRIANGLE = {"material": "m", "shape": "polygon", "points": [[0, 0], [1, 0], [0, 1]]}

# Iy = Iz = 1/36 and Iyz = −1/72, so sigma = M (48 z + 24 y), which is −24 M at the right angle.
UNSYMMETRIC = beam("fixed", None, {"node": "b", "My": 10}, section=TRIANGLE)
# A free member takes sigma = E alpha (mean − T).
WARM_CORE = beam(
    "fixed", None, on_member(temperature=[[0, 0], [0.5, 20], [1, 0]]), section=RECTANGLE
)


def shown_figures(state):
    return {kind: draw for kind, draw, shown in state_figures(state) if shown}


def words_in(draw):
    return " ".join(text.get_text() for text in draw(ax=Figure().add_subplot()).texts)


@pytest.mark.parametrize(
    ("description", "least"), [(UNSYMMETRIC, -240), (WARM_CORE, -10 * E * ALPHA)]
)
def test_a_peak_away_from_the_edges_is_shown(description, least):
    state = solved(description)
    (row,) = (line.split() for line in state_lines(state, "") if "sigma_min" in line)
    assert float(row[2]) == pytest.approx(least)
    assert {"sigma_top", "sigma_min"} <= shown_figures(state).keys()


def test_peaks_that_repeat_the_edges_are_left_out():
    state = solved(beam("fixed", None, {"node": "b", "My": 10}, section=RECTANGLE))
    assert not any("sigma_min" in line for line in state_lines(state, ""))
    assert "sigma_min" not in shown_figures(state)
    assert "corners" not in words_in(shown_figures(state)["section"])


def test_the_drawing_of_a_section_names_its_corners():
    state = solved(UNSYMMETRIC)
    section = fem_arch.section(state.model, "s")
    for draw in (
        shown_figures(state)["section"],
        lambda ax: fem_arch.plot.section(section, My=-10, ax=ax),
    ):
        assert "corners from −240 to 240" in words_in(draw)
