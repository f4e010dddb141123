"""An overflow that the world outside can bring about.

Input, the length of a caller's span and a loop's count may take whatever value the overflow needs. An opaque value
may not: the program could keep it within any bounds. So each is set to where it helps the overflow least.
"""

from __future__ import annotations

from collections.abc import Container

from passes.checks.paths.domain.constraints import Constraints
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, Variable, basis_of, terms_of
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.overruns import Overrun
from passes.ir.instructions import Alloca, Instruction
from passes.ir.types import ArrayType
from solver.linear import Linear

AMPLE = 1 << 23
"""An opaque size or limit is taken to be at least this large."""
MOST_PUSHED = 40
MOST_GUESSES = 20
"""Opaque branches. One of so many may well stand for a length that was tested before."""
HALF_A_TURN = 128

Wanted = dict[Variable, bool]
"""For each variable, whether the overflow wants it to be large."""


def by_free_values(state: State, overrun: Overrun) -> Evidence | None:
    excess, known = overrun.excess, state.known.copy()
    forms = [state.wrap[1], excess] if state.wrap and _rests_on(excess, state.wrap[1]) else [excess]
    own = {variable: weight > 0 for form in forms for variable, weight in terms_of(form).items()}
    free = [each for each in own if state.is_free(each)]
    if not free or _is_unclear(state, overrun, own) or not all(map(known.tie, own)):
        return None
    wanted = dict(own)
    is_long = _follow_facts(state, known, wanted)
    if not _pin_opaque(state, overrun, known, own, wanted):
        return None
    short = [each for each in free if state.role(each) is Origin.LIMIT and not own[each]]
    if overrun.span and not overrun.is_upper:
        # An empty string is a string like any other.
        is_untested = not any(each in state.known.facts or each in state.known.bounds for each in own)
        return Evidence(Kind.LONG, known, tuple(short)) if is_untested and known.at_least(excess) else None
    long = [each for each in free if state.role(each) is Origin.LIMIT and own[each]]
    if long:
        modest = known.copy()
        needs_no_length = all(_pin(modest, each, True, True) for each in long) and modest.at_least(excess)
        known, is_long = (modest, is_long) if needs_no_length else (known, True)
    # An empty buffer is the caller's business.
    sizes = [each.form for each in short] + [overrun.end - overrun.start] * (
        overrun.is_upper and not state.wrap
    )
    if not all(known.at_least(size - 1) for size in sizes) or not known.at_least(excess):
        return None
    tests = [_test_of(state.known, each) for each in short]
    writes = overrun.check.site.writes
    if short and state.guesses > MOST_GUESSES:
        return None
    if None in tests or (writes and any(_is_held_against_a_total(state, each, own) for each in short)):
        return None
    if is_long and (state.wrap or not writes or overrun.span or _holds_numbers(overrun)):
        return None
    kind = Kind.LONG if is_long else Kind.SHORT if short else Kind.INPUT
    return Evidence(kind, known, tuple(filter(state.is_free, wanted)), tests[0] if tests else None)


def _holds_numbers(overrun: Overrun) -> bool:
    """How many of those a function takes is an order or a rank, which its callers know the limit of."""
    local = overrun.pointer.region and overrun.pointer.region.origin
    array = local.allocated if isinstance(local, Alloca) else None
    return isinstance(array, ArrayType) and array.element.size > 1


def _is_unclear(state: State, overrun: Overrun, own: Wanted) -> bool:
    basis = basis_of([overrun.excess])
    if any(each.is_edge for each in basis) and state.known.upper(overrun.excess) >= overrun.element_size:
        return True
    if state.wrap and not all(map(state.is_free, terms_of(state.wrap[1]))):
        return True
    counts = [each for each in own if each.origin is Origin.LAPS]
    if not all(map(state.is_free, counts)):
        return True
    if overrun.span and overrun.span.unit > 1 and not counts and _has_looped(state):
        return True
    hidden = {other for each in basis if not state.is_free(each) for other in each.depends}
    return not hidden.isdisjoint(basis_of(each.form for each in own if state.is_free(each)))


def _pin_opaque(state: State, overrun: Overrun, known: Constraints, own: Wanted, wanted: Wanted) -> bool:
    """A packet's length that only stands between input and a fixed array is no limit that its author relies on."""
    by_data = any(up and each.root.origin is Origin.INPUT and state.is_free(each) for each, up in own.items())
    by_data &= overrun.check.site.writes
    for each, up in wanted.items():
        may_be_large = up and by_data and each not in own and each.is_length and not overrun.end.terms
        if not state.is_free(each) and not may_be_large and not _pin(known, each, up, each in own):
            return False
    return True


def _pin(known: Constraints, variable: Variable, wanted_up: bool, is_own: bool) -> bool:
    """What merely stands in the way must be able to be small: the path may have raised it only by going on."""
    form = variable.form
    if not wanted_up:
        return known.at_least(form - min(known.upper(form), AMPLE))
    lowest = max(known.lower(form), min(known.upper(form), 0))
    return (is_own or lowest <= 1) and known.at_least(-form + lowest)


def _follow_facts(state: State, known: Constraints, wanted: Wanted) -> bool:
    """Adds what must move so that the free variables can. Says whether that takes a long span of a caller's."""
    is_long, own = False, set(wanted)
    pending = [each for each in wanted if state.is_free(each)]
    for variable in pending:
        for fact in known.facts.get(variable, ()) if len(pending) < MOST_PUSHED else ():
            if (fact.form.terms[variable] > 0) == wanted[variable]:
                continue
            for other, weight in terms_of(fact.form).items():
                if other not in own and weight > 0 and state.role(other) is Origin.LIMIT:
                    is_long |= variable.origin is Origin.LAPS and variable not in state.by_data
                    is_long |= variable.origin is Origin.LIMIT and wanted[variable]
                if other not in wanted:
                    wanted[other] = weight > 0
                    pending += [other] if state.is_free(other) else []
    return is_long


def _rests_on(excess: Linear, wrapped: Linear) -> bool:
    """Where the value that wraps has cancelled out, it has left a whole turn behind."""
    return (
        not excess.terms.keys().isdisjoint(wrapped.terms) if excess.terms else excess.constant >= HALF_A_TURN
    )


def _has_looped(state: State) -> bool:
    """A few laps of any sum outgrow the loop's count. That may as well show that the count is not the array's."""
    return any(each.laps for frame in state.frames() for each in frame.arrivals.values())


def _is_held_against_a_total(state: State, limit: Variable, own: Container[Variable]) -> bool:
    """Room that is tested against a size which was worked out elsewhere, presumably from what is then written."""
    tests = (
        fact.form for fact in state.known.facts.get(limit, ()) if fact.guard and fact.form.terms[limit] > 0
    )
    return any(other not in own and not state.is_free(other) for form in tests for other in terms_of(form))


def _test_of(known: Constraints, limit: Variable) -> Instruction | None:
    """The last guard that asks for at least so much."""
    tests = [fact.guard for fact in known.facts.get(limit, ()) if fact.guard and fact.form.terms[limit] > 0]
    stated = known.stated.get((limit, False))
    return tests[-1] if tests else stated.guard if stated and stated.form.constant < 0 else None
