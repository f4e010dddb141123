"""The one interface through which passes ask about pointers.

All values and calls are the module's own, as they were when the oracle was built. A pass that works on a
copy asks about each instruction's `original`.
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

from passes.ir.instructions import Call, Load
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


class AliasOracle(Protocol):
    """Answers hold for any two moments of a run, unless `same_call` narrows them.

    With `same_call`, both sides belong to one function and are taken from one invocation of it, though not
    from one iteration of a loop. Otherwise they may belong to any functions.
    """

    def may_alias(self, first: Span, second: Span, same_call: bool = False) -> bool: ...

    def may_write(self, call: Call, span: Span, same_call: bool = False) -> bool:
        """Whether the call, or anything that it calls, may change the span."""
        ...

    def sites(self, pointer: Value) -> Sites: ...

    def targets(self, call: Call) -> Targets: ...

    def has_unseen_callers(self, function: Function) -> bool:
        """Whether anything may call it but the calls whose `targets` list it, library callbacks included."""
        ...

    def stored(self, load: Load) -> tuple[Value, ...] | None:
        """Every pointer that the load may read, or None if some are out of sight."""
        ...
