"""Tells a writer that really breaks an invariant from one that we merely cannot follow."""

from __future__ import annotations

from passes.analysis.invariants import Breach, Invariant, Quantity
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.prover import cone, symbols_in
from passes.analysis.symbolic.terms.pointers import Kind
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.causes import Causes
from passes.checks.bounds.proof import prove
from passes.checks.bounds.provenance import Provenance, tested_by
from passes.checks.invariants.obligations import Obligation
from passes.ir.instructions import Compare, Load, Store
from passes.ir.types import PointerType
from passes.ir.values import Argument, Value
from solver.arithmetic import unwrapped
from solver.formula import all_of, is_zero, non_negative, within
from solver.linear import Symbol
from solver.smt import Model
from solver.symbols import Modulo

ORDINARY = 1 << 16


def establishes(invariant: Invariant, evaluator: Evaluator) -> bool:
    """Whether the writer allocates exactly what the invariant asks for, which shows that it is meant."""
    (pointer, _), (count, weight) = invariant.terms
    stores = [each for each in evaluator.function.instructions() if isinstance(each, Store)]

    def stored(quantity: Quantity) -> list[Value]:
        return [each.value for each in stores if evaluator.program.fields.at(each.pointer) is quantity.field]

    bases = [evaluator.pointers.of(value).base for value in stored(pointer)]
    sizes = {unwrapped(base.bounds.high) for base in bases if base.kind is Kind.ALLOCATED}
    forms = (unwrapped(evaluator.integers.view(value, count.signed)) for value in stored(count))
    counts = (each for form in forms for each in (form, *leaves(form)))
    return any(each * -weight - invariant.constant in sizes for each in counts)


def could_be_breach(obligation: Obligation, invariant: Invariant) -> bool:
    if len(invariant.terms) == 1:
        return not any(_is_field(symbol, invariant) for symbol in cone(obligation.goal.terms))
    lost = (s for s in obligation.goal.terms if isinstance(s, Unknown) and s.source is Source.LOST)
    return not any(lost) and _knows_the_buffer(obligation, invariant)


def breach_by(obligation: Obligation, invariant: Invariant) -> Breach | None:
    point, goal = obligation.point, obligation.goal
    evaluator = point.evaluator
    if not could_be_breach(obligation, invariant):
        return None
    guards = evaluator.prover.related(point.path, goal.terms)
    symbols = cone([*goal.terms, *symbols_in(guard.formula for guard in guards)])
    ordinary = [is_zero(s.form - s.raw) for s in symbols if isinstance(s, Modulo) and s.wraps]
    ordinary += [
        within(s.form, -ORDINARY, ORDINARY)
        for s in symbols
        if isinstance(s, Unknown) and s.high > ORDINARY and s.source is not Source.LIBRARY
    ]
    formulas = [
        point.given,
        non_negative(-goal - 1),
        all_of(ordinary),
        *(guard.formula for guard in point.path),
    ]
    model = evaluator.prover.z3.solve(formulas, [goal])
    if not isinstance(model, Model):
        return None
    causes, provenance = Causes(model, point.path, -goal), Provenance(evaluator)
    if len(invariant.terms) == 1:
        real = _stores_too_much(obligation, causes, provenance)
    else:
        real = not any(provenance.source(s) is Source.LOST for s in causes.free)
    # What lies behind a pointer that the writer is given is for its callers to say.
    given = any(
        isinstance(each.value, Argument) and isinstance(each.value.type, PointerType) for each in causes.free
    )
    if not real or given or causes.vague:
        return None
    write = obligation.write
    return Breach(invariant, write.original or write, model.evaluate(goal))


def _knows_the_buffer(obligation: Obligation, invariant: Invariant) -> bool:
    """A writer that never reads the pointer may run only while there is no buffer yet."""
    evaluator = obligation.point.evaluator
    fields = evaluator.program.fields
    return any(
        isinstance(each, Load) and fields.at(each.pointer) is invariant.fields[0]
        for each in evaluator.function.instructions()
    )


def _stores_too_much(obligation: Obligation, causes: Causes, provenance: Provenance) -> bool:
    """Unchecked input, or a value whose check is off by one; not a counter, which its users keep in range."""
    point = obligation.point
    guarded = any(limit.guard is not None for limit in causes.limits)
    if guarded and prove(point, obligation.goal + 1):
        return True
    tests = [each for each in point.evaluator.function.instructions() if isinstance(each, Compare)]
    flow = point.evaluator.flow
    later = [test for test in tests if flow.number[test.block] >= flow.number[point.instruction.block]]
    tested = cone(symbols_in(point.evaluator.conditions.holds(test, True) for test in later))
    examined = any(symbol in tested for symbol in causes.free) or any(
        map(provenance.is_hidden, tested_by(point.path))
    )
    return bool(causes.free) and all(map(provenance.is_real, causes.free)) and not examined


def _is_field(symbol: Symbol, invariant: Invariant) -> bool:
    return (
        isinstance(symbol, Unknown)
        and isinstance(symbol.value, Contents)
        and symbol.value.cell.field in invariant.fields
    )
