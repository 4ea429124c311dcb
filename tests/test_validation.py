"""That validation can fail. `python -m validation` itself runs every check."""

import inspect
import math

import pytest

from fem_arch.hand import kasarnowsky
from fem_arch.sections import torsion
from validation import kasarnowsky_1917, ritter_1930
from validation.__main__ import main
from validation.checks import Check, Fault, Source, Table, Tolerance
from validation.sources import SOURCES

WRONG = Fault("misprint", "Evidence.")
ONE_PERCENT = Tolerance(0.01, "a reason")


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (Check("", "1.50", 1.504, 1.504), "agrees"),
        (Check("", "1.50", 1.506, 1.506), "MISMATCH"),
        (Check("", "5.424e-3", None, 5.4246e-3), "MISMATCH"),
        (Check("", "1.50", 1.514, 1.514, ONE_PERCENT), "agrees"),
        (Check("", "1.50", 1.516, 1.516, ONE_PERCENT), "MISMATCH"),
        (Check("", "1.50", 1.5, 1.500002), "MISMATCH"),
        (Check("", "1.50", 1.5, 1.51, ONE_PERCENT), "MISMATCH"),
        (Check("", None, 0, 1e-9), "MISMATCH"),
        (Check("", None, 0, 1e-9, scale=1), "agrees"),
        (Check("", None, 1, math.nan), "MISMATCH"),
        (Check("", None, None, 1), "MISMATCH"),
        (Check("", "1.50", 2, 2, fault=WRONG), "misprint"),
        (Check("", "1.50", 2, 2.1, fault=WRONG), "MISMATCH"),
        (Check("", "1.50", None, 2, fault=WRONG), "MISMATCH"),
        (Check("", "1.50", 1.5, 1.5, fault=WRONG), "MISMATCH"),
    ],
)
def test_verdicts(check, verdict):
    assert check.verdict == verdict


def validated(folder, *tables):
    status = main(["--out", str(folder)], [Source("A <source>", "", None, tables)])
    return status, (folder / "index.html").read_text("utf-8")


def test_a_sound_table_passes_and_shows_its_misprint_with_a_figure(tmp_path):
    status, page = validated(tmp_path, kasarnowsky_1917.balcony, ritter_1930.abutments)
    assert status == 0
    assert "Two digits are swapped" in page
    assert "data:image/png" in page
    assert "A &lt;source&gt;" in page


def test_a_slightly_wrong_hand_formula_fails(tmp_path, monkeypatch, capsys):
    right = kasarnowsky.balcony_moment
    monkeypatch.setattr(kasarnowsky, "balcony_moment", lambda **given: right(**given) * 1.00001)
    status, page = validated(tmp_path, kasarnowsky_1917.balcony)
    assert status == 1
    assert "MISMATCH" in page
    assert "the solver and the hand value differ" in capsys.readouterr().out


def test_a_slightly_wrong_solver_fails(tmp_path, monkeypatch):
    right = torsion.mean_shear_modulus
    monkeypatch.setattr(torsion, "mean_shear_modulus", lambda cross: right(cross) * 1.00001)
    assert validated(tmp_path, kasarnowsky_1917.balcony)[0] == 1


def test_a_table_that_crashes_fails_without_hiding_the_next(tmp_path):
    status, page = validated(tmp_path, lambda: 1 / 0, lambda: Table("Next", "", []))
    assert status == 1
    assert "ZeroDivisionError" in page
    assert "Next" in page


def test_every_table_that_is_written_is_run():
    listed = {make for source in SOURCES for make in source.tables}
    modules = {inspect.getmodule(make) for make in listed}
    written = {
        found
        for module in modules
        for found in vars(module).values()
        if getattr(found, "__annotations__", {}).get("return") is Table
    }
    assert written == listed
