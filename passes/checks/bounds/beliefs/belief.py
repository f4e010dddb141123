"""What a rule of belief is, and what it is given to look at."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.provenance import Provenance
from passes.checks.bounds.question import Goal, Question
from solver.arithmetic import closure
from solver.formula import Formula, all_of, is_zero
from solver.linear import Linear
from solver.symbols import Modulo

BYTE_VALUES = 256
ORDINARY = (2, 4096)
"""The sizes and counts that no caller would think odd."""
GENEROUS = 1 << 14
"""A size that is enough for whatever expects just some least size."""


def wide_margin(size: Linear) -> int:
    """An access that misses a fixed size by no more bytes than this was meant to be kept inside."""
    return 8 * size.constant + BYTE_VALUES


class Glance(NamedTuple):
    """An open goal, as far as it is known without Z3."""

    question: Question
    goal: Goal
    size: Linear
    least: int
    """That the goal's form can be, by ranges."""
    foreign: list[Unknown]
    """The values that a counterexample would have to pick, and that we cannot vouch for."""

    @property
    def picks_parameter(self) -> bool:
        return any(each.source is Source.PARAMETER for each in self.foreign)


class Attempt:
    """The search for a counterexample to one goal."""

    def __init__(self, search: Search, provenance: Provenance) -> None:
        self.search = search
        self.goal = search.goal
        self.provenance = provenance
        self.size = search.goal.bounds.high - search.goal.bounds.low
        self.sizing = [symbol for symbol in closure([self.size]) if isinstance(symbol, Unknown)]
        """The free values that the size is made of."""

    def foreign(self, example: Counterexample) -> list[Unknown]:
        return [symbol for symbol in example.causes.free if not self.provenance.is_real(symbol)]

    def no_wraps(self) -> Formula:
        wraps = [s for s in closure(self.search.shown) if isinstance(s, Modulo) and s.wraps]
        return all_of(is_zero(wrap.form - wrap.raw) for wrap in wraps)


Finder = Callable[[Attempt, Counterexample], Counterexample | None]
Sign = Callable[[Glance], bool]


@dataclass(frozen=True)
class Belief:
    """Decorates the function that takes some counterexample, and looks for one that the belief backs."""

    needed_by: str
    """The file in testdata/bounds whose bug is missed without it. A test switches it off to see that."""
    weak_sign: Sign = lambda _: False
    """That it may apply. Without a sign no effort is spent on getting as far as this rule."""
    strong_sign: Sign = lambda _: False
    """One that correct code seldom shows, and that earns effort in a large program too."""
    is_plain_slip: Callable[[Search, Counterexample], bool] = lambda _search, _example: False
    """The guard is a mistake whichever way the rest of the program goes, so most false alarms are ruled out."""
    needs_invariants: bool = True
    """It is tried only once those of the loops around the access are known."""
    blames_guard: bool = True
    note: str = ""
    """For the report."""
    find: Finder = lambda _attempt, _first: None

    def __call__(self, find: Finder) -> Belief:
        return replace(self, find=find)
