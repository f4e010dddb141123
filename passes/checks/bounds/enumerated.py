"""Finds the enumerator that a table lacks, for an index whose type is an enumeration."""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.enumerations import Enumeration
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.question import Goal, Question
from solver.arithmetic import unwrapped


class Lack(NamedTuple):
    symbol: Unknown
    enumeration: Enumeration
    entries: int
    """In the table; so also the first value that has none."""


def lacking_entries(question: Question, goal: Goal) -> Lack | None:
    """A table for half of the values or fewer, or one that the index is shifted for, is meant for a part of them."""
    size, offset = goal.bounds.high - goal.bounds.low, unwrapped(question.pointer.offset - goal.bounds.low)
    if not goal.upper or size.terms or len(offset.terms) != 1:
        return None
    ((index, stride),) = offset.terms.items()
    if not isinstance(index, Unknown) or isinstance(index, Variable) or not 0 <= offset.constant < stride:
        return None
    enumeration, entries = question.evaluator.program.enumerations.of(index.value), size.constant // stride
    if enumeration is None or not entries < len(enumeration.names) < 2 * entries:
        return None
    return Lack(index, enumeration, entries)
