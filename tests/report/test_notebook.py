"""The views for Jupyter."""

import pytest

import fem_arch
from fem_arch.report import notebook
from tests.report.pages import Page, beam


def test_a_model_shows_its_picture_and_input():
    page = Page(notebook.model_html(fem_arch.load(beam())))
    assert list(page.pictures) == ["The model"]
    assert page.table("Members")[0]["Length [m]"] == "8"


def test_a_model_of_sections_alone():
    document = {key: beam()[key] for key in ("materials", "sections")}
    page = Page(notebook.model_html(fem_arch.load(document)))
    assert page.table("Sections")[0]["Definition [m]"] == "rectangle: b = 0.4, h = 1"


def test_a_result_and_a_state_show_their_peaks():
    result = fem_arch.solve(fem_arch.load(beam()))
    for html in (notebook.result_html(result), notebook.state_html(result["dead"])):
        page = Page(html)
        assert float(page.extreme("Extremes", "My")["Greatest"]) == 10 * 8**2 / 8
        assert float(page.table("Reactions")[0]["Fz [kN]"]) == 40
    assert list(page.pictures) == ["deflection: dead", "My: dead"]


def test_a_section_is_drawn_if_it_has_a_depth():
    document = beam()
    document["sections"]["bare"] = {"material": "concrete", "A": 2, "Iy": 3}
    model = fem_arch.load(document)
    web, bare = (Page(notebook.section_html(fem_arch.section(model, n))) for n in model.sections)
    assert (len(web.pictures), len(bare.pictures)) == (1, 0)
    assert float(web.table("Stiffness")[0]["EIy [kN·m²]"]) == pytest.approx(1e6)


def test_a_large_model_gets_a_short_view():
    count = 2100
    nodes = {f"n{i}": [i, 0, 0] for i in range(count + 1)}
    members = {f"m{i}": {"nodes": [f"n{i}", f"n{i + 1}"], "section": "web"} for i in range(count)}
    model = fem_arch.load(
        beam(nodes=nodes, members=members, supports=dict.fromkeys(nodes, "pinned"))
    )
    result = fem_arch.solve(model)
    views = (
        notebook.model_html(model),
        notebook.result_html(result),
        notebook.state_html(result["dead"]),
    )
    assert max(map(len, views)) < 20_000
    assert "the first 12 of 2,101" in views[0]
