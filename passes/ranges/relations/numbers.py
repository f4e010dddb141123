"""Each integer of a function as a polynomial over terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from math import gcd
from typing import TYPE_CHECKING, NamedTuple

from passes.analysis.memory.cells import MemoryPhi
from passes.analysis.symbolic.signedness import guess_signedness
from passes.ir.instructions import Binary, BinaryOp, Call, Cast, CastOp, Phi, Select
from passes.ir.types import IntType
from passes.ir.values import ConstantInt, Undefined, Value
from passes.ranges.intervals.domain import Interval, full
from passes.ranges.intervals.guards import Place, bits_of
from passes.ranges.relations.terms import Arm, Choice, Point, Term
from solver.linear import Linear, Rule, constant

if TYPE_CHECKING:
    from passes.ranges.relations.scope import Scope

MAX_DEPTH = 100
MAX_WEB = 60


class Number(NamedTuple):
    form: Linear
    signed: bool | None
    """The reading in which the integer equals the form. None if it is only congruent to it."""
    size: int | None = None
    """The form's absolute value is below this, going by the types that it was computed in."""


class Unknown(Term):
    """An integer that is no function of others here. The intervals say what it may be at each place."""

    def __init__(
        self, value: Value, signed: bool, scope: Scope, infer: Callable[[bool], Iterable[Rule]] | None = None
    ) -> None:
        super().__init__(scope.limits_of(value, signed, ()), scope.home_of(value))
        self.value = value
        self.signed = signed
        self._scope = scope
        self._infer = infer
        self._inferred: dict[bool, Sequence[Rule]] = {}

    def limits_at(self, point: Point) -> Interval:
        assert self.value is not None
        return self._scope.limits_of(self.value, self.signed, point.places)

    def inferred(self, from_below: bool) -> Sequence[Rule]:
        if self._infer and from_below not in self._inferred:
            self._inferred[from_below] = ()
            self._inferred[from_below] = tuple(self._infer(from_below))
        return self._inferred.get(from_below, ())


class _Merged(Choice):
    def __init__(
        self,
        value: Value,
        signed: bool,
        scope: Scope,
        find_arms: Callable[[], list[Arm]],
        grid: tuple[int, int],
    ) -> None:
        self._limits = partial(scope.limits_of, value, signed)
        self._shift, scale = grid
        self.scale = scale
        super().__init__(self._on_grid(()), scope.home_of(value), find_arms, scope.infer)
        self.value, self.scale, self.whole = value, scale, self.form * scale + self._shift

    def limits_at(self, point: Point) -> Interval:
        return self._on_grid(point.places)

    def _on_grid(self, places: Sequence[Place]) -> Interval:
        low, high = self._limits(places)
        most = (high - self._shift) // self.scale
        return min(-((self._shift - low) // self.scale), most), most


class Numbers:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._algebra = scope.algebra
        self._numbers: dict[Value, Number] = {}
        self._depth = 0

    @cached_property
    def _guesses(self) -> dict[Value, bool]:
        resolve = self._scope.memory.resolve
        guesses = guess_signedness(self._scope.function)
        return {resolve(x): signed for x, signed in guesses.items() if isinstance(x.type, IntType)}

    def view(self, value: Value, signed: bool, point: Point) -> Linear:
        """The value in that reading, as plainly as the guards at the point allow."""
        (form, reading, size), bits = self.number(value), bits_of(value)
        if reading is signed:
            return form
        (low, high), is_plain = full(bits).read(signed), self._scope.prover.is_plain
        only_up = size is not None and size <= high + 1
        if form.terms and is_plain(form - low, point) and (only_up or is_plain(-form + high, point)):
            return form
        return self._algebra.wrap(form, bits, signed, only_up)

    def number(self, value: Value) -> Number:
        value = self._scope.memory.resolve(value)
        if type(value) is ConstantInt:
            return Number(constant(value.signed), True)
        if (number := self._numbers.get(value)) is None:
            self._depth += 1
            number = (self._evaluate(value) if self._depth < MAX_DEPTH else None) or self._unknown(value)
            self._depth -= 1
            # Each use of an undefined value may see another number.
            if type(value) is not Undefined:
                number = self._numbers.setdefault(value, number)
        return number

    def _is_signed(self, value: Value) -> bool:
        return bits_of(value) > 1 and self._guesses.get(value, bits_of(value) == 32)

    def _unknown(self, value: Value) -> Number:
        signed = self._is_signed(value)
        return Number(Unknown(value, signed, self._scope).form, signed)

    def _evaluate(self, value: Value) -> Number | None:
        match value:
            case Binary():
                return self._binary(value, self._scope.points.at(value.block))
            case Cast():
                return self._cast(value, self._scope.points.at(value.block))
            case Phi() | MemoryPhi() | Select():
                return self._merged(value)
            case Call():
                return self._scope.calls.number(value, self._is_signed(value))
        return None

    def _merged(self, merge: Phi | MemoryPhi | Select) -> Number | None:
        scope, signed = self._scope, self._is_signed(merge)
        if merge.block in scope.flow.irreducible and not isinstance(merge, Select):
            return None

        def arms() -> list[Arm]:
            return [Arm(self.view(value, signed, point), point) for value, point in scope.ways_into(merge)]

        # The arms of a select come first, since terms of one block are ordered by their making.
        known = arms() if isinstance(merge, Select) else None
        choice = _Merged(merge, signed, scope, lambda: known or arms(), self._grid(merge))
        choice.heads_loop = merge.block in scope.flow.loops and known is None
        return Number(choice.whole, signed)

    def _grid(self, merge: Value) -> tuple[int, int]:
        """The remainder and modulus that a counter such as `i = 0; i += 4` keeps."""
        memory, web, starts, modulus = self._scope.memory, [merge], [], 0
        for value in web:
            if isinstance(value, ConstantInt):
                starts.append(value.signed)
                continue
            amount = value.operands[1] if isinstance(value, Binary) else None
            if isinstance(value, Binary) and value.op in _SUMS and isinstance(amount, ConstantInt):
                # Wrapping round keeps only powers of two, and so does reading a negative number as unsigned.
                modulus = gcd(modulus, amount.signed, 0 if value.no_signed_wrap else 1 << bits_of(value))
                arms: list[Value] | None = [memory.resolve(value.operands[0])]
            else:
                arms = memory.alternatives(value)
            if arms is None or len(web) > MAX_WEB:
                return 0, 1
            web += [each for each in dict.fromkeys(arms) if each not in web]
        modulus = gcd(modulus, *(each - starts[0] for each in starts))
        modulus = gcd(modulus, 0 if self._is_signed(merge) or not modulus else 1 << bits_of(merge))
        return (starts[0] % modulus, modulus) if starts and modulus else (0, 1)

    def _cast(self, cast: Cast, point: Point) -> Number | None:
        operand = cast.operands[0]
        if cast.op is CastOp.PTR_TO_INT:
            return (
                Number(self._scope.addresses.as_number(operand, point), None)
                if self._is_whole(cast)
                else None
            )
        if not isinstance(operand.type, IntType):
            return None
        if cast.op in (CastOp.SEXT, CastOp.ZEXT):
            signed = cast.op is CastOp.SEXT
            return Number(self.view(operand, signed, point), signed, 1 << bits_of(operand))
        return Number(self.number(operand).form, None) if cast.op is CastOp.TRUNC else None

    def _is_whole(self, value: Value) -> bool:
        """Whether it is all of an address."""
        value = self._scope.memory.resolve(value)
        is_address = isinstance(value, Cast) and value.op is CastOp.PTR_TO_INT
        return is_address and isinstance(value, Cast) and value.type.size == value.operands[0].type.size

    def _exact(self, value: Value, point: Point) -> Linear:
        """In whichever reading it is known."""
        reading = self.number(value).signed
        return self.view(value, self._is_signed(value) if reading is None else reading, point)

    def _size(self, value: Value, form: Linear) -> int:
        """Of the form in which the value is read."""
        own, _, size = self.number(value)
        low, high = form.interval()
        return min(max(-low, high) + 1, size if size and own == form else 1 << bits_of(value))

    def _binary(self, binary: Binary, point: Point) -> Number | None:
        op, (left, right), algebra, bits = binary.op, binary.operands, self._algebra, bits_of(binary)
        if op is BinaryOp.SUB and self._is_whole(left) and self._is_whole(right):
            return Number(self.number(left).form - self.number(right).form, True if bits == 64 else None)
        if op in _SUMS or op is BinaryOp.MUL:
            exact = binary.no_signed_wrap
            first, second = (
                self.view(x, True, point) if exact else self._exact(x, point) for x in (left, right)
            )
            sizes = self._size(left, first), self._size(right, second)
            if op is BinaryOp.MUL:
                form, size = algebra.product(first, second), sizes[0] * sizes[1]
            else:
                form, size = first.plus(second, 1 if op is BinaryOp.ADD else -1), sum(sizes)
            return Number(form, True, min(size, 1 << bits)) if exact else Number(form, None, size)
        if op is BinaryOp.AND and not self.number(left).form.terms:
            left, right = right, left
        if not (form := self.number(right).form).terms:
            # The form may be only congruent to the operand.
            amount = algebra.wrap(form, bits, True).constant
            if number := self._by_constant(binary, left, amount, point):
                return number
        signed = op in _SIGNED or (op is BinaryOp.SHL and self._is_signed(binary))
        first, second = (self.view(each, signed, point) for each in (left, right))
        return Number(algebra.operation(op, first, second, bits, signed), signed)

    def _by_constant(self, binary: Binary, left: Value, amount: int, point: Point) -> Number | None:
        op, algebra, signed = binary.op, self._algebra, binary.op in _SIGNED
        if op in (BinaryOp.SHL, BinaryOp.LSHR, BinaryOp.ASHR) and 0 <= amount < bits_of(binary):
            if op is BinaryOp.SHL:
                return Number(self._exact(left, point) * (1 << amount), None)
            return Number(algebra.floor_divide(self.view(left, signed, point), 1 << amount), signed)
        if op in (BinaryOp.UDIV, BinaryOp.SDIV) and amount > 0:
            top = self.view(left, signed, point)
            rounds_down = binary.exact or self._scope.prover.is_plain(top, point)
            return Number(algebra.floor_divide(top, amount), signed) if rounds_down else None
        if op is BinaryOp.AND and amount < 0 and (-amount).bit_count() == 1:
            return Number(algebra.floor_divide(self._exact(left, point), -amount) * -amount, None)
        return Number(-self._exact(left, point) - 1, None) if op is BinaryOp.XOR and amount == -1 else None


_SUMS = (BinaryOp.ADD, BinaryOp.SUB)
_SIGNED = (BinaryOp.SDIV, BinaryOp.SREM, BinaryOp.ASHR)
