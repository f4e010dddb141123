"""Integer parameters, and for a private function the range that its callers keep each in.

Unseen code may have the address of a private function, so that range proves nothing. But a report that needs
a value outside it blames a caller that nobody has written.
"""

from __future__ import annotations

from functools import cached_property, partial

from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.summaries.results import hull, interval_of
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.arithmetic import bits_of, type_range
from passes.ir.instructions import Call
from passes.ir.values import Argument
from passes.limits import MAX_JOINS, MAX_NESTING, MAX_PASSING_CALLER, MAX_PASSING_CALLS
from solver.effort import meter
from solver.formula import Formula, all_of, within


class Parameter(Unknown):
    def __init__(self, argument: Argument, signed: bool, evaluator: Evaluation) -> None:
        super().__init__(*type_range(bits_of(argument), signed), argument, Source.PARAMETER)
        self._known = evaluator.program.ranges.of(argument, signed) or (self.low, self.high)
        self._passed = partial(_passed_range, argument, signed, evaluator, 0)

    @cached_property
    def usual(self) -> Formula:
        return all_of(within(self.form, *each) for each in (self._known, self._passed()))


def _passed_range(parameter: Argument, signed: bool, evaluator: Evaluation, depth: int) -> tuple[int, int]:
    program, function, key = evaluator.program, parameter.function, (parameter, signed, depth)
    if key not in program.summaries.passed_ranges:
        calls = [*program.calls.callers[function], *program.calls.possible_callers(function)]
        is_private = not function.exported or not program.oracle.has_unseen_callers(function)
        found = least, most = type_range(bits_of(parameter), signed)
        if is_private and 0 < len(calls) <= MAX_PASSING_CALLS and depth < MAX_NESTING:
            with meter.free_of_charge():
                low, high = hull([_passed_by(call, parameter, signed, evaluator, depth) for call in calls])
            found = (max(low, least), min(high, most)) if low <= high else found
        program.summaries.passed_ranges[key] = found
    return program.summaries.passed_ranges[key]


def _passed_by(
    call: Call, parameter: Argument, signed: bool, outer: Evaluation, depth: int
) -> tuple[int, int]:
    program, caller = outer.program, call.block.function
    value = next(iter(call.arguments[parameter.index :]), None)
    if value is None or value.type is not parameter.type or program.library.lookup(call):
        return type_range(bits_of(parameter), signed)
    if program.size_of(caller) > MAX_PASSING_CALLER:
        return type_range(bits_of(parameter), signed)
    inner = outer.for_summary(caller)
    low, high = interval_of(value, inner.paths.at(call.block), signed, inner, MAX_JOINS)
    if isinstance(value, Argument):
        least, most = _passed_range(value, signed, outer, depth + 1)
        low, high = max(low, least), min(high, most)
    return low, high
