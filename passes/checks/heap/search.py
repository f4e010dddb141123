"""The search for evidence: runs real paths on graphs with no summary nodes, the shortest first.

Every list is as long as the path has made it and every branch is remembered, so a fault here can be shown. A state
that is the first to bring something to its place goes before all others, so that a small budget covers a long function.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from heapq import heappop, heappush

from passes.checks.heap.execution import guesses, stakes
from passes.checks.heap.execution.allocation import passed_up
from passes.checks.heap.execution.control import finish, keep_only
from passes.checks.heap.execution.machine import advance, start
from passes.checks.heap.execution.ownership import collect
from passes.checks.heap.execution.run import Run
from passes.checks.heap.execution.stops import Calling, Joined, Returning, Stop
from passes.checks.heap.execution.symbolic import Input, forms_of
from passes.checks.heap.shapes.data import Condition, Datum, Null, Pointer, pointers_of
from passes.checks.heap.shapes.nodes import Storage
from passes.checks.heap.shapes.skeleton import Skeleton, skeleton
from passes.checks.heap.shapes.state import State
from passes.ir.module import Function
from solver.formula import Literal
from solver.linear import Linear, Symbol

MAX_DEPTH = 24
MAX_PER_SHAPE = 6
"""States at one place that differ only in what they know of integers."""
MAX_GUESSING = 12
"""States at one place that rest on guesses."""


class Search:
    def __init__(self, run: Run) -> None:
        assert run.symbolic
        self._run = run
        self._symbolic = run.symbolic
        self._queue: list[tuple[bool, int, int, int, Stop]] = []
        self._brought: dict[Hashable, set[Hashable]] = {}
        self._seen: dict[Hashable, set[Hashable]] = {}
        self._guessing: Counter[Hashable] = Counter()

    def explore(self, function: Function, satisfied: Callable[[], bool]) -> None:
        """Until there is no path left, or no point in another."""
        log = self._run.log
        self._go_on(start(self._run, function))
        while self._queue and not satisfied():
            is_stale, *_, stop = heappop(self._queue)
            if log.spent > log.budget and guesses.has_guessed(stop.state.path.guesses):
                log.partial = True
            elif type(stop) is Calling:
                self._enter(stop)
            elif type(stop) is Returning:
                self._leave(stop)
            elif type(stop) is not Joined or self._is_new(stop, is_stale):
                self._go_on(stop.state)
        log.partial |= bool(self._queue)

    def _go_on(self, state: State) -> None:
        for stop in advance(self._run, state):
            counts = stop.state.path.choices.values()
            rank = not self._brings_news(stop.state), max(counts, default=0), sum(counts)
            heappush(self._queue, (*rank, self._run.log.tick(), stop))

    def _brings_news(self, state: State) -> bool:
        place = state.frame.block, state.frame.position, *(frame.instruction for frame in state.callers)
        known = self._brought.setdefault(place, set())
        before = len(known)
        known.update(_hazards(state))
        return len(known) > before

    def _enter(self, stop: Calling) -> None:
        state, caller = stop.state, stop.state.frame
        if len(state.callers) == MAX_DEPTH:
            self._run.log.partial = True
            return
        live = self._run.world.outline(caller.block.function).live(caller.block, caller.position)
        # The arguments stay, so that a pointer is not said to be lost in a function that merely borrows it.
        # So do the blocks that the caller has no further use for, since the callee may end the program.
        owning = (value for value, datum in caller.registers.items() if _is_own_object(state, datum))
        keep_only(
            state,
            [*live, *(each for each in caller.instruction.operands if each in caller.registers), *owning],
        )
        state.callers, state.frame = (*state.callers, caller), stop.callee
        self._go_on(state)

    def _leave(self, stop: Returning) -> None:
        state = stop.state
        if not state.callers:
            finish(self._run, stop)
            return
        collect(self._run, state)
        state.path = state.path._replace(
            guesses=stakes.returned(guesses.returned(state.path.guesses, len(state.callers)))
        )
        result = passed_up(self._run, state, stop.result)
        state.callers, state.frame = state.callers[:-1], state.callers[-1].copy()
        state.frame.registers[state.frame.instruction] = result
        self._go_on(state)

    def _is_new(self, stop: Joined, is_stale: bool) -> bool:
        state, log = stop.state, self._run.log
        shape = skeleton(state, stop.numbers)
        log.spend(len(state.nodes) + len(state.path.ranges))
        knowledge, is_complete = self._knowledge(state, shape)
        seen = self._seen.setdefault(shape.key, set())
        if knowledge in seen:
            log.partial |= not is_complete
            return False
        place = state.frame.block, *(frame.instruction for frame in state.callers)
        has_guessed = guesses.has_guessed(state.path.guesses)
        self._guessing[place] += has_guessed
        if is_stale and (
            len(seen) >= MAX_PER_SHAPE or (has_guessed and self._guessing[place] > MAX_GUESSING)
        ):
            log.partial = True
            return False
        seen.add(knowledge)
        return True

    def _knowledge(self, state: State, shape: Skeleton) -> tuple[Hashable, bool]:
        """What the path knows of the integers that are left, and whether that says all. Forgets the rest."""
        roots = self._symbolic.roots
        held = [form for value in shape.symbolic for form in forms_of(value)]
        live = frozenset[Symbol]().union(*map(roots, held))
        names: dict[Symbol, tuple[int, bool, int, int]] = {}
        for form in held:
            for symbol in form.terms:
                if symbol in live:
                    names.setdefault(symbol, (len(names), type(symbol) is Input, symbol.low, symbol.high))

        def named(form: Linear) -> Hashable:
            return tuple(
                (names.get(symbol, symbol), factor) for symbol, factor in form.terms.items()
            ), form.constant

        answers = [answer for node in state.nodes.values() for _, answer in node.answers]
        kept = live.union(*(roots(form) for answer in answers for form in forms_of(answer)))
        ranges = {form: known for form, known in state.path.ranges.items() if roots(form) <= kept}
        state.path = state.path._replace(ranges=ranges)
        relations = tuple(
            value.formula.relation
            for value in shape.symbolic
            if type(value) is Condition and type(value.formula) is Literal
        )
        facts = frozenset((named(form), known[:3]) for form, known in ranges.items() if roots(form) <= live)
        is_complete = not answers and not any(node.texts for node in state.nodes.values())
        # A search that has failed may fail again, so the path on which none has does not stand for it.
        return (tuple(map(named, held)), relations, facts, 0 in answers), is_complete


def _is_own_object(state: State, datum: Datum) -> bool:
    return any(
        to.node > 0 and state.nodes[to.node].storage is not Storage.OUTSIDE for to in pointers_of(datum)
    )


def _hazards(state: State) -> Iterator[Hashable]:
    """What could lead to a fault from here, by names that other paths share. None stands for getting here at all."""
    yield None
    path = state.path
    for number, cause in stakes.causes(state).items():
        node = state.nodes[number]
        if not stakes.is_spoiled(path.guesses, cause):
            yield node.ended_by or node.site, node.life, cause in path.guesses.decided
    for frame in (*state.callers, state.frame):
        for value, datum in frame.registers.items():
            address = state.nodes[datum.node].address if type(datum) is Pointer and datum.node > 0 else None
            known = path.ranges.get(address) if address else None
            if type(datum) is Null or (known and known.high == 0):
                yield value
