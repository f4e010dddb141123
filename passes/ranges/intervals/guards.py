"""Gives an integer a new version wherever a branch has tested it, as SSA does wherever it is assigned.

if (c != 1 && c != 3) return;    // two edges with one version each, and their union where they meet
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from passes.analysis.graph import reachable
from passes.analysis.memory.cells import varies
from passes.analysis.memory.ssa import Memory
from passes.ir.instructions import Binary, BinaryOp, Cast, CastOp, Phi, Predicate
from passes.ir.module import Block
from passes.ir.types import IntType
from passes.ir.values import Constant, ConstantInt, Value
from passes.ranges.branches import Branches, Test
from passes.ranges.intervals import domain
from passes.ranges.intervals.domain import ORDERS, Range
from passes.ranges.intervals.solving import Node

MAX_STEPS = 4
_BELOW = (Predicate.SLT, Predicate.ULT)


class Place(NamedTuple):
    """Inside a block, or on its edge to another."""

    block: Block
    target: Block | None = None


Step = Cast | Binary
"""An operation that can be undone, so that a test of its result says as much about its operand."""


class _Guard(NamedTuple):
    test: Test
    steps: tuple[Step, ...]
    """From the guarded value to the left side of the test."""
    unless: Range | None = None
    """The test holds, or the value is this."""


def as_step(value: Value) -> Step | None:
    if type(value) is Cast:
        return value if value.op in (CastOp.SEXT, CastOp.ZEXT) else None
    if type(value) is Binary and value.op in (BinaryOp.ADD, BinaryOp.SUB):
        return value if type(value.operands[1]) is ConstantInt else None
    return None


def drift_of(value: Value) -> int:
    """1 if it adds a positive constant to its operand, -1 if it takes one away, else 0."""
    step = as_step(value)
    amount = (
        _amount(step).signed[0] * (1 if step.op is BinaryOp.ADD else -1) if isinstance(step, Binary) else 0
    )
    return (amount > 0) - (amount < 0)


def after_step(step: Step, value: Range) -> Range:
    if isinstance(step, Cast):
        return domain.cast(step.op, value, bits_of(step))
    return domain.binary(step.op, value, _amount(step), step.no_signed_wrap)


def _before_step(step: Step, value: Range) -> Range | None:
    if isinstance(step, Cast):
        return domain.before_extension(value, step.op is CastOp.SEXT, bits_of(step.operands[0]))
    return domain.binary(BinaryOp.SUB if step.op is BinaryOp.ADD else BinaryOp.ADD, value, _amount(step))


def _amount(step: Binary) -> Range:
    amount = step.operands[1]
    assert isinstance(amount, ConstantInt)
    return domain.wrapped(amount.signed, amount.signed, amount.type.bits)


def bits_of(value: Value) -> int:
    assert isinstance(value.type, IntType)
    return value.type.bits


class Versions:
    def __init__(self, memory: Memory, branches: Branches, node_at: Callable[[Value, Place], Node]) -> None:
        self._memory = memory
        self._flow = memory.flow
        self._branches = branches
        self._node_at = node_at
        self._guards: dict[Value, dict[Place, list[_Guard]]] = {}
        self._changes: dict[Value, dict[Block, None]] = {}
        self._versions: dict[tuple[Value, Place], Node] = {}
        for source in self._flow.order:
            for target in self._flow.successors[source]:
                for test in branches.on_edge(source, target):
                    if isinstance(test.left.type, IntType):
                        self._file(test, Place(source, target), memory)
                        self._file(test.mirrored(), Place(source, target), memory)

    def _file(self, test: Test, edge: Place, memory: Memory) -> None:
        value, steps = memory.resolve(test.left), tuple[Step, ...]()
        while not isinstance(value, Constant):
            self._guards.setdefault(value, {}).setdefault(edge, []).append(_Guard(test, steps))
            if len(steps) == MAX_STEPS or (step := as_step(value)) is None:
                return
            value, steps = memory.resolve(step.operands[0]), (step, *steps)

    def at(self, value: Value, place: Place, defined: Node) -> Node:
        """`defined` stands for the value where nothing has tested it."""
        if value not in self._guards:
            return defined
        if (version := self._versions.get((value, place))) is None:
            version = self._versions[value, place] = self._find(value, place, defined)
        return version

    def _find(self, value: Value, place: Place, defined: Node) -> Node:
        block, flow = place.block, self._flow
        if place.target is not None:
            guards = self._guards[value].get(place)
            return (
                self._guarded(value, block, guards, defined)
                if guards
                else self.at(value, Place(block), defined)
            )
        changes = self._changing_blocks(value)
        while block not in changes:
            if block not in flow.dominator:
                return defined
            block = flow.dominator[block]
        if block is not place.block:
            return self.at(value, Place(block), defined)
        loop = flow.loops.get(block)
        sources = loop.entries if loop else flow.predecessors[block]
        return Node(defined.bits, lambda: (self.at(value, Place(each, block), defined) for each in sources))

    def _changing_blocks(self, value: Value) -> dict[Block, None]:
        """Those that a guarded edge enters, and the joins beyond. What a way round a loop adds is left out."""
        if value not in self._changes:
            flow = self._flow
            entered = (edge.target for edge in self._guards[value] if edge.target is not None)
            found = reachable(entered, flow.frontiers.__getitem__)
            self._changes[value] = {each: None for each in found if each not in flow.irreducible}
        return self._changes[value]

    def _guarded(self, value: Value, source: Block, guards: list[_Guard], defined: Node) -> Node:
        guards = [*guards, *(x for each in guards for x in self._stopped_short(value, each))]
        others = [self._node_at(each.test.right, Place(source)) for each in guards]
        node = Node(
            defined.bits, lambda: [self.at(value, Place(source), defined), *others], partial(_refined, guards)
        )
        node.stops_at = [
            x for x, each in zip(others, guards, strict=True) if each.test.predicate not in ORDERS
        ]
        return node

    def _stopped_short(self, counter: Value, guard: _Guard) -> Iterator[_Guard]:
        """After `for (i = 0; i < n; i++)`, `i != n` means `i < n`, unless the loop never ran."""
        flow, resolve = self._flow, self._memory.resolve
        loop = flow.loops.get(counter.block) if isinstance(counter, Phi) else None
        if loop is None or guard.steps or guard.test.predicate is not Predicate.NE:
            return
        assert isinstance(counter, Phi)
        limit, (start, *others) = resolve(guard.test.right), {counter.incoming(x) for x in loop.entries}
        if others or not isinstance(start, ConstantInt) or varies(limit, loop.blocks):
            return
        if not all(_adds_one(counter.incoming(each), counter) for each in loop.latches):
            return
        for (source, target), guards in self._guards[counter].items():
            if (
                target
                and self._branches.only_way_into(target) is source
                and all(flow.dominates(target, x) for x in loop.latches)
            ):
                for test, steps, _ in guards:
                    if not steps and test.predicate in _BELOW and resolve(test.right) is limit:
                        yield _Guard(test, (), domain.wrapped(start.signed, start.signed, start.type.bits))


def _adds_one(value: Value, counter: Phi) -> bool:
    step = as_step(value)
    is_sum = isinstance(step, Binary) and step.op is BinaryOp.ADD and step.operands[0] is counter
    return is_sum and isinstance(step, Binary) and _amount(step).unsigned == (1, 1)


def _refined(guards: list[_Guard], value: Range, *others: Range) -> Range | None:
    for (test, steps, unless), other in zip(guards, others, strict=True):
        stages = [value]
        for step in steps:
            stages.append(after_step(step, stages[-1]))
        kept = domain.satisfying(stages.pop(), test.predicate, other)
        for step in reversed(steps):
            kept = kept and _before_step(step, kept)
            kept = kept and domain.meet(kept, stages.pop())
        if unless and (exception := domain.meet(value, unless)):
            kept = domain.hull(kept, exception) if kept else exception
        if kept is None:
            return None
        value = kept
    return value
