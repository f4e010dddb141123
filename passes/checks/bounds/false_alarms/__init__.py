"""Filters that drop a counterexample because the program may rule it out by means that we did not follow.

Each says when it applies and why, and its `Filter` line which test needs it.
"""

from __future__ import annotations

from passes.checks.bounds.false_alarms import hidden_state, tags, terminators, unseen_tests

FILTERS = (
    terminators.data_may_stop_the_call,
    unseen_tests.index_was_examined,
    unseen_tests.input_was_examined,
    unseen_tests.input_was_tried_in_a_loop,
    unseen_tests.a_call_may_not_return,
    hidden_state.decisions_may_be_related,
    tags.callee_chose_by_state,
    tags.first_element_may_differ,
    hidden_state.data_was_counted_before,
    hidden_state.loop_is_steered_by_state,
    terminators.terminator_is_lost,
    terminators.printed_length_is_lost,
)
