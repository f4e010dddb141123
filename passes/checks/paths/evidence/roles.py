"""Corrections to which variables count as input, each for the sake of one access."""

from __future__ import annotations

from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, Variable, basis_of, terms_of
from passes.checks.paths.overruns import Overrun


def without_presumptions(state: State, overrun: Overrun) -> State:
    """A byte that is an index may well come from the program's own table. One that is a length to copy hardly does."""
    presumed = [each for each in basis_of([overrun.excess]) if each.is_presumed]
    is_length = (
        overrun.is_upper and not overrun.end.terms and any(v.is_presumed for v in basis_of([overrun.length]))
    )
    if not presumed or is_length:
        return state
    state = state.copy()
    state.roles |= dict.fromkeys(presumed, Origin.OPAQUE)
    return state


def without_own_counts(state: State, overrun: Overrun) -> State:
    """A count in a member says how much input there is to read. How much is written is the program's own affair."""
    is_read = not overrun.check.site.writes and overrun.span and not state.wrap
    counts = [] if is_read else [each for each in state.members_counts if each not in state.roles]
    if not counts:
        return state
    state = state.copy()
    state.roles |= dict.fromkeys(counts, Origin.OPAQUE)
    return state


def after_consumer(state: State, overrun: Overrun) -> State:
    """`n = parse(p, left); if (n < 0) ...; p[n]`: the callee vouches for what it has consumed, and for no more."""
    if not (counts := _consumed(state, overrun)):
        return state
    other = state.copy()
    for variable in terms_of(overrun.end):
        other.roles.pop(variable, None)
    other.roles |= dict.fromkeys(counts, Origin.INPUT)
    vouched = [overrun.end - overrun.pointer.form]
    for count in counts:
        # The count may also be the place of something that the callee has found, and so lie before the end.
        given = state.known.computed.get(count.given_by, overrun.end)
        vouched += [count.form - 1, given - count.form - 1]
    return other if all(map(other.known.at_least, vouched)) else state


def _consumed(state: State, overrun: Overrun) -> list[Variable]:
    """The counts in the offset that come from the call which last looked at the span's length."""
    if overrun.span is None or overrun.span.limit is None:
        return []
    calls = [state.examined.get(each) for each in terms_of(overrun.end) if each.origin is Origin.LIMIT]
    terms = terms_of(overrun.pointer.form).items()
    return [each for each, weight in terms if weight == 1 and each.given_by and each.given_by in calls]
