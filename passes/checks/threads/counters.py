"""Lets a shared counter start further on than two rounds of a loop can take it.

In `if (next < 1000) results[next++] = ...` the race shows only once `next` is 999. If other threads only ever
step a variable, and do so in a loop, then a run is still a run with all its values moved on by one amount.
"""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.cfg import control_flow
from passes.checks.threads.events import Event, Read, Use, Write
from passes.checks.threads.objects import Loaded, limits
from passes.checks.threads.order import may_be_parallel
from solver.substitution import Substitution
from solver.terms import Term, Variable, add, all_of, any_of, split


class HeadStart(NamedTuple):
    amount: Variable
    reads: list[Read]
    """Of the counter, in all threads."""
    steps: list[Write]

    def moved(self) -> Substitution:
        return Substitution({read.value: add(read.value, self.amount) for read in self.reads})

    def condition(self, use: Use, outside: Term) -> Term:
        """The access is out of bounds, and the tests before it and before some step still pass."""
        move = self.moved()
        stepped = any_of(*(all_of(step.guard.term, move(step.guard.term)) for step in self.steps))
        return all_of(move(outside), move(use.guard.term), stepped)


def head_start(read: Read, shared_reads: list[Read]) -> HeadStart | None:
    steps = [write for write in read.sources if may_be_parallel(write, read)]
    amounts = [amount for write in steps if (amount := step_of(write)) is not None]
    if len(amounts) < len(steps) or not any(map(_is_repeated, steps)) or len(read.places) != 1:
        return None
    low, high = limits(read.type)
    ahead = Variable(low // 2 if min(amounts) < 0 else 0, high // 2 if max(amounts) > 0 else 0)
    return HeadStart(ahead, [each for each in shared_reads if each.places == read.places], steps)


def step_of(write: Write) -> int | None:
    """The amount, if the write adds a constant to what was there."""
    old, amount = split(write.value)
    return amount if isinstance(old, Loaded) and old.read.places == write.places else None


def _is_repeated(event: Event) -> bool:
    blocks = [each.block for each in (*event.calls, event.instruction)]
    return any(block in control_flow(block.function).innermost_loop for block in blocks)
