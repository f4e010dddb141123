"""The calls that have no bearing on the accesses of the function which makes them, and need not be followed for those.

while (*p) put(out, *p++);     // `put` has no say in where `p` goes
"""

from __future__ import annotations

from functools import cache

from passes.analysis.addresses import root_of
from passes.analysis.contracts.spans import holder_at
from passes.checks.paths.execution.unfollowed import Unfollowed
from passes.checks.paths.plan import Plan
from passes.ir.instructions import Call, Load, Unreachable
from passes.ir.module import Function
from passes.ir.types import PointerType


class Asides:
    def __init__(self, plan: Plan, unfollowed: Unfollowed) -> None:
        self._plan = plan
        self._unfollowed = unfollowed
        self.of = cache(self._of)

    def _of(self, function: Function) -> frozenset[Call]:
        """A small function's calls may bear on its callers' accesses."""
        if self._plan.is_small(function):
            return frozenset()
        effects, deciding = self._unfollowed.effects, self._plan.deciding(function)
        loads = [each for each in deciding if isinstance(each, Load)]
        holders = sum({effects.bit(holder_at(each.pointer, each.type)) for each in loads})
        unnamed = (each.pointer for each in loads if not effects.bit(holder_at(each.pointer, each.type)))
        roots = {*map(root_of, unnamed), *self._plan.buffers(function)}
        used = {operand for each in function.instructions() for operand in each.operands}

        def is_aside(call: Call, callee: Function) -> bool:
            filled = (
                root_of(each)
                for position, each in enumerate(call.arguments)
                if isinstance(each.type, PointerType) and self._unfollowed.may_fill(call, position)
            )
            is_apart = call not in used and not effects.of(call).writes & holders and roots.isdisjoint(filled)
            return is_apart and not self._may_not_return(callee)

        calls = (each for each in function.instructions() if type(each) is Call)
        return frozenset(
            each for each in calls if (callee := self._plan.followed(each)) and is_aside(each, callee)
        )

    def _may_not_return(self, function: Function) -> bool:
        return any(
            type(each) is Unreachable or (type(each) is Call and self._unfollowed.gives_up(each))
            for each in function.instructions()
        )
