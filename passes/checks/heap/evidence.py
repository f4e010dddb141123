"""Whether the path to a fault is a real one."""

from __future__ import annotations

from passes.analysis.effects import constant_string
from passes.checks.heap.execution import stakes
from passes.checks.heap.execution.guesses import spoiled
from passes.checks.heap.execution.symbolic import Input
from passes.checks.heap.faults import Fault, FaultKind
from passes.checks.heap.shapes.data import Null, Pointer, Uninitialised
from passes.checks.heap.world import World
from passes.ir.instructions import Call
from passes.ir.types import PointerType
from solver.linear import Symbol
from solver.smt import Z3, Model


def cause_time(fault: Fault) -> int:
    """When the pointer became null, its object ended, or what leaks was allocated."""
    datum = fault.datum
    if type(datum) is Null or type(datum) is Uninitialised:
        return datum.time
    assert type(datum) is Pointer
    return fault.state.nodes[datum.node].ended or datum.node


def rests_on_guesses(fault: Fault, world: World) -> bool:
    guesses, cause = fault.state.path.guesses, cause_time(fault)
    if fault.kind in (FaultKind.LEAK, FaultKind.USE_AFTER_FREE, FaultKind.DOUBLE_FREE):
        return stakes.is_spoiled(guesses, cause)
    if not isinstance(fault.untested, Call):
        return cause <= spoiled(guesses, for_allocation=False)
    if cause not in guesses.noticed and not _has_other_way_to_tell(fault.untested, world):
        return False
    if type(fault.datum) is Pointer:
        # The callee was not followed, so any guess since may have been the test of its status.
        return cause <= guesses.latest
    return cause <= spoiled(guesses, for_allocation=True)


def _has_other_way_to_tell(allocation: Call, world: World) -> bool:
    """Whether it may report its failure through an argument, as in `p = make(&error)`."""
    pointers = (each for each in allocation.arguments if isinstance(each.type, PointerType))
    return world.summaries.may_notice_failure(allocation) and any(
        constant_string(each, False, world.module) is None for each in pointers
    )


def is_feasible(fault: Fault, z3: Z3) -> bool:
    """The path's ranges have settled this already, unless a branch related several values."""
    formulas = [event.assumed for event in fault.state.path.events() if event.assumed]
    forms = [form for formula in formulas for form in formula.forms()]
    if all(len(form.terms) == 1 and type(next(iter(form.terms))) in (Symbol, Input) for form in forms):
        return True
    return isinstance(z3.solve(formulas), Model)
