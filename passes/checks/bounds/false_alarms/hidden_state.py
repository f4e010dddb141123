"""The program may never go the counterexample's way, because of state that we do not see."""

from __future__ import annotations

from passes.analysis.symbolic.terms.guards import Join
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.false_alarms.filter import Alarm, Filter, is_data
from passes.checks.bounds.provenance import decided_by, tested_by
from passes.ir.instructions import Load
from passes.ir.values import Value
from solver.arithmetic import closure, unwrapped


@Filter("layout__header_before_payload")
def decisions_may_be_related(alarm: Alarm) -> bool:
    """The counterexample takes one way here and another there, on different values that we do not see.

    Those may go together, as a mode and a size that one caller sets do.
    """
    flow, provenance = alarm.evaluator.flow, alarm.provenance

    def foreign(symbols: list[Unknown]) -> set[Unknown]:
        telling = (s for s in symbols if provenance.is_hidden(s) or provenance.source(s) is Source.PARAMETER)
        return {symbol for symbol in telling if not alarm.causes.pulls(symbol)}

    seen: set[Unknown] = set()
    for selector, way in alarm.causes.decisions.items():
        deciders = foreign(decided_by(selector, way))
        if not deciders:
            continue
        if seen and seen.isdisjoint(deciders):
            return True
        seen |= deciders
        start = flow.number[selector.block] if isinstance(selector, Join) else 0
        later = [
            guard
            for guard in alarm.guards
            if guard.block and flow.number[guard.block] >= start and guard.join is not selector
        ]
        if any(provenance.is_hidden(symbol) for symbol in foreign(tested_by(later)) - deciders):
            return True
    return False


@Filter("contract__rules_out_of_sight")
def data_was_counted_before(alarm: Alarm) -> bool:
    """A guard tests what an earlier loop found in the very array that drives the counterexample's loop.

    The first count then bounds the second, and no invariant says so.
    """
    counts = [each for each in alarm.hidden_in(alarm.guards) if isinstance(each, Variable)]
    counted = {root for each in counts for root in _arrays_read(alarm, each.evolution)}
    moving = (
        each for each in closure([alarm.goal.form]) if isinstance(each, Variable) and not each.determined
    )
    later = {each.evolution for each in moving if alarm.causes.pulls(each)}
    later -= {each.evolution for each in counts}
    return any(not counted.isdisjoint(_arrays_read(alarm, each)) for each in later)


def _arrays_read(alarm: Alarm, evolution: Evolution) -> set[Value]:
    loads = (each for block in evolution.loop.blocks for each in block.instructions if type(each) is Load)
    places = (alarm.evaluator.memory.place(load.pointer) for load in loads)
    return {place.root for place in places if place.indices}


@Filter("growth__measure_then_fill")
def loop_is_steered_by_state(alarm: Alarm) -> bool:
    """How far a loop gets, or what it does first, is decided by values that we do not see.

    Its invariants allow more values than those may let it reach.
    """
    block, provenance = alarm.question.check.block, alarm.provenance
    for evolution in alarm.causes.loops:
        loop = evolution.loop
        irregular = any(alarm.causes.pulls(each) and not each.determined for each in evolution.variables)
        if irregular and _is_guarded_cursor(alarm, evolution):
            continue
        if block in loop.blocks:
            inside = [guard for guard in alarm.guards if guard.block in loop.blocks]
            if irregular and alarm.hidden_in(inside):
                return True
        elif evolution.counter not in alarm.causes.free and _need_not_run(alarm, evolution):
            continue
        elif (irregular or evolution.counter not in alarm.causes.free) and not all(
            provenance.is_real(each) for each in evolution.variables if alarm.causes.pulls(each)
        ):
            return True
    return False


def _is_guarded_cursor(alarm: Alarm, evolution: Evolution) -> bool:
    """The loop checks its write position against the end itself, and otherwise goes by the data."""
    evaluator, question = alarm.evaluator, alarm.question
    size = alarm.goal.bounds.high - alarm.goal.bounds.low
    cursors = [
        each for each in alarm.goal.form.terms if isinstance(each, Variable) and each.evolution is evolution
    ]
    if not question.check.site.writes or size.terms or len(cursors) != 1 or cursors[0].determined:
        return False
    edges = [evaluator.paths.edge(block, block.terminator.targets[0]) for block in evolution.loop.blocks]
    checked = any(list(form.terms) == cursors for guard in edges for form in guard.formula.forms())
    return checked and all(map(is_data, alarm.hidden_in(edges)))


def _need_not_run(alarm: Alarm, evolution: Evolution) -> bool:
    """The counterexample skips the loop, and running it would only take the access further out."""
    pulled = [each for each in evolution.variables if alarm.causes.pulls(each)]
    return pulled == [evolution.counter] and unwrapped(alarm.goal.form).terms.get(evolution.counter, 0) < 0
