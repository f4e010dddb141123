"""Each pointer of a function as a base, an offset from it, and the members and rows that the offset must stay in."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd
from typing import TYPE_CHECKING, NamedTuple

from passes.analysis.addresses import bounded_arrays, offset_before, typed_size, variable_row
from passes.analysis.contracts.spans import Limit
from passes.analysis.memory.cells import MemoryPhi, varies
from passes.analysis.symbolic.objects import has_known_size
from passes.analysis.texts import Text
from passes.ir.instructions import Alloca, Call, GetElementPointer, Phi, Select
from passes.ir.types import PointerType
from passes.ir.values import Argument, GlobalOffset, GlobalVariable, Undefined, Value, Zero
from passes.ranges.intervals.domain import full
from passes.ranges.intervals.results import LARGEST_OBJECT
from passes.ranges.relations.terms import FAR, Arm, Choice, Home, Point, Term, terms_of
from solver.linear import ZERO, Linear, constant

if TYPE_CHECKING:
    from passes.ranges.relations.scope import Scope

MAX_DEPTH = 100
MAX_WEB = 400

Merge = Phi | MemoryPhi | Select


class Window(NamedTuple):
    """`low <= offset < high`."""

    low: Linear
    high: Linear


class Base:
    """A pointer that derives from no other in this function."""

    def __init__(self, value: Value, home: Home, find_size: Callable[[], Sequence[Linear]] = tuple) -> None:
        self.value = value
        self.home = home
        self.is_null = isinstance(value, Zero | Undefined)
        self._find_size = find_size

    @cached_property
    def sizes(self) -> Sequence[Linear]:
        """If it is the start of an object, which has at least each of so many bytes."""
        return self._find_size()

    @cached_property
    def address(self) -> Term:
        term = Term(full(8 * self.value.type.size).unsigned, self.home)
        term.value = self.value
        return term


@dataclass(frozen=True)
class Address:
    base: Base
    offset: Linear = ZERO
    windows: tuple[Window, ...] = ()
    typed: int = 0
    """The size of the struct or array that the code takes the base to point at."""
    unless_null: Value | None = None
    """A pointer that this one is made from, and that may be null instead. The offset then means nothing."""

    @property
    def is_null(self) -> bool:
        return self.base.is_null


class Addresses:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._addresses: dict[Value, Address] = {}
        self._as_numbers: dict[Value, Linear] = {}
        self._terminators: dict[Value, Linear | None] = {}
        self._depth = 0

    def of(self, pointer: Value) -> Address:
        value = self._scope.memory.resolve(pointer)
        if (address := self._addresses.get(value)) is None:
            self._depth += 1
            address = self._evaluate(value) if self._depth < MAX_DEPTH else None
            self._depth -= 1
            address = self._addresses.setdefault(value, address or self._start(value))
        return address

    def base_of(self, pointer: Value) -> Base:
        """Without working out the offset, which is most of the cost."""
        resolve = self._scope.memory.resolve
        value = resolve(pointer)
        while value not in self._addresses and type(value) is GetElementPointer:
            value = resolve(value.base)
        return self.of(value).base

    def as_number(self, pointer: Value, point: Point) -> Linear:
        address, value = self.of(pointer), self._scope.memory.resolve(pointer)
        if isinstance(value, Zero):
            return ZERO
        if not address.is_null and (address.unless_null is None or point.is_live(address.unless_null)):
            return address.base.address.form + address.offset
        if value not in self._as_numbers or isinstance(value, Undefined):
            self._as_numbers[value] = Term(
                full(8 * value.type.size).unsigned, self._scope.home_of(value)
            ).form
        return self._as_numbers[value]

    def terminator(self, base: Value) -> Linear | None:
        """For a parameter that is a whole string, and stays one: the offset of its last byte."""
        if isinstance(base, Argument) and base not in self._terminators:
            program, scope = self._scope.program, self._scope
            span = program.contracts.span_of(base)
            is_string = span is not None and span.kind is Limit.TERMINATOR and span.unit == 1
            is_kept = is_string and program.texts.of(base) <= (
                Text.OUTSIDE if scope.trusting else Text.LITERAL
            )
            self._terminators[base] = (
                Term((0, LARGEST_OBJECT - 1), scope.home_of(base)).form if is_kept else None
            )
        return self._terminators.get(base)

    def _start(self, value: Value) -> Address:
        return Address(Base(value, self._scope.home_of(value), lambda: self._sizes(value)))

    def _sizes(self, value: Value) -> Sequence[Linear]:
        scope = self._scope
        if isinstance(value, Alloca):
            count = scope.numbers.view(value.count, False, scope.points.at(value.block))
            return [count * value.allocated.size]
        if isinstance(value, GlobalVariable):
            return [constant(value.content_type.size)] if has_known_size(value) else []
        if isinstance(value, Argument) and value.by_value is not None:
            return [constant(value.by_value.size)]
        if isinstance(value, Argument) and value.index == 1:
            argc, entry = scope.function.arguments[0], scope.points.at(scope.flow.order[0])
            is_argv = scope.calling.is_argc(argc)
            return [(scope.numbers.view(argc, True, entry) + 1) * value.type.size] if is_argv else []
        return scope.calls.sizes(value) if isinstance(value, Call) else []

    def _evaluate(self, value: Value) -> Address | None:
        scope = self._scope
        match value:
            case GetElementPointer(type=PointerType()):
                return self._step(self.of(value.base), value)
            case GlobalOffset():
                at = constant(value.offset)
                windows = (Window(at - value.room[0], at + value.room[1]),) if value.room else ()
                return replace(self.of(value.base), offset=at, windows=windows)
            case Call():
                return scope.calls.address(value)
            case Select():
                return self._joined(value)
            case Phi() | MemoryPhi() if value.block not in scope.flow.irreducible:
                return self._looping(value) if value.block in scope.flow.loops else self._joined(value)
        return None

    def _step(self, start: Address, step: GetElementPointer) -> Address:
        view, point = self._scope.numbers.view, self._scope.points.at(step.block)
        scaled = {
            position: view(step.operands[position], True, point) * stride for position, stride in step.strides
        }
        windows = start.windows
        for position, array in bounded_arrays(step):
            low = sum((form for at, form in scaled.items() if at < position), start.offset)
            low += offset_before(step, position)
            windows += (Window(low, low + array.size),)
        if row := variable_row(step):
            windows += (Window(start.offset, start.offset + view(row[0], False, point) * row[1]),)
        typed = max(start.typed, typed_size(step)) if start.offset == ZERO else start.typed
        offset = sum(scaled.values(), start.offset + step.offset)
        return Address(start.base, offset, tuple(dict.fromkeys(windows)), typed, start.unless_null)

    def _joined(self, merge: Merge) -> Address | None:
        ways = [(self.of(value), point) for value, point in self._scope.ways_into(merge)]
        real = [(address, point) for address, point in ways if not address.is_null]
        if (common := self._common([address for address, _ in real], merge)) is None:
            return None
        doubted = len(real) < len(ways) or any(
            x.unless_null and not at.is_live(x.unless_null) for x, at in real
        )
        common = replace(common, unless_null=merge if doubted else None)
        offsets = [address.offset for address, _ in real]
        if len(set(offsets)) == 1 and self._are_older(offsets, merge):
            return common
        scale = (
            gcd(*(x for each in offsets for x in (each.stride(), each.constant - offsets[0].constant))) or 1
        )
        arms = [Arm(address.offset, point) for address, point in real]
        return self._chosen(common, merge, lambda: arms, scale, constant(offsets[0].constant % scale))

    def _looping(self, phi: Phi | MemoryPhi) -> Address | None:
        """A pointer that only moves, or is set to others in the same bounds, keeps its base."""
        scope, loop = self._scope, self._scope.flow.loops[phi.block]
        web: dict[Value, None] = {phi: None}
        pending: list[Value] = [phi]
        starts: list[Address] = []
        scale, doubted = 0, False
        for value in pending:
            if (value is not phi and not varies(value, loop.blocks)) or isinstance(value, Zero | Undefined):
                starts.append(self.of(value))
                continue
            if (found := self._made_from(value)) is None or len(web) > MAX_WEB:
                return None
            scale, doubted = gcd(scale, found[1]), doubted or isinstance(value, Call)
            pending += [each for each in dict.fromkeys(found[0]) if each not in web]
            web |= dict.fromkeys(found[0])
        real = [each for each in starts if not each.is_null]
        if (common := self._common(real, phi)) is None:
            return None
        doubted |= len(real) < len(starts) or any(each.unless_null for each in real)
        shift = real[0].offset if self._are_older([real[0].offset], phi) else ZERO
        gaps = [each.offset - shift for each in real]
        scale = gcd(scale, *(x for each in gaps for x in (each.stride(), each.constant))) or 1

        def arms() -> list[Arm]:
            ways = [(self.of(value), point) for value, point in scope.ways_into(phi)]
            kept = all((x.base, x.windows) == (real[0].base, real[0].windows) for x, _ in ways)
            return [Arm(address.offset, point) for address, point in ways] if kept else []

        on_grid = shift.stride() % scale == 0
        common = replace(common, unless_null=phi if doubted else None)
        return self._chosen(common, phi, arms, scale, constant(shift.constant % scale) if on_grid else shift)

    def _made_from(self, value: Value) -> tuple[list[Value], int] | None:
        """The pointers that it is, or lies a multiple of so many bytes from, in the same bounds."""
        scope = self._scope
        if isinstance(value, GetElementPointer):
            narrows = any(bounded_arrays(value)) or variable_row(value)
            distance = gcd(value.offset, *(stride for _, stride in value.strides))
            return None if narrows else ([scope.memory.resolve(value.base)], distance)
        if isinstance(value, Call):
            start = scope.calls.points_into(value)
            return None if start is None else ([scope.memory.resolve(start)], 1)
        arms = scope.memory.alternatives(value)
        return None if arms is None else (arms, 0)

    def _common(self, addresses: list[Address], merge: Merge) -> Address | None:
        if not addresses or any(
            (x.base, x.windows) != (addresses[0].base, addresses[0].windows) for x in addresses
        ):
            return None
        first = addresses[0]
        ends: Iterator[Linear] = (end for window in first.windows for end in window)
        if not self._are_older([first.base.address.form, *ends], merge):
            return None
        return replace(first, typed=min(each.typed for each in addresses))

    def _are_older(self, forms: list[Linear], merge: Merge) -> bool:
        is_older = self._scope.older_than(merge)
        return all(is_older(term) for form in forms for term in terms_of(form))

    def _chosen(
        self, common: Address, merge: Merge, arms: Callable[[], list[Arm]], scale: int, shift: Linear
    ) -> Address:
        scope = self._scope
        choice = Choice((-FAR // scale, FAR // scale), scope.home_of(merge), arms, scope.infer)
        choice.value, choice.scale, choice.whole = merge, scale, shift + choice.form * scale
        choice.heads_loop = merge.block in scope.flow.loops and not isinstance(merge, Select)
        choice.unless_null = common.unless_null
        return replace(common, offset=choice.whole)
