"""Reads text files in the encodings that people save them in."""

import codecs
from pathlib import Path

from fem_arch.errors import ModelError

LARGEST_FILE = 200 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """Raises `ModelError` with the cause; the caller names the file."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise ModelError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > LARGEST_FILE:
        raise ModelError(f"is larger than the limit of {LARGEST_FILE // 2**20} MiB")
    return data


def decode(data: bytes) -> tuple[str, str | None]:
    """The text with plain line ends, and a warning if its encoding had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    warning = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        text = data.decode("cp1252", errors="replace")
        if encoding or "\ufffd" in text:
            raise ModelError(
                f"line {line} is not text in a known encoding; save it as UTF-8"
            ) from None
        warning = f"line {line} is not UTF-8, so the file was read as Windows-1252"
    return text.replace("\r\n", "\n").replace("\r", "\n"), warning
