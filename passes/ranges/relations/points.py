"""What the guards on the way to each block and edge say, as inequalities between polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from passes.ir.instructions import Cast, Load, Predicate, Select
from passes.ir.module import Block
from passes.ir.types import IntType, PointerType
from passes.ir.values import ConstantInt, Value, Zero
from passes.ranges.branches import Test
from passes.ranges.intervals.domain import ORDERS, satisfying, wrapped
from passes.ranges.intervals.guards import Place, as_step
from passes.ranges.relations.terms import Facts, Point, terms_of
from solver.linear import Linear, Rule

if TYPE_CHECKING:
    from passes.ranges.relations.scope import Scope


class Points:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._facts: dict[Block, tuple[Facts, ...]] = {scope.flow.order[0]: (Facts(None, ()),)}
        self._points: dict[Place, Point] = {}
        self._choosing: dict[tuple[Block, Value, bool], Point] = {}

    def at(self, block: Block) -> Point:
        place = Place(block)
        if place not in self._points:
            self._points[place] = Point((place,), lambda: self._facts_in(block))
        return self._points[place]

    def on_edge(self, source: Block, target: Block) -> Point:
        edge, tests = Place(source, target), self._scope.branches.on_edge
        if edge not in self._points:
            self._points[edge] = Point((edge,), lambda: self._after(tests(source, target), source))
        return self._points[edge]

    def choosing(self, select: Select, holds: bool) -> Point:
        """Two selects share these points only if they share their condition."""
        block, condition, tests = select.block, select.operands[0], self._scope.branches.given
        if (key := (block, condition, holds)) not in self._choosing:
            self._choosing[key] = self.after(tests(condition, holds), block)
        return self._choosing[key]

    def after(self, tests: Iterable[Test], block: Block) -> Point:
        return Point((Place(block),), lambda: self._after(list(tests), block))

    def _facts_in(self, block: Block) -> tuple[Facts, ...]:
        facts, dominator = self._facts, self._scope.flow.dominator
        missing: list[Block] = []
        above = block
        while above not in facts:
            missing.append(above)
            above = dominator[above]
        for each in reversed(missing):
            source = self._scope.branches.only_way_into(each)
            facts[each] = self.on_edge(source, each).facts if source else facts[dominator[each]]
        return facts[block]

    def _after(self, tests: Iterable[Test], block: Block) -> tuple[Facts, ...]:
        point = self.at(block)
        before = point.facts
        rules: list[Rule] = []
        live: dict[Value, bool] = {}
        resolve = self._scope.memory.resolve
        for test in tests:
            if isinstance(resolve(test.left), Zero):
                test = test.mirrored()
            rules += map(Rule, self._scope.calls.implied_by(test))
            if not isinstance(resolve(test.right), Zero):
                rules += self._rules(test, point)
                rules += self._short_of_terminator(test)
            elif test.predicate not in ORDERS:
                live[resolve(test.left)] = test.predicate is Predicate.NE
        return (Facts(before[0], rules, live),) if rules or live else before

    def _rules(self, test: Test, point: Point) -> Iterator[Rule]:
        order = ORDERS.get(test.predicate)
        if (gap := self._gap(test, order.signed if order else None, point)) is None or not gap.terms:
            return
        if order:
            yield Rule((gap if order.below else -gap) - order.strictly)
        elif test.predicate is Predicate.EQ:
            yield from (Rule(gap), Rule(-gap), *map(Rule, _narrowed_by_equation(gap, point)))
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


def _narrowed_by_equation(zero: Linear, point: Point) -> Iterator[Linear]:
    """`8 * a + b == 10` leaves one value for each if `b` is in 1..4, which no inequality shows."""
    if len(zero.terms) != 2 or min(map(abs, zero.terms.values())) == max(map(abs, zero.terms.values())):
        return
    (fine, small), (coarse, large) = sorted(terms_of(zero).items(), key=lambda each: abs(each[1]))
    if large < 0:
        zero, small, large = -zero, -small, -large
    low, high = point.interval(-fine.form * small - zero.constant)
    if (value := high // large) == -(-low // large):
        for known in (coarse.form - value, zero.plus(coarse.form - value, -large)):
            yield from (known, -known)
