"""The log's format, and its reader. runtime/runtime.h has the same declarations in C.

A header is followed by records of 16 bytes, in the order in which all threads and processes made them.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from enum import IntEnum, IntFlag
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from boundscheck.errors import InputError
from boundscheck.files import display_path, read_bytes

MAGIC = b"BCAUDIT\n"
VERSION = 1
KIND_BITS = 5
HEADER = struct.Struct("=8sII16s8sQQQII8x")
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
        _, version, modes, program, build, assertions, logged, records, threads, full = HEADER.unpack(start)
        if version != VERSION:
            raise InputError(
                f"{self.name}: a log of version {version}, not {VERSION}; instrument and run again"
            )
        if not 0 < modes < Mode.ONLINE | Mode.OFFLINE:
            raise self.damaged("its header names no mode")
        self.header = Header(Mode(modes), program, build, assertions, logged, records, threads, bool(full))
        self.length = min(records, (path.stat().st_size - HEADER.size) // RECORD.size)
        """The records that are there."""

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.name}: damaged audit log: {cause}")

    def records(self) -> Iterator[tuple[int, int, int]]:
        """As a stream, up to where the file is cut."""
        return chain.from_iterable(map(RECORD.iter_unpack, self._chunks()))

    def _chunks(self) -> Iterator[bytes]:
        with self.path.open("rb") as stream:
            stream.seek(HEADER.size)
            for first in range(0, self.length, _RECORDS_A_READ):
                chunk = stream.read(min(_RECORDS_A_READ, self.length - first) * RECORD.size)
                yield chunk[: len(chunk) - len(chunk) % RECORD.size]
