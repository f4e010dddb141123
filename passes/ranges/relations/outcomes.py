"""What a small function's result says about its arguments, for the callers that test it.

static int fits(int i, int n) { return i >= 0 && i < n; }    // not 0: i >= 0, n - i - 1 >= 0
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from passes.ir.instructions import Phi, Predicate, Return, Select
from passes.ir.types import BOOL
from passes.ir.values import ConstantInt, Value, Zero
from passes.ranges.branches import Test, tested_flag
from passes.ranges.intervals.domain import satisfying, wrapped
from passes.ranges.relations.calls import is_given
from passes.ranges.relations.terms import Point, terms_of
from solver.linear import Linear

if TYPE_CHECKING:
    from passes.ranges.relations.scope import Scope

MAX_INSTRUCTIONS = 120
MAX_WAYS = 16


class Outcomes:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._implied: dict[tuple[Predicate, Value], Sequence[Linear]] = {}

    def implied_by(self, predicate: Predicate, other: ConstantInt | Zero) -> Sequence[Linear]:
        """Forms of the arguments that are not negative when the result compares so with the constant."""
        scope, key = self._scope, (predicate, other)
        if key not in self._implied:
            self._implied[key] = ()
            if scope.program.size_of(scope.function) <= MAX_INSTRUCTIONS:
                self._implied[key] = list(self._common(self._ways(predicate, other)))
        return self._implied[key]

    def _ways(self, predicate: Predicate, other: Value) -> list[Point]:
        """One for each way to return such a result."""
        scope, points, found = self._scope, self._scope.points, list[Point]()
        exits = (block for block in scope.flow.order if type(block.terminator) is Return)
        pending = [(Test(x.terminator.operands[0], predicate, other), x, points.at(x)) for x in exits]
        for test, block, point in pending:
            if flag := tested_flag(test):
                test = Test(flag, test.predicate, scope.program.module.layout.constant(BOOL, 0))
            if self._is_join(merge := test.left) and len(pending) < MAX_WAYS:
                assert isinstance(merge, Phi | Select)
                pending += [
                    (test._replace(left=x), block, point.beside(at)) for x, at in scope.ways_into(merge)
                ]
            elif not _never_holds(test):
                found.append(point.beside(points.after(scope.branches.implied_by(test), block)))
        return found

    def _is_join(self, value: Value) -> bool:
        flow = self._scope.flow
        if isinstance(value, Phi):
            return value.block not in flow.loops and value.block not in flow.irreducible
        return isinstance(value, Select)

    def _common(self, ways: list[Point]) -> Iterator[Linear]:
        is_plain, entry = self._scope.prover.is_plain, self._scope.points.at(self._scope.flow.order[0])
        for form in dict.fromkeys(each for way in ways for each in way.inequalities()):
            holds = all(map(is_given, terms_of(form))) and all(is_plain(form, way) for way in ways)
            if holds and not is_plain(form, entry):
                yield form


def _never_holds(test: Test) -> bool:
    left, predicate, right = test
    if isinstance(left, ConstantInt) and isinstance(right, ConstantInt):
        one, other = (wrapped(each.signed, each.signed, each.type.bits) for each in (left, right))
        return satisfying(one, predicate, other) is None
    return isinstance(left, Zero) and isinstance(right, Zero) and predicate is Predicate.NE
