"""The size of what a thin wrapper around an allocator returns, without inlining it."""

from __future__ import annotations

from passes.analysis.allocations import returned_values
from passes.analysis.summary_cache import WrapperSize
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.summaries.results import MAX_NESTING
from passes.analysis.symbolic.terms.pointers import Base, Bounds, Kind, Pointer
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.ir.instructions import Call, Store
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument
from solver.arithmetic import closure
from solver.effort import meter
from solver.linear import ZERO, Symbol
from solver.symbols import Modulo, Product, Quotient

MAX_WRAPPER = 60


def allocated_through(call: Call, evaluator: Evaluation) -> Pointer | None:
    program = evaluator.program
    callee = program.body_called_by(call)
    if callee is None or evaluator.nesting == MAX_NESTING or program.size_of(callee) > MAX_WRAPPER:
        return None
    key = callee, evaluator.nesting
    if key not in program.summaries.wrappers:
        with meter.free_of_charge():
            program.summaries.wrappers[key] = _wrapper(callee, evaluator)
    if (wrapper := program.summaries.wrappers[key]) is None:
        return None
    given = {
        symbol: evaluator.integers.view(call.arguments[position], symbol.low < 0)
        for symbol, position in wrapper.parameters.items()
    }
    if (size := evaluator.arithmetic.substitute(wrapper.size, given)) is None:
        return None
    return evaluator.objects.if_it_fits(Base(call, Kind.ALLOCATED, lambda: Bounds(ZERO, size)), call)


def _wrapper(callee: Function, outer: Evaluation) -> WrapperSize | None:
    """One that fills the block or tests its parameters first is left to inlining, which keeps all of that."""
    made = next((each for each in callee.blocks[0].instructions if isinstance(each, Call)), None)
    if made is None or [*returned_values(callee)] != [made]:
        return None
    if any(type(each) is Store for each in callee.instructions()):
        return None
    inner = outer.for_summary(callee, outer.nesting + 1)
    pointer = inner.pointers.of(made)
    base = pointer.base
    if (
        base.kind is not Kind.ALLOCATED
        or base.value is not made
        or not pointer.offset == base.bounds.low == ZERO
    ):
        return None
    parameters: dict[Symbol, int] = {}
    for symbol in closure([base.bounds.high]):
        value = symbol.value if isinstance(symbol, Unknown) else None
        if isinstance(value, Argument) and isinstance(value.type, IntType):
            parameters[symbol] = value.index
        elif not isinstance(symbol, Modulo | Quotient | Product):
            return None
    return WrapperSize(base.bounds.high, parameters)
