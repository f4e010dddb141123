"""The cleanness rule for using a pointer: it is set, not null, and its object is still alive."""

from __future__ import annotations

from passes.checks.heap.execution.ranges import narrowed
from passes.checks.heap.execution.run import Refine, Run
from passes.checks.heap.faults import Fault, FaultKind, PathEnds, Use
from passes.checks.heap.shapes.data import INPUT, LOST, Datum, Null, Pointer, Uninitialised, Unknown
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.path import Happening
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call, Load
from passes.ir.module import Block
from passes.ir.values import Value
from solver.formula import Literal, non_zero


def access(
    run: Run, state: State, operand: Value, use: Use, nullable: bool = False
) -> Pointer | Unknown | None:
    """What the operand points at. None only for a null that is allowed."""
    datum = run.value(state, operand)
    if type(datum) is not Pointer:
        return _without_node(run, state, datum, operand, use, nullable)
    if datum.node < 0:
        return datum
    node = state.nodes[datum.node]
    if node.summary:
        raise Refine(datum)
    if node.life is Life.ENDED:
        freed = FaultKind.DOUBLE_FREE if use is Use.FREE else FaultKind.USE_AFTER_FREE
        run.report(
            Fault(FaultKind.DANGLING if node.storage is Storage.STACK else freed, use, state, datum, operand)
        )
        raise PathEnds
    if node.storage is Storage.OUTSIDE:
        return _outside(run, state, datum, node, operand, use, nullable)
    if node.life is Life.UNCHECKED and not nullable:
        assert isinstance(node.site, Call)
        if run.unchecked_allocations and not node.escaped and run.world.summaries.may_fail(node.site):
            run.report(Fault(FaultKind.NULL, use, state, datum, operand, node.site))
        state.nodes[datum.node] = node._replace(life=Life.LIVE)
    return datum


def _without_node(
    run: Run, state: State, datum: Datum, operand: Value, use: Use, nullable: bool
) -> Unknown | None:
    if type(datum) is Uninitialised:
        run.report(Fault(FaultKind.UNINITIALISED, use, state, datum, operand))
        raise PathEnds
    if type(datum) is not Null:
        run.log.assumes |= datum is not INPUT and not nullable
        return INPUT if datum is INPUT else LOST
    if nullable:
        return None
    if datum.untested is None or run.unchecked_allocations:
        run.report(Fault(FaultKind.NULL, use, state, datum, operand, datum.untested))
    raise PathEnds


def _outside(
    run: Run, state: State, pointer: Pointer, node: Node, operand: Value, use: Use, nullable: bool
) -> Pointer | None:
    """Taken to be valid, unless the code has tested it and found it null."""
    assert node.address is not None
    ranges = state.path.ranges
    known = ranges.get(node.address)
    if known and known.high == 0:
        if nullable:
            return None
        # A callee's test speaks of all its callers, and a later guess may be what keeps the null out.
        is_own_test = any(frame.entered == known.frame for frame in (*state.callers, state.frame))
        believed = is_own_test and state.path.guesses.latest < known.time and _acts_on(run, state, known.time)
        run.report(Fault(FaultKind.NULL, use, state, Null(None, known.time if believed else -1), operand))
        raise PathEnds
    if not nullable:
        run.log.assumes |= not run.is_input(node)
        if not (known and known.low) and type(valid := non_zero(node.address)) is Literal:
            state.path = state.path._replace(ranges=narrowed(ranges, valid, 0, 0) or ranges)
    return pointer


def _acts_on(run: Run, state: State, time: int) -> bool:
    """Whether the test that was made at that time leads to anything. An empty one states no belief.

    Nor does one in a macro, which is written for all its users.
    """
    tests = (e.at.block for e in state.path.events() if e.what is Happening.CHOSE and e.time == time)
    return not any(run.world.outline(block.function).is_idle(block) or _is_in_macro(block) for block in tests)


def _is_in_macro(test: Block) -> bool:
    """All that a macro expands to has one position."""
    place = test.terminator.location
    following = (each for block in test.terminator.targets for each in block.instructions)
    return place >= 0 and any(type(each) is Load and each.location == place for each in following)
