"""The matcher and the arithmetic against Z3 and against plain Python, on seeded random questions."""

import itertools
import random

from solver.arithmetic import Arithmetic
from solver.facts import Facts
from solver.formula import all_of, any_of, is_zero, non_negative, non_zero
from solver.linear import Symbol, constant
from solver.matcher import proves
from solver.smt import Z3, Model


def toward_zero(top, bottom):
    return abs(top) // abs(bottom) * (1 if (top < 0) == (bottom < 0) else -1)


class Terms:
    """Random terms, each as a form and as a Python function of the variables' values."""

    def __init__(self, seed, low=-6, high=9):
        self.random = random.Random(seed)
        self.arithmetic = Arithmetic()
        self.variables = [Symbol(low, high) for _ in range(3)]

    def term(self, depth):
        pick, arithmetic = self.random, self.arithmetic
        if depth == 0:
            index, weight, added = pick.randrange(3), pick.choice([1, 1, 1, 2, -1, 3]), pick.randint(-3, 3)
            return self.variables[index].form * weight + added, lambda v: v[index] * weight + added
        (a, f), (b, g), n = self.term(depth - 1), self.term(pick.randrange(depth)), pick.randint(2, 7)
        natural, h = arithmetic.wrap(a, 4, False), lambda v: f(v) % 16
        count, c = arithmetic.modulo(b, 4), lambda v: g(v) % 4
        return pick.choice(
            [
                lambda: (a + b, lambda v: f(v) + g(v)),
                lambda: (a - b, lambda v: f(v) - g(v)),
                lambda: (arithmetic.multiply(a, b), lambda v: f(v) * g(v)),
                lambda: (arithmetic.wrap(a, 3, True), lambda v: (f(v) + 4) % 8 - 4),
                lambda: (natural, h),
                lambda: (arithmetic.floor_divide(a, n), lambda v: f(v) // n),
                lambda: (arithmetic.divide(a, constant(n), False), lambda v: toward_zero(f(v), n)),
                lambda: (arithmetic.divide(a, constant(n), True), lambda v: f(v) - toward_zero(f(v), n) * n),
                lambda: (arithmetic.divide(natural, count + 1, True), lambda v: h(v) % (c(v) + 1)),
                lambda: (arithmetic.divide(natural, count + 1, False), lambda v: h(v) // (c(v) + 1)),
                lambda: (arithmetic.mask(a, n), lambda v: f(v) & n),
                lambda: (arithmetic.clear(a, n), lambda v: f(v) & ~n),
                lambda: (arithmetic.bitwise("|", natural, constant(n)), lambda v: h(v) | n),
                lambda: (arithmetic.bitwise("^", natural, count), lambda v: h(v) ^ c(v)),
                lambda: (arithmetic.bitwise("&", natural, count), lambda v: h(v) & c(v)),
                lambda: (arithmetic.shift_right(a, count, 8), lambda v: f(v) >> c(v)),
                lambda: (arithmetic.power_of_two(count, 8), lambda v: 1 << c(v)),
                lambda: (arithmetic.minimum(a, b), lambda v: min(f(v), g(v))),
                lambda: (arithmetic.maximum(a, b), lambda v: max(f(v), g(v))),
            ]
        )()

    def guard(self):
        (a, f), (b, g) = self.term(self.random.randrange(2)), self.term(self.random.randrange(2))
        return self.random.choice(
            [
                (non_negative(a - b), lambda v: f(v) >= g(v)),
                (non_negative(a), lambda v: f(v) >= 0),
                (non_zero(a - b), lambda v: f(v) != g(v)),
                (is_zero(a - b), lambda v: f(v) == g(v)),
                (any_of([non_negative(a), non_negative(b)]), lambda v: f(v) >= 0 or g(v) >= 0),
            ]
        )


def test_neither_the_matcher_nor_z3_proves_what_some_values_refute():
    z3, proved = Z3(), 0
    for seed in range(300):
        terms = Terms(seed, -3, 4)
        guards = [terms.guard() for _ in range(terms.random.randint(1, 3))]
        goal, value = terms.term(terms.random.randint(0, 2))
        allowed = [
            v for v in itertools.product(range(-3, 5), repeat=3) if all(holds(v) for _, holds in guards)
        ]
        if not allowed:
            continue
        least = min(map(value, allowed))
        known = all_of(formula for formula, _ in guards)
        facts = Facts().assuming(known)
        assert not proves(facts, goal - least - 1), seed
        assert z3.solve([known, is_zero(goal - least)]) is not None, seed
        proved += proves(facts, goal - least + 2)
    assert proved > 100


def test_what_the_matcher_proves_over_wide_ranges_z3_cannot_refute():
    z3, proved = Z3(), 0
    for seed in range(400):
        terms = Terms(seed, -(2**31), 2**31 - 1)
        first, second = terms.term(1)[0], terms.term(0)[0]
        known = all_of([non_negative(first), non_negative(second), terms.guard()[0]])
        goal = first * terms.random.randint(0, 2) + second + terms.random.randint(-1, 1)
        if proves(Facts().assuming(known), goal):
            proved += 1
            assert not isinstance(z3.solve([known, non_negative(-goal - 1)]), Model), seed
    assert proved > 150


def test_a_row_major_index_is_proved_without_z3():
    arithmetic = Arithmetic()
    width, height, y, x = (Symbol(0, 2**31).form for _ in range(4))
    facts = Facts().assuming(all_of([non_negative(height - y - 1), non_negative(width - x - 1)]))
    last = arithmetic.multiply(width, height) - arithmetic.multiply(y, width) - x - 1
    assert proves(facts, last)
    assert not proves(facts, last - 1)
