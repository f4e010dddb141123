"""Symbols that follow from others: what lets linear forms carry wrap-around, division and branches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from solver.formula import (
    TRUE,
    Formula,
    Literal,
    Relation,
    all_of,
    conjuncts,
    implies,
    is_zero,
    non_negative,
    within,
)
from solver.linear import Linear, Rule, Symbol


def as_formula(rule: Rule) -> Formula:
    premise = TRUE if rule.premise is None else non_negative(rule.premise)
    return implies(premise, non_negative(rule.conclusion))


def as_rules(formula: Formula) -> list[Rule]:
    """The part of the formula that the matcher can use."""
    rules: list[Rule] = []
    for part in conjuncts(formula):
        if isinstance(part, Literal):
            rules += [Rule(form) for form in _lower_bounds(part)]
        elif len(part.parts) == 2:
            for excuse, rest in (part.parts, part.parts[::-1]):
                if isinstance(excuse, Literal) and excuse.relation is Relation.AT_LEAST:
                    kept = [each for each in conjuncts(rest) if isinstance(each, Literal)]
                    rules += [Rule(form, -excuse.form - 1) for each in kept for form in _lower_bounds(each)]
    return rules


def _lower_bounds(literal: Literal) -> list[Linear]:
    if literal.relation is Relation.DIFFERS:
        return []
    return [literal.form, -literal.form] if literal.relation is Relation.EQUAL else [literal.form]


class Derived(Symbol):
    """A function of its parts. Its rules cost little, so they are also used from the parts' side."""

    @cached_property
    def _rules(self) -> Sequence[Rule]:
        return self._make_rules()

    def _make_rules(self) -> Sequence[Rule]:
        return ()

    def rules(self) -> Sequence[Rule]:
        return self._rules

    def _define(self) -> Formula:
        return all_of(map(as_formula, self._rules))


class Modulo(Derived):
    """The number in `base .. base + modulus - 1` that is congruent to `raw`: a wrap, a mask or a remainder."""

    def __init__(self, raw: Linear, modulus: int, base: int, wraps: bool) -> None:
        super().__init__(base, base + modulus - 1)
        self.raw = raw
        self.modulus = modulus
        self.wraps = wraps
        """It stands for the width of a type, not for an operator that the programmer wrote."""
        low, high = (raw - base).interval()
        self.laps = Symbol(low // modulus, high // modulus)

    def parts(self) -> Sequence[Linear]:
        return (self.raw,)

    def _make_rules(self) -> Sequence[Rule]:
        excess = self.raw - self.form
        return (Rule(excess, self.raw - self.low), Rule(-excess, -self.raw + self.high))

    def _define(self) -> Formula:
        return is_zero((self.raw - self.form).plus(self.laps.form, -self.modulus))


class Quotient(Derived):
    """`floor(dividend / divisor)` for a positive constant divisor."""

    def __init__(self, dividend: Linear, divisor: int) -> None:
        low, high = dividend.interval()
        super().__init__(low // divisor, high // divisor)
        self.dividend = dividend
        self.divisor = divisor

    def parts(self) -> Sequence[Linear]:
        return (self.dividend,)

    def _make_rules(self) -> Sequence[Rule]:
        remainder = self.dividend.plus(self.form, -self.divisor)
        return (Rule(remainder), Rule(-remainder + (self.divisor - 1)))


class Product(Symbol):
    """Two or more symbols multiplied. The Z3 back end and the matcher each know it by its class."""

    def __init__(self, factors: tuple[Symbol, ...], multiply: Callable[[Linear, Linear], Linear]) -> None:
        low = high = 1
        for factor in factors:
            corners = [low * factor.low, low * factor.high, high * factor.low, high * factor.high]
            low, high = min(corners), max(corners)
        super().__init__(low, high)
        self.factors = factors
        self.multiply = multiply

    def parts(self) -> Sequence[Linear]:
        return [factor.form for factor in self.factors]


class Operation(Derived):
    """Any other operator, known by lemmas. Only with `exact` given do its parts determine it."""

    def __init__(self, operator: str, operands: tuple[Linear, ...], low: int, high: int) -> None:
        super().__init__(low, high)
        self.operator = operator
        self.operands = operands
        self.lemmas: list[Rule] = []
        self.exact: Callable[[], Formula] | None = None

    def parts(self) -> Sequence[Linear]:
        return self.operands

    def _make_rules(self) -> Sequence[Rule]:
        return self.lemmas

    def _define(self) -> Formula:
        return all_of([super()._define(), self.exact() if self.exact else TRUE])


class Selector(Symbol):
    """Which of several ways was taken. The value `ways` means none, as at a join that was never reached."""

    def __init__(self, ways: int, guard: Callable[[int], Formula], exhaustive: bool) -> None:
        super().__init__(0, ways - 1 if exhaustive else ways)
        self.ways = ways
        self.choices: list[Choice] = []
        self._make_guard = guard
        self._guards: dict[int, Formula] = {}

    def guard(self, way: int) -> Formula:
        """What holds when that way is taken."""
        if way not in self._guards:
            self._guards[way] = self._make_guard(way)
        return self._guards[way]

    def takes(self, way: int) -> Formula:
        return within(self.form, way, way)

    def on_way(self, form: Linear, way: int) -> Linear:
        """The form with this selector's choices made."""
        return form.replaced(
            lambda s: s.values[way] if isinstance(s, Choice) and s.selector is self else s.form
        )

    def taken(self) -> Formula:
        return non_negative(-self.form + (self.ways - 1))

    def _define(self) -> Formula:
        return all_of(implies(self.takes(way), self.guard(way)) for way in range(self.ways))


class Choice(Symbol):
    """`values[i]` when the selector takes way `i`."""

    def __init__(self, selector: Selector, values: Sequence[Linear], low: int, high: int) -> None:
        super().__init__(low, high)
        self.selector = selector
        self.values = values
        selector.choices.append(self)

    def parts(self) -> Sequence[Linear]:
        return self.values

    def _define(self) -> Formula:
        selector = self.selector
        return all_of(implies(selector.takes(i), is_zero(self.form - v)) for i, v in enumerate(self.values))
