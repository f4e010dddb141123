"""Whether an overflow on a path is a bug, or only what the search's ignorance allows. `weigh` tries each rule."""

from __future__ import annotations

from passes.analysis.cfg import control_flow
from passes.analysis.graph import reachable
from passes.analysis.markers import Check
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, Variable, basis_of, terms_of
from passes.checks.paths.evidence.constants import by_constants
from passes.checks.paths.evidence.free_values import by_free_values
from passes.checks.paths.evidence.guards import by_full_turn, by_guard, by_type
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.evidence.roles import after_consumer, without_own_counts, without_presumptions
from passes.checks.paths.overruns import Overrun
from passes.ir.instructions import Compare

MOST_GUESSES = 4


def weigh(state: State, overrun: Overrun) -> Evidence | None:
    if any(each.origin is Origin.ADDRESS for each in basis_of([overrun.excess])):
        return None
    state = after_consumer(without_own_counts(without_presumptions(state, overrun), overrun), overrun)
    found = by_free_values(state, overrun) or by_constants(state, overrun)
    if found and found.kind is not Kind.LONG:
        return found
    return by_guard(state, overrun) or by_type(state, overrun) or by_full_turn(state, overrun) or found


def speaks_for_itself(state: State, overrun: Overrun, evidence: Evidence) -> bool:
    """Whether it is to be reported unless the callers rule it out, and not only if one bears it out.

    A test that turns short data away shows that its author expects some. A loop's condition shows no such thing:
    the callers may see to it that the data ends on a whole record.
    """
    guard = evidence.guard
    if guard is None or overrun.span is None or state.guesses > MOST_GUESSES:
        return False
    is_a_loops = guard.block in control_flow(guard.block.function).loops
    return evidence.kind in (Kind.SHORT, Kind.GUARD) and (
        not is_a_loops or _is_tested_too_late(overrun.check)
    )


def _is_tested_too_late(check: Check) -> bool:
    """`c = *p; if (p >= end) ...`"""
    test = next(iter(check.block.terminator.operands), None)
    return isinstance(test, Compare) and check.pointer in test.operands


def is_latent(state: State, overrun: Overrun) -> bool:
    """Whether it rests on something that a caller may know."""

    def related(variable: Variable) -> list[Variable]:
        facts = state.known.facts.get(variable, ())
        return [*variable.basis, *(other for fact in facts for other in terms_of(fact.form))]

    forms = [overrun.excess, overrun.end, *state.wrap[1:]] if state.wrap else [overrun.excess, overrun.end]
    return any(each.inherited for each in reachable(basis_of(forms), related))
