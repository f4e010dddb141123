"""What a function without a body does, as the analyses see it."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from passes.ir.layout import DataLayout

WHOLE_ENTRY = -1
RESULT = -1
"""Stands for the call's result wherever a parameter's position is expected."""


class Kind(Enum):
    POINTER = auto()
    SIGNED = auto()
    UNSIGNED = auto()
    OTHER = auto()


class Operator(Enum):
    ADD = "+"
    SUB = "-"
    MUL = "*"
    MIN = "min"
    MAX = "max"
    LT = "<"
    LE = "<="
    EQ = "=="
    NE = "!="
    AND = "and"
    OR = "or"


ARITHMETIC: dict[Operator, Callable[[int, int], int]] = {
    Operator.ADD: operator.add,
    Operator.SUB: operator.sub,
    Operator.MUL: operator.mul,
    Operator.MIN: min,
    Operator.MAX: max,
}


@dataclass(frozen=True)
class Number:
    value: int


@dataclass(frozen=True)
class Parameter:
    """An argument or the result. Pointers may be subtracted, compared, and compared with 0."""

    position: int


@dataclass(frozen=True)
class StringLength:
    """Characters before the terminator, as memory is before the call."""

    position: int
    wide: bool


@dataclass(frozen=True)
class Printed:
    """Characters that the call's format would produce, without the terminator."""


@dataclass(frozen=True)
class SizeOf:
    """The target's size in bytes of a C type, of a `pointer`, or of the longest `path`."""

    name: str

    def on(self, layout: DataLayout) -> int:
        match self.name:
            case "wchar_t":
                return layout.wchar_size
            case "int":
                return layout.int_size
            case "path":
                return 4096 if "linux" in layout.triple else 1024
            case "double":
                return layout.double_size
            case "long":
                return layout.long_size
            case "epoll_event":
                return 12 if re.match(r"x86_64|i\d86", layout.triple) else 16
            case "regmatch_t":
                return 8 if "gnu" in layout.triple else 2 * layout.long_size
        return layout.pointer.size


@dataclass(frozen=True)
class Held:
    """An unsigned integer that lies in memory before the call, as the `*length` of `accept` does."""

    position: int
    path: tuple[int, ...]
    """Offsets in pointer-sized words: from the argument, then from each pointer that is found on the way."""
    size: Number | SizeOf


@dataclass(frozen=True)
class Operation:
    """Arithmetic is on unbounded integers."""

    operator: Operator
    left: Expression
    right: Expression


Expression = Number | Parameter | StringLength | Printed | SizeOf | Held | Operation


@dataclass(frozen=True)
class Range:
    """Memory that the call may touch, from an argument on. A null argument touches nothing."""

    position: int
    length: Expression | None
    """In bytes. None: some part of the one object of the declared type; not checked."""
    unbounded: bool = False
    """There is no length, because an outside party chooses it (`gets`)."""
    at_most: bool = False
    """The data may stop the call sooner, so a length beyond the object need be no mistake (`memchr`)."""


class Filling(Enum):
    BYTES = auto()
    STRING = auto()
    WIDE_STRING = auto()
    VECTORS = auto()
    """Pairs of a pointer and a `size_t`. The memory that is touched is what they name (`readv`)."""


@dataclass(frozen=True)
class Buffer:
    """Memory that the call touches through a pointer which it finds in memory, as `getline` does `*line`."""

    position: int
    path: tuple[int, ...]
    """Where that pointer lies, as in `Held`. Empty for vectors that the argument itself points at."""
    writes: bool
    filling: Filling
    length: Expression | None = None
    """Of bytes or of vectors. A string is touched up to its terminator, and no further than this."""


@dataclass(frozen=True)
class StringEffect:
    """The string that the call leaves at an argument or its result."""

    position: int
    length: Expression
    """In characters. If the terminator would lie past the bytes written, none is written."""
    exact: bool
    """False: `length` is an upper bound."""
    wide: bool
    when: Expression | None = None


@dataclass(frozen=True)
class Copy:
    """Bytes that move unchanged, pointers among them."""

    target: int
    source: int
    length: Expression


@dataclass(frozen=True)
class Fill:
    target: int
    value: Expression
    length: Expression
    wide: bool


@dataclass(frozen=True)
class PointerStore:
    """The call stores a pointer through argument `target`."""

    target: int
    into: int | None = None
    """The stored pointer points into this argument's object (`strtol`)."""
    allocates: bool = False
    """It is fresh heap memory (`getline`). With neither, it is memory that the library owns."""
    size: Expression | None = None
    reuses: bool = False
    """The block that `target` held before may be freed, or overwritten and stored again (`getline`)."""
    when: Expression | None = None
    """Otherwise the pointer there stays as it was, or becomes null."""


@dataclass(frozen=True)
class Extent:
    """The byte offsets from a pointer that are valid: `start <= offset < end`."""

    start: int
    end: Expression


@dataclass(frozen=True)
class Callback:
    """The call, or a thread that it starts, calls argument `function`."""

    function: int
    arguments: tuple[int | None, ...]
    """Per parameter of the callback, the argument that it points into; None for anything else."""
    deferred: bool = False
    """It may run after the call has returned (`atexit`, `pthread_create`)."""
    array: int | None = None
    """Pointers into this argument point at one of its `count` elements of `stride` bytes (`qsort`)."""
    count: Expression | None = None
    stride: Expression | None = None


class FormatStyle(Enum):
    PRINT = "printf"
    SCAN = "scanf"


@dataclass(frozen=True)
class Format:
    style: FormatStyle
    position: int
    wide: bool
    va_list: bool
    """The values come in a `va_list`, not as further arguments."""


class Action(Enum):
    """The ways in which a call orders threads, each under its key in a model file."""

    START = "starts"
    JOIN = "joins"
    EXIT = "exits"
    LOCK = "locks"
    UNLOCK = "unlocks"
    WAIT = "waits"
    SIGNAL = "signals"
    SET_COUNT = "sets"
    TAKE = "takes"
    POST = "posts"
    MEET = "meets"
    ONCE = "once"


@dataclass(frozen=True)
class Sync:
    """What a call does to a thread, lock, condition variable, semaphore or barrier."""

    action: Action
    subject: int
    """The argument that it acts on; `RESULT` for a new thread's handle that is returned."""
    other: int | None = None
    """The lock that a wait gives up, where a join leaves the thread's result, or the count that is set."""
    shared: bool = False
    """A lock for reading, which several threads may hold."""
    may_fail: bool = False
    """It may give up: a try, or a time-out."""
    success: int = 0
    """The result when it has not given up."""


@dataclass(frozen=True)
class Model:
    """All that the function does to the program's memory: what is not listed does not happen."""

    name: str
    parameters: tuple[Kind, ...]
    result: Kind
    reads: tuple[Range, ...] = ()
    writes: tuple[Range, ...] = ()
    ensures: tuple[Expression, ...] = ()
    """Conditions on the result. For any arguments, some result satisfies them all."""
    usually: tuple[Expression, ...] = ()
    """What holds in the C locale, say. No proof uses it, and no report goes against it."""
    allocates: Expression | None = None
    """The result is null, or fresh memory of this many bytes."""
    zeroed: bool = False
    frees: int | None = None
    returns_argument: int | None = None
    returns_into: int | None = None
    """The result is null, or points into this argument's object."""
    returns_static: bool = False
    """The result is null, or memory that the library owns, which any call may change (`errno`)."""
    keeps: tuple[int, ...] = ()
    """Pointers that the library remembers, and may later use or hand back."""
    copies: Copy | None = None
    fills: Fill | None = None
    strings: tuple[StringEffect, ...] = ()
    stores: tuple[PointerStore, ...] = ()
    callback: Callback | None = None
    format: Format | None = None
    inputs: tuple[int, ...] = ()
    """What comes from outside the program: the result, or the memory behind a pointer."""
    never_returns: bool = False
    synchronizes: bool = False
    """Other threads' writes may become visible here (locks, joins)."""
    sync: Sync | None = None
    extent: Extent | None = None
    """What is valid around a result that the library owns."""
    pointee_extent: Extent | None = None
    """The result points at a pointer, around which this much is valid (the ctype tables)."""
    entries: tuple[tuple[str, int], ...] = ()
    """Functions whose result for each index is in that table, with the bits that hold it."""
    nullable: tuple[int, ...] = ()
    """Pointers that may be null although the call reads or writes through them."""
    streams: tuple[int, ...] = ()
    """The `FILE *` arguments. The call uses them, although they are no memory of the program's."""
    buffers: tuple[Buffer, ...] = ()
    writes_result: bool = False
    """It writes the object that its result points into, which earlier calls may have returned or been given."""
    shares: tuple[str, ...] = ()
    """Variables that it may change, with all that they point at (`environ`)."""
    standard_streams: bool = False
    """It uses `stdin`, `stdout` or `stderr` without being handed them."""
    hooks: tuple[str, ...] = ()
    """Functions by which a program may have the call run code of its own."""

    def kind_of(self, position: int) -> Kind:
        return self.result if position == RESULT else self.parameters[position]
