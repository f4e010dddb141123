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
        stored, wanted = program.fields.stored, each.bits
        own = [function for function, bits in stored.items() if bits & wanted]
        written = all(any(stored[function] & field.bit for function in own) for field in each.fields)
        if written and len(own) <= MAX_WRITERS and holds_initially(each, program.module):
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
