"""What a filter of false alarms is, and what it is given to look at."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.guards import Guard
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.causes import Causes
from passes.checks.bounds.provenance import Provenance, tested_by
from passes.checks.bounds.question import Goal, Question


@dataclass
class Alarm:
    """A counterexample that would be reported."""

    question: Question
    goal: Goal
    causes: Causes
    provenance: Provenance
    is_plain_slip: bool
    """A guard plainly admits too much."""
    always_fails: bool

    def __post_init__(self) -> None:
        self.evaluator = self.question.evaluator
        self.guards = list(self.question.path)

    def hidden_in(self, guards: list[Guard]) -> list[Unknown]:
        """What they test that the program constrains out of our sight, and that the counterexample leaves alone."""
        return [s for s in tested_by(guards) if self.provenance.is_hidden(s) and not self.causes.pulls(s)]

    def is_in_same_object(self, symbol: Unknown) -> bool:
        root = self.evaluator.memory.place(self.question.check.pointer).root
        return isinstance(symbol.value, Contents) and symbol.value.cell.place.root is root


@dataclass(frozen=True)
class Filter:
    """Decorates the function that says whether the program may rule the alarm out."""

    needed_by: str
    """The file in testdata/bounds that gets a false report without it. A test switches it off to see that."""
    for_plain_slips: bool = False
    """Most do not apply to one: that is a mistake whichever way the rest of the program goes."""
    for_certain_failures: bool = True
    """False if it rests on a test of the offending values, which cannot help where every value fails."""
    test: Callable[[Alarm], bool] = lambda _: False

    def __call__(self, test: Callable[[Alarm], bool]) -> Filter:
        return replace(self, test=test)

    def drops(self, alarm: Alarm) -> bool:
        exempt = (alarm.is_plain_slip and not self.for_plain_slips) or (
            alarm.always_fails and not self.for_certain_failures
        )
        return not exempt and self.test(alarm)


def is_data(symbol: Unknown) -> bool:
    """An element of an array, or a position in one, as opposed to a tag or a mode."""
    return (
        isinstance(symbol, Variable)
        or symbol.is_length
        or (
            isinstance(symbol.value, Contents)
            and bool(symbol.value.cell.place.indices)
            and not symbol.value.cell.field
        )
    )
