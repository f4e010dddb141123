"""Which functions return input, and in what range, so that a reader's wrappers need not be followed at each call."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache

from passes.analysis.graph import reachable
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.checks.paths.domain.state import Frame, State
from passes.checks.paths.domain.values import Datum
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, basis_of, terms_of
from passes.checks.paths.execution.integers import limits
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.explorer import Explorer
from passes.checks.paths.plan import Plan, parts
from passes.checks.paths.routes import OpenRoutes, exits_of
from passes.checks.paths.stretches import Stretches
from passes.ir.instructions import Call, Load
from passes.ir.module import Block, Function
from passes.ir.types import IntType
from solver.effort import meter
from solver.linear import Linear

EFFORT = 8000
MOST_INSTRUCTIONS = 400

Returning = Callable[[State, Datum | None], None]


class Suppliers:
    def __init__(self, program: Program, plan: Plan, walker: Walker, stretches: Stretches) -> None:
        self._stretches = stretches
        self._program = program
        self._walker = walker
        self._plan = plan
        self._may_return_data = cache(_may_return_data)
        self._ranges: dict[Function, tuple[int, int] | None] = {}

    def surveyed(self, call: Call) -> Function | None:
        """The callee, if it is explored to see whether it returns input."""
        callee = self._plan.callee(call)
        if callee is None or not self._plan.may_read(callee) or not isinstance(call.type, IntType):
            return None
        cycles = self._program.calls.cycles
        if cycles[callee] is cycles[call.block.function] or self._program.size_of(callee) > MOST_INSTRUCTIONS:
            return None
        return callee if self._may_return_data(callee) else None

    def result(self, call: Call) -> Datum | None:
        callee = self.surveyed(call)
        if callee is None or not isinstance(call.type, IntType):
            return None
        if callee not in self._ranges:
            self._ranges[callee] = self._widest_input(callee, call.type.bits)
        found = self._ranges[callee]
        return found and Datum(Variable(*found, Origin.INPUT, call).form)

    def _widest_input(self, function: Function, bits: int) -> tuple[int, int] | None:
        ranges: list[tuple[int, int] | None] = []
        self.survey(
            function,
            EFFORT,
            lambda state, value: ranges.append(input_range(state, value.form, bits) if value else None),
        )
        return max(filter(None, ranges), key=lambda each: each[1] - each[0], default=None)

    def survey(self, function: Function, effort: int, returning: Returning) -> None:
        """All tasks share what it finds, so it costs none of them anything."""
        observer = _Survey(self._plan, self, returning)
        with meter.free_of_charge(), meter.allowing(effort), self._walker.calls.observed_by(observer):
            Explorer(self._walker, self._plan, OpenRoutes(self._plan, function), self._stretches).run()


def _may_return_data(function: Function) -> bool:
    """Not only a status that it picks itself."""
    results = [operand for each in exits_of(function) for operand in each.operands]
    return any(isinstance(each, Call | Load) for each in reachable(results, parts))


class _Survey:
    """Explores a function for the sake of how it ends."""

    def __init__(self, plan: Plan, suppliers: Suppliers, returning: Returning) -> None:
        self._plan = plan
        self._suppliers = suppliers
        self._returning = returning

    def check(self, state: State, check: Check) -> None:
        """The function's own search sees to its checks."""

    def calling(self, state: State, call: Call) -> Function | Datum | None:
        return self._suppliers.result(call) or self._plan.followed(call)

    def shortcuts(self, state: State) -> Iterable[Block]:
        return ()

    def leads_on(self, block: Block) -> bool:
        return True

    def entering(self, state: State, frame: Frame) -> None:
        frame.context = hash((state.frame.context, frame.call))

    def returning(self, state: State, value: Datum | None) -> None:
        if not state.wrap:
            self._returning(state, value)


def input_range(state: State, form: Linear, bits: int) -> tuple[int, int] | None:
    """The range of a value that is input which the path has read, if nothing else has a share in it."""
    known = state.known
    facts = (fact.form for each in terms_of(form) for fact in known.facts.get(each, ()))
    basis = basis_of([form, *facts])
    # What `read` returns goes with the bytes that it has read, and is nothing without them.
    if not basis or any(state.role(v) is not Origin.INPUT or v.inherited or v.high == LONGEST for v in basis):
        return None
    low, high = known.lower(form), known.upper(form)
    if high - low >> bits or low < -(1 << bits - 1) or high >> bits:
        return limits(bits, low < 0 and bits >= 32)
    return low, high
