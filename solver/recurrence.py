"""Chains of recurrences: the value of a loop's variable after `k` iterations, in closed form.

`{start,+,step}` adds `step` each time round, and the step may itself be a polynomial in `k`, such as another
chain. `{start,*,ratio}` multiplies, and `{start,/,ratio}` divides. sympy finds the sum of each power of `k`
once; it is imported only when a loop needs more than a constant step.
"""

from __future__ import annotations

from functools import cache
from itertools import pairwise

from solver.arithmetic import Arithmetic, closure
from solver.formula import Formula, all_of, implies, is_zero, non_negative, within
from solver.linear import ONE, ZERO, Linear, Symbol
from solver.symbols import Product

MAX_DEGREE = 4


def additive(arithmetic: Arithmetic, start: Linear, step: Linear, counter: Symbol) -> Linear | None:
    """`{start,+,step}`, or None if the step is no polynomial in the counter."""
    coefficients = polynomial(arithmetic, step, counter)
    if coefficients is None or len(coefficients) > MAX_DEGREE:
        return None
    total = start
    for degree, coefficient in enumerate(coefficients):
        if coefficient != ZERO:
            total += arithmetic.multiply(coefficient, _sum_of_powers(arithmetic, degree, counter))
    return total


def geometric(value: Linear, start: Linear, ratio: int, offset: int, counter: Linear, bits: int) -> Formula:
    """What `value` is under `x = ratio * x + offset` without overflow, for as long as `bits` can hold it.

    One linear case for each count keeps the question out of non-linear arithmetic.
    """
    return all_of(
        implies(within(counter, count, count), is_zero(value - start * factor - offset * added))
        for count, (factor, added) in enumerate(_geometric_terms(ratio, bits))
    )


def dividing(value: Linear, start: Linear, ratio: int, counter: Linear, bits: int) -> Formula:
    """What `value` is under `x = x / ratio`, when it starts at zero or above."""
    terms = _geometric_terms(ratio, bits)
    cases = [implies(non_negative(counter - len(terms)), is_zero(value))]
    for count, (factor, _) in enumerate(terms):
        cases.append(implies(within(counter, count, count), within(start - value * factor, 0, factor - 1)))
    return implies(non_negative(start), all_of(cases))


def polynomial(arithmetic: Arithmetic, form: Linear, counter: Symbol) -> list[Linear] | None:
    """The coefficients of each power of the counter, lowest first."""
    coefficients = [ZERO + form.constant]
    for symbol, weight in form.terms.items():
        factors = symbol.factors if isinstance(symbol, Product) else (symbol,)
        rest = ONE
        for factor in factors:
            if factor is not counter:
                rest = arithmetic.multiply(rest, factor.form)
        if counter in closure([rest]):
            return None
        degree = factors.count(counter)
        coefficients += [ZERO] * (degree + 1 - len(coefficients))
        coefficients[degree] = coefficients[degree].plus(rest, weight)
    return coefficients


def differences(coefficients: list[Linear]) -> list[Linear]:
    """The chain `{a,+,b,+,c}` of a polynomial in the counter: its value at zero, then each forward difference there."""
    values = [
        sum((each * count**power for power, each in enumerate(coefficients)), ZERO)
        for count in range(len(coefficients))
    ]
    chain: list[Linear] = []
    while values:
        chain.append(values[0])
        values = [after - before for before, after in pairwise(values)]
    return chain


def _sum_of_powers(arithmetic: Arithmetic, degree: int, counter: Symbol) -> Linear:
    """The sum of `t ** degree` over `0 <= t < counter`."""
    if degree == 0:
        return counter.form
    numerators, denominator = _power_sum_polynomial(degree)
    total = ZERO
    for numerator in numerators:
        total = arithmetic.multiply(total, counter.form) + numerator
    return arithmetic.floor_divide(total, denominator)


@cache
def _power_sum_polynomial(degree: int) -> tuple[tuple[int, ...], int]:
    """Integer coefficients, highest power first, and their common denominator."""
    import sympy

    k = sympy.Symbol("k")
    bernoulli = sympy.bernoulli(degree + 1, k)
    closed = sympy.Poly((bernoulli - bernoulli.subs(k, 0)) / (degree + 1), k)
    denominator, scaled = closed.clear_denoms()
    return tuple(int(c) for c in scaled.all_coeffs()), int(denominator)


@cache
def _geometric_terms(ratio: int, bits: int) -> tuple[tuple[int, int], ...]:
    """`ratio ** k` and the sum of the powers below it, for each `k` at which the former fits."""
    terms = [(1, 0)]
    while terms[-1][0] * ratio < 1 << bits:
        terms.append((terms[-1][0] * ratio, terms[-1][1] * ratio + 1))
    return tuple(terms)
