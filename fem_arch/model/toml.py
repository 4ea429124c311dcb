"""A model's description as TOML, laid out as a person would write it."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

_WIDTH = 100


def to_toml(
    document: Mapping[str, Any], comments: Mapping[str, Sequence[str]] | None = None
) -> str:
    """`comments` holds the paragraphs to stand above each table, and under "" above them all."""
    comments = comments or {}
    tables = {k: v for k, v in document.items() if isinstance(v, Mapping) and k != "units"}
    arrays = {k: v for k, v in document.items() if isinstance(v, list) and v}
    head = {k: v for k, v in document.items() if k not in tables and k not in arrays}
    blocks = ["\n".join(_assignment(key, value) for key, value in head.items())]
    blocks[0] = _comment(comments.get("", ())) + blocks[0]
    for name, table in tables.items():
        first, *others = _table_blocks(_key(name), table)
        blocks += [_comment(comments.get(name, ())) + first, *others]
    for name, items in arrays.items():
        for item in items:
            blocks.append("\n".join([f"[[{_key(name)}]]", *map(_assignment, item, item.values())]))
    return "\n\n".join(blocks) + "\n"


def _comment(paragraphs: Sequence[str]) -> str:
    """A line break in a user's name would otherwise end the comment, and be read as TOML."""
    texts = ("".join(c if c.isprintable() else " " for c in text) for text in paragraphs)
    wrapped = (textwrap.wrap(text, _WIDTH - 2, subsequent_indent="  ") or [""] for text in texts)
    return "".join(f"# {line}".rstrip() + "\n" for lines in wrapped for line in lines)


def _table_blocks(header: str, table: Mapping[str, Any]) -> Iterator[str]:
    """Long entries get a header of their own, and so do all that follow, to keep their order."""
    lines, headed = [f"[{header}]"], list[str]()
    for name, value in table.items():
        line = _assignment(name, value)
        long = len(line) > _WIDTH and all(isinstance(v, Mapping) for v in table.values())
        if headed or long:
            own = [f"[{header}.{_key(name)}]", *map(_assignment, value, value.values())]
            headed.append("\n".join(own))
        else:
            lines.append(line)
    if len(lines) > 1 or not headed:
        yield "\n".join(lines)
    yield from headed


def _assignment(key: str, value: Any) -> str:
    line = f"{_key(key)} = {_value(value)}"
    return line if len(line) <= _WIDTH else f"{_key(key)} = {_value(value, wrap=True)}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any, wrap: bool = False) -> str:
    if isinstance(value, Mapping):
        items = ", ".join(f"{_key(key)} = {_value(item, wrap)}" for key, item in value.items())
        return f"{{ {items} }}" if items else "{}"
    if isinstance(value, list):
        if wrap and value and isinstance(value[0], list | Mapping):
            return "[\n" + "".join(f"    {_value(item)},\n" for item in value) + "]"
        return f"[{', '.join(map(_value, value))}]"
    # JSON spells numbers, booleans and strings as TOML does, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
