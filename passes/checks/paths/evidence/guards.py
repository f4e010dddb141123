"""A guard, or a byte's range, that admits one element too many: `if (i > count) return; items[i]`."""

from __future__ import annotations

from math import gcd

from passes.analysis.addresses import indices_of, selected_member
from passes.checks.paths.domain.constraints import Constraints, Fact
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin, basis_of, terms_of
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.overruns import Overrun
from passes.ir.instructions import (
    EQUALITY,
    Binary,
    BinaryOp,
    Compare,
    Instruction,
    Load,
    Opaque,
    Phi,
    without_casts,
)
from passes.ir.values import ConstantInt, Value
from solver.linear import Linear, constant


def by_guard(state: State, overrun: Overrun) -> Evidence | None:
    excess, known = overrun.excess, state.known
    raised = [variable for variable, weight in terms_of(excess).items() if weight > 0]
    if (
        not overrun.is_upper
        or not (raised or _is_tested_count(known, overrun))
        or state.wrap
        or any(isinstance(each.made_by, Binary) and each.made_by.op is BinaryOp.MUL for each in raised)
        or any(each in state.examined for each in basis_of([excess]))
    ):
        return None
    if raised and all(state.is_free(each) and state.role(each) is not Origin.LIMIT for each in raised):
        return None
    best: tuple[int, Instruction | None] | None = None
    step = gcd(*excess.terms.values())
    whole, divisor = _undivided(Linear({each: w // step for each, w in excess.terms.items()}, 0))
    for combined, scale, used in [(whole, 1, ()), *known.combinations(whole, _is_ordering)]:
        if found := _stated_upper(known, combined):
            bound, guards = (
                found[0] // (scale * divisor) * step + excess.constant,
                [*(fact.guard for fact in used), *found[1]],
            )
            if guards and (best is None or bound < best[0]):
                best = bound, guards[0]
    if best is None or not 0 <= best[0] < overrun.element_size:
        return None
    known = known.copy()
    is_possible = known.at_least(excess) and known.at_least(overrun.end - overrun.start - 1)
    return Evidence(Kind.GUARD, known, tuple(raised), best[1]) if is_possible else None


def _undivided(form: Linear) -> tuple[Linear, int]:
    """A form that is at least so many times this one, with dividends in place of their quotients."""
    scale = 1
    while raised := [(x, w) for x, w in terms_of(form).items() if w > 0 and x.quotient_of]:
        quotient, weight = raised[0]
        assert quotient.quotient_of
        dividend, divisor = quotient.quotient_of
        form, scale = (form.plus(quotient.form, -weight) * divisor).plus(dividend, weight), scale * divisor
    return form, scale


def by_full_turn(state: State, overrun: Overrun) -> Evidence | None:
    """`do ... table[id] ... while (++id != 0)`: a narrow counter is meant to take every value of its type."""
    counters = [without_casts(each) for each in indices_of(overrun.check.pointer)]
    counts = terms_of(overrun.excess)
    if not overrun.is_upper or overrun.end.terms or [each.origin for each in counts] != [Origin.LAPS]:
        return None
    test = next(filter(None, map(_test_for_wrap, counters)), None)
    known = state.known.copy()
    return (
        Evidence(Kind.GUARD, known, tuple(counts), test) if test and known.at_least(overrun.excess) else None
    )


def _test_for_wrap(counter: Value) -> Compare | None:
    if not isinstance(counter, Phi) or counter.type.size > 2:
        return None
    starts = {each.unsigned for each in counter.operands if isinstance(each, ConstantInt)}
    for source, value in zip(counter.sources, counter.operands, strict=True):
        test = next(iter(source.terminator.operands), None)
        if (
            isinstance(test, Compare)
            and test.predicate in EQUALITY
            and without_casts(test.operands[0]) is value
        ):
            end = test.operands[1]
            return test if isinstance(end, ConstantInt) and starts == {end.unsigned} else None
    return None


def by_type(state: State, overrun: Overrun) -> Evidence | None:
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


def guarded_upper(known: Constraints, form: Linear) -> int | None:
    """The most that comparisons with constants let it be."""
    found = _stated_upper(known, form) if all(weight > 0 for weight in form.terms.values()) else None
    return found[0] if found and found[1] and known.upper(form) == found[0] else None


def _is_ordering(fact: Fact) -> bool:
    guard = fact.guard
    if isinstance(guard, Opaque):
        return guard.opcode.endswith(("lt", "le", "gt", "ge"))
    return isinstance(guard, Compare) and guard.predicate not in EQUALITY


def _is_tested_count(known: Constraints, overrun: Overrun) -> bool:
    """`i < n` held in an early lap, where `i` is a constant, and no test has said that `n` is no larger."""
    if len(overrun.excess.terms) != 1:
        return False
    (count,) = terms_of(overrun.excess)
    fact = known.stated.get((count, False))
    if not fact or not fact.guard or fact.guard.block.function is not overrun.check.block.function:
        return False
    is_varying = ConstantInt not in map(type, fact.guard.operands)
    return is_varying and (count, True) not in known.stated and count.origin is Origin.OPAQUE


def _stated_upper(known: Constraints, form: Linear) -> tuple[int, list[Instruction | None]] | None:
    bound, guards = form.constant, []
    for variable, weight in terms_of(form).items():
        fact = known.stated.get((variable, weight > 0)) if weight > 0 or len(form.terms) == 1 else None
        if fact is None or not _is_ordering(fact):
            return None
        bound += abs(weight) * fact.form.constant
        guards.append(fact.guard)
    return bound, guards
