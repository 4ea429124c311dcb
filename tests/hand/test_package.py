import re
from pathlib import Path

from fem_arch import hand

PAGE = Path(__file__).parents[2] / "docs" / "hand-methods.md"


def test_hand_methods_share_no_code_with_the_solver():
    sources = [path.read_text("utf-8") for path in Path(hand.__file__).parent.glob("*.py")]
    imported = re.findall(r"^\s*(?:from|import) (fem_arch\.?\w*|\.)", "\n".join(sources), re.M)
    assert set(imported) == {"fem_arch.hand", "fem_arch.errors", "fem_arch.arrays"}


def test_the_documented_example_prints_what_it_says(capsys):
    code = re.search(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.S)[1]
    exec(code, {})
    assert "# " + capsys.readouterr().out == code.splitlines(keepends=True)[-1]
