"""Evidence from the code's own beliefs, for counterexamples that pick values which we cannot vouch for.

A guard says which values the programmer expects, and an allocation says what length it is meant for.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto

from passes.checks.bounds.beliefs.guards import GuardRules
from passes.checks.bounds.beliefs.sizes import SizeRules
from passes.checks.bounds.beliefs.values import ValueRules
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.provenance import Provenance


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
    ENUMERATOR = auto()
    """The index is of an enumeration, and the table lacks an entry for one of its values."""
    UNTRUNCATED_COUNT = auto()
    """The result of `snprintf` is taken for what it wrote."""


def believed(
    search: Search, first: Counterexample, provenance: Provenance
) -> Iterator[tuple[Counterexample, Belief]]:
    sizes, guards, values = (
        SizeRules(search, provenance),
        GuardRules(search, provenance),
        ValueRules(search, provenance),
    )
    for belief, rule in (
        (Belief.UNCHECKED_INPUT, values.unchecked_input),
        (Belief.ENUMERATOR, values.enumerator),
        (Belief.SAME_LENGTH, sizes.same_length),
        (Belief.GROWN_TOO_LITTLE, sizes.grown_too_little),
        (Belief.LOOSE_GUARD, guards.loose_guard),
        (Belief.WRAPPED_SIZE, sizes.wrapped_size),
        (Belief.WRONG_LIMIT, guards.wrong_limit),
        (Belief.IDLE_GUARD, guards.idle_guard),
        (Belief.LOOSE_GUARD, guards.guard_on_a_part),
        (Belief.SIGNED_CHARACTER, values.signed_character),
        (Belief.ONE_SIDED_GUARD, guards.one_sided_guard),
        (Belief.UNTRUNCATED_COUNT, values.untruncated_count),
    ):
        if (example := rule(first)) is not None:
            yield example, belief


def slips(
    search: Search, first: Counterexample, provenance: Provenance
) -> Iterator[tuple[Counterexample, Belief]]:
    """The beliefs that can stand without the invariants of the loops around the access."""
    guards = GuardRules(search, provenance)
    for belief, rule in ((Belief.LOOSE_GUARD, guards.loose_guard), (Belief.WRONG_LIMIT, guards.wrong_limit)):
        if (example := rule(first)) is not None:
            yield example, belief
