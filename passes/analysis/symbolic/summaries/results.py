"""The range of what a function returns for given constant arguments, without inlining it."""

from __future__ import annotations

from passes.analysis.memory.cells import MemoryPhi
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.guards import Path
from passes.ir.arithmetic import type_range
from passes.ir.instructions import Call, Phi, Return
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import ConstantInt, Value
from passes.limits import MAX_JOINS, MAX_NESTING, MAX_SUMMARISED
from solver.effort import meter

_NOTHING = (1, 0)


def result_range(call: Call, signed: bool, evaluator: Evaluation) -> tuple[int, int] | None:
    program = evaluator.program
    callee = program.body_called_by(call)
    if callee is None or callee.return_type is not call.type or not isinstance(call.type, IntType):
        return None
    if program.size_of(callee) > MAX_SUMMARISED or evaluator.nesting == MAX_NESTING or call.type.bits == 1:
        return None
    given = tuple(each if isinstance(each, ConstantInt) else None for each in call.arguments)
    key = callee, given, signed, evaluator.nesting
    if key not in program.summaries.result_ranges:
        with meter.free_of_charge():
            program.summaries.result_ranges[key] = _range(callee, given, signed, call.type, evaluator)
    return program.summaries.result_ranges[key]


def _range(
    callee: Function, given: tuple[ConstantInt | None, ...], signed: bool, type_: IntType, outer: Evaluation
) -> tuple[int, int] | None:
    inner = outer.for_summary(callee, outer.nesting + 1)
    for parameter, constant in zip(callee.arguments, given, strict=False):
        if constant is not None:
            inner.integers.fix(parameter, constant)
    exits = [block.terminator for block in inner.flow.order if isinstance(block.terminator, Return)]
    low, high = hull(
        [
            interval_of(each.operands[0], inner.paths.at(each.block), signed, inner, MAX_JOINS)
            for each in exits
        ]
    )
    least, most = type_range(type_.bits, signed)
    low, high = max(low, least), min(high, most)
    return (low, high) if low <= high else None


def interval_of(value: Value, path: Path, signed: bool, evaluator: Evaluation, joins: int) -> tuple[int, int]:
    value, flow = evaluator.memory.resolve(value), evaluator.flow
    if path.facts.impossible:
        return _NOTHING
    whole = path.facts.interval(evaluator.integers.view(value, signed))
    if not joins or not isinstance(value, Phi | MemoryPhi) or value.block in flow.loops:
        return whole
    ways = [
        (evaluator.memory.incoming(value, source), evaluator.paths.along(source, value.block))
        for source in flow.predecessors[value.block]
    ]
    low, high = hull([interval_of(arm, way, signed, evaluator, joins - 1) for arm, way in ways])
    return max(low, whole[0]), min(high, whole[1])


def hull(intervals: list[tuple[int, int]]) -> tuple[int, int]:
    real = [(low, high) for low, high in intervals if low <= high]
    return (min(low for low, _ in real), max(high for _, high in real)) if real else _NOTHING
