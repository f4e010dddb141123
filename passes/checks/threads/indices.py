"""When an access that is out of bounds is another thread's doing.

Either the program tested a variable and read it again to index with, or the address follows from shared
reads whose values we know in full. A value that the unrolling lost is no evidence.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.analysis.graph import reachable
from passes.checks.threads.counters import step_of
from passes.checks.threads.events import Event, Fill, Read, Use
from passes.checks.threads.objects import Loaded, Unknown
from passes.checks.threads.order import may_be_parallel
from solver.terms import ZERO, Op, Term, add, all_of, any_of, between, less, negation, number

MAX_TESTS = 12
"""How far back among the conditions of an event a check is looked for."""


def reads_in(terms: Iterable[Term]) -> list[Read]:
    return [term.read for term in reachable(terms, lambda term: term.parts) if isinstance(term, Loaded)]


def tested_reads(event: Event) -> list[Read]:
    """Those of the nearest conditions on the way to the event, nearest first."""
    guard, found = event.guard, []
    for _ in range(min(guard.depth, MAX_TESTS)):
        found += reads_in([guard.literal])
        guard = guard.parent
    return list(dict.fromkeys(found))


def _operands(term: Term) -> tuple[Term, ...]:
    """What the value is made from, without the conditions that choose it."""
    return term.parts[1:] if term.op is Op.CHOICE else term.parts


def _is_raced(read: Read) -> bool:
    return any(may_be_parallel(write, read) for write in read.sources)


def raced_reads(use: Use) -> list[Read]:
    """The reads that give an access its index, length or cursor, and that another thread can change."""
    parts = reachable([use.address, use.length], _operands)
    raced = [part.read for part in parts if isinstance(part, Loaded) and _is_raced(part.read)]
    if use.is_indexed or use.length.op is not Op.NUMBER:
        return raced
    return [read for read in raced if any(step_of(write) for write in read.sources)]


def rechecks(use: Use, raced: list[Read]) -> Iterator[tuple[Read, Read]]:
    """Each read that a test before the access made, with a later read of the same variable that the access uses."""
    for check in tested_reads(use):
        for read in raced:
            if check.thread is read.thread and check.index < read.index and _same_cell(check, read):
                yield check, read


def out_of_bounds(use: Use) -> Term:
    ways = [negation(between(ZERO, index, number(count))) for index, count in use.indices]
    for target in dict.fromkeys(place.object for place in use.places):
        if target.size is not None:
            start = number(target.address)
            past = less(add(start, target.size), add(use.address, use.length))
            ways.append(all_of(target.holds(use.base), any_of(less(use.address, start), past)))
    return all_of(any_of(*ways), less(ZERO, use.length))


class KnownValues:
    """Those that follow from constants and input alone."""

    def __init__(self) -> None:
        self._known: dict[Term, bool] = {}

    def cover(self, use: Use) -> bool:
        sizes = [place.object.size for place in use.places if place.object.size]
        return all(map(self._is_known, (use.address, use.length, *sizes)))

    def _is_known(self, term: Term) -> bool:
        if term not in self._known:
            flows = reachable([term], self._flows_into)
            self._known[term] = not any(
                (isinstance(part, Unknown) and not part.is_input)
                or (isinstance(part, Loaded) and any(_is_lost(write) for write in part.read.sources))
                for part in flows
            )
        return self._known[term]

    def _flows_into(self, term: Term) -> Iterable[Term]:
        return [write.value for write in term.read.sources] if isinstance(term, Loaded) else _operands(term)


def _is_lost(write: Event) -> bool:
    return isinstance(write, Fill) and not write.size and not write.is_input


def _same_cell(first: Read, second: Read) -> bool:
    return first.address is second.address or (bool(first.places) and first.places == second.places)
