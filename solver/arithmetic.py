"""Non-linear operators on linear forms. Equal operations give the same symbol, so equal values cancel."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from solver.formula import (
    FALSE,
    TRUE,
    Formula,
    Literal,
    all_of,
    implies,
    is_zero,
    negation,
    non_negative,
    within,
)
from solver.linear import ONE, ZERO, Linear, Rule, Symbol, constant
from solver.symbols import Choice, Modulo, Operation, Product, Quotient, Selector

MAX_PRODUCT_TERMS = 24
MAX_MASK_RUNS = 4


class Arithmetic:
    def __init__(self) -> None:
        self._made: dict[Hashable, Linear] = {}
        self._selectors: dict[Hashable, Selector] = {}

    def _once(self, key: Hashable, make: Callable[[], Symbol]) -> Linear:
        form = self._made.get(key)
        if form is None:
            form = self._made[key] = make().form
        return form

    def wrap(self, raw: Linear, bits: int, signed: bool) -> Linear:
        """The value that a machine integer congruent to `raw` has."""
        return self.modulo(raw, 1 << bits, -(1 << bits - 1) if signed else 0, wraps=True)

    def modulo(self, raw: Linear, modulus: int, base: int = 0, wraps: bool = False) -> Linear:
        for _ in range(2):
            low, high = raw.interval()
            if (low - base) // modulus == (high - base) // modulus:
                return raw - (low - base) // modulus * modulus
            raw = _congruent(raw, modulus)
        return self._once(("mod", raw, modulus, base), lambda: Modulo(raw, modulus, base, wraps))

    def floor_divide(self, dividend: Linear, divisor: int) -> Linear:
        """For a positive divisor."""
        if dividend.stride() % divisor == 0:
            return dividend.floor_divided(divisor)
        low, high = dividend.interval()
        if low // divisor == high // divisor:
            return constant(low // divisor)
        return self._once(("div", dividend, divisor), lambda: Quotient(dividend, divisor))

    def multiply(self, left: Linear, right: Linear) -> Linear:
        if not left.terms:
            return right * left.constant
        if not right.terms:
            return left * right.constant
        if len(left.terms) * len(right.terms) > MAX_PRODUCT_TERMS:
            left, right = self.named(left, *left.interval()), self.named(right, *right.interval())
        result = (left * right.constant).plus(right - right.constant, left.constant)
        for first, a in left.terms.items():
            for second, b in right.terms.items():
                result = result.plus(self._product(first, second), a * b)
        return result

    def _product(self, first: Symbol, second: Symbol) -> Linear:
        flat = [f for s in (first, second) for f in (s.factors if isinstance(s, Product) else (s,))]
        factors = tuple(sorted(flat, key=lambda symbol: symbol.order))
        return self._once(("mul", factors), lambda: Product(factors, self.multiply))

    def named(self, form: Linear, low: int, high: int) -> Linear:
        """A symbol equal to `form`, for when the caller knows a range that the form's terms do not show."""

        def make() -> Symbol:
            symbol = Operation("", (form,), low, high)
            symbol.lemmas += [Rule(symbol.form - form), Rule(form - symbol.form)]
            symbol.exact = lambda: TRUE
            return symbol

        return self._once(("name", form, low, high), make) if form.terms else form

    def divide(self, dividend: Linear, divisor: Linear, remainder: bool) -> Linear:
        """C's `/` or `%`, which round towards zero. Dividing by zero gives any value."""

        def signed_by(operand: Linear, positive: Callable[[Linear], Linear], flips: bool) -> Linear:
            low, high = operand.interval()
            if low >= 0:
                return positive(operand)
            negative = positive(self.named(-operand, 1 if high < 0 else -high, -low)) * (-1 if flips else 1)
            return negative if high < 0 else self.select(non_negative(operand), positive(operand), negative)

        def by_magnitude(top: Linear) -> Linear:
            return signed_by(divisor, lambda by: self._divide_natural(top, by, remainder), not remainder)

        return signed_by(dividend, by_magnitude, True)

    def _divide_natural(self, dividend: Linear, divisor: Linear, remainder: bool) -> Linear:
        """Right whenever neither operand is negative."""
        if not divisor.terms and divisor.constant > 0:
            return (self.modulo if remainder else self.floor_divide)(dividend, divisor.constant)
        most = max(dividend.interval()[1], 0)
        least_divisor, most_divisor = divisor.interval()

        def make_quotient() -> Symbol:
            symbol = Operation("/", (dividend, divisor), 0, most // max(least_divisor, 1))
            symbol.lemmas.append(Rule(dividend - symbol.form, dividend))
            rest = dividend - self.multiply(symbol.form, divisor)
            defined = all_of([non_negative(dividend), non_negative(divisor - 1)])
            fits = all_of([non_negative(rest), non_negative(divisor - rest - 1)])
            symbol.exact = lambda: implies(defined, fits)
            return symbol

        def make_remainder() -> Symbol:
            symbol = Operation("%", (dividend, divisor), 0, max(min(most, most_divisor - 1), 0))
            below = divisor - symbol.form - 1
            symbol.lemmas += [Rule(below, divisor - 1), Rule(dividend - symbol.form, dividend)]
            unchanged = all_of([non_negative(dividend), non_negative(divisor - dividend - 1)])
            symbol.exact = lambda: implies(unchanged, is_zero(symbol.form - dividend))
            return symbol

        return self._once((remainder, dividend, divisor), make_remainder if remainder else make_quotient)

    def power_of_two(self, exponent: Linear, bits: int) -> Linear:
        """`1 << exponent`. The hardware masks a count that is out of range, so that gives some power too."""
        low, high = exponent.interval()
        if low < 0 or high >= bits:
            low, high = 0, bits - 1
        if low == high:
            return constant(1 << low)

        def make() -> Symbol:
            symbol = Operation("1 <<", (exponent,), 1 << low, 1 << high)
            symbol.exact = lambda: all_of(
                implies(within(exponent, n, n), is_zero(symbol.form - (1 << n))) for n in range(low, high + 1)
            )
            return symbol

        return self._once(("pow", exponent, bits), make)

    def mask(self, value: Linear, mask: int) -> Linear:
        """`value & mask` for a non-negative mask; any form congruent to the value will do."""
        runs = _runs(mask)
        if len(runs) > MAX_MASK_RUNS:
            return self._once(("mask", value, mask), lambda: Operation("&", (value, constant(mask)), 0, mask))
        result = ZERO
        for start, length in runs:
            result = result.plus(self.modulo(self.floor_divide(value, 1 << start), 1 << length), 1 << start)
        return result

    def bitwise(self, operator: str, left: Linear, right: Linear) -> Linear:
        """`&`, `|` or `^` of non-negative operands."""
        if not left.terms:
            left, right = right, left
        left_high, right_high = left.interval()[1], right.interval()[1]
        if _lowest_bit(left) > right_high or _lowest_bit(right) > left_high:
            return ZERO if operator == "&" else left + right
        ones = (1 << max(left_high, right_high).bit_length()) - 1
        if not right.terms:
            common = self.mask(left, right.constant & ones)
            if operator == "&":
                return common
            if len(_runs(right.constant & ones)) <= MAX_MASK_RUNS:
                least, times = (right.constant, 1) if operator == "|" else (0, 2)
                return self.named((left + right).plus(common, -times), least, ones)

        def make() -> Symbol:
            symbol = Operation(
                operator, (left, right), 0, min(left_high, right_high) if operator == "&" else ones
            )
            result = symbol.form
            if operator == "&":
                symbol.lemmas += [Rule(left - result, left), Rule(right - result, right)]
            else:
                symbol.lemmas.append(Rule(left + right - result, left + right))
            if operator == "|":
                symbol.lemmas += [Rule(result - left), Rule(result - right)]
            elif operator == "^":
                symbol.lemmas += [Rule(result - left + right), Rule(result - right + left)]
            return symbol

        return self._once((operator, left, right), make)

    def clear(self, value: Linear, bits: int) -> Linear:
        """`value & ~bits` for non-negative `bits`."""
        if bits & bits + 1 == 0:
            return self.floor_divide(value, bits + 1) * (bits + 1)
        return value - self.mask(value, bits)

    def shift_right(self, value: Linear, count: Linear, bits: int) -> Linear:
        least, most = count.interval()
        if least < 0 or most >= bits:
            least, most = 0, bits - 1
        if least == most:
            return self.floor_divide(value, 1 << least)
        low, high = value.interval()

        def make() -> Symbol:
            symbol = Operation(
                ">>", (value, count), min(low >> least, low >> most), max(high >> least, high >> most)
            )
            symbol.lemmas += [Rule(value - symbol.form, value), Rule(symbol.form, value)]
            symbol.exact = lambda: all_of(
                implies(within(count, n, n), within(value - symbol.form * (1 << n), 0, (1 << n) - 1))
                for n in range(least, most + 1)
            )
            return symbol

        return self._once((">>", value, count, bits), make)

    def selector(self, condition: Formula) -> Selector:
        """Takes way 0 when the condition holds."""
        key = (condition.relation, condition.form) if isinstance(condition, Literal) else condition
        if key not in self._selectors:
            self._selectors[key] = Selector(2, lambda way: negation(condition) if way else condition, True)
        return self._selectors[key]

    def select(
        self, condition: Formula, then: Linear, otherwise: Linear, limits: tuple[int, int] | None = None
    ) -> Linear:
        if condition is TRUE or condition is FALSE:
            return then if condition is TRUE else otherwise
        return self.choose(self.selector(condition), (then, otherwise), limits)

    def flag(self, condition: Formula) -> Linear:
        return self.select(condition, ONE, ZERO)

    def minimum(self, first: Linear, second: Linear) -> Linear:
        return self.select(non_negative(second - first), first, second)

    def maximum(self, first: Linear, second: Linear) -> Linear:
        return self.select(non_negative(first - second), first, second)

    def choose(
        self, selector: Selector, values: Sequence[Linear], limits: tuple[int, int] | None = None
    ) -> Linear:
        """`values[i]` on way `i`. The value on the way taken is known to lie within `limits`."""
        if all(value == values[0] for value in values):
            return values[0]
        intervals = [value.interval() for value in values]
        low, high = min(low for low, _ in intervals), max(high for _, high in intervals)
        if limits and low <= limits[1] and high >= limits[0]:
            low, high = max(low, limits[0]), min(high, limits[1])
        return self._once((selector, *values, low, high), lambda: Choice(selector, values, low, high))

    def substitute(self, form: Linear, values: dict[Symbol, Linear]) -> Linear | None:
        """`form` with symbols replaced, also inside products, quotients and wraps; None if inside others."""
        result = constant(form.constant)
        for symbol, coefficient in form.terms.items():
            replacement = values.get(symbol) or self._rebuild(symbol, values)
            if replacement is None:
                return None
            result = result.plus(replacement, coefficient)
        return result

    def _rebuild(self, symbol: Symbol, values: dict[Symbol, Linear]) -> Linear | None:
        if not isinstance(symbol, Modulo | Quotient | Product):
            return None if mentions(symbol, values) else symbol.form
        parts = [new for part in symbol.parts() if (new := self.substitute(part, values)) is not None]
        if len(parts) < len(symbol.parts()):
            return None
        if isinstance(symbol, Modulo):
            return self.modulo(parts[0], symbol.modulus, symbol.low, symbol.wraps)
        if isinstance(symbol, Quotient):
            return self.floor_divide(parts[0], symbol.divisor)
        result = ONE
        for part in parts:
            result = self.multiply(result, part)
        return result


def mentions(symbol: Symbol, wanted: dict[Symbol, Linear]) -> bool:
    return any(part in wanted for part in closure([symbol.form]))


def closure(forms: Sequence[Linear]) -> dict[Symbol, None]:
    """The symbols of the forms, and those that they are computed from, as an ordered set."""
    found: dict[Symbol, None] = {}
    pending = list(forms)
    while pending:
        for symbol in pending.pop().terms:
            if symbol not in found:
                found[symbol] = None
                pending += symbol.parts()
    return found


def unwrapped(form: Linear) -> Linear:
    """What the form would be if no integer in it wrapped."""
    return form.replaced(lambda s: unwrapped(s.raw) if isinstance(s, Modulo) and s.wraps else s.form)


def _congruent(form: Linear, modulus: int) -> Linear:
    """A simpler form that leaves the same remainder."""

    def simpler(symbol: Symbol) -> Linear:
        coefficient = form.terms[symbol]
        if coefficient % modulus == 0:
            return ZERO
        inner = isinstance(symbol, Modulo) and symbol.wraps and symbol.modulus % modulus == 0
        return symbol.parts()[0] if inner else symbol.form

    result = form.replaced(simpler)
    half = modulus // 2
    return Linear(result.terms, (result.constant + half) % modulus - half)


def _lowest_bit(form: Linear) -> int:
    """A power of two that divides every value of the form."""
    bits = form.stride() | form.constant
    return bits & -bits if bits else 1 << 128


def _runs(mask: int) -> list[tuple[int, int]]:
    """Start and length of each run of ones."""
    runs = []
    while mask:
        start = (mask & -mask).bit_length() - 1
        length = (~(mask >> start) & (mask >> start) + 1).bit_length() - 1
        runs.append((start, length))
        mask &= -1 << start + length
    return runs
