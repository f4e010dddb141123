"""Evidence from the code's own beliefs, for counterexamples that pick values which we cannot vouch for.

A guard says which values the programmer expects, and an allocation says what length it is meant for.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import pairwise, product

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.loops import Variable
from passes.analysis.symbolic.objects import Kind
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.intent import earlier_tests, tests_of_the_index
from passes.checks.bounds.outlook import BYTE_VALUES
from passes.checks.bounds.provenance import Provenance, free_values
from passes.checks.bounds.support import UP
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, GlobalVariable
from solver.arithmetic import closure, unwrapped
from solver.formula import Formula, all_of, is_zero, non_negative, within
from solver.linear import ONE, ZERO, Linear
from solver.matcher import proves
from solver.symbols import Modulo, Product

ORDINARY = (2, 4096)
GENEROUS = 1 << 14
MAX_FOREIGN = 2


class Belief(Enum):
    UNCHECKED_INPUT = auto()
    """Input takes the access out of bounds whatever the values that we cannot vouch for are."""
    SAME_LENGTH = auto()
    """The allocation is computed from the same values as the access, and falls short."""
    GROWN_TOO_LITTLE = auto()
    WRAPPED_SIZE = auto()
    LOOSE_GUARD = auto()
    WRONG_LIMIT = auto()
    """A counter is checked against a constant that is too large."""
    IDLE_GUARD = auto()
    """A test tells the valid values from the others, but does not keep the others away."""
    ONE_SIDED_GUARD = auto()
    SIGNED_CHARACTER = auto()
    UNTRUNCATED_COUNT = auto()
    """The result of `snprintf` is taken for what it wrote."""


def believed(
    search: Search, first: Counterexample, provenance: Provenance
) -> Iterator[tuple[Counterexample, Belief]]:
    rules = _Rules(search, provenance)
    for belief, rule in (
        (Belief.UNCHECKED_INPUT, rules.unchecked_input),
        (Belief.SAME_LENGTH, rules.same_length),
        (Belief.GROWN_TOO_LITTLE, rules.grown_too_little),
        (Belief.LOOSE_GUARD, rules.loose_guard),
        (Belief.WRAPPED_SIZE, rules.wrapped_size),
        (Belief.WRONG_LIMIT, rules.wrong_limit),
        (Belief.IDLE_GUARD, rules.idle_guard),
        (Belief.SIGNED_CHARACTER, rules.signed_character),
        (Belief.ONE_SIDED_GUARD, rules.one_sided_guard),
        (Belief.UNTRUNCATED_COUNT, rules.untruncated_count),
    ):
        if (example := rule(first)) is not None:
            yield example, belief


class _Rules:
    def __init__(self, search: Search, provenance: Provenance) -> None:
        self._search = search
        self._goal = search.goal
        self._provenance = provenance
        size = search.goal.bounds.high - search.goal.bounds.low
        self._size = size
        self._sizing = [symbol for symbol in closure([size]) if isinstance(symbol, Unknown)]

    def _foreign(self, example: Counterexample) -> list[Unknown]:
        return [symbol for symbol in example.support.free if not self._provenance.is_real(symbol)]

    def _only_sizing(self, example: Counterexample | None) -> Counterexample | None:
        if example is None or example.support.vague:
            return None
        foreign = self._foreign(example)
        # No contract orders the lengths of two strings.
        by_text = any(map(_is_given_text, self._sizing))
        fair = (
            (s in self._sizing and not isinstance(s, Variable)) or (by_text and _is_given_text(s))
            for s in foreign
        )
        return example if all(fair) else None

    def _no_wraps(self) -> Formula:
        wraps = [s for s in closure(self._search.shown) if isinstance(s, Modulo) and s.wraps]
        return all_of(is_zero(wrap.form - wrap.raw) for wrap in wraps)

    def unchecked_input(self, first: Counterexample) -> Counterexample | None:
        support, foreign = first.support, self._foreign(first)
        driven = any(each.source is Source.INPUT and not each.is_length for each in support.free)
        plain = all(isinstance(x.value.type, IntType) and not isinstance(x, Variable) for x in foreign)
        if not driven or not plain or support.vague or not 0 < len(foreign) <= MAX_FOREIGN:
            return None
        # Each gets the everyday value that helps the counterexample least.
        least_helpful = [
            [max(each.low, 0) if way == UP else min(each.high, GENEROUS) for way in support.directions(each)]
            for each in foreign
        ]
        examples = [
            self._search.find(
                *(is_zero(each.form - value) for each, value in zip(foreign, values, strict=True))
            )
            for values in product(*least_helpful)
        ]
        sound = all(
            each and not each.support.vague and set(self._foreign(each)) <= set(foreign) for each in examples
        )
        return self._search.tidied(examples[0]) if sound and examples[0] else None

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
        if self._search.is_impossible(ordinary, alike):
            alike = all_of([])
        example = self._only_sizing(self._search.find(ordinary, alike))
        if example is None or not self._goes_by(lengths, example):
            return None
        return self._only_sizing(self._search.tidied(example)) or example

    def _goes_by(self, lengths: list[Unknown], example: Counterexample) -> bool:
        """Whether the access depends on them too. If not, it just takes the buffer to have some least size."""
        question = self._search.question
        reach = question.pointer.offset + question.length
        used = closure(
            [reach, *(limit.form for limit in example.support.limits if _relates(limit.form, reach))]
        )
        return any(symbol in used for symbol in lengths) or any(map(_is_given_text, self._foreign(example)))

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
        if example is None or example.support.vague:
            return None
        if any(
            symbol not in asked and symbol.source is not Source.STATE for symbol in self._foreign(example)
        ):
            return None
        tests = [closure([limit.form]) for limit in example.support.limits if limit.guard]
        tests += [closure(each.guard(way).forms()) for each, way in example.support.decisions.items()]
        weighed = any(
            all(s in test for s in asked) and any(s in test for s in self._sizing) for test in tests
        )
        return self._search.tidied(example) if weighed else None

    def loose_guard(self, first: Counterexample) -> Counterexample | None:
        """A guard or mask keeps the access close to the bounds, and so was meant to keep it inside."""
        search = self._search
        narrow = search.element_size
        wide = max(narrow, 8 * self._size.constant + BYTE_VALUES if not self._size.terms else 0)
        if not search.misses_by_at_most(wide):
            return None
        # Where it can, the example leaves alone the loops that we cannot vouch for.
        lost = [symbol for symbol in self._foreign(first) if isinstance(symbol, Variable)]
        unrun = all_of(non_negative(-variable.evolution.counter.form) for variable in lost)
        usual = self._nothing_odd(first)
        found = (search.find(unrun, usual) if lost else None) or search.find(usual)
        if found is None:
            return None
        example = search.tidied(found)
        support = example.support
        slack = wide if self._is_up_to_callers(example) else narrow
        if support.vague or (slack < wide and not search.misses_by_at_most(slack)):
            return None
        if self._goal.form.interval()[0] >= -slack and not any(limit.guard for limit in support.limits):
            return example if support.masks and not self._decodes_own_state(example) else None
        guarded = any(limit.guard is not None for limit in support.limits)
        looped = any(isinstance(symbol, Variable) for symbol in support.free)
        return example if guarded or looped or support.masks else None

    def _decodes_own_state(self, example: Counterexample) -> bool:
        """Bits of a field that pick from a constant table are an enumeration, which need not use every value."""
        table = self._search.question.pointer.base.value
        from_field = any(
            isinstance(each.value, Contents) and each.value.cell.field for each in self._foreign(example)
        )
        return from_field and isinstance(table, GlobalVariable) and table.constant

    def _nothing_odd(self, example: Counterexample) -> Formula:
        """No empty buffer and no negative count, which the rest of the program is likely to rule out."""
        foreign = [each for each in self._foreign(example) if not isinstance(each, Variable)]
        alone = len(foreign) == 1 and foreign[0].source is Source.PARAMETER and not self._size.terms
        counts = [each for each in foreign if isinstance(each.value.type, IntType) and not alone]
        counts = [each for each in counts if each.source is not Source.LIBRARY]
        sizes = [each for each in self._sizing if each.high > 1 and not self._provenance.is_real(each)]
        return all_of(
            [*(non_negative(x.form) for x in counts), *(non_negative(x.form - ORDINARY[0]) for x in sizes)]
        )

    def _is_up_to_callers(self, example: Counterexample) -> bool:
        """They pick the parameters, and can take a variable through the range that its writers keep it in."""
        foreign, contents = self._foreign(example), self._search.question.evaluator.contents
        state = [symbol for symbol in foreign if symbol.source is not Source.PARAMETER]
        return not state or (
            len(state) < len(foreign)
            and all(isinstance(s.value, Contents) and contents.has_invariants(s.value) for s in state)
        )

    def wrong_limit(self, first: Counterexample) -> Counterexample | None:
        search, evaluator = self._search, self._search.question.evaluator
        index = unwrapped(self._goal.form).tightened()
        counter = next(iter(index.terms), None)
        if (
            self._size.terms
            or len(index.terms) > 1
            or not self._goal.upper
            or not isinstance(counter, Unknown)
        ):
            return None
        if isinstance(counter, Variable):
            steps = [
                arm - counter.form
                for each in evaluator.loops.next_values(counter)
                for arm in leaves(unwrapped(each))
            ]
            counts = ONE in steps and ZERO in steps
        else:
            counts = isinstance(counter.value, Contents) and evaluator.contents.has_invariants(counter.value)
        tests = tests_of_the_index(search.question, first) if counts else []
        by_constant = any(isinstance(side, ConstantInt) for test in tests for side in test.operands)
        near = by_constant and search.misses_by_at_most(8 * self._size.constant + BYTE_VALUES)
        return search.tidied(first) if near else None

    def idle_guard(self, first: Counterexample) -> Counterexample | None:
        search, goal = self._search, self._goal
        foreign = self._foreign(first)
        picked = [
            symbol for symbol in foreign if symbol.source is Source.PARAMETER and symbol not in self._sizing
        ]
        if (
            not picked
            or first.support.vague
            or any(s not in picked and s not in self._sizing for s in foreign)
        ):
            return None
        for test, outcome in earlier_tests(search.question, picked):
            # As the programmer reads it: nothing wraps.
            meant = [non_negative(unwrapped(outcome.form)), self._no_wraps()]
            last_valid = within(goal.form, 0, search.element_size - 1)
            if search.is_impossible(*meant, goal.violated) and not search.is_impossible(*meant, last_valid):
                return replace(search.tidied(first), test=test)
        return None

    def signed_character(self, first: Counterexample) -> Counterexample | None:
        """A table with an entry for each byte, indexed by a plain `char`."""
        index = next(iter(self._goal.form.terms), None)
        whole_range = (
            index is not None and len(self._goal.form.terms) == 1 and (index.low, index.high) == (-128, 127)
        )
        if self._goal.upper or not whole_range or self._size.terms or self._goal.form.constant:
            return None
        fits_bytes = self._size.constant == BYTE_VALUES * self._goal.form.stride()
        return self._search.tidied(first) if fits_bytes and not first.support.decisions else None

    def one_sided_guard(self, first: Counterexample) -> Counterexample | None:
        """A parameter is checked against the end of the array, and not against zero."""
        question, form = self._search.question, self._goal.form
        index = form.tightened().only_symbol()
        if self._goal.upper or not isinstance(index, Unknown) or not isinstance(index.value, Argument):
            return None
        upper = question.goals(self._goal.bounds)[0].form
        exactly = proves(question.facts, upper) and not proves(
            question.facts, upper - self._search.element_size
        )
        pinned = question.facts.range_of(index)[0] > index.low or first.support.limits
        return self._search.tidied(first) if exactly and not pinned else None

    def untruncated_count(self, first: Counterexample) -> Counterexample | None:
        """`size - used` wraps, where `used` adds up what `snprintf` would have written."""
        question, support = self._search.question, first.support
        if not self._goal.upper or unwrapped(self._goal.form).terms or not support.wraps:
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
        guarded = any(
            limit.guard and not limit.form.terms.keys().isdisjoint(used) for limit in support.limits
        )
        others = [symbol for symbol in support.free if symbol not in used and symbol not in counts]
        hidden = any(self._provenance.is_hidden(symbol) for symbol in others)
        return self._search.tidied(first) if counts and not guarded and not hidden else None


def _relates(limit: Linear, reach: Linear) -> bool:
    return bool(reach.terms) and len(closure([limit])) > 1


def _is_given_text(symbol: Unknown) -> bool:
    return symbol.is_length and symbol.source is Source.PARAMETER


def _is_product(wrap: Modulo) -> bool:
    return any(isinstance(symbol, Product) or weight > 1 for symbol, weight in wrap.raw.terms.items())


def _wraps_easily(wrap: Modulo) -> bool:
    return wrap.low == 0 and (wrap.modulus <= 1 << 16 or (wrap.modulus <= 1 << 32 and _is_product(wrap)))
