"""An invariant of fields or globals, such as `b->len <= b->cap`, as plain data.

`checks/invariants` finds those that hold between calls, and the symbolic evaluator assumes them at loads.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from passes.analysis.fields import Field, set_of
from passes.ir.instructions import Instruction
from passes.ir.module import Function
from passes.ir.types import PointerType


@dataclass(frozen=True)
class Quantity:
    """An integer field read as signed or unsigned, or the bytes behind a pointer field."""

    field: Field
    signed: bool = False


@dataclass(frozen=True)
class Invariant:
    """`constant + sum(weight * quantity) >= 0`, over fields of one struct or over globals.

    One that speaks of a pointer field says nothing while that pointer is null.
    """

    terms: tuple[tuple[Quantity, int], ...]
    constant: int

    @property
    def fields(self) -> list[Field]:
        return [quantity.field for quantity, _ in self.terms]

    @property
    def bits(self) -> int:
        return set_of(self.fields)

    @property
    def is_size(self) -> bool:
        """Whether its first field is a pointer, which then also points no lower than its object's start."""
        return isinstance(self.terms[0][0].field.type, PointerType)


@dataclass(frozen=True)
class Breach:
    """An invariant that the code believes in, and the one write that breaks it."""

    invariant: Invariant
    write: Instruction
    left: int
    """What the invariant's sum can come to after it: less than zero."""


class Invariants:
    def __init__(self, invariants: Iterable[Invariant] = (), proven: Iterable[Invariant] = ()) -> None:
        self.proven = frozenset(proven)
        """Those that hold whatever unseen code does, and so may support a `safe`."""
        self.suspending: Collection[Function] = ()
        """Functions whose callers mend what they leave. Relations between fields need not hold around them."""
        self.breaches: list[Breach] = []
        self.believed: Invariants | None = None
        """Those that would hold but for the breaches."""
        self._by_field: dict[Field, list[Invariant]] = {}
        for invariant in invariants:
            for field in invariant.fields:
                self._by_field.setdefault(field, []).append(invariant)

    def related(self, field: Field) -> int:
        """The fields that share an invariant with this one."""
        return set_of(other for invariant in self.about(field) for other in invariant.fields)

    def about(self, field: Field) -> list[Invariant]:
        return self._by_field.get(field, [])
