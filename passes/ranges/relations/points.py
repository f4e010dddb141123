"""What the guards on the way to each block and edge say, as inequalities between polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from passes.ir.instructions import Predicate
from passes.ir.module import Block
from passes.ir.types import IntType, PointerType
from passes.ir.values import Value, Zero
from passes.ranges.branches import Test
from passes.ranges.intervals.domain import ORDERS
from passes.ranges.intervals.guards import Place
from passes.ranges.relations.terms import Facts, Point
from solver.linear import Linear, Rule

if TYPE_CHECKING:
    from passes.ranges.relations.scope import Scope


class Points:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        entry = scope.flow.order[0]
        self._points = {Place(entry): Point((Place(entry),), (Facts(None, ()),))}

    def at(self, block: Block) -> Point:
        points, flow = self._points, self._scope.flow
        missing: list[Block] = []
        above = block
        while Place(above) not in points:
            missing.append(above)
            above = flow.dominator[above]
        for each in reversed(missing):
            source = self._scope.branches.only_way_into(each)
            facts = self.on_edge(source, each).facts if source else points[Place(flow.dominator[each])].facts
            points[Place(each)] = Point((Place(each),), facts)
        return points[Place(block)]

    def on_edge(self, source: Block, target: Block) -> Point:
        edge = Place(source, target)
        if edge not in self._points:
            tested = self.after(self._scope.branches.on_edge(source, target), self.at(source))
            self._points[edge] = Point((edge,), tested.facts)
        return self._points[edge]

    def after(self, tests: Iterable[Test], point: Point) -> Point:
        rules: list[Rule] = []
        live: list[Value] = []
        resolve = self._scope.memory.resolve
        for test in tests:
            if isinstance(resolve(test.left), Zero):
                test = test.mirrored()
            if not isinstance(resolve(test.right), Zero):
                rules += self._rules(test, point)
            elif test.predicate is Predicate.NE:
                live.append(resolve(test.left))
        return Point(point.places, (Facts(point.facts[0], rules, live),)) if rules or live else point

    def _rules(self, test: Test, point: Point) -> Iterator[Rule]:
        order = ORDERS.get(test.predicate)
        if (gap := self._gap(test, order.signed if order else None, point)) is None or not gap.terms:
            return
        if order:
            yield Rule((gap if order.below else -gap) - order.strictly)
        elif test.predicate is Predicate.EQ:
            yield from (Rule(gap), Rule(-gap))
        elif gap.constant % gap.stride() == 0:
            for side in (gap.tightened(), (-gap).tightened()):
                yield Rule(side - 1, side if point.interval(side)[0] < 0 else None)

    def _gap(self, test: Test, signed: bool | None, point: Point) -> Linear | None:
        """The right side less the left."""
        numbers, sides = self._scope.numbers, (test.left, test.right)
        if isinstance(test.left.type, PointerType):
            left, right = (self._scope.addresses.as_number(each, point) for each in sides)
            return None if signed else right - left
        if not isinstance(test.left.type, IntType):
            return None
        if signed is None:
            signed = all(number.signed for number in map(numbers.number, sides) if number.form.terms)
        left, right = (numbers.view(each, signed, point) for each in sides)
        return right - left
