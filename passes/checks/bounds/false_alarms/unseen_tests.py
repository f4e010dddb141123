"""The program may have refused the offending values, by a test that we did not follow."""

from __future__ import annotations

from functools import partial

from passes.analysis.addresses import root_of
from passes.analysis.cfg import Loop
from passes.analysis.markers import SideEffect
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.false_alarms.filter import Alarm, Filter
from passes.checks.bounds.index_tests import tests_of_the_index
from passes.checks.bounds.provenance import depended_on, tested_by
from passes.ir.instructions import Branch, Call, Load
from passes.ir.module import Block
from passes.ir.types import VOID, PointerType
from passes.ir.values import Value
from solver.arithmetic import closure
from solver.formula import negation
from solver.symbols import Operation


@Filter("quiet__examined_out_of_sight", for_plain_slips=True, for_certain_failures=False)
def index_was_examined(alarm: Alarm) -> bool:
    """A branch on the way tests something computed from the offending values: `if (!is_known(code)) return;`.

    We did not follow that computation, and it may be what refuses them.
    """
    is_slip_for_sure = alarm.is_plain_slip and (
        alarm.question.check.site.writes or _is_checked_after_a_search(alarm)
    )
    for mixed in closure([form for guard in alarm.guards for form in guard.formula.forms()]):
        used = depended_on(mixed.parts()) if isinstance(mixed, Operation) else []
        if any(map(alarm.causes.pulls, used)) and any(
            alarm.provenance.is_hidden(x) and not alarm.causes.pulls(x) for x in used
        ):
            return True
    for symbol in tested_by(alarm.guards):
        inputs = [each for each in depended_on(symbol.made_from) if alarm.causes.pulls(each)]
        if symbol.source is Source.LIBRARY and isinstance(symbol.value, Call) and symbol.high > 1:
            inputs = [each for each in inputs if each.is_length and not alarm.provenance.is_real(each)]
        elif symbol.source not in (Source.LOST, Source.STATE):
            continue
        elif alarm.is_in_same_object(symbol):
            inputs = [each for each in inputs if isinstance(each, Variable)]
        inputs = [each for each in inputs if not is_slip_for_sure or not isinstance(each, Variable)]
        if not alarm.causes.pulls(symbol) and any(map(partial(_is_specific, alarm), inputs)):
            return True
    return False


def _is_checked_after_a_search(alarm: Alarm) -> bool:
    """Whoever tests the index once its loop is over believes that the loop can run that far."""
    loops = [evolution.loop for evolution in alarm.causes.loops]
    tests = tests_of_the_index(alarm.question, alarm.causes)
    return bool(loops) and any(all(test.block not in loop.blocks for loop in loops) for test in tests)


def _is_specific(alarm: Alarm, symbol: Unknown) -> bool:
    """Whether a test that involves it may be about it, and not merely about the data at that index."""
    return not isinstance(symbol, Variable) or (
        symbol in alarm.causes.free and not _is_input_at_index(alarm, symbol)
    )


def _is_input_at_index(alarm: Alarm, variable: Variable) -> bool:
    return (
        variable.determined
        and not variable.evolution.unexplained
        and variable.evolution.counter in alarm.causes.free
    )


@Filter("quiet__examined_out_of_sight", for_plain_slips=True, for_certain_failures=False)
def input_was_examined(alarm: Alarm) -> bool:
    """An earlier loop or call looked through the buffer that the offending input lies in.

    It may have refused the whole buffer, and we keep no fact about all the elements of one.
    """
    cells = [
        s.value.cell
        for s in alarm.causes.free
        if s.source is Source.INPUT and isinstance(s.value, Contents) and not s.is_length
    ]
    roots = {cell.place.root for cell in cells if cell.place.indices and not cell.unit}
    if not roots:
        return False
    memory = alarm.evaluator.memory

    def touches(pointer: Value) -> bool:
        return isinstance(pointer.type, PointerType) and memory.place(root_of(pointer)).root in roots

    for symbol in tested_by(alarm.guards):
        examines = isinstance(symbol.value, Call) and symbol.source is not Source.INPUT and symbol.high > 1
        if examines and isinstance(symbol.value, Call) and any(map(touches, symbol.value.arguments)):
            return True
    earlier = _earlier_loops(alarm)
    loads = (
        each
        for loop in earlier
        for body in loop.blocks
        for each in body.instructions
        if isinstance(each, Load)
    )
    return any(touches(load.pointer) for load in loads)


@Filter("guard__falling_blocks", for_plain_slips=True, for_certain_failures=False)
def input_was_tried_in_a_loop(alarm: Alarm) -> bool:
    """An earlier loop has a side exit that tests the offending input.

    It may give up in any iteration, and we know only what its last one saw.
    """
    flow, paths = alarm.evaluator.flow, alarm.evaluator.paths
    exits = [
        paths.edge(source, target)
        for loop in _earlier_loops(alarm)
        for source in loop.blocks
        if not all(flow.dominates(source, latch) for latch in loop.latches)
        for target in source.terminator.targets
        if target not in loop.blocks
    ]
    return any(each.source is Source.INPUT and each in alarm.causes.free for each in tested_by(exits))


def _earlier_loops(alarm: Alarm) -> list[Loop]:
    flow, block = alarm.evaluator.flow, alarm.question.check.block
    return [x for x in flow.loops.values() if block not in x.blocks and flow.dominates(x.header, block)]


@Filter("quiet__fatal_without_noreturn", for_plain_slips=True)
def a_call_may_not_return(alarm: Alarm) -> bool:
    """The offending value goes to, or leads to, a call that we have not looked into: `if (i >= n) fatal();`.

    That may end the program, although nothing declares so.
    """
    evaluator, block = alarm.evaluator, alarm.question.check.block
    flow = evaluator.flow
    for call in evaluator.calls.that_may_stop:
        earlier = flow.dominates(call.block, block) and flow.number[call.block] <= flow.number[block]
        if earlier and any(map(alarm.causes.pulls, depended_on(evaluator.calls.inspected(call)))):
            return True
    while block in flow.dominator:
        above = flow.dominator[block]
        sides = [side for side in flow.successors[above] if side is not block]
        if len(flow.predecessors[block]) > 1 and isinstance(above.terminator, Branch):
            for side in filter(partial(_calls_unseen_code, alarm), sides):
                if _is_taken(alarm, above, side):
                    return True
        block = above
    return False


def _calls_unseen_code(alarm: Alarm, block: Block) -> bool:
    """Last of all, and for no result, as one calls a function that reports a fatal error."""
    program = alarm.evaluator.program
    effects = [
        e for each in block.instructions for e in (each.effects if isinstance(each, SideEffect) else [each])
    ]
    call = next((each for each in reversed(effects) if isinstance(each, Call)), None)
    if call is None or call.type is not VOID or program.library.lookup(call):
        return False
    callee = program.body_called_by(call)
    return callee is None or program.may_stop(callee)


def _is_taken(alarm: Alarm, source: Block, target: Block) -> bool:
    """Whether going out of bounds takes this edge, for a reason to do with the offending values."""
    guard, question = alarm.evaluator.paths.edge(source, target), alarm.question
    if not any(map(alarm.causes.pulls, tested_by([guard]))):
        return False
    otherwise = [question.given, alarm.goal.violated, negation(guard.formula)]
    return alarm.evaluator.prover.solve(question.path, otherwise) is None
