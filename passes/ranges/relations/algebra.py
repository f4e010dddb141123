"""Terms that are functions of other terms: products, quotients, wrap-around and the like. Equal ones are made once.

Each has a value for any values of its parts, even where the program would not compute it. So its rules hold anywhere.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce

from passes.ir.arithmetic import SIGNED_OPERATIONS
from passes.ir.instructions import BinaryOp
from passes.ranges.intervals import domain
from passes.ranges.intervals.domain import Interval, full, wrapped
from passes.ranges.relations.terms import Home, Point, Term, newest, terms_of
from solver.linear import ZERO, Linear, Rule, constant
from solver.polynomials import divide

MAX_DEGREE = 4
MAX_MONOMIALS = 24

Polynomial = Mapping[tuple[Term, ...], int]


class Derived(Term):
    def __init__(
        self,
        parts: Sequence[Linear],
        home: Home,
        limits: Callable[..., Interval],
        rules: Callable[[Linear], Iterable[Rule]],
        remake: Callable[..., Linear],
    ) -> None:
        """`limits` gets an interval for each part, `rules` its own form, and `remake` an algebra and other parts."""
        super().__init__(limits(*(each.interval() for each in parts)), home, lambda: rules(self.form))
        self.remake = remake
        self._parts = parts
        self._limits = limits

    def parts(self) -> Sequence[Linear]:
        return self._parts

    def limits_at(self, point: Point) -> Interval:
        return self._limits(*map(point.interval, self._parts))


class Monomial(Derived):
    factors: tuple[Term, ...]


class Wrap(Derived):
    """What a machine integer holds when its part is computed."""


class Least(Derived):
    """The smaller of its two parts."""


def factors_of(term: Term) -> tuple[Term, ...]:
    return term.factors if type(term) is Monomial else (term,)


def polynomial(form: Linear) -> Polynomial:
    found = {factors_of(term): weight for term, weight in terms_of(form).items()}
    return {**found, (): form.constant} if form.constant else found


def is_multiple(form: Linear, unit: Linear) -> bool:
    """For any values of the terms. Only a unit that is one monomial is recognised."""
    (factors, weight), *others = polynomial(unit).items()
    return not others and all(
        times % weight == 0 and not Counter(factors) - Counter(own) for own, times in polynomial(form).items()
    )


class Algebra:
    def __init__(self, entry: Home) -> None:
        self._entry = entry
        self._made: dict[Hashable, Derived] = {}
        self._monomials: dict[tuple[Term, ...], Linear] = {}
        self._divisions: dict[tuple[Linear, Linear, Term], tuple[int, Polynomial, Linear]] = {}

    def _derived(
        self,
        kind: type[Derived],
        key: Hashable,
        parts: Sequence[Linear],
        limits: Callable[..., Interval],
        rules: Callable[[Linear], Iterable[Rule]],
        remake: Callable[..., Linear],
    ) -> Derived:
        if (key, *parts) not in self._made:
            terms = [term for each in parts for term in terms_of(each)]
            home = newest(terms).home if terms else self._entry
            self._made[key, *parts] = kind(parts, home, limits, rules, remake)
        return self._made[key, *parts]

    def form(self, whole: Polynomial) -> Linear:
        total = ZERO
        for factors, weight in whole.items():
            total = total.plus(self._monomial(factors), weight)
        return total

    def divided(self, form: Linear, divisor: Linear, pivot: Term) -> tuple[int, Polynomial, Linear]:
        """`divide`, on forms. The same goal meets the same guard in every block that the guard dominates."""
        if (key := (form, divisor, pivot)) not in self._divisions:
            times, quotient, remainder = divide(polynomial(form), polynomial(divisor), pivot)
            self._divisions[key] = times, quotient, self.form(remainder)
        return self._divisions[key]

    def slope(self, form: Linear, pivot: Term) -> Linear | None:
        """What the term is multiplied by, unless that holds the term again."""
        slope: dict[tuple[Term, ...], int] = {}
        for term, weight in terms_of(form).items():
            factors = factors_of(term)
            if factors.count(pivot) > 1:
                return None
            if pivot in factors:
                slope[tuple(each for each in factors if each is not pivot)] = weight
        return self.form(slope)

    def _monomial(self, factors: tuple[Term, ...]) -> Linear:
        if factors not in self._monomials:
            self._monomials[factors] = self._multiplied(tuple(sorted(factors, key=lambda each: each.order)))
        return self._monomials[factors]

    def _multiplied(self, factors: tuple[Term, ...]) -> Linear:
        if len(factors) < 2:
            return factors[0].form if factors else constant(1)
        made = self._derived(
            Monomial,
            Monomial,
            [each.form for each in factors],
            lambda *limits: reduce(domain.product, limits),
            lambda _: (),
            lambda algebra, *parts: reduce(algebra.product, parts),
        )
        assert isinstance(made, Monomial)
        made.factors = factors
        return made.form

    def product(self, left: Linear, right: Linear) -> Linear:
        if not left.terms or not right.terms:
            return left * right.constant if left.terms else right * left.constant
        first, second = polynomial(left), polynomial(right)
        if (
            len(first) * len(second) > MAX_MONOMIALS
            or max(map(len, first)) + max(map(len, second)) > MAX_DEGREE
        ):
            return self._derived(
                Derived, "*", [left, right], domain.product, lambda _: (), Algebra.product
            ).form
        total = ZERO
        for one, weight in first.items():
            for other, times in second.items():
                total = total.plus(self._monomial(one + other), weight * times)
        return total

    def wrap(self, raw: Linear, bits: int, signed: bool, only_up: bool = False) -> Linear:
        """`only_up` is for a value that the types keep from being too large, although its terms do not show that."""
        low, high = full(bits).read(signed)
        least, most = raw.interval()
        laps = (least - low) >> bits
        if laps == (most - low) >> bits and not (only_up and laps > 0):
            return raw - (laps << bits)
        only_up &= most > high

        def limits(given: Interval) -> Interval:
            if only_up and given[1] > high:
                return max(given[0], low), given[1]
            return wrapped(given[0], given[1], bits).read(signed)

        def rules(own: Linear) -> Iterator[Rule]:
            yield Rule(raw - own, raw - low if least < low else None)
            yield Rule(own - raw, -raw + high if most > high and not only_up else None)
            # Where the raw value can be one lap off at most, the result tells whether it is.
            if low - (1 << bits) < least < low:
                yield Rule(raw - own, -own + (least + (1 << bits) - 1))
            if high < most < high + (1 << bits) and not only_up:
                yield Rule(own - raw, own - (most - (1 << bits) + 1))

        def remake(algebra: Algebra, part: Linear) -> Linear:
            return algebra.wrap(part, bits, signed, only_up)

        return self._derived(Wrap, (bits, signed, only_up), [raw], limits, rules, remake).form

    def floor_divide(self, top: Linear, divisor: int) -> Linear:
        if top.stride() % divisor == 0:
            return top.floor_divided(divisor)
        return self._derived(
            Derived,
            ("/", divisor),
            [top],
            lambda limits: (limits[0] // divisor, limits[1] // divisor),
            lambda own: [Rule(top - own * divisor), Rule(own * divisor - top + (divisor - 1))],
            lambda algebra, part: algebra.floor_divide(part, divisor),
        ).form

    def least(self, first: Linear, second: Linear) -> Linear:
        low, high = (first - second).interval()
        if low >= 0 or high <= 0:
            return second if low >= 0 else first
        return self._derived(
            Least,
            Least,
            [first, second],
            lambda one, other: (min(one[0], other[0]), min(one[1], other[1])),
            lambda own: [
                Rule(first - own),
                Rule(second - own),
                Rule(own - first, second - first),
                Rule(own - second, first - second),
            ],
            Algebra.least,
        ).form

    def operation(self, op: BinaryOp, left: Linear, right: Linear, bits: int, signed: bool) -> Linear:
        """Any other. The operands and the result are all in the one reading.

        An operand such as `n - 1` may fit its type only behind a guard, and the term is also used beyond that.
        There an unsigned operand wraps, and a signed one is as wide as it needs to be.
        """
        if not signed:
            left, right = (self.wrap(each, bits, False) for each in (left, right))

        def limits(first: Interval, second: Interval) -> Interval:
            needed = max((~end if end < 0 else end).bit_length() + 1 for end in (*first, *second))
            width = max(bits, needed) if op in SIGNED_OPERATIONS else bits
            return domain.binary(op, wrapped(*first, width), wrapped(*second, width)).read(signed)

        return self._derived(
            Derived,
            (op, bits, signed),
            [left, right],
            limits,
            lambda own: self._rules(op, own, left, right, signed),
            lambda algebra, first, second: algebra.operation(op, first, second, bits, signed),
        ).form

    def _rules(self, op: BinaryOp, own: Linear, left: Linear, right: Linear, signed: bool) -> Iterator[Rule]:
        if_natural = left if signed else None
        if op in (BinaryOp.UREM, BinaryOp.SREM):
            yield Rule(right - own - 1, right - 1)
            yield Rule(left - own, if_natural)
            yield Rule(own, left)
        elif op in (BinaryOp.UDIV, BinaryOp.SDIV):
            covered = self.product(own, right)
            yield Rule(left - covered, if_natural)
            yield Rule(covered + right - left - 1, right - 1)
            yield Rule(left - own, if_natural)
        elif op in (BinaryOp.LSHR, BinaryOp.ASHR):
            yield Rule(left - own, if_natural)
            yield Rule(own, left)
        elif op is BinaryOp.AND and not signed:
            yield from (Rule(left - own), Rule(right - own))
        elif op in (BinaryOp.OR, BinaryOp.XOR) and not signed:
            yield Rule(left + right - own)
