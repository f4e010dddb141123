"""A string may end before the counterexample says, at a terminator that we lost track of."""

from __future__ import annotations

from functools import partial

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.false_alarms.filter import Alarm, Filter
from passes.checks.bounds.provenance import decided_by, depended_on, tested_by
from passes.ir.instructions import Call
from solver.arithmetic import closure


@Filter("sentinel__relative_path")
def terminator_is_lost(alarm: Alarm) -> bool:
    """The code reads on only while it finds characters, in a string whose end we do not know.

    It may stop at the terminator before the counterexample says.
    """
    if alarm.question.pointer.base.text_length is not None:
        # Its size comes from its length, so a second, unrelated length makes any example impossible.
        measured = [*tested_by(alarm.guards), *depended_on([alarm.goal.form])]
        if any(each.is_length and each.source is Source.LOST for each in measured):
            return True
        cursors = (each for each in closure([alarm.goal.form]) if isinstance(each, Variable))
        if alarm.goal.upper and any(map(alarm.evaluator.loops.has_inner_loop, cursors)):
            return True  # Nothing says that the inner loop stopped at it.
    if alarm.question.check.site.writes or not alarm.causes.loops:
        return False
    going_round = [guard for evolution in alarm.causes.loops for guard in evolution.unexplained]
    return any(map(partial(_may_be_the_terminator, alarm), tested_by([*alarm.guards, *going_round])))


def _may_be_the_terminator(alarm: Alarm, symbol: Unknown) -> bool:
    if not isinstance(symbol.value, Contents) or symbol.is_length:
        return False
    found = alarm.evaluator.strings.terminator_for(symbol.value)
    if found is None:
        # Of a pointer to one of several strings, each string's character may stand here by itself.
        is_element = symbol.value.type.size == 1 and bool(symbol.value.cell.place.indices)
        return is_element and not alarm.question.only_case
    hidden = all(map(alarm.provenance.is_hidden, depended_on([found[1]]) or [symbol]))
    return alarm.is_in_same_object(symbol) and bool(symbol.constrain and found[1].terms) and hidden


@Filter("quiet__wide_text_of_unknown_length")
def printed_length_is_lost(alarm: Alarm) -> bool:
    """Text from `swprintf` lacks a terminator only if it did not fit, and we do not know how long it is.

    Its author may well know that it fits.
    """
    if not any(each.is_length and each.source is Source.GARBAGE for each in alarm.causes.free):
        return False
    deciders = (each for choice in alarm.causes.decisions.items() for each in decided_by(*choice))
    calls = (each.value for each in deciders if each.source is Source.LOST and not each.is_length)
    models = (alarm.evaluator.calls.model(each) for each in calls if isinstance(each, Call))
    return any(model and model.format for model in models)


@Filter("quiet__search_stops_early", for_plain_slips=True)
def data_may_stop_the_call(alarm: Alarm) -> bool:
    """A call such as `memchr` is given a length beyond its buffer, and input has no part in that.

    It stops at what it looks for, which the program may have put there.
    """
    by_input = any(each.source is Source.INPUT for each in alarm.causes.free)
    return alarm.question.check.site.at_most and not by_input
