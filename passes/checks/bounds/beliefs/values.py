"""Values that are known to stray further than the code allows for."""

from __future__ import annotations

from itertools import product

from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.rules import GENEROUS, Rules
from passes.checks.bounds.causes import UP
from passes.checks.bounds.counterexamples import Counterexample
from passes.checks.bounds.enumerated import lacking_entries
from passes.checks.bounds.priority import BYTE_VALUES
from passes.checks.bounds.provenance import free_values
from passes.ir.types import IntType
from solver.arithmetic import closure, unwrapped
from solver.formula import is_zero, within

MAX_FOREIGN = 2


class ValueRules(Rules):
    def unchecked_input(self, first: Counterexample) -> Counterexample | None:
        causes, foreign = first.causes, self._foreign(first)
        driven = any(each.source is Source.INPUT and not each.is_length for each in causes.free)
        plain = all(isinstance(x.value.type, IntType) and not isinstance(x, Variable) for x in foreign)
        if not driven or not plain or causes.vague or not 0 < len(foreign) <= MAX_FOREIGN:
            return None
        # Each gets the everyday value that helps the counterexample least.
        least_helpful = [
            [max(each.low, 0) if way == UP else min(each.high, GENEROUS) for way in causes.directions(each)]
            for each in foreign
        ]
        examples = [
            self._search.find(
                *(is_zero(each.form - value) for each, value in zip(foreign, values, strict=True))
            )
            for values in product(*least_helpful)
        ]
        sound = all(
            each and not each.causes.vague and set(self._foreign(each)) <= set(foreign) for each in examples
        )
        return self._search.tidied(examples[0]) if sound and examples[0] else None

    def enumerator(self, _: Counterexample) -> Counterexample | None:
        lack = lacking_entries(self._search.question, self._goal)
        if lack is None:
            return None
        example = self._search.find(within(lack.symbol.form, lack.entries, len(lack.enumeration.names) - 1))
        alone = example and not example.causes.vague and self._foreign(example) == [lack.symbol]
        return example if alone else None

    def signed_character(self, first: Counterexample) -> Counterexample | None:
        """A table with an entry for each byte, indexed by a plain `char`."""
        index = next(iter(self._goal.form.terms), None)
        whole_range = (
            index is not None and len(self._goal.form.terms) == 1 and (index.low, index.high) == (-128, 127)
        )
        if self._goal.upper or not whole_range or self._size.terms or self._goal.form.constant:
            return None
        fits_bytes = self._size.constant == BYTE_VALUES * self._goal.form.stride()
        return self._search.tidied(first) if fits_bytes and not first.causes.decisions else None

    def untruncated_count(self, first: Counterexample) -> Counterexample | None:
        """`size - used` wraps, where `used` adds up what `snprintf` would have written."""
        question, causes = self._search.question, first.causes
        if not self._goal.upper or unwrapped(self._goal.form).terms or not causes.wraps:
            return None
        used = [symbol for symbol in closure([question.pointer.offset]) if isinstance(symbol, Unknown)]
        arms = [
            leaf
            for each in used
            for form in question.evaluator.loops.next_values(each)
            for leaf in leaves(form)
        ]
        counts = [
            symbol
            for symbol in free_values([*used, *(s for arm in arms for s in arm.terms)])
            if symbol.is_count
        ]
        guarded = any(limit.guard and not limit.form.terms.keys().isdisjoint(used) for limit in causes.limits)
        others = [symbol for symbol in causes.free if symbol not in used and symbol not in counts]
        hidden = any(self._provenance.is_hidden(symbol) for symbol in others)
        return self._search.tidied(first) if counts and not guarded and not hidden else None
