"""Beliefs that an allocation shows: what length it is meant for."""

from __future__ import annotations

from itertools import pairwise

from passes.analysis.addresses import outermost_stride
from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.pointers import Kind
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.belief import (
    GENEROUS,
    ORDINARY,
    Attempt,
    Belief,
    Glance,
)
from passes.checks.bounds.counterexamples import Counterexample, value_of
from passes.checks.bounds.transposed import is_transposed
from solver.arithmetic import closure, unwrapped
from solver.formula import all_of, is_zero, non_negative, within
from solver.linear import Linear
from solver.symbols import Modulo, Product


def _picks_the_size(glance: Glance) -> bool:
    if glance.question.pointer.base.kind is not Kind.ALLOCATED or not glance.goal.upper:
        return False
    return not closure([glance.size]).keys().isdisjoint(glance.foreign)


def _counts_in_other_units(glance: Glance) -> bool:
    """The size counts smaller elements than the index does, or its rows are the index's columns."""
    question = glance.question
    return is_transposed(question, glance.goal) or (
        _picks_the_size(glance) and unwrapped(glance.size).stride() < outermost_stride(question.check.pointer)
    )


@Belief("ranges__transposed", _picks_the_size, _counts_in_other_units)
def same_length(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """The allocation is computed from the same values as the access, and falls short: `p = malloc(n); p[n]`.

    It fails for ordinary values that are all equal, which leaves no room for an order that the callers keep.
    """
    lengths = [
        symbol for symbol in attempt.sizing if not attempt.provenance.is_real(symbol) and symbol.high > 1
    ]
    if not lengths or not attempt.goal.upper or attempt.search.question.pointer.base.hopeful:
        return None
    # Whoever subtracts knows of an order between the values, which we do not.
    if any(
        weight < 0 and symbol in lengths
        for size in leaves(unwrapped(attempt.size))
        for symbol, weight in size.terms.items()
    ) and any(
        weight < 0 and symbol in lengths
        for form in leaves(unwrapped(attempt.goal.form))
        for symbol, weight in form.terms.items()
    ):
        return None
    ordinary = all_of([attempt.no_wraps(), *(within(symbol.form, *ORDINARY) for symbol in lengths)])
    alike = all_of(is_zero(one.form - other.form) for one, other in pairwise(lengths))
    if is_transposed(attempt.search.question, attempt.goal) or attempt.search.is_impossible(ordinary, alike):
        alike = all_of([])
    example = _only_sizing(attempt, attempt.search.find(ordinary, alike))
    if example is not None and not any(map(_is_given_text, attempt.foreign(example))):
        example = _with_generous_others(attempt, lengths, example)
    return example and (_only_sizing(attempt, attempt.search.tidied(example)) or example)


def _only_sizing(attempt: Attempt, example: Counterexample | None) -> Counterexample | None:
    if example is None or example.causes.vague:
        return None
    foreign = attempt.foreign(example)
    # No contract orders the lengths of two strings.
    by_text = any(map(_is_given_text, attempt.sizing))
    fair = (
        (s in attempt.sizing and not isinstance(s, Variable)) or (by_text and _is_given_text(s))
        for s in foreign
    )
    return example if all(fair) else None


def _with_generous_others(
    attempt: Attempt, lengths: list[Unknown], example: Counterexample
) -> Counterexample | None:
    """Of a length that the access does not depend on, it just expects some least size."""
    question = attempt.search.question
    reach = question.pointer.offset + question.length
    # A test against overflow speaks of the lengths too, but is far from holding the example back.
    near = (
        each.form for each in example.causes.limits if (value_of(each.form, example.model) or 0) < GENEROUS
    )
    used = closure([reach, *(form for form in near if _relates(form, reach))])
    others = [symbol for symbol in lengths if symbol not in used]
    if len(others) in (0, len(lengths)):
        return None if others else example
    generous = (non_negative(symbol.form - min(symbol.high, GENEROUS)) for symbol in others)
    ordinary = (within(symbol.form, *ORDINARY) for symbol in lengths if symbol in used)
    return _only_sizing(attempt, attempt.search.find(attempt.no_wraps(), *generous, *ordinary))


@Belief("wrap__solid_texture", _picks_the_size, blames_guard=False)
def wrapped_size(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """The size is a product of parameters, or their sum cut to 16 bits, and wraps: `malloc(w * h * 4)`.

    Values that callers do pass are enough for that. A wider product counts only if its own check wraps too.
    """
    tested = closure([form for guard in attempt.search.guards for form in guard.formula.forms()])
    checked = [each.raw.terms for each in tested if isinstance(each, Modulo) and _is_product(each)]
    wraps = [s for s in closure([attempt.size]) if isinstance(s, Modulo) and s.wraps]
    wraps = [each for each in wraps if _wraps_easily(each) or each.raw.terms in checked]
    if not wraps or not all(symbol.source is Source.PARAMETER for symbol in attempt.sizing):
        return None
    for wrap in wraps:
        factors = [within(symbol.form, 1, wrap.modulus * 2) for symbol in attempt.sizing]
        example = _only_sizing(attempt, attempt.search.find(non_negative(wrap.raw - wrap.high - 1), *factors))
        if example is not None:
            return _only_sizing(attempt, attempt.search.tidied(example)) or example
    return None


def _relates(limit: Linear, reach: Linear) -> bool:
    return bool(reach.terms) and len(closure([limit])) > 1


def _is_given_text(symbol: Unknown) -> bool:
    return symbol.is_length and symbol.source is Source.PARAMETER


def _is_product(wrap: Modulo) -> bool:
    return any(isinstance(symbol, Product) or weight > 1 for symbol, weight in wrap.raw.terms.items())


def _wraps_easily(wrap: Modulo) -> bool:
    return wrap.low == 0 and (wrap.modulus <= 1 << 16 or (wrap.modulus <= 1 << 32 and _is_product(wrap)))
