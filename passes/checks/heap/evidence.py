"""Whether the path to a fault is a real one."""

from __future__ import annotations

from passes.checks.heap.execution.guesses import spoiled
from passes.checks.heap.execution.symbolic import Input
from passes.checks.heap.faults import Fault, FaultKind
from passes.checks.heap.shapes.data import Null, Pointer, Uninitialised
from solver.linear import Symbol
from solver.smt import Z3, Model


def cause_time(fault: Fault) -> int:
    """When the pointer became null, its object ended, or what leaks was allocated."""
    datum = fault.datum
    if type(datum) is Null or type(datum) is Uninitialised:
        return datum.time
    assert type(datum) is Pointer
    return fault.state.nodes[datum.node].ended or datum.node


def rests_on_guesses(fault: Fault) -> bool:
    for_allocation = fault.kind is FaultKind.LEAK or fault.untested is not None
    return cause_time(fault) <= spoiled(fault.state.path.guesses, for_allocation)


def is_feasible(fault: Fault, z3: Z3) -> bool:
    """The path's ranges have settled this already, unless a branch related several values."""
    formulas = [event.assumed for event in fault.state.path.events() if event.assumed]
    forms = [form for formula in formulas for form in formula.forms()]
    if all(len(form.terms) == 1 and type(next(iter(form.terms))) in (Symbol, Input) for form in forms):
        return True
    return isinstance(z3.solve(formulas), Model)
