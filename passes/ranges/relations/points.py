"""What the guards on the way to each block and edge say, as inequalities between polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from passes.ir.instructions import Cast, Load, Predicate
from passes.ir.module import Block
from passes.ir.types import IntType, PointerType
from passes.ir.values import ConstantInt, Value, Zero
from passes.ranges.branches import Test
from passes.ranges.intervals.domain import ORDERS, satisfying, wrapped
from passes.ranges.intervals.guards import Place, as_step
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
        live: dict[Value, bool] = {}
        resolve = self._scope.memory.resolve
        for test in tests:
            if isinstance(resolve(test.left), Zero):
                test = test.mirrored()
            if not isinstance(resolve(test.right), Zero):
                rules += self._rules(test, point)
                rules += self._short_of_terminator(test)
            elif test.predicate not in ORDERS:
                live[resolve(test.left)] = test.predicate is Predicate.NE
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

    def _short_of_terminator(self, test: Test) -> Iterator[Rule]:
        """A character that is not zero is not the one that ends its string."""
        addresses, character, right = self._scope.addresses, test.left, test.right
        while isinstance(character, Cast) and as_step(character):
            character = character.operands[0]
        if not isinstance(character, Load) or character.type.size != 1 or not isinstance(right, ConstantInt):
            return
        zero, other = (wrapped(each, each, right.type.bits) for each in (0, right.signed))
        if satisfying(zero, test.predicate, other) is not None:
            return
        if (
            end := addresses.terminator(root := self._scope.memory.place(character.pointer).root)
        ) is not None:
            address = addresses.of(character.pointer)
            if address.base.value is root and address.unless_null is None:
                yield Rule(end - address.offset - 1, end - address.offset)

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
