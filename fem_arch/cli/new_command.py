"""`fem-arch new`."""

import argparse
import sys
from importlib import resources
from pathlib import Path

from fem_arch.errors import ModelError
from fem_arch.io.files import write_text

_STARTERS = ("arch", "girder", "frame")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", choices=_STARTERS, help=", ".join(_STARTERS))
    parser.add_argument(
        "-o", "--out", metavar="MODEL", type=Path, help="the file to write (default KIND.toml)"
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> None:
    path = args.out or Path(f"{args.kind}.toml")
    if path.exists() and not args.force:
        raise ModelError(f"{path}: it exists already; choose another name with -o, or add --force")
    if path.suffix.lower() == ".json":
        raise ModelError(
            f"{path}: a starter is TOML, for the sake of its comments; end it in .toml"
        )
    starter = resources.files("fem_arch.cli") / "starters" / f"{args.kind}.toml"
    write_text(path, starter.read_text(encoding="utf-8"))
    print(f"wrote {path}; next: fem-arch solve {path} --out out", file=sys.stderr)
