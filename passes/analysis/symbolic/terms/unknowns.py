"""Symbols for values that follow from no others, each with where it comes from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from passes.ir.instructions import Call
from passes.ir.values import Value
from solver.formula import TRUE, Formula
from solver.linear import Linear, Rule, Symbol
from solver.symbols import as_rules

HUGE = 1 << 63
"""No object, string or offset reaches this."""
USUAL_STRING_LIMIT = 1 << 17


class Source(Enum):
    INPUT = auto()
    """Someone outside the program picks it."""
    GARBAGE = auto()
    """Uninitialised memory, or memory past an object."""
    PARAMETER = auto()
    STATE = auto()
    """Memory as the function found it."""
    LIBRARY = auto()
    """A library's answer about the values in `made_from`, or an address."""
    LOST = auto()
    """The program decides it, but we lost track."""


class Number(NamedTuple):
    form: Linear
    signed: bool | None
    """How to read the machine integer so that it equals the form; None if it is only congruent to it."""


class Unknown(Symbol):
    akin: tuple[Symbol, ...] = ()
    """Others that `usual` speaks of. A guard on this symbol bears on them too."""
    is_length: bool = False
    is_count: bool = False
    """Of the characters that a call printed. Short of an error, its definition settles it."""
    supplier: Call | None = None
    """The call whose body would say more."""

    def __init__(
        self,
        low: int,
        high: int,
        value: Value,
        source: Source,
        made_from: Callable[[], Sequence[Linear]] = tuple,
    ) -> None:
        """The symbol changes only when `value` is computed anew."""
        super().__init__(low, high)
        self.value = value
        self.source = source
        self._made_from = made_from
        self.constrain: Callable[[], Formula] | None = None

    @cached_property
    def usual(self) -> Formula:
        """What holds unless something exotic happens. No proof uses it, and no report goes against it."""
        return TRUE

    @cached_property
    def made_from(self) -> Sequence[Linear]:
        """What it may depend on in ways that we cannot express."""
        return self._made_from()

    @cached_property
    def _rules(self) -> Sequence[Rule]:
        return as_rules(self.definition() or TRUE)

    def rules(self) -> Sequence[Rule]:
        return self._rules if self.constrain else ()

    def _define(self) -> Formula | None:
        return self.constrain() if self.constrain else None

    def __repr__(self) -> str:
        return f"{self.source.name.lower()}{self.order}({self.value.name})"
