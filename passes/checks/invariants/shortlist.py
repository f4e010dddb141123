"""Picks the candidate invariants whose writers the budget allows reading, cheapest first."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from passes.analysis.field_names import Owner
from passes.analysis.invariants import Invariant
from passes.analysis.program import Program
from passes.checks.invariants.initialisers import holds_initially
from passes.ir.module import Function
from passes.limits import MAX_WRITERS

INSTRUCTION_EFFORT = 100
CANDIDATE_EFFORT = 1000


def affordable(
    candidates: Iterable[Invariant], program: Program, allowance: Callable[[Function], int]
) -> list[Invariant]:
    """In their order. Those about one struct or variable share the least allowance of their writers."""
    writers: dict[Invariant, list[Function]] = {}
    for each in candidates:
        by_field = [program.fields.writers(field) for field in each.fields]
        own = list({function: None for functions in by_field for function in functions})
        if not all(by_field) or len(own) > MAX_WRITERS:
            continue
        if _has_only_known_writers(each, program) and holds_initially(each, program):
            writers[each] = own
    read: dict[Owner, set[Function]] = defaultdict(set)
    spent: Counter[Owner] = Counter()

    def cost(invariant: Invariant) -> int:
        known = read[invariant.fields[0].owner]
        unread = sum(program.size_of(function) for function in writers[invariant] if function not in known)
        return INSTRUCTION_EFFORT * unread + CANDIDATE_EFFORT * len(writers[invariant])

    chosen: set[Invariant] = set()
    for each in sorted(writers, key=cost):
        owner = each.fields[0].owner
        if spent[owner] + cost(each) <= min(map(allowance, writers[each])):
            spent[owner] += cost(each)
            chosen.add(each)
            read[owner].update(writers[each])
    return [each for each in writers if each in chosen]


def _has_only_known_writers(invariant: Invariant, program: Program) -> bool:
    """A block that takes in only some of the fields would part them."""
    writers = [program.writers.of(field) for field in invariant.fields]
    return all(each.are_known and each.stores and each.blocks == writers[0].blocks for each in writers)
