"""Reasons to think that the program rules out a counterexample by means that we did not follow."""

from __future__ import annotations

from passes.checks.bounds.doubts.steering import Steering
from passes.checks.bounds.doubts.tags import Tags
from passes.checks.bounds.doubts.terminators import Terminators
from passes.checks.bounds.doubts.tests import Tests
from passes.checks.bounds.provenance import Provenance
from passes.checks.bounds.question import Goal, Question
from passes.checks.bounds.support import Support


def is_doubtful(
    question: Question, goal: Goal, support: Support, provenance: Provenance, plain_slip: bool, always: bool
) -> bool:
    """A guard that plainly admits too much is a mistake whichever way the rest of the program steers.

    Where the access `always` fails, no test of its values can help.
    """
    scene = question, goal, support, provenance
    tests, steering, tags, terminators = Tests(*scene), Steering(*scene), Tags(*scene), Terminators(*scene)
    by_position = not (plain_slip and (question.check.site.writes or tests.is_checked_after_a_search()))
    examined = not always and (
        tests.index_was_examined(by_position)
        or tests.input_was_examined()
        or tests.input_was_tried_in_a_loop()
    )
    if examined or tests.a_call_may_not_return():
        return True
    return not plain_slip and (
        steering.decisions_may_be_related()
        or tags.callee_chose_by_state()
        or tags.first_element_may_differ()
        or steering.data_was_counted_before()
        or steering.loop_is_steered_by_state()
        or terminators.terminator_is_lost()
        or terminators.printed_length_is_lost()
    )
