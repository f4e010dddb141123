"""Picks the candidates that are worth the reading of their writers, cheapest first."""

from __future__ import annotations

from collections.abc import Iterable

from passes.analysis.invariants import Invariant
from passes.analysis.program import Program
from passes.checks.invariants.initialisers import holds_initially
from passes.ir.module import Function

MAX_WRITERS = 16
"""Of one candidate's fields."""
INSTRUCTION_EFFORT = 100
CANDIDATE_EFFORT = 1000


def affordable(candidates: Iterable[Invariant], program: Program, effort: int) -> tuple[list[Invariant], int]:
    """The candidates, in their order, and how many functions write their fields."""
    writers: dict[Invariant, list[Function]] = {}
    for each in candidates:
        by_field = [program.fields.writers(field) for field in each.fields]
        own = list({function: None for functions in by_field for function in functions})
        if all(by_field) and len(own) <= MAX_WRITERS and holds_initially(each, program):
            writers[each] = own
    read: set[Function] = set()

    def cost(invariant: Invariant) -> int:
        unread = sum(program.size_of(function) for function in writers[invariant] if function not in read)
        return INSTRUCTION_EFFORT * unread + CANDIDATE_EFFORT * len(writers[invariant])

    chosen: set[Invariant] = set()
    for each in sorted(writers, key=cost):
        if cost(each) <= effort:
            effort -= cost(each)
            chosen.add(each)
            read.update(writers[each])
    return [each for each in writers if each in chosen], len(read)
