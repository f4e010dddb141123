"""Terms fold as they are built. Whatever they fold to must have the value that C, or Python, gives."""

import operator
import random

import pytest

from passes.checks.threads import integers
from passes.ir.instructions import Binary as BinaryInstruction
from passes.ir.instructions import BinaryOp, Compare, Predicate
from passes.ir.layout import DataLayout
from passes.transform.fold import fold
from solver import terms
from solver.incremental import Evaluator, IncrementalZ3
from solver.smt import Undetermined
from solver.substitution import Substitution
from solver.terms import Variable, all_of, equal, less, number

OPERATIONS = {
    terms.add: operator.add,
    terms.subtract: operator.sub,
    terms.multiply: operator.mul,
    terms.divide: lambda top, bottom: top // bottom if bottom > 0 else 0,
    terms.modulo: lambda top, bottom: top % bottom if bottom > 0 else 0,
}


def random_term(rng, values, depth):
    """A term and its value."""
    if depth == 0 or rng.random() < 0.15:
        amount = rng.randint(-4, 4)
        return rng.choice([*values.items(), (number(amount), amount), (number(amount), amount)])
    (left, a), (right, b) = (random_term(rng, values, depth - 1) for _ in range(2))
    if rng.random() < 0.6:
        build, compute = rng.choice(list(OPERATIONS.items()))
        return build(left, right), compute(a, b)
    build, compute = rng.choice([(equal, operator.eq), (less, operator.lt), (terms.at_most, operator.le)])
    (then, c), (otherwise, d) = (random_term(rng, values, depth - 1) for _ in range(2))
    return terms.choice(build(left, right), then, otherwise), c if compute(a, b) else d


def test_folding_evaluation_substitution_and_z3_agree():
    rng = random.Random(1)
    for trial in range(600):
        values = {Variable(-5, 5): rng.randint(-5, 5), Variable(0, 9): rng.randint(0, 9)}
        term, expected = random_term(rng, values, 3)
        assert term.low <= expected <= term.high
        assert Evaluator(values.get).value(term) == expected
        assert Substitution({each: number(value) for each, value in values.items()})(term) is number(expected)
        if trial % 30 == 0:
            given = all_of(*(equal(each, number(value)) for each, value in values.items()))
            assert (
                IncrementalZ3(10**7).solve(all_of(given, terms.negation(equal(term, number(expected)))))
                is None
            )


@pytest.mark.parametrize("op", [*BinaryOp, *Predicate])
def test_integer_operations_agree_with_the_constant_folder(op):
    layout = DataLayout()
    type, variable = layout.integer(32), Variable(-(2**31), 2**31 - 1)
    for a in -1000, -7, -1, 0, 1, 6, 1000:
        for b in (1, 3, 12) if "div" in op.value or "rem" in op.value or "sh" in op.value else (-4, 0, 6):
            left, right = layout.constant(type, a), layout.constant(type, b)
            if isinstance(op, Predicate):
                expected = fold(Compare(op, left, right), layout).unsigned
                term = integers.compare(op, variable, number(b), type)
            else:
                expected = fold(BinaryInstruction(op, left, right), layout).signed
                term = integers.binary(op, variable, number(b), type)
            assert Evaluator({variable: a}.get).value(term) == expected, (a, b)


def test_a_hidden_condition_is_free_until_it_is_revealed():
    x = Variable(0, 9)
    odd = equal(terms.modulo(x, number(2)), number(1))
    solver, goal = IncrementalZ3(10**7, lambda term: term is odd), all_of(odd, equal(x, number(4)))
    assert solver.solve(goal) == {odd: 1, x: 4}
    solver.reveal(odd)
    assert solver.solve(goal) is None


def test_a_spent_budget_is_no_answer():
    assert IncrementalZ3(10).solve(less(Variable(), Variable())) is Undetermined.BUDGET
