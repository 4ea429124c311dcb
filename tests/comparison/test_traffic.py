"""Ritter's influence lines and design procedure."""

from pytest import approx

from tests.comparison.structures import (
    arch,
    assert_exact,
    broken,
    compared,
    moved,
    reason,
    stored,
    value,
    worst,
)

TRAFFIC = {"path": ["rib"], "axles": [[0, 100], [3, 250]], "lane": 9}


def bridge(**traffic):
    loads = {"dead": [{"member": "rib", "qz": -50, "per": "plan"}]}
    loads["warm"] = [{"member": "rib", "temperature": 10}]
    model = arch(loads, section="inextensible", inertia_law={"n": 1})
    model["traffic"] = {"road": TRAFFIC | traffic}
    return model | {"combinations": {"cold": {"dead": 1.35, "warm": -1, "road": 1.5}}}


def test_influence_lines_of_a_turned_and_reversed_arch():
    model = arch(section="inextensible", inertia_law={"n": 1}, roll=180, nodes=["b", "a"])
    found = compared(moved(model, 120))
    assert_exact(found, "ritter-influence", ["unit load"])
    assert value(found, "ritter-influence", "unit load", "b:H, load@0.5").hand == approx(75 / 64)


def test_design_is_exact_on_ritters_own_arch():
    found = compared(moved(bridge(lanes=[{"factor": 1}, {"factor": 0.5, "offset": 1}]), 50))
    assert broken(found, "ritter-design") == ()
    for case in ("road", "cold"):
        rows = [row for row in found.rows if row[:2] == ("ritter-design", case)]
        assert len(rows) == 12
        assert max(abs(row.relative) for row in rows) < 1e-6


def test_traffic_with_rules_of_its_own_is_named():
    found = compared(bridge(clear=2))
    assert worst(found, "ritter-design") > 1e-3
    assert "unbroken lane load" in broken(found, "ritter-design")[0]


def test_a_dead_load_that_the_axis_does_not_follow():
    model = bridge()
    model["loads"]["dead"][0]["x"] = [0, 25]
    assert "follow the dead load" in reason(compared(model), "ritter-design")


def test_the_stored_vault_names_his_simplifications():
    found = compared(stored("vault-with-traffic"))
    assert any("n is 0.5" in text for text in broken(found, "ritter-design"))
    assert {"dead", "road", "summer", "winter"} == {
        row.case for row in found.rows if row.method == "ritter-design"
    }
