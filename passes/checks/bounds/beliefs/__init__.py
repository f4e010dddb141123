"""Rules that accept a counterexample although it picks values that we cannot vouch for, by the code's own beliefs.

A guard says which values the programmer expects, and an allocation says what length it is meant for. Each rule
says when it applies and why, and its `Belief` line which test needs it.
"""

from __future__ import annotations

from passes.checks.bounds.beliefs import guards, sizes, values

BELIEFS = (
    values.unchecked_input,
    values.enumerator,
    sizes.same_length,
    guards.loose_guard,
    sizes.wrapped_size,
    guards.wrong_limit,
    guards.idle_guard,
    guards.guard_on_a_part,
    values.signed_character,
    guards.one_sided_guard,
)
"""In the order in which they are tried."""
