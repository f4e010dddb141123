"""How much a loop's variable changes from one iteration to the next, read off the instructions between."""

from __future__ import annotations

from math import gcd

from passes.analysis.cfg import Loop
from passes.analysis.displacements import displacement
from passes.analysis.memory.cells import MemoryPhi, varies
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.loops import Step
from passes.analysis.symbolic.terms.unknowns import HUGE
from passes.ir.arithmetic import bits_of
from passes.ir.instructions import Binary, BinaryOp, Cast, CastOp, GetElementPointer, Instruction, Phi, Select
from passes.ir.types import IntType, StructType
from passes.ir.values import Value
from passes.limits import MAX_OPERAND_DEPTH, MAX_STEP_VISITS
from solver.linear import ZERO, Linear


def _known(form: Linear) -> Step:
    low, high = form.interval()
    return Step(form, max(low, -HUGE), min(high, HUGE), gcd(form.stride(), form.constant))


_NONE = _known(ZERO)
_WRAPPING = Step(ZERO, 0, 0, 0, exact=False)


class Steps:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._steps: dict[Value, Step | None] = {}

    def of(self, phi: Phi | MemoryPhi) -> Step | None:
        """None if some way round sets the variable to anything but itself plus an amount."""
        if phi not in self._steps:
            self._steps[phi] = None
            loop = self._evaluator.flow.loops[phi.block]
            walk = _Walk(self._evaluator, self, phi, loop)
            self._steps[phi] = walk.any_of(
                [self._evaluator.memory.incoming(phi, latch) for latch in loop.latches]
            )
        return self._steps[phi]


class _Walk:
    def __init__(self, evaluator: Evaluation, steps: Steps, phi: Phi | MemoryPhi, loop: Loop) -> None:
        self._evaluator = evaluator
        self._memory = evaluator.memory
        self._steps = steps
        self._phi = phi
        self._loop = loop
        self._found: dict[Value, Step | None] = {phi: _NONE}

    def any_of(self, values: list[Value]) -> Step | None:
        joined = None
        for value in values:
            step = self._to(value)
            if step is None:
                return None
            joined = step if joined is None else joined.either(step)
        return joined

    def _to(self, value: Value) -> Step | None:
        value = self._memory.resolve(value)
        if value not in self._found:
            self._found[value] = None
            if len(self._found) < MAX_STEP_VISITS and varies(value, self._loop.blocks):
                self._found[value] = self._follow(value)
        return self._found[value]

    def _follow(self, value: Value) -> Step | None:
        if isinstance(value, Binary) and value.op in (BinaryOp.ADD, BinaryOp.SUB):
            left, right = value.operands
            for chain, other in ((left, right), (right, left))[: 1 + (value.op is BinaryOp.ADD)]:
                if step := self._to(chain):
                    step = step.plus(self._amount(other).times(1 if value.op is BinaryOp.ADD else -1))
                    return step if value.no_signed_wrap else step.plus(_WRAPPING)
        elif isinstance(value, GetElementPointer):
            step = (
                self._to(value.base)
                if len(value.operands) == 2 or not isinstance(value.source, StructType)
                else None
            )
            for index in displacement(value).indices:
                step = step and step.plus(self._amount(index.value).times(index.stride))
            return step and step.plus(_known(ZERO + value.offset))
        elif isinstance(value, Cast) and value.op in (CastOp.SEXT, CastOp.ZEXT, CastOp.TRUNC):
            step = self._to(value.operands[0]) if bits_of(value) >= bits_of(self._phi) else None
            return step and step.plus(_WRAPPING)
        elif isinstance(value, Select):
            return self.any_of(value.operands[1:])
        elif isinstance(value, Phi | MemoryPhi) and value.block is not self._loop.header:
            return self._through_join(value)
        return None

    def _through_join(self, phi: Phi | MemoryPhi) -> Step | None:
        paths = self._evaluator.paths
        if phi.block not in self._loop.blocks or not paths.can_tell_ways(phi.block):
            return None
        entering = self.any_of([self._memory.incoming(phi, source) for source in paths.ways_into(phi.block)])
        if entering is None or phi.block not in self._evaluator.flow.loops:
            return entering
        inner = self._steps.of(phi)
        return inner and entering.plus(inner.repeated())

    def _amount(self, value: Value) -> Step:
        value = self._memory.resolve(value)
        if self._is_predictable(value, 0):
            return _known(self._evaluator.integers.view(value, True))
        if isinstance(value, Cast) and value.op is CastOp.SEXT:
            return self._amount(value.operands[0])
        if isinstance(value, Cast) and value.op is CastOp.ZEXT:
            return Step(None, 0, (1 << bits_of(value.operands[0])) - 1, 1)
        if isinstance(value, Select) and all(self._is_predictable(arm, 0) for arm in value.operands[1:]):
            return self._amount(value.operands[1]).either(self._amount(value.operands[2]))
        return Step(None, -HUGE, HUGE, 1)

    def _is_predictable(self, value: Value, depth: int) -> bool:
        """Whether it is made of what the loop leaves alone, and of variables with a constant step."""
        value = self._memory.resolve(value)
        if not varies(value, self._loop.blocks):
            return True
        if isinstance(value, Phi) and value.block is self._loop.header and isinstance(value.type, IntType):
            step = self._steps.of(value)
            return step is not None and step.form is not None
        pure = isinstance(value, Binary | Cast | GetElementPointer) and depth < MAX_OPERAND_DEPTH
        return (
            pure
            and isinstance(value, Instruction)
            and all(self._is_predictable(x, depth + 1) for x in value.operands)
        )
