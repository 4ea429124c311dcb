"""Where there is no thrust, there is no thrust line."""

import numpy as np
import pytest

from tests.support import beam, exactly, frame, on_member, solved


@pytest.mark.parametrize("end", [(3, 0, 4), (7, 0, 1.3), (0.9, 0, -11)])
def test_a_free_tip_has_no_eccentricity(end):
    """Under a uniform load the thrust acts halfway to the tip, and N and My both end at zero."""
    state = solved(beam("fixed", None, on_member(qz=-1.7), end=end, kind="plane"))
    found = state.member("m").stations(5)["eccentricity"]
    rest = np.hypot(end[0], end[2]) * np.array([1, 0.75, 0.5, 0.25])
    assert found[:4] == exactly(-rest / 2 * end[0] / end[2])
    assert np.isnan(found[4])


def test_an_idle_arm_has_no_eccentricity():
    nodes = {"a": [0, 0, 0], "b": [3, 0, 4], "c": [5.3, 0, 7.1]}
    members = {"m": ("a", "b"), "arm": ("b", "c")}
    loads = {"node": "b", "Fz": -1.7}, {"member": "arm", "temperature": [3, 11]}
    state = solved(frame(nodes, members, {"a": "fixed"}, *loads, frame="plane"))
    assert state.member("m").at(0)["eccentricity"] == exactly(-5 * 3 / 4)
    assert np.isnan(state.member("arm").stations(5).get("eccentricity", np.nan)).all()
