"""Reads files as people save them, and writes files so that nobody sees half of one."""

from __future__ import annotations

import json
import os
import stat
from pathlib import Path

from boundscheck.errors import BoundscheckError, InputError
from passes.decoding import decode


def read_bytes(path: Path, limit: int = -1) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(limit)
    except OSError as error:
        raise InputError(f"{display_path(path)}: {error.strerror}") from None


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def read_json(path: Path) -> object:
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{display_path(path)}: the file is empty")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f":{error.lineno}:{error.colno}: not valid JSON: {error.msg}"
    except (ValueError, RecursionError):
        cause = ": not valid JSON: a value is too long or nested too deeply"
    raise InputError(display_path(path) + cause)


def can_be_path(text: str) -> bool:
    """Whether the system would take it as a file's name or as a program's argument."""
    try:
        return b"\0" not in os.fsencode(text)
    except UnicodeEncodeError:
        return False


def real_path(path: Path) -> Path:
    """Absolute, with symbolic links resolved. Unlike `Path.resolve`, it takes a loop of links calmly."""
    return Path(os.path.realpath(path))


def is_file(path: Path | str) -> bool:
    """Unlike `Path.is_file`, it does not raise on an overlong name or a folder that is closed to us."""
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: Path | str) -> bool:
    return os.path.isdir(path)  # noqa: PTH112


def shared_folders(one: Path, other: Path) -> int:
    """How many folders two files have in common, from the top."""
    return len(set(one.parents).intersection(other.parents))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, keeping its permissions. A device or a pipe is written in place."""
    data = content if isinstance(content, bytes) else content.encode(errors="surrogateescape")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _replace(real_path(path), data)
    except OSError as error:
        raise BoundscheckError(f"cannot write {display_path(path)}: {error.strerror}") from None


def make_scratch_folder(folder: Path) -> None:
    """Make a folder for our own files, which git does not see."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BoundscheckError(f"cannot make {display_path(folder)}: {error.strerror}") from None
    if not is_file(folder / ".gitignore"):
        write_atomically(folder / ".gitignore", "*\n")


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
