"""Turns branch conditions and switch cases into formulas over linear forms, for the guards of each block."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from passes.analysis.forms import compared
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.arithmetic import bits_of
from passes.ir.instructions import (
    EQUALITY,
    AnyJump,
    Binary,
    BinaryOp,
    Branch,
    Cast,
    Compare,
    Phi,
    Predicate,
    Select,
    Switch,
)
from passes.ir.module import Block
from passes.ir.types import IntType
from passes.ir.values import Value
from passes.limits import MAX_CASE_RANGES
from solver.formula import TRUE, Formula, all_of, any_of, is_zero, negation, non_zero, within
from solver.linear import Linear
from solver.symbols import Modulo


class Conditions:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._formulas: dict[tuple[Value, bool], Formula] = {}
        self._jumps: dict[AnyJump, Linear] = {}

    @cached_property
    def ordered(self) -> set[Value]:
        """The values that the function tests with `<` or its kin."""
        tests = (each for each in self._evaluator.function.instructions() if type(each) is Compare)
        sides = (side for test in tests if test.predicate not in EQUALITY for side in test.operands)
        return {side.operands[0] if type(side) is Cast else side for side in sides}

    def holds(self, condition: Value, truth: bool) -> Formula:
        formula = self._formulas.get((condition, truth))
        if formula is None:
            self._evaluator.depth += 1
            formula = self._formulas[condition, truth] = self._evaluate(condition, truth)
            self._evaluator.depth -= 1
        return formula

    def on_edge(self, source: Block, target: Block) -> Formula:
        exit = source.terminator
        if isinstance(exit, Branch) and exit.targets[0] is not exit.targets[1]:
            return self.holds(exit.operands[0], target is exit.targets[0])
        if type(exit) is AnyJump:
            if exit not in self._jumps:
                self._jumps[exit] = Unknown(0, len(exit.targets) - 1, exit, Source.LOST).form
            return any_of(
                is_zero(self._jumps[exit] - n) for n, each in enumerate(exit.targets) if each is target
            )
        return self._on_case(exit, target) if isinstance(exit, Switch) else TRUE

    def _evaluate(self, condition: Value, truth: bool) -> Formula:
        evaluator = self._evaluator
        value = evaluator.memory.resolve(condition)
        if isinstance(value, Compare):
            formula = self._compare(value)
            return formula if truth else negation(formula)
        formula_or_none = None if evaluator.too_deep else self._combination(value, truth)
        if formula_or_none is not None:
            return formula_or_none
        return (non_zero if truth else is_zero)(evaluator.integers.view(value, False))

    def _combination(self, value: Value, truth: bool) -> Formula | None:
        if isinstance(value, Binary) and value.op in (BinaryOp.AND, BinaryOp.OR):
            combine = all_of if (value.op is BinaryOp.AND) == truth else any_of
            return combine([self.holds(operand, truth) for operand in value.operands])
        if isinstance(value, Binary) and value.op is BinaryOp.XOR:
            first, second = value.operands
            return any_of(
                [all_of([self.holds(first, b), self.holds(second, b != truth)]) for b in (True, False)]
            )
        if isinstance(value, Select):
            test, *arms = value.operands
            return any_of([all_of([self.holds(test, n == 0), self.holds(arms[n], truth)]) for n in (0, 1)])
        paths = self._evaluator.paths
        if (
            isinstance(value, Phi)
            and paths.can_tell_ways(value.block)
            and value.block not in self._evaluator.flow.loops
        ):
            selector = paths.selector(value.block)
            arms = [value.incoming(source) for source in paths.ways_into(value.block)]
            return any_of(
                [all_of([selector.takes(way), self.holds(arm, truth)]) for way, arm in enumerate(arms)]
            )
        return None

    def _compare(self, compare: Compare) -> Formula:
        left, right = compare.operands
        predicate = compare.predicate
        if isinstance(left.type, IntType):
            view = self._evaluator.integers.view
            signed = self._cheaper_reading(left, right) if predicate in EQUALITY else predicate.is_signed
            return compared(predicate, view(left, signed) - view(right, signed))
        pointers = self._evaluator.pointers
        first, second = pointers.of(left), pointers.of(right)
        distance = pointers.distance(first, second)
        if predicate not in EQUALITY:
            return compared(predicate, distance)
        equal = pointers.equal(first, second)
        return equal if predicate is Predicate.EQ else negation(equal)

    def _cheaper_reading(self, *values: Value) -> bool:
        """Both readings tell equal from unequal; one may need fewer wraps."""
        integers = self._evaluator.integers
        varying = [value for value in values if integers.raw(value).terms] or values
        guess = integers.is_signed(varying[0])
        cost = {
            signed: _wraps([integers.view(value, signed) for value in varying])
            for signed in (guess, not guess)
        }
        return min(cost, key=cost.__getitem__)

    def _on_case(self, switch: Switch, target: Block) -> Formula:
        value = switch.operands[0]
        signed, bits = self._cheaper_reading(value), bits_of(value)
        form = self._evaluator.integers.view(value, signed)
        default = target is switch.targets[0]
        cases = zip(switch.cases, switch.targets[1:], strict=True)
        numbers = [case for case, block in cases if (block is target) != default]
        ranges = _ranges(sorted(case - (case >> bits - 1 << bits) if signed else case for case in numbers))
        listed = [within(form, low, high) for low, high in ranges] if len(ranges) <= MAX_CASE_RANGES else None
        if default:
            return TRUE if listed is None else all_of([_outside(form, low, high) for low, high in ranges])
        hull = within(form, ranges[0][0], ranges[-1][1])
        return hull if listed is None or len(ranges) == 1 else all_of([hull, any_of(listed)])


def _outside(form: Linear, low: int, high: int) -> Formula:
    return non_zero(form - low) if low == high else negation(within(form, low, high))


def _wraps(forms: Sequence[Linear]) -> int:
    return sum(isinstance(symbol, Modulo) for form in forms for symbol in form.terms)


def _ranges(ascending: list[int]) -> list[tuple[int, int]]:
    ranges: list[tuple[int, int]] = []
    for number in ascending:
        if ranges and ranges[-1][1] + 1 == number:
            ranges[-1] = ranges[-1][0], number
        else:
            ranges.append((number, number))
    return ranges
