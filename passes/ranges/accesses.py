"""Whether one access stays inside its bounds: its object's, what all callers give, or what a contract promises."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from passes.analysis.contracts.spans import Limit
from passes.analysis.markers import Check
from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.ir.instructions import Call, Phi, Select
from passes.ir.types import IntType, PointerType
from passes.ir.values import Argument
from passes.ranges.intervals.results import LARGEST_OBJECT
from passes.ranges.members import Duty, Members, Pair
from passes.ranges.relations.addresses import Address, Base, Merge, Window
from passes.ranges.relations.calls import is_given
from passes.ranges.relations.scope import Scope, Scopes
from passes.ranges.relations.terms import Point
from passes.ranges.rooms import NONE, Rooms
from solver.linear import ZERO, Linear, constant

MAX_LEVELS = 4
"""How many callers up a condition is taken."""
MAX_CALLERS = 200
MAX_CONDITIONS = 3
MAX_WAYS = 4


class Reach(NamedTuple):
    """The bytes from `start` up to `end`, counted from a pointer."""

    start: Linear
    end: Linear


class Accesses:
    def __init__(self, scopes: Scopes) -> None:
        self._scopes = scopes
        self._program = scopes.network.program
        self._calling = scopes.network.calling
        self._trusting = scopes.network.trusting
        self._rooms = Rooms(scopes)
        self._members = Members(scopes)
        self._kept: dict[Hashable, bool] = {}
        self._traced: dict[tuple[Argument, int], bool] = {}
        self._largest = min(LARGEST_OBJECT, (1 << self._program.module.layout.address.bits) - 1)

    def is_inside(self, check: Check, whole: int) -> bool:
        """`whole` is the size of what the access takes its pointer to point at, if it uses one whole value."""
        scope, length = self._scopes.of(check.block.function), check.site.length
        if length is None or not self._may_have_size(scope.addresses.base_of(check.pointer), scope):
            return False
        point = scope.points.at(check.block)
        if isinstance(length, int):
            size = constant(length)
        else:
            size = scope.calls.amount(length, check, check.operands[1:], check.site.model)
            point = point.assuming([size - 1])
        address = scope.addresses.of(check.pointer)
        return not address.is_null and self._covers(
            address, Reach(ZERO, size), point, scope, whole, MAX_LEVELS
        )

    def _may_have_size(self, base: Base, scope: Scope) -> bool:
        """Whether `_covers` has anything to hold an offset against."""
        value = base.value
        if base.sizes or isinstance(value, Merge) or self._rooms.of(base) != NONE:
            return True
        if isinstance(value, Contents):
            promised = self._members.promised(value, scope) if self._trusting else None
            return promised is not None and self._is_kept_by_writers(promised[0])
        return isinstance(value, Argument) and (
            self._program.contracts.span_of(value) is not None or self._is_traced(value, MAX_LEVELS)
        )

    def _covers(
        self, address: Address, reach: Reach, point: Point, scope: Scope, whole: int, levels: int
    ) -> bool:
        base = address.base
        reach = Reach(address.offset + reach.start, address.offset + reach.end)

        def is_within(window: Window) -> bool:
            given = point.assuming([window.low - window.high + self._largest])
            goals = (window.high - reach.end, reach.start - window.low)
            return all(self._holds(each, given, scope, levels) for each in goals)

        if not all(map(is_within, address.windows)):
            return False
        if any(is_within(Window(ZERO, size)) for size in base.sizes):
            return True
        if (room := self._rooms.of(base)) != NONE:
            promised = base.value.promised_bytes if isinstance(base.value, Argument) else 0
            typed = max(address.typed, promised, whole if address.offset == ZERO else 0)
            before, after = (min(room.before, 0), min(room.after, typed)) if room.bare else room[:2]
            if after > 0 and is_within(Window(constant(-before), constant(after))):
                return True
        if (end := scope.addresses.terminator(base.value)) is not None and is_within(Window(ZERO, end + 1)):
            return True
        if isinstance(merge := base.value, Phi | MemoryPhi | Select):
            return self._each_way_covers(merge, reach, point, scope, levels)
        if isinstance(base.value, Contents) and self._trusting:
            promised_there = self._members.promised(base.value, scope)
            if promised_there and self._is_kept_by_writers(promised_there[0]):
                return is_within(Window(ZERO, promised_there[1]))
        if not isinstance(parameter := base.value, Argument) or parameter.by_value is not None:
            return False
        if (window := self._promised(parameter, scope)) is not None:
            given = point.assuming([-window.high + self._largest, *self._ordered(parameter, window)])
            goals = (window.high - reach.end, reach.start)
            if self._is_kept(parameter, window) and all(scope.prover.proves(each, given) for each in goals):
                return True
        return self._is_provided(parameter, reach, point, scope, levels)

    def _each_way_covers(self, merge: Merge, reach: Reach, point: Point, scope: Scope, levels: int) -> bool:
        """For a pointer into one of several objects."""
        in_a_cycle = merge.block in scope.flow.loops or merge.block in scope.flow.irreducible
        if not levels or (in_a_cycle and not isinstance(merge, Select)):
            return False
        ways = [(scope.addresses.of(value), at) for value, at in scope.ways_into(merge)]
        return len(ways) <= MAX_WAYS and all(
            address.is_null or self._covers(address, reach, point.beside(at), scope, 0, levels - 1)
            for address, at in ways
        )

    def _holds(self, goal: Linear, point: Point, scope: Scope, levels: int) -> bool:
        """Here, or because of what every caller passes."""
        if scope.prover.proves(goal, point):
            return True
        calls = self._all_callers(scope) if levels and point.interval(goal)[1] >= 0 else None
        for condition in self._in_arguments(goal, point, scope) if calls else ():
            if (condition, levels) not in self._kept:
                self._kept[condition, levels] = False
                self._kept[condition, levels] = all(
                    self._holds_at(x, condition, levels - 1) for x in calls or ()
                )
            if self._kept[condition, levels]:
                return True
        return False

    def _holds_at(self, call: Call, condition: Linear, levels: int) -> bool:
        scope = self._scopes.of(call.block.function)
        point = scope.points.at(call.block)
        return self._holds(scope.calls.translate(condition, call, point), point, scope, levels)

    def _in_arguments(self, form: Linear, point: Point, scope: Scope) -> list[Linear]:
        bounds = scope.prover.lower_bounds(form, point, is_given)
        return [each for each in bounds if each.interval()[1] >= 0][:MAX_CONDITIONS]

    def _all_callers(self, scope: Scope) -> list[Call] | None:
        calls = self._calling.callers(scope.function)
        unseen = self._program.oracle.has_unseen_callers(scope.function)
        return None if unseen or not calls or len(calls) > MAX_CALLERS else calls

    def _is_provided(
        self, parameter: Argument, reach: Reach, point: Point, scope: Scope, levels: int
    ) -> bool:
        """Whether each caller passes as much as the access may need for that caller's own arguments."""
        if not levels or not self._is_traced(parameter, levels):
            return False
        prover = scope.prover

        def bounds(form: Linear) -> list[Linear]:
            relative = prover.lower_bounds(form, point, is_given)[:MAX_CONDITIONS]
            least = prover.least(form, point)
            return [*relative, *([constant(least)] if least > -self._largest else [])]

        starts = [ZERO] if prover.proves(reach.start, point) else bounds(reach.start)[:1]
        needs = [Reach(start, -end) for start in starts for end in bounds(-reach.end)]
        return any(self._is_given(parameter, need, levels - 1, ()) for need in needs)

    def _is_traced(self, parameter: Argument, levels: int) -> bool:
        """Whether anything is known of the size of what each caller passes."""

        def is_sized(call: Call) -> bool:
            base = self._scopes.of(call.block.function).addresses.base_of(call.arguments[parameter.index])
            if base.is_null or base.sizes or self._rooms.of(base) != NONE:
                return True
            return isinstance(base.value, Argument) and (
                self._program.contracts.span_of(base.value) is not None
                or (levels > 1 and self._is_traced(base.value, levels - 1))
            )

        if (parameter, levels) not in self._traced:
            calls = self._all_callers(self._scopes.of(parameter.function))
            self._traced[parameter, levels] = calls is not None and all(map(is_sized, calls))
        return self._traced[parameter, levels]

    def _is_given(
        self, parameter: Argument, need: Reach, levels: int, conditions: tuple[Linear, ...]
    ) -> bool:
        """By every caller in sight."""
        calls = self._calling.callers(parameter.function)
        return calls is not None and self._by_induction(
            (parameter, need, conditions),
            lambda: all(self._gives(x, parameter, need, levels, conditions) for x in calls),
        )

    def _is_kept_by_writers(self, pair: Pair) -> bool:
        def is_done(duty: Duty) -> bool:
            address, point = duty.scope.addresses.of(duty.pointer), duty.point.assuming([duty.size - 1])
            is_empty = duty.point.interval(duty.size)[1] <= 0
            return (
                is_empty
                or address.is_null
                or self._covers(address, Reach(ZERO, duty.size), point, duty.scope, 0, MAX_LEVELS)
            )

        return self._by_induction(pair, lambda: all(map(is_done, self._members.duties(pair))))

    def _by_induction(self, claim: Hashable, check: Callable[[], bool]) -> bool:
        """The check may rely on the claim itself, as recursion does. If it fails, so does all that relied on it."""
        if claim not in self._kept:
            first, self._kept[claim] = len(self._kept), True
            if not check():
                for each in list(self._kept)[first:]:
                    if self._kept[each]:
                        del self._kept[each]
                self._kept[claim] = False
        return self._kept[claim]

    def _gives(
        self, call: Call, parameter: Argument, need: Reach, levels: int, conditions: tuple[Linear, ...]
    ) -> bool:
        scope = self._scopes.of(call.block.function)
        point, address = scope.points.at(call.block), scope.addresses.of(call.arguments[parameter.index])
        reach = Reach(*(scope.calls.translate(each, call, point) for each in need))
        if address.is_null or (not conditions and point.interval(reach.end - reach.start)[1] <= 0):
            return True
        if not conditions:
            point = point.assuming([reach.end - reach.start - 1])
        elif not all(scope.prover.proves(scope.calls.translate(x, call, point), point) for x in conditions):
            return False
        return self._covers(address, reach, point, scope, 0, levels)

    def _promised(self, parameter: Argument, scope: Scope) -> Window | None:
        span, entry = self._program.contracts.span_of(parameter), scope.points.at(scope.flow.order[0])
        if span is None or not isinstance(limit := span.limit, Argument):
            return None
        if self._program.oracle.has_unseen_callers(parameter.function) and not self._trusting:
            return None
        if span.kind is Limit.COUNT and isinstance(limit.type, IntType):
            return Window(ZERO, scope.numbers.number(limit).form * span.unit + span.slack)
        if span.kind is Limit.END and isinstance(limit.type, PointerType):
            start, end = (scope.addresses.as_number(each, entry) for each in (parameter, limit))
            return Window(ZERO, end - start + span.slack)
        return None

    def _ordered(self, parameter: Argument, window: Window) -> tuple[Linear, ...]:
        """An end does not lie before its start."""
        span = self._program.contracts.span_of(parameter)
        return (window.high - span.slack,) if span and span.kind is Limit.END else ()

    def _is_kept(self, parameter: Argument, window: Window) -> bool:
        return self._is_given(parameter, Reach(*window), MAX_LEVELS, self._ordered(parameter, window))
