"""The one interface through which passes ask about pointers.

All values and calls are the module's own, as they were when the oracle was built. A pass that works on a
copy asks about each instruction's `original`.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple, Protocol

from passes.ir.instructions import Call, Load, MemoryAccess
from passes.ir.module import Function
from passes.ir.values import Value


class Span(NamedTuple):
    """`length` bytes from `pointer` on; None for any part of its object."""

    pointer: Value
    length: int | None


class Sites(NamedTuple):
    allocations: tuple[Value, ...]
    """Allocas, globals, `byval` arguments and allocating calls."""
    outside: bool
    """The pointer may also point at memory that unseen code allocated, or anywhere at all."""


class Targets(NamedTuple):
    functions: tuple[Function, ...]
    outside: bool
    """The call may also reach a function that is not listed."""


class Footprint(NamedTuple):
    """The bytes that a span may cover, as a mask for each class of objects. A negative mask has no end."""

    own: Mapping[Hashable, int]
    around: Mapping[Hashable, int]
    """The same, in the structs that those objects are array members of."""
    hidden: bool
    """It may also lie where unseen code can reach, or where the oracle has lost track."""
    listed: bool = True
    """False if it may overlap even a span that is not hidden, although the masks do not show it."""


class Held(NamedTuple):
    """The pointers that may be in the memory that an access touches."""

    values: tuple[Value, ...]
    hidden: bool
    """Unseen code may put others there, and so may the program by way of memory that such code can reach."""
    lost: bool
    """The program may put others there, as data or through the library."""

    @property
    def is_complete(self) -> bool:
        return not (self.hidden or self.lost)


class AliasOracle(Protocol):
    """Answers hold for any two moments of a run, unless `same_call` narrows them.

    With `same_call`, both sides belong to one function and are taken from one invocation of it, though not
    from one iteration of a loop. Otherwise they may belong to any functions.
    """

    def may_alias(self, first: Span, second: Span, same_call: bool = False) -> bool: ...

    def may_write(self, call: Call, span: Span, same_call: bool = False) -> bool:
        """Whether the call, or anything that it calls, may change the span."""
        ...

    def others_may_write(self, span: Span) -> bool:
        """Whether another thread, or unseen code, may change the span."""
        ...

    def footprint(self, span: Span) -> Footprint: ...

    def held(self, access: MemoryAccess) -> Held: ...

    def sites(self, pointer: Value) -> Sites: ...

    def targets(self, call: Call) -> Targets: ...

    def has_unseen_callers(self, function: Function) -> bool:
        """Whether anything may call it but the calls whose `targets` list it, library callbacks included."""
        ...

    def stored(self, load: Load) -> tuple[Value, ...] | None:
        """Every pointer that the load may read, or None if some are out of sight."""
        ...
