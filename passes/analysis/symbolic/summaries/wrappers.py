"""The size of what a thin wrapper around an allocator returns, without inlining it."""

from __future__ import annotations

from itertools import pairwise

from passes.analysis.allocations import allocations_behind
from passes.analysis.program import Program
from passes.analysis.summary_cache import WrapperSize
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.pointers import Base, Bounds, Kind, Pointer
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.ir.instructions import Call, Store
from passes.ir.types import IntType
from passes.ir.values import Argument
from passes.limits import MAX_NESTING, MAX_WRAPPER
from solver.arithmetic import closure
from solver.effort import meter
from solver.linear import ZERO, Linear, Symbol
from solver.symbols import Modulo, Product, Quotient


def allocated_through(call: Call, evaluator: Evaluation) -> Pointer | None:
    callee, known = evaluator.program.body_called_by(call), evaluator.program.summaries.wrappers
    if callee is None:
        return None
    key = callee, evaluator.nesting
    if key not in known:
        with meter.free_of_charge():
            known[key] = _wrapper_size(call, evaluator)
    wrapper = known[key]
    if wrapper is None or (size := _size_at(call, wrapper, evaluator)) is None:
        return None
    return evaluator.objects.if_it_fits(Base(call, Kind.ALLOCATED, lambda: Bounds(ZERO, size)), call)


def _wrapper_size(call: Call, outer: Evaluation) -> WrapperSize | None:
    """From the library's call outwards, the size in terms of each wrapper's parameters."""
    allocations = allocations_behind(call, outer.program.library, levels=MAX_NESTING - outer.nesting)
    if len(allocations) != 1:
        return None
    calls, amount, model = allocations[0]
    if not all(_is_thin(*pair, outer.program) for pair in pairwise(calls)):
        return None
    wrapper = None
    for level, made in reversed(list(enumerate(calls[1:], 1))):
        inner = outer.for_summary(made.block.function, outer.nesting + level)
        size = (
            _size_at(made, wrapper, inner)
            if wrapper
            else inner.calls.amount(amount, made, made.arguments, model)
        )
        if size is None or (wrapper := _in_parameters(size)) is None:
            return None
    return wrapper


def _is_thin(call: Call, made: Call, program: Program) -> bool:
    """One that fills the block or tests its parameters first is left to inlining, which keeps all of that."""
    wrapper = program.body_called_by(call)
    return (
        wrapper is not None
        and program.size_of(wrapper) <= MAX_WRAPPER
        and made is next((each for each in wrapper.blocks[0].instructions if isinstance(each, Call)), None)
        and not any(type(each) is Store for each in wrapper.instructions())
    )


def _in_parameters(size: Linear) -> WrapperSize | None:
    parameters: dict[Symbol, int] = {}
    for symbol in closure([size]):
        value = symbol.value if isinstance(symbol, Unknown) else None
        if isinstance(value, Argument) and isinstance(value.type, IntType):
            parameters[symbol] = value.index
        elif not isinstance(symbol, Modulo | Quotient | Product):
            return None
    return WrapperSize(size, parameters)


def _size_at(call: Call, wrapper: WrapperSize, evaluator: Evaluation) -> Linear | None:
    given = {
        symbol: evaluator.integers.view(call.arguments[position], symbol.low < 0)
        for symbol, position in wrapper.parameters.items()
    }
    return evaluator.arithmetic.substitute(wrapper.size, given)
