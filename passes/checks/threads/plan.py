"""Which calls are worth following.

One that starts, waits for or wakes a thread always is, and so is one that may return with a lock taken or
given up. Any other is followed if it is cheap enough for the effort, and is otherwise summarised.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from passes.analysis.cfg import Loop, control_flow
from passes.analysis.graph import components, reachable
from passes.analysis.program import Program
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.models.model import Action, Model

SUMMARY_COST = 8
HOPELESS_COST = 25_000
NOTABLE_FACTOR = 4
"""A function that locks or frees may cost this many times more than others."""


class Effort(NamedTuple):
    max_cost: int
    """Of a call that is followed, in instructions once it is unrolled."""
    repeats: bool
    """Recursion, and loops that order no threads, get their second round."""
    all_contexts: bool
    """A start that several chains of calls reach is followed from each, not only from the first."""


EFFORTS = (Effort(4000, True, True), Effort(200, False, True), Effort(40, False, False))
"""The next one applies when a thread runs out of steps."""

_LOCAL_ACTIONS = (Action.LOCK, Action.UNLOCK, Action.SET_COUNT, Action.ONCE)


class Plan:
    def __init__(self, program: Program) -> None:
        self._program = program
        definitions = program.module.definitions()
        self._order = components(definitions, program.calls.callees.__getitem__)
        self._models = [
            (function, model)
            for function in definitions
            for call in function.instructions()
            if type(call) is Call and (model := program.library.lookup(call))
        ]
        self.starting = self._doing(Action.START)
        """The functions that may start a thread."""
        locking, unlocking = self._doing(Action.LOCK), self._doing(Action.UNLOCK)
        ordering = self._calling(lambda model: bool(model.sync and model.sync.action not in _LOCAL_ACTIONS))
        self.essential = ordering.keys() | (locking.keys() ^ unlocking.keys())
        self._freeing = self._calling(lambda model: model.frees is not None)
        self._notable = locking.keys() | self._freeing.keys()
        self._followed: dict[Effort, dict[Function, int]] = {}

    def _doing(self, action: Action) -> dict[Function, None]:
        return self._calling(lambda model: model.sync is not None and model.sync.action is action)

    def _calling(self, wanted: Callable[[Model], bool]) -> dict[Function, None]:
        """The functions that call such a library function, directly or not."""
        callers = self._program.calls.callers
        direct = [function for function, model in self._models if wanted(model)]
        return reachable(direct, lambda function: [call.block.function for call in callers[function]])

    def may_free(self, loop: Loop) -> bool:
        calls = [each for block in loop.blocks for each in block.instructions if type(each) is Call]
        models = filter(None, map(self._program.library.lookup, calls))
        return any(call.callee in self._freeing for call in calls) or any(m.frees is not None for m in models)

    def efforts(self, entry: Function) -> list[Effort]:
        """Without those that would plainly run out of steps."""
        return [each for each in EFFORTS[:-1] if self._costs(each).get(entry, 0) <= HOPELESS_COST] + [
            EFFORTS[-1]
        ]

    def follows(self, function: Function, effort: Effort) -> bool:
        return function in self._costs(effort)

    def _costs(self, effort: Effort) -> dict[Function, int]:
        """Of the functions that are followed."""
        if effort not in self._followed:
            costs = self._followed[effort] = {}
            for component in self._order:
                for function in component:
                    cost = _cost(function, costs, effort)
                    limit = effort.max_cost * (NOTABLE_FACTOR if function in self._notable else 1)
                    cheap = cost * len(component) ** 2 <= limit and (
                        effort.repeats or not function.never_returns
                    )
                    if cheap or function in self.essential:
                        costs[function] = cost
        return self._followed[effort]


def _cost(function: Function, costs: dict[Function, int], effort: Effort) -> int:
    flow, total = control_flow(function), 0
    for block in flow.order:
        callees = [each.callee for each in block.instructions if type(each) is Call]
        cost = len(block.instructions) + sum(
            costs.get(f, SUMMARY_COST) for f in callees if isinstance(f, Function) and f.blocks
        )
        loop = flow.innermost_loop.get(block)
        while loop and effort.repeats:
            cost, loop = 2 * cost, loop.parent
        total += cost
    return total
