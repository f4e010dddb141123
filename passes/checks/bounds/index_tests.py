"""Finds the comparisons by which the code shows what it expects of an index."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from passes.analysis.addresses import fixed_address, indices_of
from passes.analysis.graph import reachable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.checks.bounds.causes import Causes
from passes.checks.bounds.question import Goal, Question, indexed_array
from passes.ir.instructions import EQUALITY, Binary, BinaryOp, Branch, Cast, Compare, Load
from passes.ir.values import ConstantInt, Value
from passes.limits import MAX_GUARDED_PARAMETERS, MAX_INDEX_TESTS
from solver.arithmetic import closure, unwrapped
from solver.formula import Literal, negation


def tests_of_the_index(question: Question, causes: Causes) -> list[Compare]:
    """The guards that hold a counterexample back and that compare the very index with something."""
    memory = question.evaluator.memory

    def bare(value: Value) -> Value:
        value = memory.resolve(value)
        return bare(value.operands[0]) if isinstance(value, Cast) else value

    indices = [bare(index) for index in indices_of(question.check.pointer)]
    branches = [limit.guard.branch for limit in causes.limits if limit.guard]
    tests = [branch.operands[0] for branch in branches if isinstance(branch, Branch)]
    return [
        test for test in tests if isinstance(test, Compare) and any(bare(x) in indices for x in test.operands)
    ]


def tests_that_may_suffice(
    question: Question, about: list[Unknown]
) -> Iterator[tuple[Compare, list[Literal]]]:
    """One test of all the values, or else a limit for each, as in `x >= WIDTH && y >= HEIGHT`."""
    for test, outcome in _tests_nearby(question, about):
        yield test, [outcome]
    limits = [
        next((each for each in _tests_nearby(question, [symbol]) if _caps(each[1], symbol)), None)
        for symbol in (about if 1 < len(about) <= MAX_GUARDED_PARAMETERS else ())
    ]
    if (found := [each for each in limits if each]) and len(found) == len(about):
        yield found[0][0], [outcome for _, outcome in found]


def _caps(outcome: Literal, symbol: Unknown) -> bool:
    terms = unwrapped(outcome.form).terms
    return len(terms) == 1 and terms.get(symbol, 0) < 0 < outcome.form.constant


def _tests_nearby(question: Question, about: list[Unknown]) -> Iterator[tuple[Compare, Literal]]:
    """Each outcome of each ordering test before or after the access that speaks of all these values."""
    evaluator, found = question.evaluator, 0
    before = reachable([question.check.block], evaluator.flow.predecessors.__getitem__)
    after = reachable([question.check.block], evaluator.flow.successors.__getitem__)
    for test in (
        each for block in before | after for each in block.instructions if isinstance(each, Compare)
    ):
        holds = evaluator.conditions.holds(test, True)
        if test.predicate in EQUALITY or not isinstance(holds, Literal) or found == MAX_INDEX_TESTS:
            continue
        spoken = closure([holds.form])
        if all(symbol in spoken for symbol in about) and isinstance(fails := negation(holds), Literal):
            found += 1
            yield from ((test, holds), (test, fails))


def bits_are_tested(question: Question, goal: Goal) -> bool:
    """Whether any function compares the bits that make the index with a value at the end of its range."""
    array, check = indexed_array(question, goal), question.check.site.check
    wanted = {_bit_field(index) for index in indices_of(check.pointer)} - {None} if check else set()
    if array is None or not wanted:
        return False
    functions = question.evaluator.program.module.definitions()
    tests = (
        each.operands for function in functions for each in function.instructions() if type(each) is Compare
    )
    return any(
        isinstance(limit, ConstantInt)
        and (limit.signed >= array.count - 1 if goal.upper else limit.signed <= 1)
        and _bit_field(tested) in wanted
        for tested, limit in tests
    )


def _bit_field(value: Value) -> tuple[object, ...] | None:
    """The shifts and masks that make the value, and the offset from which their operand is loaded."""
    steps: list[object] = []
    while isinstance(value, Cast) or (isinstance(value, Binary) and type(value.operands[1]) is ConstantInt):
        if isinstance(value, Binary) and value.op not in (BinaryOp.ADD, BinaryOp.SUB):
            steps.append((value.op, cast(ConstantInt, value.operands[1]).unsigned))
        value = value.operands[0]
    place = fixed_address(value.pointer, 1) if isinstance(value, Load) else None
    return (*steps, place and place.offset) if steps else None
