"""The counterexample that the doubts are about."""

from __future__ import annotations

from passes.analysis.symbolic.paths import Guard
from passes.analysis.symbolic.unknowns import Unknown
from passes.checks.bounds.provenance import Provenance, tested_by
from passes.checks.bounds.question import Goal, Question
from passes.checks.bounds.support import Support


class Scene:
    def __init__(self, question: Question, goal: Goal, support: Support, provenance: Provenance) -> None:
        self._question = question
        self._evaluator = question.evaluator
        self._goal = goal
        self._support = support
        self._provenance = provenance
        self._guards = list(question.path)

    def _hidden_in(self, guards: list[Guard]) -> list[Unknown]:
        return [s for s in tested_by(guards) if self._provenance.is_hidden(s) and not self._support.pulls(s)]
