"""`new`, `check`, `solve`, `section`, `influence` and `form`, as a user runs them."""

import csv
import json
import os
import subprocess
import sys

import pytest
from pytest import approx

import fem_arch
from tests.support import (
    FORCES,
    FREEDOMS,
    LOADS,
    MODELS,
    ROOT,
    beam,
    changed,
    example,
    on_member,
    run,
    run_json,
)

ARCH = MODELS / "arch-400m.toml"


def written(tmp_path, description):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(description))
    return path


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_has_the_promised_shape(capsys):
    document = run_json(capsys, "solve", ARCH, "--stations", 5)
    assert document == fem_arch.solve(fem_arch.load(ARCH)).to_dict(stations=5)
    state = document["cases"]["half"]
    assert (tuple(state["displacements"]["left"]), tuple(state["reactions"]["left"])) == (
        FREEDOMS,
        LOADS,
    )
    arch = state["members"]["arch"]
    assert all(
        len(arch[key]) == 5 for key in (*"sxyz", *FORCES, *FREEDOMS, "sigma_top", "sigma_bottom")
    )
    assert arch["extremes"]["My"] == approx(
        {"max": 2434.25985, "min": -2197.53833, "at_max": 0, "at_min": 1}
    )


def test_table_csv_and_figure_agree_in_value_and_sign(capsys, tmp_path):
    description = example("arch-400m")
    description |= {"loads": {"half": description["loads"]["half"]}, "combinations": {}}
    status, out, _ = run(capsys, "solve", written(tmp_path, description), "--out", tmp_path / "out")
    assert status == 0
    (line,) = (line.split() for line in out.splitlines() if line.startswith("  My [tf·m]"))
    assert (line[2], line[6]) == ("2434.26", "-2197.54")
    assert float(rows_of(tmp_path / "out/members.csv")[0]["My [tf·m]"]) == approx(2434.25985)
    assert float(rows_of(tmp_path / "out/reactions.csv")[0]["Fx [tf]"]) == approx(100.335267)
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert {
        "half.vtu",
        "model.png",
        "half.My.png",
        "half.deflection.png",
        "half.thrust.png",
    } <= names
    assert "half.Mt.png" not in names


def test_a_second_run_leaves_unchanged_files_alone_and_replaces_stale_figures(capsys, tmp_path):
    out = tmp_path / "out"
    run(capsys, "solve", written(tmp_path, beam("fixed", None, on_member(mx=1))), "--out", out)
    os.utime(out / "model.png", (0, 0))
    torque = (out / "c.Mt.png").read_bytes()
    run(capsys, "solve", written(tmp_path, beam("fixed", None)), "--out", out)
    assert (out / "model.png").stat().st_mtime == 0
    assert (out / "c.Mt.png").read_bytes() != torque


def test_a_failure_while_writing_leaves_earlier_output_whole(capsys, tmp_path, monkeypatch):
    out = tmp_path / "out"
    run(capsys, "solve", ARCH, "--out", out, "--no-plots")
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    for trouble, expected in (
        (OSError(28, "No space left on device"), 2),
        (KeyboardInterrupt(), 130),
    ):

        def fail(*_, trouble=trouble, **__):
            raise trouble

        monkeypatch.setattr("matplotlib.figure.Figure.savefig", fail)
        status, _, err = run(capsys, "solve", ARCH, "--stations", 3, "--out", out)
        assert (status, err.count("\n")) == (expected, 1)
        assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before


def test_bad_input_is_one_line_with_the_file_the_key_and_the_mend(capsys, tmp_path):
    path = written(tmp_path, changed(beam("fixed", None), "members.m.secton", "s"))
    status, out, err = run(capsys, "solve", path, "--json", "--out", tmp_path / "out")
    assert (status, out) == (2, "")
    assert err == f"error: {path}: members.m.secton: unknown key; did you mean 'section'?\n"
    assert not (tmp_path / "out").exists()
    assert run(capsys, "solve", ARCH, "--stations", 1)[0] == 2
    assert run(capsys, "solve", ARCH, "--out", path)[0] == 2


@pytest.mark.parametrize("command", ["solve", "check"])
def test_a_mechanism_is_exit_3(capsys, tmp_path, command):
    status, out, err = run(
        capsys, command, written(tmp_path, beam("roller", "roller", kind="plane"))
    )
    assert (status, out) == (3, "")
    assert "node 'a' in ux" in err


def test_warnings_go_to_standard_error_and_into_the_json(capsys, tmp_path):
    status, out, err = run(
        capsys, "solve", written(tmp_path, beam("fixed", None, end=(0, 1e-5, 5))), "--json"
    )
    assert status == 0
    assert err == f"warning: {json.loads(out)['warnings'][0]}\n"


@pytest.mark.parametrize("kind", ["arch", "girder", "frame"])
def test_a_starter_is_written_once_checks_and_solves(capsys, tmp_path, kind):
    path = tmp_path / "start.toml"
    assert run(capsys, "new", kind, "-o", path)[0] == 0
    path.write_text(path.read_text() + "# mine\n")
    assert run(capsys, "new", kind, "-o", path)[0] == 2
    assert path.read_text().endswith("# mine\n")
    assert "valid and stable" in run(capsys, "check", path)[1]
    document = run_json(capsys, "solve", path)
    assert document["warnings"] == []
    assert all(state["residual"] < 1e-12 for state in document["cases"].values())


def test_check_counts_the_redundants(capsys):
    assert run_json(capsys, "check", ARCH)["indeterminacy"] == 3
    assert run_json(capsys, "check", MODELS / "balcony.toml")["indeterminacy"] == 6


def test_section(capsys, tmp_path):
    balcony = MODELS / "balcony.toml"
    found = run_json(
        capsys, "section", balcony, "beam", "--My", "1 tm", "--plot", tmp_path / "s.svg"
    )
    assert (found["A"], found["EIy"], found["stresses"]["sigma_bottom"]) == approx((0.1, 2800, 150))
    assert (tmp_path / "s.svg").stat().st_size > 1000
    status, out, _ = run(
        capsys,
        "section",
        balcony,
        "beam",
        "--N",
        -10,
        "--My",
        1,
        "--cracked",
        "--plot",
        tmp_path / "c.png",
    )
    assert (status, out.split("compressed_depth")[1].split()[0]) == (0, "0.3")
    assert "did you mean 'beam'" in run(capsys, "section", balcony, "baem")[2]


def test_influence(capsys, tmp_path):
    options = "--path", "left,beam,right", "--of", "wall_left:Fz", "--points", 5
    found = run_json(capsys, "influence", MODELS / "balcony.toml", *options, "--out", tmp_path)
    assert found["s"] == approx([0, 2, 4, 6, 8])
    assert found["values"][::2] == approx([1, 0.5, 0], abs=1e-12)
    assert [
        float(row["ordinate [tf per tf]"]) for row in rows_of(tmp_path / "influence.csv")
    ] == approx(found["values"])
    assert (tmp_path / "influence.png").exists()
    assert (
        "jumps from" in run(capsys, "influence", ARCH, "--path", "arch", "--of", "arch:Vz@0.5")[1]
    )
    assert "surface" in run(capsys, "influence", MODELS / "balcony.toml", "--of", "beam:My@0.5")[1]


def test_envelopes_reach_the_table_the_json_and_the_files(capsys, tmp_path):
    description = beam("pinned", "roller", kind="plane") | {"loads": {}}
    path = written(
        tmp_path,
        changed(description, "traffic.lorry", {"path": ["m"], "axles": [[0, 8]], "lane": 2}),
    )
    found = run_json(capsys, "solve", path, "--stations", 3, "--out", tmp_path / "out")
    assert found["envelopes"]["lorry"]["members"]["m"]["My_max"] == approx([0, 45, 0], abs=1e-6)
    folder = tmp_path / "out/envelopes"
    assert float(rows_of(folder / "members.csv")[1]["My_max [kN·m]"]) == approx(45)
    assert any(
        "axles at m @ 0.500000" in row["position"] for row in rows_of(folder / "governing.csv")
    )
    assert {"lorry.My.png", "lorry.vtu"} <= {file.name for file in folder.iterdir()}
    assert "Envelope lorry" in run(capsys, "solve", path)[1]


def test_form(capsys, tmp_path):
    axis = {"shape": "funicular", "rise": 2, "case": "c"}
    path = written(
        tmp_path, beam("fixed", "fixed", on_member(qz=-50, per="plan"), kind="plane", axis=axis)
    )
    found = run_json(capsys, "form", path, "-o", tmp_path / "found.toml")
    assert [z for *_, z in found["axes"]["m"]] == approx(
        [0.08 * x * (10 - x) for x, *_ in found["axes"]["m"]], abs=1e-6
    )
    assert (
        fem_arch.load(tmp_path / "found.toml").to_dict()["members"]["m"]["axis"]["shape"]
        == "spline"
    )
    assert run(capsys, "form", path, "-o", tmp_path / "found.toml")[0] == 2
    assert "before" in run(capsys, "form", path, "--correct", "m", "--case", "c")[1]
    assert run(capsys, "form", ARCH)[0] == 2


def test_the_module_runs_in_a_plain_ascii_terminal_and_loads_nothing_heavy_for_help():
    def python(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "ascii"}
        return subprocess.run(
            [sys.executable, *arguments],
            capture_output=True,
            text=True,
            cwd=ROOT,
            env=environment,
            check=True,
        )

    assert "My [tf*m]" in python("-m", "fem_arch", "solve", ARCH).stdout
    assert "numpy" not in python("-X", "importtime", "-m", "fem_arch", "--help").stderr
