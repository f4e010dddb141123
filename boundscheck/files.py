"""Reads files as people save them, and writes files so that nobody sees half of one."""

from __future__ import annotations

import codecs
import os
import stat
from pathlib import Path

from boundscheck.errors import BoundscheckError, InputError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int = -1) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(limit)
    except OSError as error:
        raise InputError(f"{display_path(path)}: {error.strerror}") from None


def decode(data: bytes) -> str:
    """By the byte-order mark if there is one, else as UTF-8, else as Latin-1. Lines end in LF."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        text = "".join(line.decode(line_encoding(line)) for line in lines)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def line_encoding(line: bytes) -> str:
    """Chosen per line, so that one Latin-1 comment does not garble the UTF-8 around it."""
    try:
        line.decode()
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def write_atomically(path: Path, text: str) -> None:
    """Replace the file in one step, keeping its permissions. A device or a pipe is written in place."""
    data = text.encode(errors="surrogateescape")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise BoundscheckError(f"cannot write {display_path(path)}: {error.strerror}") from None


def _replace(path: Path, data: bytes) -> None:
    scratch = path.with_name(f".boundscheck-{os.urandom(6).hex()}.tmp")
    try:
        scratch.write_bytes(data)
        if path.exists():
            scratch.chmod(stat.S_IMODE(path.stat().st_mode))
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def display_path(path: Path) -> str:
    """Relative to the working directory if it lies below it."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
