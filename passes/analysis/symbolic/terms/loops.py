"""The symbols of a loop: its iteration count, and each variable with its start, its step and what is known of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import gcd

from passes.analysis.cfg import Loop
from passes.analysis.symbolic.terms.guards import Guard
from passes.analysis.symbolic.terms.unknowns import HUGE, Source, Unknown
from passes.ir.module import Block
from passes.ir.values import Value
from solver.formula import Formula, all_of, implies, non_negative
from solver.linear import ZERO, Linear, Rule
from solver.symbols import as_formula

MAX_ITERATIONS = 1 << 56
"""No loop runs this often: it would take years."""


@dataclass(frozen=True)
class Step:
    form: Linear | None
    """The amount, if it is the same on every way round."""
    low: int
    high: int
    """`HUGE` for no limit, as is `-HUGE` for `low`."""
    stride: int
    """Divides every amount."""
    exact: bool = True
    """No addition wraps."""

    def plus(self, other: Step) -> Step:
        form = None if self.form is None or other.form is None else self.form + other.form
        low = -HUGE if -HUGE in (self.low, other.low) else max(self.low + other.low, -HUGE)
        high = HUGE if HUGE in (self.high, other.high) else min(self.high + other.high, HUGE)
        return Step(form, low, high, gcd(self.stride, other.stride), self.exact and other.exact)

    def either(self, other: Step) -> Step:
        form = self.form if self.form == other.form else None
        low, high = min(self.low, other.low), max(self.high, other.high)
        return Step(form, low, high, gcd(self.stride, other.stride), self.exact and other.exact)

    def times(self, factor: int) -> Step:
        ends = [end if abs(end) < HUGE else end * 2 for end in (self.low, self.high)]
        low, high = sorted(max(-HUGE, min(end * factor, HUGE)) for end in ends)
        return Step(
            None if self.form is None else self.form * factor,
            low,
            high,
            self.stride * abs(factor),
            self.exact,
        )

    def repeated(self) -> Step:
        return Step(
            None, 0 if self.low >= 0 else -HUGE, 0 if self.high <= 0 else HUGE, self.stride, self.exact
        )


class Variable(Unknown):
    """A value at the start of the current iteration or, once the loop is over, of the last."""

    closed: Linear | None = None
    """What it would be if it never wrapped."""
    step: Step | None = None
    determined: bool = False
    """Its definition gives its value for each iteration count."""

    def __init__(
        self,
        evolution: Evolution,
        value: Value,
        limits: tuple[int, int],
        start: Linear,
        after: Callable[[Block], Linear],
    ) -> None:
        super().__init__(*limits, value, Source.LOST)
        self.evolution = evolution
        self.start = start
        self.after = after
        """Its next value, by latch."""
        self._known: list[Rule] = []
        self._facts: list[Formula] = []

    def learn(self, fact: Rule | Formula) -> None:
        """Record what holds at the start of every iteration."""
        if isinstance(fact, Rule):
            self._known.append(fact)
        self._facts.append(as_formula(fact) if isinstance(fact, Rule) else fact)
        self.forget_definition()

    def rules(self) -> Sequence[Rule]:
        return self._known

    def _define(self) -> Formula:
        return implies(self.evolution.is_reached, all_of(self._facts))


class Evolution:
    def __init__(self, loop: Loop) -> None:
        self.loop = loop
        self.is_reached = non_negative(Unknown(0, 1, loop.header.terminator, Source.LIBRARY).form - 1)
        self.counter = Variable(
            self, loop.header.terminator, (0, MAX_ITERATIONS), ZERO, lambda _: self.counter.form + 1
        )
        self.counter.determined = True
        self.variables = [self.counter]
        self.hurried = False
        """The search for its invariants ran out of budget."""
        self.explained: list[Guard] = []
        """The guards of the iteration before, where they can be said in terms of this one."""
        self.unexplained: list[Guard] = []
        """The other conditions for going round."""
