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
        if not all(by_field) or len(own) > MAX_WRITERS:
            continue
        if _has_only_known_writers(each, program) and holds_initially(each, program):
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


def _has_only_known_writers(invariant: Invariant, program: Program) -> bool:
    """A block that takes in only some of the fields would part them."""
    writers = [program.writers.of(field) for field in invariant.fields]
    return all(each.are_known and each.stores and each.blocks == writers[0].blocks for each in writers)
