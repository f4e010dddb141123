"""The comparisons that hold on each edge of a function, for both the intervals and the relations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from passes.analysis.memory.ssa import Memory
from passes.ir.instructions import Binary, BinaryOp, Branch, Call, Cast, CastOp, Compare, Predicate, Switch
from passes.ir.layout import DataLayout
from passes.ir.module import Block
from passes.ir.types import BOOL, IntType
from passes.ir.values import ConstantInt, Value
from passes.ranges.intervals.domain import ORDERS, Order

MAX_NESTING = 6
MAX_EXCLUDED_CASES = 8

_BY_ORDER = {order: predicate for predicate, order in ORDERS.items()}


class Test(NamedTuple):
    left: Value
    predicate: Predicate
    right: Value

    def negated(self) -> Test:
        if (order := ORDERS.get(self.predicate)) is None:
            return self._replace(predicate=Predicate.NE if self.predicate is Predicate.EQ else Predicate.EQ)
        return self._replace(predicate=_BY_ORDER[Order(order.signed, not order.below, not order.strictly)])

    def mirrored(self) -> Test:
        order = ORDERS.get(self.predicate)
        predicate = _BY_ORDER[order._replace(below=not order.below)] if order else self.predicate
        return Test(self.right, predicate, self.left)


class Branches:
    def __init__(self, memory: Memory, layout: DataLayout) -> None:
        self._memory = memory
        self._layout = layout
        self._tests: dict[Block, dict[Block, list[Test]]] = {}

    def on_edge(self, source: Block, target: Block) -> list[Test]:
        if source not in self._tests:
            self._tests[source] = self._leaving(source)
        return self._tests[source].get(target, [])

    def only_way_into(self, block: Block) -> Block | None:
        """The one predecessor, apart from those that close a loop. The tests of its edge hold in the whole block."""
        flow = self._memory.flow
        loop = flow.loops.get(block)
        sources = loop.entries if loop else flow.predecessors[block]
        return sources[0] if len(sources) == 1 else None

    def given(self, condition: Value, holds: bool, nesting: int = 0) -> Iterator[Test]:
        condition = self._memory.resolve(condition)
        if isinstance(condition, Compare):
            test = Test(condition.operands[0], condition.predicate, condition.operands[1])
            yield from self.implied_by(test if holds else test.negated(), nesting)
        elif isinstance(condition, Call):
            yield Test(condition, Predicate.NE if holds else Predicate.EQ, self._layout.constant(BOOL, 0))
        elif isinstance(condition, Binary) and nesting < MAX_NESTING:
            left, right = condition.operands
            if condition.op is (BinaryOp.AND if holds else BinaryOp.OR):
                yield from self.given(left, holds, nesting + 1)
                yield from self.given(right, holds, nesting + 1)
            elif condition.op is BinaryOp.XOR and isinstance(right, ConstantInt):
                yield from self.given(left, holds != bool(right.unsigned), nesting + 1)

    def implied_by(self, test: Test, nesting: int = 0) -> Iterator[Test]:
        """The test itself, and those that it holds a flag of."""
        yield test
        if (flag := tested_flag(test)) and nesting < MAX_NESTING:
            yield from self.given(flag, test.predicate is Predicate.NE, nesting + 1)

    def _leaving(self, source: Block) -> dict[Block, list[Test]]:
        exit = source.terminator
        if isinstance(exit, Branch) and exit.targets[0] is not exit.targets[1]:
            return {
                target: list(self.given(exit.operands[0], holds))
                for target, holds in zip(exit.targets, (True, False), strict=True)
            }
        return self._cases(exit) if isinstance(exit, Switch) else {}

    def _cases(self, switch: Switch) -> dict[Block, list[Test]]:
        value, default = switch.operands[0], switch.targets[0]
        width = value.type
        assert isinstance(width, IntType)
        taken: dict[Block, list[int]] = {}
        for case, target in zip(switch.cases, switch.targets[1:], strict=True):
            if target is not default:
                taken.setdefault(target, []).append(self._layout.constant(width, case).signed)

        def test(predicate: Predicate, case: int) -> Test:
            return Test(value, predicate, self._layout.constant(width, case))

        tests = {
            target: [test(Predicate.SGE, min(cases)), test(Predicate.SLE, max(cases))]
            if cases[1:]
            else [test(Predicate.EQ, cases[0])]
            for target, cases in taken.items()
        }
        excluded = sorted(case for cases in taken.values() for case in cases)
        tests[default] = [test(Predicate.NE, case) for case in excluded[:MAX_EXCLUDED_CASES]]
        return tests


def tested_flag(test: Test) -> Value | None:
    """The truth value, widened or not, that it compares with zero."""
    flag = test.left
    while isinstance(flag, Cast) and flag.op in (CastOp.ZEXT, CastOp.SEXT):
        flag = flag.operands[0]
    is_zero = isinstance(test.right, ConstantInt) and not test.right.unsigned
    return flag if flag.type is BOOL and is_zero and test.predicate not in ORDERS else None
