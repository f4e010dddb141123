"""Beliefs that an allocation shows: what length it is meant for."""

from __future__ import annotations

from itertools import pairwise

from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.pointers import Kind
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.rules import GENEROUS, ORDINARY, Rules
from passes.checks.bounds.counterexamples import Counterexample, value_of
from passes.checks.bounds.provenance import free_values
from passes.checks.bounds.transposed import is_transposed
from solver.arithmetic import closure, unwrapped
from solver.formula import all_of, is_zero, non_negative, within
from solver.linear import Linear
from solver.symbols import Modulo, Product


class SizeRules(Rules):
    def same_length(self, first: Counterexample) -> Counterexample | None:
        """Equal values leave no room for an order between them that the callers keep."""
        lengths = [
            symbol for symbol in self._sizing if not self._provenance.is_real(symbol) and symbol.high > 1
        ]
        if not lengths or not self._goal.upper or self._search.question.pointer.base.hopeful:
            return None
        # Whoever subtracts knows of an order between the values, which we do not.
        if any(
            weight < 0 and symbol in lengths
            for size in leaves(unwrapped(self._size))
            for symbol, weight in size.terms.items()
        ) and any(
            weight < 0 and symbol in lengths
            for form in leaves(unwrapped(self._goal.form))
            for symbol, weight in form.terms.items()
        ):
            return None
        ordinary = all_of([self._no_wraps(), *(within(symbol.form, *ORDINARY) for symbol in lengths)])
        alike = all_of(is_zero(one.form - other.form) for one, other in pairwise(lengths))
        if is_transposed(self._search.question, self._goal) or self._search.is_impossible(ordinary, alike):
            alike = all_of([])
        example = self._only_sizing(self._search.find(ordinary, alike))
        if example is not None and not any(map(_is_given_text, self._foreign(example))):
            example = self._with_generous_others(lengths, example)
        return example and (self._only_sizing(self._search.tidied(example)) or example)

    def _only_sizing(self, example: Counterexample | None) -> Counterexample | None:
        if example is None or example.causes.vague:
            return None
        foreign = self._foreign(example)
        # No contract orders the lengths of two strings.
        by_text = any(map(_is_given_text, self._sizing))
        fair = (
            (s in self._sizing and not isinstance(s, Variable)) or (by_text and _is_given_text(s))
            for s in foreign
        )
        return example if all(fair) else None

    def _with_generous_others(self, lengths: list[Unknown], example: Counterexample) -> Counterexample | None:
        """Of a length that the access does not depend on, it just expects some least size."""
        question = self._search.question
        reach = question.pointer.offset + question.length
        # A test against overflow speaks of the lengths too, but is far from holding the example back.
        near = (
            each.form
            for each in example.causes.limits
            if (value_of(each.form, example.model) or 0) < GENEROUS
        )
        used = closure([reach, *(form for form in near if _relates(form, reach))])
        others = [symbol for symbol in lengths if symbol not in used]
        if len(others) in (0, len(lengths)):
            return None if others else example
        generous = (non_negative(symbol.form - min(symbol.high, GENEROUS)) for symbol in others)
        ordinary = (within(symbol.form, *ORDINARY) for symbol in lengths if symbol in used)
        return self._only_sizing(self._search.find(self._no_wraps(), *generous, *ordinary))

    def wrapped_size(self, first: Counterexample) -> Counterexample | None:
        """Parameters whose product, or whose sum cut to 16 bits, wraps in the size; or wraps in its check too."""
        tested = closure([form for guard in self._search.guards for form in guard.formula.forms()])
        checked = [each.raw.terms for each in tested if isinstance(each, Modulo) and _is_product(each)]
        wraps = [s for s in closure([self._size]) if isinstance(s, Modulo) and s.wraps]
        wraps = [each for each in wraps if _wraps_easily(each) or each.raw.terms in checked]
        if not wraps or not all(symbol.source is Source.PARAMETER for symbol in self._sizing):
            return None
        for wrap in wraps:
            factors = [within(symbol.form, 1, wrap.modulus * 2) for symbol in self._sizing]
            example = self._only_sizing(self._search.find(non_negative(wrap.raw - wrap.high - 1), *factors))
            if example is not None:
                return self._only_sizing(self._search.tidied(example)) or example
        return None

    def grown_too_little(self, first: Counterexample) -> Counterexample | None:
        """A test of the room that is needed leads to this allocation, which has not that room."""
        question = self._search.question
        if not self._goal.upper or question.pointer.base.kind is not Kind.ALLOCATED or not self._sizing:
            return None
        needed = free_values((question.pointer.offset + question.length).terms)
        asked = [
            symbol for symbol in needed if self._provenance.source(symbol) in (Source.PARAMETER, Source.INPUT)
        ]
        used = [symbol for symbol in needed if symbol.source is Source.STATE]
        room = [symbol for symbol in self._sizing if symbol.source is Source.STATE and symbol not in used]
        if not asked or len(room) != 1 or any(symbol in self._sizing for symbol in asked):
            return None
        # A buffer that is all but full is a state that its users do reach.
        nearly_full = [is_zero(symbol.form - room[0].form + 1) for symbol in used]
        modest = [within(symbol.form, 0, ORDINARY[1] ** 2) for symbol in asked]
        example = self._search.find(self._no_wraps(), within(room[0].form, *ORDINARY), *nearly_full, *modest)
        if example is None or example.causes.vague:
            return None
        if any(
            symbol not in asked and symbol.source is not Source.STATE for symbol in self._foreign(example)
        ):
            return None
        tests = [closure([limit.form]) for limit in example.causes.limits if limit.guard]
        tests += [closure(each.guard(way).forms()) for each, way in example.causes.decisions.items()]
        weighed = any(
            all(s in test for s in asked) and any(s in test for s in self._sizing) for test in tests
        )
        return self._search.tidied(example) if weighed else None


def _relates(limit: Linear, reach: Linear) -> bool:
    return bool(reach.terms) and len(closure([limit])) > 1


def _is_given_text(symbol: Unknown) -> bool:
    return symbol.is_length and symbol.source is Source.PARAMETER


def _is_product(wrap: Modulo) -> bool:
    return any(isinstance(symbol, Product) or weight > 1 for symbol, weight in wrap.raw.terms.items())


def _wraps_easily(wrap: Modulo) -> bool:
    return wrap.low == 0 and (wrap.modulus <= 1 << 16 or (wrap.modulus <= 1 << 32 and _is_product(wrap)))
