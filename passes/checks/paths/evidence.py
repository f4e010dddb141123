"""Whether an overflow on a path is a bug, or only what the search's ignorance allows.

Input, the length of a caller's span and a loop's count may take whatever value the overflow needs. An opaque value
may not: the program could keep it within any bounds. So each is set to where it helps the overflow least.
"""

from __future__ import annotations

from collections.abc import Container
from enum import Enum, auto
from typing import NamedTuple

from passes.analysis.addresses import selected_member
from passes.analysis.graph import reachable
from passes.checks.paths.domain.constraints import Constraints, Fact
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, Variable, basis_of, terms_of
from passes.checks.paths.overruns import Overrun
from passes.ir.instructions import EQUALITY, Compare, Instruction, Load
from passes.ir.values import ConstantInt
from passes.models.model import Expression, Operation, Parameter
from solver.linear import Linear, constant

AMPLE = 1 << 23
"""An opaque size or limit is taken to be at least this large."""
MOST_PUSHED = 40
HALF_A_TURN = 128


class Kind(Enum):
    """From the weakest to the strongest."""

    UNTESTED = auto()
    """Input leads beyond a span that this path has not tested."""
    LONG = auto()
    """A caller's long string or span does not fit."""
    CONSTANT = auto()
    """The path itself fixes the offset and the size."""
    GUARD = auto()
    """A guard admits one element too many."""
    INPUT = auto()
    """Input reaches an index, a length or a size."""
    SHORT = auto()
    """The code tests how long a span is, and then goes further than the test allows."""

    @property
    def is_strong(self) -> bool:
        return self not in (Kind.UNTESTED, Kind.LONG)


class Evidence(NamedTuple):
    kind: Kind
    known: Constraints
    """The path's, with the overflow and with each opaque value where it helps least."""
    pushed: tuple[Variable, ...] = ()
    guard: Instruction | None = None


def weigh(state: State, overrun: Overrun) -> Evidence | None:
    excess = overrun.excess
    if any(each.origin is Origin.ADDRESS for each in basis_of([excess])):
        return None
    state = _after_consumer(_without_presumptions(state, overrun), overrun)
    found = _by_free_values(state, overrun)
    return (
        found
        if found and found.kind.is_strong
        else _by_guard(state, overrun) or _by_type(state, overrun) or found
    )


def is_latent(state: State, overrun: Overrun) -> bool:
    """Whether it rests on something that a caller may know."""

    def related(variable: Variable) -> list[Variable]:
        facts = state.known.facts.get(variable, ())
        return [*variable.basis, *(other for fact in facts for other in terms_of(fact.form))]

    forms = [overrun.excess, overrun.end, *state.wrap[1:]] if state.wrap else [overrun.excess, overrun.end]
    return any(each.inherited for each in reachable(basis_of(forms), related))


def _by_free_values(state: State, overrun: Overrun) -> Evidence | None:
    excess, known = overrun.excess, state.known.copy()
    own = {variable: weight > 0 for variable, weight in terms_of(excess).items()}
    if state.wrap and _rests_on(excess, state.wrap[1]):
        own = {variable: weight > 0 for variable, weight in terms_of(state.wrap[1]).items()} | own
    span = overrun.extent and overrun.extent.span
    free = [each for each in own if state.is_free(each)]
    if not free:
        return (
            Evidence(Kind.CONSTANT, known) if not own and not span and _is_certain(state, overrun) else None
        )
    if any(each.is_edge for each in basis_of([excess])) and known.upper(excess) >= overrun.element_size:
        return None
    if any(each.origin is Origin.LAPS and each not in free for each in own):
        return None
    hidden = {other for each in basis_of([excess]) if not state.is_free(each) for other in each.depends}
    if not hidden.isdisjoint(basis_of(each.form for each in free)) or not all(map(known.tie, own)):
        return None
    wanted = dict(own)
    is_long = _follow_facts(state, known, wanted)
    by_data = any(each.root.origin is Origin.INPUT and own[each] for each in free)
    for each, up in wanted.items():
        may_be_large = up and by_data and each not in own and each.is_length and not overrun.end.terms
        if not state.is_free(each) and not may_be_large and not _pin(known, each, up, each in own):
            return None
    limits = [each for each in free if state.role(each) is Origin.LIMIT]
    short = [each for each in limits if not own[each]]
    if len(short) < len(limits):
        modest = known.copy()
        if all(_pin(modest, each, True, True) for each in limits if own[each]) and modest.at_least(excess):
            known = modest
        else:
            is_long = True
    if overrun.is_upper and not state.wrap and not known.at_least(overrun.end - overrun.start - 1):
        return None
    if not all(known.at_least(each.form - 1) for each in short) or not known.at_least(excess):
        return None
    pushed = tuple(each for each in wanted if state.is_free(each))
    if span and span.unit > 1 and Origin.LAPS not in (each.origin for each in own) and _has_looped(state):
        return None
    if overrun.check.site.writes and any(_is_held_against_a_total(state, each, own) for each in short):
        return None
    tests = [_test_of(state.known, each) for each in short]
    if None in tests:
        return Evidence(Kind.UNTESTED, known, pushed) if by_data and not is_long else None
    if is_long and (state.wrap or not overrun.check.site.writes or span):
        return None
    kind = Kind.LONG if is_long else Kind.SHORT if short else Kind.INPUT
    return Evidence(kind, known, pushed, tests[0] if tests else None)


def _without_presumptions(state: State, overrun: Overrun) -> State:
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


def _consumed(state: State, overrun: Overrun) -> list[Variable]:
    """The counts in the offset that come from the call which last looked at the span's length."""
    limits = [
        each for each in terms_of(overrun.end) if each.origin is Origin.LIMIT and each in state.examined
    ]
    calls = [
        state.examined[each]
        for each in limits
        if overrun.extent and overrun.extent.span and overrun.extent.span.limit
    ]
    return [
        v
        for v, weight in terms_of(overrun.pointer.form).items()
        if weight == 1 and v.given_by and v.given_by in calls
    ]


def _after_consumer(state: State, overrun: Overrun) -> State:
    """`n = parse(p, left); if (n < 0) ...; p[n]`: the callee vouches for what it has consumed, and for no more."""
    if not (counts := _consumed(state, overrun)):
        return state
    other = state.copy()
    for variable in terms_of(overrun.end):
        other.roles.pop(variable, None)
    other.roles |= dict.fromkeys(counts, Origin.INPUT)
    vouched = [*(each.form - 1 for each in counts), overrun.end - overrun.pointer.form]
    lengths = {each: state.known.computed.get(each.given_by) for each in counts}
    vouched += [given - each.form for each, given in lengths.items() if given is not None]
    return other if all(map(other.known.at_least, vouched)) else state


def _rests_on(excess: Linear, wrapped: Linear) -> bool:
    """Where the value that wraps has cancelled out, it has left a whole turn behind."""
    return (
        not excess.terms.keys().isdisjoint(wrapped.terms) if excess.terms else excess.constant >= HALF_A_TURN
    )


def _is_certain(state: State, overrun: Overrun) -> bool:
    """A guess may have led where the program never goes with these constants. It cannot mend a size that cancels."""
    region = overrun.pointer.region
    cancels = overrun.is_upper and overrun.extent and overrun.end.terms and region and not region.is_guessed
    return (not overrun.is_guessed and (not state.guesses or bool(cancels))) or _is_bound_one_over(overrun)


def _is_bound_one_over(overrun: Overrun) -> bool:
    """`strncat(line, more, sizeof line - strlen(line))`: the call's own bound admits one byte too many."""
    model = overrun.check.site.model
    is_bounded = model is not None and Parameter(len(model.parameters) - 1) in _parts(
        overrun.check.site.length
    )
    return is_bounded and overrun.is_upper and not overrun.excess.constant and bool(model and model.strings)


def _parts(length: Expression | int | None) -> list[Expression | int | None]:
    return [*_parts(length.left), *_parts(length.right)] if isinstance(length, Operation) else [length]


def _has_looped(state: State) -> bool:
    """A few laps of any sum outgrow the loop's count. That may as well show that the count is not the array's."""
    return any(each.laps for frame in state.frames() for each in frame.arrivals.values())


def _follow_facts(state: State, known: Constraints, wanted: dict[Variable, bool]) -> bool:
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


def _pin(known: Constraints, variable: Variable, wanted_up: bool, is_own: bool) -> bool:
    """What merely stands in the way must be able to be small: the path may have raised it only by going on."""
    form = variable.form
    if not wanted_up:
        return known.at_least(form - min(known.upper(form), AMPLE))
    lowest = max(known.lower(form), min(known.upper(form), 0))
    return (is_own or lowest <= 1) and known.at_least(-form + lowest)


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


def _is_ordering(fact: Fact) -> bool:
    return isinstance(fact.guard, Compare) and fact.guard.predicate not in EQUALITY


def _by_guard(state: State, overrun: Overrun) -> Evidence | None:
    excess, known = overrun.excess, state.known
    raised = [variable for variable, weight in terms_of(excess).items() if weight > 0]
    if (
        not overrun.is_upper
        or not (raised or _is_tested_count(known, excess))
        or state.wrap
        or any(each in state.examined for each in basis_of([excess]))
    ):
        return None
    if raised and all(state.is_free(each) and state.role(each) is not Origin.LIMIT for each in raised):
        return None
    best: tuple[int, Instruction | None] | None = None
    for combined, scale, used in [(excess, 1, ()), *known.combinations(excess, _is_ordering)]:
        if found := _stated_upper(known, combined):
            bound, guards = found[0] // scale, [*(fact.guard for fact in used), *found[1]]
            if guards and (best is None or bound < best[0]):
                best = bound, guards[0]
    if best is None or not 0 <= best[0] < overrun.element_size:
        return None
    known = known.copy()
    is_possible = known.at_least(excess) and known.at_least(overrun.end - overrun.start - 1)
    return Evidence(Kind.GUARD, known, tuple(raised), best[1]) if is_possible else None


def _by_type(state: State, overrun: Overrun) -> Evidence | None:
    """A table for every value of a byte but the last."""
    excess, known = overrun.excess, state.known.copy()
    if (
        not overrun.is_upper
        or len(excess.terms) != 1
        or overrun.end - overrun.start != constant(255 * overrun.element_size)
    ):
        return None
    (byte,) = terms_of(excess)
    is_any_byte = (
        isinstance(byte.made_by, Load) and known.range_of(byte)[1] == 255 and byte not in state.examined
    )
    is_element = is_any_byte and isinstance(byte.made_by, Load) and not selected_member(byte.made_by.pointer)
    return Evidence(Kind.GUARD, known, (byte,)) if is_element and known.at_least(excess) else None


def _is_tested_count(known: Constraints, excess: Linear) -> bool:
    """`i < n` held in an early lap, where `i` is a constant, and no test has said that `n` is no larger."""
    if len(excess.terms) != 1:
        return False
    (count,) = terms_of(excess)
    fact = known.stated.get((count, False))
    is_varying = fact and fact.guard and ConstantInt not in map(type, fact.guard.operands)
    return bool(is_varying) and (count, True) not in known.stated and count.origin is Origin.OPAQUE


def guarded_upper(known: Constraints, form: Linear) -> int | None:
    """The most that comparisons with constants let it be."""
    found = _stated_upper(known, form) if all(weight > 0 for weight in form.terms.values()) else None
    return found[0] if found and found[1] and known.upper(form) == found[0] else None


def _stated_upper(known: Constraints, form: Linear) -> tuple[int, list[Instruction | None]] | None:
    bound, guards = form.constant, []
    for variable, weight in terms_of(form).items():
        fact = known.stated.get((variable, weight > 0)) if weight > 0 or len(form.terms) == 1 else None
        if fact is None or not _is_ordering(fact):
            return None
        bound += abs(weight) * fact.form.constant
        guards.append(fact.guard)
    return bound, guards
