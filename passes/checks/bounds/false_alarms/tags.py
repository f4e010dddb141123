"""A tag that we lost may tell apart objects of several sizes, or the first element from the others."""

from __future__ import annotations

from passes.analysis.addresses import indices_of, root_of
from passes.analysis.markers import Site
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.unknowns import Source
from passes.checks.bounds.false_alarms.filter import Alarm, Filter, is_data
from passes.checks.bounds.provenance import depended_on, tested_by
from passes.ir.instructions import Call, Compare, Instruction, Phi, without_casts
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument, Value
from solver.formula import Literal, Relation, conjuncts


@Filter("helper__told_the_length")
def callee_chose_by_state(alarm: Alarm) -> bool:
    """A callee gets to the access by a tag that we lost, or through one of several function pointers.

    The tag may tell apart objects of several sizes, so that this one never comes that way.
    """
    made = alarm.question.pointer.base.value
    depth = len(made.frames) if isinstance(made, Instruction) else 0
    if any(symbol.source is Source.INPUT for symbol in alarm.causes.free):
        return False
    calls = alarm.question.check.frames[depth:]
    targets = [_bodies(alarm, call) for call in calls]
    if any(len(each) > 1 for each in targets) and not _knows_targets(alarm):
        return True
    callees = [callee for each in targets for callee in each]
    if alarm.question.only_case and _all_callers_are_alike(alarm, callees):
        return False
    deeper = [guard for guard in alarm.guards if guard.block and len(guard.block.terminator.frames) > depth]
    tags = [symbol for symbol in alarm.hidden_in(deeper) if not is_data(symbol)]
    if alarm.question.only_case and _is_told_the_length(alarm.question.check.site):
        # Then other state decides whether the callee does as it is told, and not how far it goes.
        return any(not isinstance(tag.value, Contents | Call) or alarm.is_in_same_object(tag) for tag in tags)
    return bool(tags)


@Filter("contract__rules_out_of_sight")
def first_element_may_differ(alarm: Alarm) -> bool:
    """A loop looks back only from elements of one kind: `if (t[i].kind == TAIL) t[i - 1]`.

    The first element need not ever be of that kind.
    """
    if alarm.goal.upper or any(each.counter in alarm.causes.free for each in alarm.causes.loops):
        return False
    tests = (each for guard in alarm.guards for each in conjuncts(guard.formula))
    tags = (
        symbol
        for test in tests
        if isinstance(test, Literal) and test.relation is Relation.EQUAL and len(test.form.terms) == 1
        for symbol in depended_on([test.form])
    )
    return any(
        alarm.provenance.is_hidden(tag)
        and alarm.is_in_same_object(tag)
        and not is_data(tag)
        and any(map(alarm.causes.pulls, depended_on(tag.made_from)))
        for tag in tags
    )


def _bodies(alarm: Alarm, call: Call) -> list[Function]:
    return [each for each in alarm.evaluator.program.oracle.targets(call).functions if each.blocks]


def _knows_targets(alarm: Alarm) -> bool:
    """Whether no guard merely supposes that a pointer holds a certain function."""
    return not any(isinstance(symbol.value, Function) for symbol in tested_by(alarm.guards))


def _all_callers_are_alike(alarm: Alarm, callees: list[Function]) -> bool:
    """Each function on the way has one caller, or gets a buffer of one size from all of them."""
    program, check = alarm.evaluator.program, alarm.question.check.site.check
    pointer = root_of(check.pointer) if check else None
    for callee in reversed(callees):
        callers = program.calls.callers[callee]
        if not isinstance(pointer, Argument) or pointer.function is not callee:
            given: list[Value] = []
        else:
            given = [call.arguments[pointer.index] for call in callers if pointer.index < len(call.arguments)]
        extents = {program.extent(each) for each in given}
        alike = len(extents) == 1 and all(extent and not extent.outside for extent in extents)
        if len(callers) > 1 and not (alike and not any(isinstance(root_of(x), Argument) for x in given)):
            return False
        pointer = root_of(given[0]) if len(given) == 1 else None
    return True


def _is_told_the_length(site: Site) -> bool:
    """Whether it is a parameter that says how many bytes to touch, or where a loop over the buffer ends."""
    if site.check is None or not isinstance(root_of(site.check.pointer), Argument):
        return False
    if not isinstance(site.length, int):
        numbers = (each for each in site.check.operands if isinstance(each.type, IntType))
        return any(isinstance(without_casts(each), Argument) for each in numbers)
    counters = [each for each in map(without_casts, indices_of(site.check.pointer)) if isinstance(each, Phi)]
    tests = (each for counter in counters for each in counter.block.instructions if isinstance(each, Compare))
    sides = ([without_casts(side) for side in test.operands] for test in tests)
    return any(left in counters and isinstance(right, Argument) for left, right in sides)
