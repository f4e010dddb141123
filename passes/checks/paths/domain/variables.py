"""The unknowns of a path. Each says where it comes from, which decides whether a report may choose its value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import Enum, auto

from passes.checks.paths.domain.tables import MAX_VALUES, Table
from passes.ir.values import Value
from solver.formula import Formula, Literal, Relation, all_of, any_of, is_zero, negation, non_negative, within
from solver.linear import Linear, Symbol

MAX_SOURCES = 24
LONGEST = 1 << 17
"""Of a made-up string, span or loop. It is enough to wrap a 16-bit count, and too little to wrap an `int`."""


class Origin(Enum):
    INPUT = auto()
    """From outside the program, or a byte in a span that comes from outside."""
    LIMIT = auto()
    """How long a caller's span or string is."""
    LAPS = auto()
    """How many iterations of a loop were skipped."""
    OPAQUE = auto()
    """What the search did not follow. The program may keep it within any bounds."""
    ADDRESS = auto()
    DERIVED = auto()
    """Follows exactly from other variables."""


FREE = (Origin.INPUT, Origin.LIMIT, Origin.LAPS)


class Variable(Symbol):
    inherited = False
    """It was there when the function was entered, so a caller may know it."""
    is_length = False
    """It is read from something that is named as a length, such as that of a packet."""
    is_edge = False
    """It is the most that a guard elsewhere admits, which is evidence only of one element too many."""
    is_presumed = False
    """It is input only because it was read from bytes that come from elsewhere, with no span."""
    given_by: Value | None = None
    """The call, not followed, that returned it or left it in memory."""
    unsettled_bits = 0
    """The width of an integer whose range covers both readings, until a use picks signed or unsigned."""
    table: Table | None = None
    test: Formula | None = None
    """It is 1 if this holds, and else 0."""
    ties: Sequence[Linear] = ()
    """Forms that are not negative, which tie it to what it is derived from."""
    quotient_of: tuple[Linear, int] | None = None
    to_terminator: Linear | None = None
    """For a character of a string, how far it lies before the terminator."""

    def __init__(
        self,
        low: int,
        high: int,
        origin: Origin,
        made_by: Value | None = None,
        sources: Iterable[Linear] = (),
    ) -> None:
        super().__init__(low, high)
        self.origin = origin
        self.made_by = made_by
        self.root = self
        """What its table is a function of."""
        self.basis: tuple[Variable, ...] = (self,)
        """The variables that are not derived, and that it follows from."""
        self.depends: tuple[Variable, ...] = ()
        """What an opaque value was computed from. A test of it may be a test of them."""
        if origin is Origin.DERIVED:
            self.basis = basis_of(sources)
        elif sources:
            direct = basis_of(sources)
            self.depends = tuple(dict.fromkeys([*direct, *(d for v in direct for d in v.depends)]))[
                :MAX_SOURCES
            ]

    @property
    def has_few_values(self) -> bool:
        return self.high - self.low < MAX_VALUES

    def _define(self) -> Formula | None:
        if self.test is not None:
            holds = all_of([non_negative(self.form - 1), self.test])
            return any_of([holds, all_of([non_negative(-self.form), negation(self.test)])])
        if self.table is not None:
            position, values = self.root.form - self.root.low, self.table.values
            return any_of(
                all_of(
                    [
                        within(position, first, last),
                        is_zero(self.form - (position - first) * slope - values[first]),
                    ]
                )
                for first, last, slope in self.table.pieces()
            )
        if (distance := self.to_terminator) is not None:
            inside = all_of([non_negative(distance - 1), non_negative(self.form - 1)])
            return any_of(
                [inside, all_of([is_zero(distance), is_zero(self.form)]), non_negative(-distance - 1)]
            )
        return all_of(Literal(Relation.AT_LEAST, tie) for tie in self.ties) if self.ties else None


def terms_of(form: Linear) -> dict[Variable, int]:
    return form.terms  # type: ignore[return-value]  # A path has no other symbols.


def basis_of(forms: Iterable[Linear]) -> tuple[Variable, ...]:
    return tuple({each: None for form in forms for variable in terms_of(form) for each in variable.basis})


def any_integer(bits: int, origin: Origin, made_by: Value | None, sources: Iterable[Linear] = ()) -> Variable:
    if bits <= 8:
        return Variable(0, (1 << bits) - 1, origin, made_by, sources)
    variable = Variable(-(1 << bits - 1), (1 << bits) - 1, origin, made_by, sources)
    variable.unsettled_bits = bits
    return variable


def flag(test: Formula, made_by: Value | None) -> Variable:
    variable = Variable(0, 1, Origin.DERIVED, made_by, test.forms())
    variable.test = test
    return variable


def tabulated(root: Variable, table: Table) -> Variable:
    variable = Variable(*table.range_over(-1), Origin.DERIVED, None, [root.form])
    variable.root, variable.table = root, table
    return variable
