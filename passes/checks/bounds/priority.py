"""Guesses, without Z3, whether an open goal may yet be proved and whether it may turn out to be a bug.

The guesses only decide where effort goes. Nine in ten of the questions that they spare have a counterexample
that merely picks a value about which nothing is known.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

from passes.analysis.addresses import outermost_stride
from passes.analysis.symbolic.tables import TableEntry
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.pointers import Kind
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.enumerated import lacking_entries
from passes.checks.bounds.provenance import Provenance
from passes.checks.bounds.question import Goal, Point, Question, indexed_array
from passes.checks.bounds.transposed import is_transposed
from passes.ir.instructions import Call
from solver.arithmetic import closure, unwrapped
from solver.facts import Facts
from solver.linear import Linear, Symbol
from solver.matcher import proves
from solver.symbols import Choice, Modulo, Product, Quotient

NEAR_STEPS = 16
MAX_PUSHED = 80
WIDE = 1 << 15
BYTE_VALUES = 256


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


def is_hopeless(point: Point, form: Linear) -> bool:
    """Whether a value that nothing on the way speaks of can make the form negative."""
    return _is_loose(point, form, {})


def _is_loose(point: Point, form: Linear, seen: dict[Symbol, bool]) -> bool:
    form = unwrapped(form)
    best = point.facts.interval(form)[1]
    for symbol, weight in form.terms.items():
        worst = min(weight * symbol.low, weight * symbol.high)
        if (abs(weight) * (symbol.high - symbol.low) > best or worst < -WIDE) and _is_unbound(
            point, symbol, seen
        ):
            others = [other.form for other in form.terms if other is not symbol]
            if not any(symbol in point.evaluator.prover.cone_of(other) for other in closure(others)):
                return True
    return False


def _is_unbound(point: Point, symbol: Symbol, seen: dict[Symbol, bool]) -> bool:
    if symbol not in seen:
        seen[symbol] = False
        if point.evaluator.prover.speaks_of(point.path, symbol) or len(seen) > MAX_PUSHED:
            return False
        if isinstance(symbol, Variable):
            counted = point.evaluator.prover.speaks_of(point.path, symbol.evolution.counter)
            sources = [] if counted and symbol.step is None else [symbol.start]
        elif isinstance(symbol, Unknown):
            seen[symbol] = symbol.constrain is None or not symbol.mentioned()
            return seen[symbol]
        else:
            sources = list(symbol.parts()) if isinstance(symbol, Choice | Quotient | Product) else []
        parts = (part for source in sources for part in unwrapped(source).terms)
        seen[symbol] = any(part.high - part.low > WIDE and _is_unbound(point, part, seen) for part in parts)
    return seen[symbol]


def element_size(question: Question, goal: Goal) -> int:
    """How far out an index that is off by one takes the access."""
    length, array = question.length, indexed_array(question, goal)
    row = array.element.size if array and question.check.site.model is None else 1
    offset = question.pointer.offset
    if offset.terms and all(weight % row for weight in offset.terms.values()):
        row = 1
    return max(row, offset.stride(), 1 if length.terms else length.constant, length.stride())


def _suspicion(question: Question, goal: Goal, provenance: Provenance) -> Priority | None:
    """A cheap sign of each kind of evidence: see `evidence` and `beliefs`."""
    facts, size, element = question.facts, goal.bounds.high - goal.bounds.low, element_size(question, goal)
    low, high = facts.interval(goal.form)
    if high < 0:
        return Priority.GLARING
    foreign = _Foreign(facts, provenance).of(-goal.form)
    if proves(facts, goal.form + element, NEAR_STEPS):
        guarded = goal.form.interval()[0] < -element or any(map(_is_mask, goal.form.terms))
        return Priority.GLARING if guarded or not foreign else None
    if not foreign or lacking_entries(question, goal) or is_transposed(question, goal):
        return Priority.SUSPECT
    if question.pointer.base.kind is Kind.ALLOCATED and size.terms and goal.upper:
        sizing = closure([size])
        if any(symbol in sizing for symbol in foreign):
            counts_other_units = unwrapped(size).stride() < outermost_stride(question.check.pointer)
            return Priority.SUSPECT if counts_other_units else Priority.DOUBTFUL
    if any(symbol.source is Source.PARAMETER for symbol in foreign) and not size.terms:
        one_sided = not goal.upper and proves(facts, question.goals(goal.bounds)[0].form, NEAR_STEPS)
        if one_sided or low >= -8 * size.constant - BYTE_VALUES:
            return Priority.DOUBTFUL
    if all(symbol.source is Source.PARAMETER for symbol in foreign) and _is_tested(question, foreign):
        return Priority.DOUBTFUL
    if (
        len(goal.form.terms) == 1
        and not size.terms
        and low >= -8 * size.constant - BYTE_VALUES > goal.form.interval()[0]
    ):
        return Priority.DOUBTFUL
    inputs = (
        each for each in closure([goal.form]) if isinstance(each, Unknown) and each.source is Source.INPUT
    )
    if any(not each.is_length for each in inputs):
        return Priority.DOUBTFUL
    by_character = low == -128 * goal.form.stride()
    return Priority.DOUBTFUL if by_character or (goal.upper and not unwrapped(goal.form).terms) else None


def _is_tested(question: Question, symbols: list[Unknown]) -> bool:
    ordered = question.evaluator.conditions.ordered
    measured = any(each.is_length for each in symbols) and any(isinstance(each, Call) for each in ordered)
    return all(symbol.value in ordered or (symbol.is_length and measured) for symbol in symbols) or all(
        question.evaluator.prover.speaks_of(question.path, symbol) for symbol in symbols
    )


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
