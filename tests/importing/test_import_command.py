import json
from pathlib import Path

import ezdxf
import pytest

import fem_arch
from fem_arch.cli import main


@pytest.fixture(autouse=True)
def survey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.csv").write_text("a,b\n0,0\n1500,2000\n3000,4000\n6000,0\n")


FLAGS = ["--columns", "x=a,z=2", "--unit", "mm", "--corners", "2"]


@pytest.mark.parametrize("name", ["m.toml", "m.json"])
def test_the_written_model_is_valid_and_stable(capsys, name):
    assert main(["import", "s.csv", "-o", name, "--json", *FLAGS]) == 0
    assert json.loads(capsys.readouterr().out)["members"] == 1
    assert fem_arch.load(name).axis("survey").length == pytest.approx(10)
    assert main(["check", name]) == 0


def test_nothing_is_overwritten_unasked_and_a_failure_writes_nothing(capsys):
    assert main(["import", "s.csv"]) == 2
    assert main(["import", "s.csv", *FLAGS, "--tolerance", "5mm"]) == 2
    assert "tolerance does not apply to a survey" in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["s.csv"]
    Path("s.toml").write_text("mine")
    assert main(["import", "s.csv", *FLAGS]) == 2
    assert Path("s.toml").read_text() == "mine"
    assert main(["import", "s.csv", *FLAGS, "-o", "s.csv", "--force"]) == 2
    assert main(["import", "s.csv", *FLAGS, "--force"]) == 0
    assert Path("s.toml").read_text().count("# PLACEHOLDER") == 4


def test_names_stay_text(capsys):
    document, name = ezdxf.new(), "a\nshear = false #.dxf"
    for x, layer in enumerate(["a.b [c] #$", "a", "a", "a_1"]):
        document.modelspace().add_line((x, 0), (x + 1, 0), {"layer": layer})
    document.saveas(name)
    assert main(["import", name, "-o", "m.toml"]) == 0
    model = fem_arch.load("m.toml")
    assert list(model.sections) == ["a.b [c] #$", "a", "a_1"]
    assert len(model.members) == 4
    assert model.shear
