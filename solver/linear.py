"""Linear forms over symbols that stand for unbounded mathematical integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from math import gcd
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from solver.formula import Formula

_creation = count()


class Rule(NamedTuple):
    """`conclusion >= 0`, provided that `premise >= 0`."""

    conclusion: Linear
    premise: Linear | None = None


class Symbol:
    """An integer in `low..high`. Subclasses say how it follows from other symbols."""

    _definition: Formula | None = None
    _mentioned: Sequence[Symbol] | None = None

    def __init__(self, low: int, high: int) -> None:
        self.low = low
        self.high = high
        self.order = next(_creation)
        self.form = Linear({self: 1}, 0)

    def parts(self) -> Sequence[Linear]:
        """The forms that it is computed from."""
        return ()

    def rules(self) -> Sequence[Rule]:
        """What the matcher may use, wherever the symbol's value has been computed."""
        return ()

    def definition(self) -> Formula | None:
        """What Z3 is told. For any values of the symbols it follows from, some value must satisfy it."""
        if self._definition is None:
            self._definition = self._define()
        return self._definition

    def mentioned(self) -> Sequence[Symbol]:
        """The symbols of its parts and of its definition."""
        if self._mentioned is None:
            definition = self.definition()
            forms = [*self.parts(), *(definition.forms() if definition else ())]
            self._mentioned = list({symbol: None for form in forms for symbol in form.terms})
        return self._mentioned

    def forget_definition(self) -> None:
        self._definition = self._mentioned = None

    def _define(self) -> Formula | None:
        return None

    def __repr__(self) -> str:
        return f"{type(self).__name__.lower()}{self.order}"


class Linear:
    """`constant + sum(coefficient * symbol)`. Never changed once made; no coefficient is zero."""

    __slots__ = ("_hash", "constant", "terms")

    def __init__(self, terms: dict[Symbol, int], constant: int) -> None:
        self.terms = terms
        self.constant = constant
        self._hash = 0

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash((frozenset(self.terms.items()) if self.terms else (), self.constant))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Linear) and self.constant == other.constant and self.terms == other.terms

    def plus(self, other: Linear, factor: int) -> Linear:
        """`self + factor * other`."""
        if not other.terms or not factor:
            return Linear(self.terms, self.constant + factor * other.constant)
        terms = self.terms.copy()
        for symbol, coefficient in other.terms.items():
            if total := terms.get(symbol, 0) + factor * coefficient:
                terms[symbol] = total
            else:
                del terms[symbol]
        return Linear(terms, self.constant + factor * other.constant)

    def __add__(self, other: Linear | int) -> Linear:
        return Linear(self.terms, self.constant + other) if isinstance(other, int) else self.plus(other, 1)

    def __sub__(self, other: Linear | int) -> Linear:
        return Linear(self.terms, self.constant - other) if isinstance(other, int) else self.plus(other, -1)

    def __mul__(self, factor: int) -> Linear:
        if factor == 1:
            return self
        if factor == 0:
            return ZERO
        terms = {}  # A comprehension costs a call, which is most of the work for a form of one or two terms.
        for symbol, coefficient in self.terms.items():
            terms[symbol] = coefficient * factor
        return Linear(terms, self.constant * factor)

    def __neg__(self) -> Linear:
        terms = {}
        for symbol, coefficient in self.terms.items():
            terms[symbol] = -coefficient
        return Linear(terms, -self.constant)

    def interval(self) -> tuple[int, int]:
        low = high = self.constant
        for symbol, coefficient in self.terms.items():
            if coefficient > 0:
                low += coefficient * symbol.low
                high += coefficient * symbol.high
            else:
                low += coefficient * symbol.high
                high += coefficient * symbol.low
        return low, high

    def stride(self) -> int:
        """The greatest common divisor of the coefficients; 0 for a constant."""
        return gcd(*self.terms.values())

    def floor_divided(self, divisor: int) -> Linear:
        """`floor(self / divisor)`, for a divisor of `stride()`."""
        return Linear({symbol: c // divisor for symbol, c in self.terms.items()}, self.constant // divisor)

    def tightened(self) -> Linear:
        """The form with the smallest coefficients that is non-negative exactly when this one is."""
        stride = gcd(*self.terms.values())
        return self.floor_divided(stride) if stride > 1 else self

    def replaced(self, replacement: Callable[[Symbol], Linear]) -> Linear:
        result = constant(self.constant)
        for symbol, coefficient in self.terms.items():
            result = result.plus(replacement(symbol), coefficient)
        return result

    def only_symbol(self) -> Symbol | None:
        """The symbol that this form is, if it is nothing more."""
        if len(self.terms) == 1 and not self.constant:
            ((symbol, coefficient),) = self.terms.items()
            if coefficient == 1:
                return symbol
        return None

    def __repr__(self) -> str:
        return " + ".join([*(f"{c}*{symbol}" for symbol, c in self.terms.items()), str(self.constant)])


def constant(value: int) -> Linear:
    return Linear({}, value)


ZERO = constant(0)
ONE = constant(1)
