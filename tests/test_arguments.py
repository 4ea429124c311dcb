"""What all public functions do alike."""

import inspect

import pytest

import fem_arch
from fem_arch import FemArchWarning, ModelError, plot
from tests.support import beam, on_member, run

FUNCTIONS = {
    **{name: getattr(fem_arch, name) for name in fem_arch.__all__ if name != "load"},
    **{f"plot.{name}": getattr(plot, name) for name in plot.__all__},
}


@pytest.mark.parametrize("wrong", ["bridge.toml", {"title": "A bridge"}], ids=["path", "dict"])
@pytest.mark.parametrize("name", [name for name, f in FUNCTIONS.items() if inspect.isfunction(f)])
def test_the_wrong_kind_of_first_argument_is_named(name, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, *others = inspect.signature(FUNCTIONS[name]).parameters.values()
    required = ["a.html" for p in others if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    with pytest.raises(ModelError, match=rf"^{name} takes an? .+, not {type(wrong).__name__}; "):
        FUNCTIONS[name](wrong, *required)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("solve", []), ("compare", []), ("influence", ["a:Fz"]), ("buckle", ["c"])],
)
def test_a_warning_names_the_callers_line(name, arguments):
    nearly_upright = beam("fixed", None, on_member(qz=-1), end=(0, 0.001, 10))
    with pytest.warns(FemArchWarning) as caught:
        FUNCTIONS[name](fem_arch.load(nearly_upright), *arguments)
    assert {warning.filename for warning in caught} == {__file__}


def test_the_files_keep_to_the_same_limit_of_stations_as_the_json(tmp_path):
    description = beam("fixed", None) | {"loads": {f"c{i}": [on_member(qz=-1)] for i in range(51)}}
    result = fem_arch.solve(fem_arch.load(description))
    with pytest.raises(ModelError, match="the limit is 5,000,000"):
        fem_arch.write_results(result, tmp_path / "out", stations=100_000)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "command", ["solve", "buckle", "trace", "modes", "stages", "compare", "influence"]
)
def test_every_out_has_the_short_flag(command, capsys):
    assert "[-o DIR]" in run(capsys, command, "--help")[1]
