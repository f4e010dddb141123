"""Keeps what earlier runs worked out, by a hash of all that it depends on.

Entries are plain bytes behind a checksum, each written in one step, so runs can share a folder. One that is
missing, damaged or cannot be written is simply worked out again.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

from boundscheck.errors import BoundscheckError, UsageError
from boundscheck.files import write_atomically
from boundscheck.version import __version__

FORMAT = 1
DEFAULT_MEGABYTES = 1024
_CHECKSUM = hashlib.sha256().digest_size
_ENTRY = re.compile(r"[0-9a-f]{64}")


def digest(*parts: bytes | str) -> str:
    whole = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else part.encode(errors="surrogatepass")
        whole.update(b"%d:" % len(data) + data)
    return whole.hexdigest()


class Cache:
    def __init__(self, folder: Path, megabytes: int = DEFAULT_MEGABYTES) -> None:
        self._folder = folder / f"v{FORMAT}"
        self._limit = megabytes << 20
        self._grown = False

    @classmethod
    def from_environment(cls) -> Cache:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (Path raises)
        size = os.environ.get("BOUNDSCHECK_CACHE_MEGABYTES") or str(DEFAULT_MEGABYTES)
        if not size.isdecimal():
            raise UsageError(f"BOUNDSCHECK_CACHE_MEGABYTES is '{size}', which is not a whole number")
        return cls(Path(os.environ.get("BOUNDSCHECK_CACHE_DIR") or Path(home, "boundscheck")), int(size))

    def get(self, key: str) -> bytes | None:
        path = self._folder / key
        try:
            data = path.read_bytes()
        except OSError:
            return None
        with suppress(OSError):
            os.utime(path)
        return data[_CHECKSUM:] if data[:_CHECKSUM] == _checksum(key, data[_CHECKSUM:]) else None

    def put(self, key: str, data: bytes) -> None:
        with suppress(OSError, BoundscheckError):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._folder / key, _checksum(key, data) + data)
            self._grown = True

    def trim(self) -> None:
        """Drop the entries that were used longest ago, down to the limit."""
        entries = []
        for path in self._folder.glob("*") if self._grown else ():
            with suppress(OSError):
                entries += [(path.stat(), path)] if _ENTRY.fullmatch(path.name) else []
        excess = sum(status.st_size for status, _ in entries) - self._limit
        for status, path in sorted(entries, key=lambda entry: entry[0].st_mtime_ns):
            if excess <= 0:
                break
            excess -= status.st_size
            with suppress(OSError):
                path.unlink()


def _checksum(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).digest()


@cache
def product_digest() -> str:
    """Changes with our own code, even between releases, and with the libraries that decide verdicts."""
    top = Path(__file__).parent.parent
    files = [
        os.path.join(folder, name)  # noqa: PTH118 (Path costs ten times as much, on every run)
        for package in ("boundscheck", "passes", "solver")
        for folder, _, names in os.walk(top / package)
        for name in names
        if name.endswith((".py", ".toml"))
    ]
    files += [
        spec.origin for name in ("llvmlite", "z3") if (spec := importlib.util.find_spec(name)) and spec.origin
    ]
    return digest(__version__, *map(file_stamp, sorted(files)))


def file_stamp(file: str) -> str:
    status = os.stat(file)  # noqa: PTH116
    return f"{file} {status.st_size} {status.st_mtime_ns}"
