"""Beliefs that a value's source or type shows: input, an enumeration, a plain `char`."""

from __future__ import annotations

from itertools import product

from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.belief import (
    BYTE_VALUES,
    GENEROUS,
    Attempt,
    Belief,
    Glance,
)
from passes.checks.bounds.causes import UP
from passes.checks.bounds.counterexamples import Counterexample
from passes.checks.bounds.enumerated import lacking_entries
from passes.ir.types import IntType
from passes.limits import MAX_FOREIGN
from solver.arithmetic import closure
from solver.formula import is_zero, within


def _depends_on_input(glance: Glance) -> bool:
    free = (each for each in closure([glance.goal.form]) if isinstance(each, Unknown))
    return any(each.source is Source.INPUT and not each.is_length for each in free)


@Belief("table__weekday_offset", _depends_on_input)
def unchecked_input(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """Input goes into the index together with a value or two that we cannot vouch for: `t[atoi(s) + base]`.

    It fails even for the everyday values of those that help least, so they are not to blame.
    """
    causes, foreign = first.causes, attempt.foreign(first)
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
        attempt.search.find(
            *(is_zero(each.form - value) for each, value in zip(foreign, values, strict=True))
        )
        for values in product(*least_helpful)
    ]
    sound = all(
        each and not each.causes.vague and set(attempt.foreign(each)) <= set(foreign) for each in examples
    )
    return attempt.search.tidied(examples[0]) if sound and examples[0] else None


@Belief("enum__fault_names", strong_sign=lambda glance: bool(lacking_entries(glance.question, glance.goal)))
def enumerator(attempt: Attempt, _: Counterexample) -> Counterexample | None:
    """The index is of an enumeration, and the table has an entry for most of its values but not all.

    The type says which values are expected.
    """
    lack = lacking_entries(attempt.search.question, attempt.goal)
    if lack is None:
        return None
    example = attempt.search.find(within(lack.symbol.form, lack.entries, len(lack.enumeration.names) - 1))
    alone = example and not example.causes.vague and attempt.foreign(example) == [lack.symbol]
    return example if alone else None


@Belief(
    "sign__plain_char_from_anywhere",
    lambda glance: glance.least == -128 * glance.goal.form.stride(),
    note="a plain char is negative from 128 on; convert it to unsigned char first",
)
def signed_character(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """A plain `char` indexes a table of 256 entries.

    The table's size shows that bytes from 128 on are expected, and those are negative.
    """
    index = next(iter(attempt.goal.form.terms), None)
    whole_range = (
        index is not None and len(attempt.goal.form.terms) == 1 and (index.low, index.high) == (-128, 127)
    )
    if attempt.goal.upper or not whole_range or attempt.size.terms or attempt.goal.form.constant:
        return None
    fits_bytes = attempt.size.constant == BYTE_VALUES * attempt.goal.form.stride()
    return attempt.search.tidied(first) if fits_bytes and not first.causes.decisions else None
