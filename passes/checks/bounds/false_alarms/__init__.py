"""Reasons to think that the program rules out a counterexample by means that we did not follow."""

from __future__ import annotations

from passes.checks.bounds.causes import Causes
from passes.checks.bounds.false_alarms.hidden_state import HiddenState
from passes.checks.bounds.false_alarms.tags import Tags
from passes.checks.bounds.false_alarms.terminators import Terminators
from passes.checks.bounds.false_alarms.unseen_tests import UnseenTests
from passes.checks.bounds.provenance import Provenance
from passes.checks.bounds.question import Goal, Question


def may_be_false_alarm(
    question: Question, goal: Goal, causes: Causes, provenance: Provenance, plain_slip: bool, always: bool
) -> bool:
    """A guard that plainly admits too much is a mistake whichever way the rest of the program steers.

    Where the access `always` fails, no test of its values can help.
    """
    subject = question, goal, causes, provenance
    tests, state, tags, terminators = (
        UnseenTests(*subject),
        HiddenState(*subject),
        Tags(*subject),
        Terminators(*subject),
    )
    by_position = not (plain_slip and (question.check.site.writes or tests.is_checked_after_a_search()))
    examined = not always and (
        tests.index_was_examined(by_position)
        or tests.input_was_examined()
        or tests.input_was_tried_in_a_loop()
    )
    if examined or tests.a_call_may_not_return():
        return True
    return not plain_slip and (
        state.decisions_may_be_related()
        or tags.callee_chose_by_state()
        or tags.first_element_may_differ()
        or state.data_was_counted_before()
        or state.loop_is_steered_by_state()
        or terminators.terminator_is_lost()
        or terminators.printed_length_is_lost()
    )
