"""The findings as one self-contained HTML page."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from fem_arch import __version__
from validation.charts import png
from validation.checks import AGREES, MISMATCH, Check, Findings, Source, Table

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; max-width: 62rem; margin: 2rem auto;
  padding: 0 1rem }
h2 { margin-top: 3rem; border-bottom: 2px solid #1f2933 }
h3 { margin: 2rem 0 .3rem }
p { max-width: 48rem; margin: .4rem 0 }
table { border-collapse: collapse; width: 100%; font-size: 13.5px; margin: .6rem 0;
  font-variant-numeric: tabular-nums }
th, td { padding: .15rem .5rem; text-align: right; border-bottom: 1px solid #e4e7eb;
  white-space: nowrap }
th { color: #52606d; font-weight: 600 }
th:first-child, td:first-child { text-align: left; white-space: normal; width: 34% }
tr.fault { background: #fff6e0 } tr.mismatch, p.mismatch { background: #fde3e0; font-weight: 600 }
ol { font-size: 13.5px; color: #3e4c59; max-width: 48rem }
img { width: 100%; max-width: 46rem } summary { cursor: pointer; color: #1f6fb2 }
a { color: #1f6fb2 } .wide { overflow-x: auto }
"""
_HEADINGS = ("", "printed", "hand", "FE", "FE − hand", "from print", "verdict")
_FOLD_ABOVE = 28
TALLY_HEADINGS = ("source", "checks", "agree", "print at fault", "mismatches")


def page(findings: Findings) -> str:
    head = f'<meta charset="utf-8"><title>fem_arch validation</title><style>{_STYLE}</style>'
    viewport = '<meta name="viewport" content="width=device-width, initial-scale=1">'
    body = [*_summary(findings)]
    for number, (source, tables) in enumerate(findings):
        body += _source(number, source, tables)
    return "\n".join(['<!doctype html><html lang="en">', head, viewport, *body, "</html>\n"])


def checks_of(tables: Iterable[Table]) -> list[Check]:
    return [check for table in tables for check in table.checks]


def tally(checks: Sequence[Check]) -> tuple[int, int, int, int]:
    """All, those that agree, the faults of the print, and the mismatches."""
    counts = Counter(check.verdict for check in checks)
    faults = len(checks) - counts[AGREES] - counts[MISMATCH]
    return len(checks), counts[AGREES], faults, counts[MISMATCH]


def _summary(findings: Findings) -> Iterator[str]:
    total, _, faults, mismatches = tally(checks_of(t for _, tables in findings for t in tables))
    yield f"<h1>Validation of fem_arch {escape(__version__)}</h1>"
    yield (
        f'<p class="{"mismatch" * bool(mismatches)}">{total} checks, {mismatches} mismatches. '
        f"In {faults} the printed figure is wrong, approximate or could not be reproduced; "
        "each is shaded, with the evidence under its table.</p>"
        "<p>The hand values come from formulas that share no code with the solver. The solver (FE) "
        "must meet them to 1e-6, and both must meet the print to its rounding, unless a note gives "
        "another tolerance and the reason. Tension and sagging are positive. The papers were read "
        "in machine transcription, so a misprint may be the transcription's.</p>"
    )
    rows = [_row(TALLY_HEADINGS, "th")]
    for number, (source, tables) in enumerate(findings):
        link = f'<a href="#s{number}">{escape(source.name)}</a>'
        rows.append(_row((link, *map(str, tally(checks_of(tables))))))
    yield _table(rows)


def _source(number: int, source: Source, tables: Sequence[Table]) -> Iterator[str]:
    doi = escape(source.doi or "")
    link = f' <a href="https://doi.org/{doi}">doi:{doi}</a>' if doi else ""
    yield f'<h2 id="s{number}">{escape(source.name)}</h2><p>{escape(source.citation)}{link}</p>'
    for table in tables:
        yield from _section(table)


def _section(table: Table) -> Iterator[str]:
    yield f"<h3>{escape(table.title)}</h3><p>{escape(table.note)}</p>"
    if table.chart:
        data = b64encode(png(table.chart)).decode()
        yield f'<img alt="{escape(table.chart.ylabel)}" src="data:image/png;base64,{data}">'
    notes = list(dict.fromkeys(note for check in table.checks for note in _notes(check)))
    folded = [c for c in table.checks if c.verdict == AGREES and len(table.checks) > _FOLD_ABOVE]
    if shown := [check for check in table.checks if check not in folded]:
        yield _checks(shown, notes)
    if folded:
        yield f"<details><summary>{len(folded)} values that agree</summary>"
        yield _checks(folded, notes) + "</details>"
    if notes:
        yield "<ol>" + "".join(f"<li>{escape(note)}</li>" for note in notes) + "</ol>"


def _notes(check: Check) -> Iterator[str]:
    if check.problem:
        yield f"Mismatch: {check.problem}."
    if check.fault:
        yield check.fault.evidence
    elif check.to_print and check.printed:
        yield f"Allowed from print, {100 * check.to_print.share:g} %: {check.to_print.reason}."
    if check.to_hand.reason:
        yield f"Allowed from hand, {100 * check.to_hand.share:g} %: {check.to_hand.reason}."


def _checks(checks: Iterable[Check], notes: list[str]) -> str:
    rows = [_row(_HEADINGS, "th")]
    for check in checks:
        marks = ", ".join(str(notes.index(note) + 1) for note in _notes(check))
        values = ("" if value is None else f"{value + 0.0:.7g}" for value in (check.hand, check.fe))
        numbers = (check.printed or "", *values, _share(check.from_hand), _share(check.from_print))
        cells = [escape(check.name), *(escape(n).replace("-", "−") for n in numbers)]
        kind = "mismatch" if check.problem else "fault" if check.fault else ""
        rows.append(_row([*cells, f"{check.verdict} <sup>{marks}</sup>"], kind=kind))
    return _table(rows)


def _share(share: float | None) -> str:
    if share is None:
        return ""
    if not abs(share) < 1e-4:
        return f"{100 * share:+.3g} %" if abs(share) < 9 else f"{100 * share:+.0f} %"
    return f"{share:.0e}" if share else "0"


def _row(cells: Iterable[str], tag: str = "td", kind: str = "") -> str:
    return f'<tr class="{kind}">' + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"


def _table(rows: Iterable[str]) -> str:
    return '<div class="wide"><table>' + "\n".join(rows) + "</table></div>"
