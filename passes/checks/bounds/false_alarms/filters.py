"""The counterexample that the doubts are about."""

from __future__ import annotations

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.guards import Guard
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.causes import Causes
from passes.checks.bounds.provenance import Provenance, tested_by
from passes.checks.bounds.question import Goal, Question


class Filters:
    def __init__(self, question: Question, goal: Goal, causes: Causes, provenance: Provenance) -> None:
        self._question = question
        self._evaluator = question.evaluator
        self._goal = goal
        self._causes = causes
        self._provenance = provenance
        self._guards = list(question.path)

    def _hidden_in(self, guards: list[Guard]) -> list[Unknown]:
        return [s for s in tested_by(guards) if self._provenance.is_hidden(s) and not self._causes.pulls(s)]

    def _is_in_same_object(self, symbol: Unknown) -> bool:
        root = self._evaluator.memory.place(self._question.check.pointer).root
        return isinstance(symbol.value, Contents) and symbol.value.cell.place.root is root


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
