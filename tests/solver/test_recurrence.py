"""Closed forms against running the loop."""

import random

import pytest

from solver import recurrence
from solver.arithmetic import Arithmetic
from solver.formula import is_zero, non_zero
from solver.linear import Symbol, constant
from solver.smt import Z3


@pytest.mark.parametrize("seed", range(12))
def test_chains_of_additions(seed):
    pick, arithmetic, counter = random.Random(seed), Arithmetic(), Symbol(0, 1000)
    values = [pick.randint(-9, 9) for _ in range(pick.randint(2, 4))]
    closed = constant(values[-1])
    for start in reversed(values[:-1]):
        step = arithmetic.substitute(closed, {})
        closed = recurrence.additive(arithmetic, constant(start), step, counter)
        if closed is None:
            # The sum of a triangular number is a quotient, which is no polynomial in the counter.
            assert len(values) > 3
            return
    for count in range(12):
        assert arithmetic.substitute(closed, {counter: constant(count)}) == constant(values[0])
        values = [value + step for value, step in zip(values, [*values[1:], 0], strict=True)]


@pytest.mark.parametrize("degree", range(4))
def test_sums_of_powers(degree):
    arithmetic, counter = Arithmetic(), Symbol(0, 1000)
    step = constant(3)
    for _ in range(degree):
        step = arithmetic.multiply(step, counter.form)
    closed = recurrence.additive(arithmetic, constant(5), step, counter)
    for count in range(10):
        expected = 5 + sum(3 * turn**degree for turn in range(count))
        assert arithmetic.substitute(closed, {counter: constant(count)}) == constant(expected)


@pytest.mark.parametrize(("start", "ratio", "offset"), [(1, 2, 0), (3, 3, 1), (0, 2, 1), (7, 10, 0)])
def test_geometric_chains(start, ratio, offset):
    z3, counter, value = Z3(), Symbol(0, 100).form, Symbol(0, 2**64).form
    chain = recurrence.geometric(value, constant(start), ratio, offset, counter, 32)
    for count in range(8):
        assert z3.solve([chain, is_zero(counter - count)], [value]).evaluate(value) == start
        assert z3.solve([chain, is_zero(counter - count), non_zero(value - start)]) is None
        start = start * ratio + offset


@pytest.mark.parametrize(("start", "ratio"), [(2**32 - 1, 10), (1000, 2), (0, 3), (81, 3)])
def test_dividing_chains(start, ratio):
    z3, counter, value = Z3(), Symbol(0, 100).form, Symbol(0, 2**32).form
    chain = recurrence.dividing(value, constant(start), ratio, counter, 32)
    for count in range(14):
        assert z3.solve([chain, is_zero(counter - count)], [value]).evaluate(value) == start
        assert z3.solve([chain, is_zero(counter - count), non_zero(value - start)]) is None
        start //= ratio
