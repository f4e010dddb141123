"""The log's format, and its reader. runtime/runtime.h has the same declarations in C.

A header is followed by the names of what the log numbers, and then by records of 16 bytes, in the order in which all
threads and processes made them. Version 1 has no names, and no records of spans.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum, IntFlag
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from boundscheck.errors import InputError
from boundscheck.files import display_path, read_bytes

MAGIC = b"BCAUDIT\n"
FIRST_VERSION, VERSION = 1, 2
KIND_BITS = 5
HEADER = struct.Struct("=8sII16s8sQQQIIQ")
RECORD = struct.Struct("=IIQ")
"""The subject above the kind, the thread, and a value."""
_RECORDS_A_READ = 1 << 16


class Mode(IntFlag):
    VERDICTS = 1
    ONLINE = 2
    OFFLINE = 4


class Kind(IntEnum):
    """After each: its subject; its value; the OPERAND records that its thread made just before."""

    HOLE = 0  # reserved by a thread that never wrote it
    POINTER = 1  # probe; address
    INVOKE = 2  # function; an address that names the invocation
    RETURN = 3  # return instruction
    RESUME = 4  # 0 if `setjmp` has returned, 1 if `swapcontext` has; the invocation that goes on
    CALL = 5  # call instruction
    ALLOCATE = 6  # origin; address; size
    ORIGIN = 7  # origin; the address of a heap block that it made
    FREE = 8  # -; address
    FORGET = 9  # 1 if the heap's addresses may be used again, 0 if those of this invocation's stack
    THREAD = 10  # -; its process, which is named after its first thread
    FORK = 11  # -; the child's thread
    EXIT = 12
    OPERAND = 13
    ASSERTION = 14  # probe; the probe that it was equal to
    RAN = 15  # site
    OVERFLOW = 16  # site; offset; size, length, origin, is a member, the length is a lower bound
    TESTED = 17  # claim of a span
    SHORTFALL = 18  # claim of a span; the bytes that it claims; the bytes that were there, origin


@dataclass(frozen=True)
class Names:
    """For each number, a hash of what it stands for. Stored as five counts, then the hashes, in 64 bits each."""

    sites: Sequence[int]
    probes: Sequence[int] | None
    origins: Sequence[int]
    transfers: Sequence[int]
    claims: Sequence[int]

    def packed(self) -> bytes:
        lists = self.sites, self.probes or (), self.origins, self.transfers, self.claims
        words = [*map(len, lists), *chain.from_iterable(lists)]
        data = struct.pack(f"={len(words)}Q", *words)
        return data + bytes(-len(data) % RECORD.size)


class Header(NamedTuple):
    modes: Mode
    program: bytes
    """The fingerprint of the program before it was instrumented."""
    build: bytes
    """That of the instrumented one."""
    assertions: int = 0
    logged_functions: int = 0
    """Those that would have needed too many assertions."""
    records: int = 0
    threads: int = 0
    full: bool = False
    names: int = 0
    """The bytes that they take."""

    def packed(self) -> bytes:
        return HEADER.pack(MAGIC, VERSION, *self)


class Log:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = display_path(path)
        start = read_bytes(path, HEADER.size)
        if not start or not MAGIC.startswith(start[: len(MAGIC)]):
            raise InputError(f"{self.name}: {'not an audit log' if start else 'the file is empty'}")
        if len(start) < HEADER.size:
            raise self.damaged("it ends inside its header")
        _, self.version, modes, *fields, full, names = HEADER.unpack(start)
        if not FIRST_VERSION <= self.version <= VERSION:
            raise InputError(
                f"{self.name}: a log of version {self.version}; this release reads up to {VERSION}"
            )
        if not 0 < modes < Mode.ONLINE | Mode.OFFLINE:
            raise self.damaged("its header names no mode")
        self.header = Header(Mode(modes), *fields)._replace(full=bool(full), names=names)
        self.start = HEADER.size + names
        """Of the records."""
        if (size := path.stat().st_size) < self.start:
            raise self.damaged("it ends inside its header")
        self.length = min(self.header.records, (size - self.start) // RECORD.size)
        """The records that are there."""

    def names(self) -> Names:
        """Not of the first version."""
        data = read_bytes(self.path, self.start)[HEADER.size :]
        words = iter(struct.unpack_from(f"={len(data) // 8}Q", data))
        counts = list(islice(words, 5))
        if len(counts) < 5 or not 0 <= len(data) - 8 * (5 + sum(counts)) < RECORD.size:
            raise self.damaged("its names do not fill their place")
        return Names(*(list(islice(words, count)) for count in counts))

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.name}: damaged audit log: {cause}")

    def records(self) -> Iterator[tuple[int, int, int]]:
        """As a stream, up to where the file is cut."""
        return chain.from_iterable(map(RECORD.iter_unpack, self._chunks()))

    def _chunks(self) -> Iterator[bytes]:
        with self.path.open("rb") as stream:
            stream.seek(self.start)
            for first in range(0, self.length, _RECORDS_A_READ):
                chunk = stream.read(min(_RECORDS_A_READ, self.length - first) * RECORD.size)
                yield chunk[: len(chunk) - len(chunk) % RECORD.size]
