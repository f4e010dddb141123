"""The shape of a function's loops, and what becomes of a loop that counts to a constant.

Two iterations would never leave such a loop, and the code after it would go unseen. So a short one runs in
full, and a long one is shortened: after two iterations its counter jumps to the end.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from passes.analysis.cfg import Loop, control_flow
from passes.analysis.graph import reachable
from passes.checks.threads.events import Event, Free, Read, Signal, Start
from passes.checks.threads.integers import compare
from passes.ir.instructions import (
    Binary,
    BinaryOp,
    Branch,
    Call,
    Cast,
    Compare,
    Instruction,
    Phi,
    Store,
)
from passes.ir.module import Block, Function
from passes.ir.values import Value
from solver.terms import TRUE, Op, Term, number


@dataclass
class Region:
    """A function's body or a loop's, with each loop inside it as one item."""

    items: list[Block | Loop] = field(default_factory=list)
    outliving: dict[Instruction, None] = field(default_factory=dict)
    """The values of a loop that are used after it."""
    tests: list[tuple[Compare, bool]] = field(default_factory=list)
    """The comparisons that can end a loop, each with the result that lets it go on."""


@lru_cache(maxsize=1024)
def regions(function: Function) -> dict[Loop | None, Region]:
    flow = control_flow(function)
    found: dict[Loop | None, Region] = {loop: Region() for loop in (None, *flow.loops.values())}
    for block in flow.order:
        loop = flow.innermost_loop.get(block)
        found[loop].items.append(block)
        if loop and loop.header is block:
            found[loop.parent].items.append(loop)
        if loop:
            found[loop].tests += _tests(block, loop)
        for user in block.instructions if flow.loops else ():
            for position, value in enumerate(user.operands):
                if isinstance(value, Instruction):
                    where = user.sources[position] if isinstance(user, Phi) else block
                    home = flow.innermost_loop.get(value.block)
                    while home and where not in home.blocks:
                        found[home].outliving[value] = None
                        home = home.parent
    return found


def _tests(block: Block, loop: Loop) -> list[tuple[Compare, bool]]:
    branch = block.terminator
    stays = [target in loop.blocks for target in branch.targets]
    if not isinstance(branch, Branch) or all(stays):
        return []
    conditions = reachable(branch.operands, lambda value: value.operands if isinstance(value, Phi) else ())
    return [(test, stays[0]) for test in conditions if isinstance(test, Compare)]


def only_tests(item: Block | Loop) -> bool:
    return isinstance(item, Block) and not any(isinstance(each, Store | Call) for each in item.instructions)


class Iteration(NamedTuple):
    phis: list[Term]
    """At its start."""
    compared: list[tuple[Term | None, Term | None]]
    """The operands of each of the loop's tests."""
    events: list[Event]

    @property
    def only_fills(self) -> bool:
        """It frees nothing, and does not deal with other threads except by taking locks."""
        return not any(isinstance(event, Free | Start | Signal | Read) for event in self.events)

    @property
    def may_count(self) -> bool:
        return any(all(term and term.op is Op.NUMBER for term in operands) for operands in self.compared)


class Count(NamedTuple):
    trips: int
    counter: Value
    step: int


def count(loop: Loop, region: Region, first: Iteration, second: Iteration) -> Count | None:
    """How often the loop runs, if its first two iterations show a counter that nears a constant."""
    for (test, goes_on), before, after in zip(region.tests, first.compared, second.compared, strict=True):
        known = [term.low for term in (*before, *after) if term and term.op is Op.NUMBER]
        if len(known) < 4 or (known[0] == known[2]) == (known[1] == known[3]):
            continue
        side = int(known[0] == known[2])
        if not _only_adds(test.operands[side], loop):
            continue
        start, bound, step = known[side], known[1 - side], known[side + 2] - known[side]
        nearest = (bound - start) // step
        for trips in range(max(nearest, 2), nearest + 2):
            operands = [number(start + trips * step), number(bound)][:: -1 if side else 1]
            if (compare(test.predicate, operands[0], operands[1], test.operands[0].type) is TRUE) != goes_on:
                return Count(trips, test.operands[side], step)
    return None


def _only_adds(counter: Value, loop: Loop) -> bool:
    """Two values do not tell a counter that doubles from one that adds."""

    def made_from(value: Value) -> list[Value]:
        inside = isinstance(value, Binary | Cast | Phi) and value.block in loop.blocks
        return value.operands if inside and isinstance(value, Instruction) else []

    steps = (each for each in reachable([counter], made_from) if isinstance(each, Binary))
    return all(step.op in (BinaryOp.ADD, BinaryOp.SUB) or step.block not in loop.blocks for step in steps)
