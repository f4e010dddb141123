"""Ranks an open goal, without Z3, by how likely more work is to prove it or to show a bug. The driver spends by it.

Nine in ten of the questions that this spares have a counterexample that merely picks a value about which nothing
is known. The signs of a bug are those that the rules in `beliefs` give for themselves.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

from passes.analysis.symbolic.tables import TableEntry
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs import BELIEFS
from passes.checks.bounds.beliefs.belief import Glance
from passes.checks.bounds.hopeless import is_hopeless
from passes.checks.bounds.provenance import Provenance
from passes.checks.bounds.question import Goal, Question, element_size
from passes.limits import MAX_PUSHED, NEAR_STEPS
from solver.arithmetic import unwrapped
from solver.facts import Facts
from solver.linear import Linear, Symbol
from solver.matcher import proves
from solver.symbols import Choice, Modulo


class Priority(IntEnum):
    HOPELESS = 0
    PROVABLE = 1
    DOUBTFUL = 2
    SUSPECT = 3
    GLARING = 4
    """It fails outright, or its guards stop one element late. Correct code has few of these."""


def priority_of(question: Question, goal: Goal, provenance: Provenance) -> Priority:
    if suspicion := _suspicion(question, goal, provenance):
        return suspicion
    return Priority.HOPELESS if is_hopeless(question, goal.form) else Priority.PROVABLE


def _suspicion(question: Question, goal: Goal, provenance: Provenance) -> Priority | None:
    facts, element = question.facts, element_size(question, goal)
    low, high = facts.interval(goal.form)
    if high < 0:
        return Priority.GLARING
    foreign = _Foreign(facts, provenance).of(-goal.form)
    if proves(facts, goal.form + element, NEAR_STEPS):
        guarded = goal.form.interval()[0] < -element or any(map(_is_mask, goal.form.terms))
        return Priority.GLARING if guarded or not foreign else None
    glance = Glance(question, goal, goal.bounds.high - goal.bounds.low, low, foreign)
    if not foreign or any(each.strong_sign(glance) for each in BELIEFS):
        return Priority.SUSPECT
    only_by_wrapping = goal.upper and not unwrapped(goal.form).terms
    return Priority.DOUBTFUL if only_by_wrapping or any(each.weak_sign(glance) for each in BELIEFS) else None


def _is_mask(symbol: Symbol) -> bool:
    return not isinstance(symbol, Unknown) and not (isinstance(symbol, Modulo) and symbol.wraps)


class _Foreign:
    """Values that we cannot vouch for, and that must be picked for a form to get large."""

    def __init__(self, facts: Facts, provenance: Provenance) -> None:
        self._facts = facts
        self._provenance = provenance
        self._found: dict[tuple[Symbol, bool], list[Unknown]] = {}

    def of(self, form: Linear, up: bool = True) -> list[Unknown]:
        pushed = [(symbol, (weight > 0) == up) for symbol, weight in form.terms.items()]
        for key in pushed:
            if key not in self._found:
                self._found[key] = []
                if len(self._found) < MAX_PUSHED:
                    self._found[key] = list(dict.fromkeys(self._behind(*key)))
        return [each for key in pushed for each in self._found[key]]

    def _behind(self, symbol: Symbol, up: bool) -> Iterator[Unknown]:
        for rule in self._facts.about.get(symbol, ()):
            weight = rule.conclusion.terms[symbol]
            if (rule.premise is None or isinstance(symbol, Variable)) and (weight < 0) == up:
                yield from self.of(rule.conclusion.plus(symbol.form, -weight))
        if isinstance(symbol, Choice):
            yield from min((self.of(value, up) for value in symbol.values), key=len)
        elif isinstance(symbol, Variable):
            yield from self.of(symbol.start, up)
            counts_back = not up and symbol is symbol.evolution.counter
            if not counts_back and not self._provenance.may_be_real(symbol):
                yield symbol
        elif isinstance(symbol, TableEntry) and symbol.determined:
            yield from self.of(symbol.offset)
        elif isinstance(symbol, Unknown):
            if symbol.source in (Source.PARAMETER, Source.STATE, Source.LOST):
                yield symbol
        else:
            for part in symbol.parts():
                yield from self.of(part, up)
