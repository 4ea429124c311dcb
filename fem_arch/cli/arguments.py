"""Arguments that several commands take: a model file to write, and quantities."""

import argparse
from pathlib import Path

from fem_arch.cli.common import add_json
from fem_arch.errors import ModelError


def add_target(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "-o", "--out", metavar="MODEL", type=Path, help=f"the file to write (default {default})"
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    add_json(parser)


def check_target(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise ModelError(f"{path}: it exists already; choose another name with -o, or add --force")


def quantity(text: str) -> float | str:
    """A plain number, or else text for the model's reader to take as one with its unit."""
    try:
        return float(text)
    except ValueError:
        return text


def quantities(text: str) -> list[float | str]:
    return [quantity(word) for word in text.split(",")]
