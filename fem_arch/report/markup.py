"""HTML from pieces. A plain string is always escaped; only `Html` passes as it is."""

import html
import re
from collections.abc import Iterable, Sequence

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MOST_UNBROKEN_ROWS = 16


class Html(str):
    """Text that is markup already."""


def escaped(text: str) -> Html:
    return text if isinstance(text, Html) else Html(html.escape(_UNPRINTABLE.sub("\ufffd", text)))


def joined(pieces: Iterable[str], between: str = "\n") -> Html:
    return Html(between.join(map(escaped, pieces)))


def tag(name: str, /, *content: str, css: str = "", **attributes: str) -> Html:
    """`css` is the class."""
    attributes |= {"class": css} if css else {}
    opening = name + "".join(f' {key}="{escaped(text)}"' for key, text in attributes.items())
    closing = "" if name in ("img", "meta") else f"{joined(content, '')}</{name}>"
    return Html(f"<{opening}>{closing}")


def note(text: str) -> Html:
    return tag("p", text, css="note")


def bullets(items: Iterable[str], css: str = "") -> Html:
    return tag("ul", joined(tag("li", item) for item in items), css=css)


def table(
    caption: str,
    headings: Sequence[str],
    rows: Sequence[Sequence[str]],
    text_columns: Iterable[int] = (0,),
    total: int = 0,
) -> Html:
    """Other columns hold numbers, and empty ones are dropped. `total` counts rows left out too."""
    if not rows:
        return Html()
    texts = set(text_columns)
    shown = [i for i in range(len(headings)) if any(row[i] for row in rows)]

    def line(cell: str, row: Sequence[str]) -> Html:
        return tag("tr", *(tag(cell, row[i], css="text" if i in texts else "") for i in shown))

    rest = f" (the first {len(rows):,} of {total:,})" if total > len(rows) else ""
    head = tag("thead", line("th", [_unit_below(heading) for heading in headings]))
    body = tag("tbody", joined(line("td", row) for row in rows))
    sizes = ["short"] * (len(rows) <= _MOST_UNBROKEN_ROWS) + ["wide"] * (len(shown) > 9)
    grid = tag("table", tag("caption", caption + rest), head, body)
    return tag("div", grid, css=" ".join(["table", *sizes]))


def _unit_below(heading: str) -> str:
    name, bracket, unit = heading.rpartition(" [")
    return joined([name, tag("small", f"[{unit}")], " ") if bracket else heading
