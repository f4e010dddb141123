"""A symbolic pointer: the object that it points into, an offset, and the array members that it must stay in.

`&s->name[i]` is the base `s`, the offset `offsetof(name) + i`, and one member with the bounds of `name`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from passes.analysis.markers import module_value
from passes.analysis.memory.cells import MemoryPhi
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.instructions import Call, GetElementPointer, Instruction, Phi
from passes.ir.types import ArrayType, Type
from passes.ir.values import Argument, GlobalVariable, Undefined, Value
from solver.formula import Formula, non_negative
from solver.linear import ONE, ZERO, Linear
from solver.symbols import Selector


class Kind(Enum):
    ALLOCATED = auto()
    """Its bounds are known exactly."""
    OPAQUE = auto()
    """The pointer is its own base. Its bounds are symbols, of which something may be known."""
    MERGED = auto()
    """One of several, by the way taken."""
    NULL = auto()


class Bounds(NamedTuple):
    """`low <= offset < high`."""

    low: Linear
    high: Linear


@dataclass(eq=False)
class Base:
    value: Value
    kind: Kind
    find_bounds: Callable[[], Bounds]
    witness: Value | None = None
    """A value of the module that equals it, to ask the whole-program analyses about."""
    selector: Selector | None = None
    arms: Sequence[Pointer] = ()
    text_length: Unknown | None = None
    """For a string from outside the program, its length when it arrived."""
    hopeful: bool = False
    """Opaque, yet more is known of its bounds than a constant."""
    allocation: Call | None = None
    """Where it is made, if that is in another function."""

    @cached_property
    def bounds(self) -> Bounds:
        return self.find_bounds()

    @cached_property
    def address(self) -> Linear:
        """Of an opaque base it hides a distance from some object that we know."""
        source = (
            Source.LOST
            if self.kind is Kind.OPAQUE and isinstance(self.value, Phi | MemoryPhi)
            else Source.LIBRARY
        )
        return Unknown(1, (1 << 8 * self.value.type.size) - 1, self.value, source).form


class Member(NamedTuple):
    """An array inside the object that the pointer must stay in."""

    bounds: Bounds
    step: GetElementPointer

    def can_hold(self, size: int) -> bool:
        return (self.bounds.high - self.bounds.low).interval()[1] >= size

    def is_made_of(self, element: Type) -> bool:
        inner = self.step.source
        while isinstance(inner, ArrayType):
            inner = inner.element
        return inner is element


@dataclass(frozen=True, eq=False)
class Pointer:
    base: Base
    offset: Linear = ZERO
    live: Linear = ONE
    """0 for a null pointer, else 1."""
    members: tuple[Member, ...] = field(default=())
    typed: int = 0
    """The size of the struct or array that the code takes the base to point at."""


def witness_for(value: Value) -> Value | None:
    """The module's value that equals this one, if there is one."""
    if isinstance(value, Instruction | Argument | GlobalVariable):
        return module_value(value)
    return value if isinstance(value, Undefined) else None


def is_live(pointer: Pointer) -> Formula:
    return non_negative(pointer.live - 1)


def is_null(pointer: Pointer) -> Formula:
    return non_negative(-pointer.live)
