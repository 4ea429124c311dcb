"""Writes files whole or not at all."""

import filecmp
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


@contextmanager
def staged(directory: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `directory` once all of them are written.

    A file that would not change is left alone, and a failure leaves the directory as it was.
    """
    made = [folder for folder in (directory, *directory.parents) if not folder.exists()]
    directory.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=directory))
    try:
        yield scratch
        files = sorted(path for path in scratch.rglob("*") if path.is_file())
        moves = [(file, directory / file.relative_to(scratch)) for file in files]
        for _, target in moves:
            if target.is_dir():
                raise IsADirectoryError(21, "a folder is in the way", str(target))
            target.parent.mkdir(parents=True, exist_ok=True)
        for file, target in moves:
            if not (target.exists() and filecmp.cmp(file, target, shallow=False)):
                os.replace(file, target)
        made = []
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for folder in made:
            if not any(folder.iterdir()):
                folder.rmdir()


def final_paths(scratch: Path, directory: Path) -> list[Path]:
    """Where the files that are staged so far will be."""
    files = (path for path in scratch.rglob("*") if path.is_file())
    return sorted(directory / path.relative_to(scratch) for path in files)


def write_text(path: Path, text: str) -> None:
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8", newline="\n")


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A safe file name for each of the user's names, distinct even where letter case is not."""
    used: set[str] = set()
    stems = {name: _safe(name) for name in names}
    # Names that need no change keep theirs, whatever the order.
    for name in sorted(stems, key=lambda name: stems[name] != name):
        stem, count = stems[name], 1
        while _folded(stems[name]) in used:
            count += 1
            stems[name] = f"{stem}~{count}"
        used.add(_folded(stems[name]))
    return stems


def _safe(name: str) -> str:
    stem = "".join(c if c.isprintable() else "_" for c in name)
    stem = re.sub(r'[<>:"/\\|?*]|^[. -]|[. ]$|^$', "_", stem)
    stem = stem.encode()[:120].decode(errors="ignore")
    return f"_{stem}" if _RESERVED_ON_WINDOWS.match(stem) else stem


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFC", stem).casefold()
