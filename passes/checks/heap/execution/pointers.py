"""Address arithmetic, and comparisons of pointers."""

from __future__ import annotations

from passes.analysis.displacements import displacement
from passes.checks.heap.execution.guesses import noticed
from passes.checks.heap.execution.ownership import lose
from passes.checks.heap.execution.run import Refine, Run
from passes.checks.heap.execution.symbolic import condition
from passes.checks.heap.faults import Fault, FaultKind, Use
from passes.checks.heap.shapes.data import ENDLESS, LOST, Datum, Null, Pointer, Uninitialised, Unknown
from passes.checks.heap.shapes.nodes import Life, Node, Storage
from passes.checks.heap.shapes.state import State
from passes.ir.arithmetic import tests_alignment
from passes.ir.instructions import Binary, BinaryOp, Compare, GetElementPointer, Predicate
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType
from passes.ir.values import ConstantInt
from solver.formula import is_zero, non_zero

ADDRESSES = (Pointer, Null, Uninitialised, Function)


def step(run: Run, state: State, instruction: GetElementPointer) -> Datum:
    base = run.value(state, instruction.operands[0])
    if type(base) is not Pointer:
        return base if type(base) in (Null, Uninitialised, Unknown) else LOST
    first = instruction.operands[1] if len(instruction.operands) > 1 else None
    selects = type(first) is ConstantInt and not first.unsigned
    if base.spread:
        return base if selects or instruction.offset >= 0 else base.anywhere()
    offset = base.offset + instruction.offset
    for index, stride, _ in displacement(instruction).indices:
        known = run.numbers.known(state, run.value(state, index))
        if known is None or not isinstance(index.type, IntType):
            array = instruction.source
            if not selects or not isinstance(array, ArrayType):
                return base.anywhere()
            return base._replace(spread=array.size if array.count > 1 else ENDLESS)
        offset += stride * ConstantInt(index.type, known).signed
    if not run.symbolic and not selects and offset and base.offset and (offset > base.offset or offset < 0):
        # A cursor would take a new offset on every lap.
        return base.anywhere()
    return Pointer(base.node, offset, 0, base.last)


def compute(run: Run, state: State, instruction: Binary, left: Datum, right: Datum) -> Datum:
    """Integer arithmetic on an address."""
    if instruction.op is BinaryOp.SUB and type(right) is Pointer:
        if type(left) is Pointer and left.node == right.node and not left.spread and not right.spread:
            return (left.offset - right.offset) % (1 << 8 * instruction.type.size) if run.symbolic else LOST
    elif not (type(right) is int and tests_alignment(instruction.op, right)):
        lose(run, state, [left, right])
    return run.unknown(state, LOST, instruction.type)


def compare(run: Run, state: State, instruction: Compare, left: Datum, right: Datum) -> Datum:
    predicate = instruction.predicate
    for datum in left, right:
        if type(datum) is Pointer and datum.node > 0:
            node = state.nodes[datum.node]
            if node.summary or node.life is Life.UNCHECKED:
                raise Refine(datum)
    state.path = state.path._replace(guesses=noticed(state.path.guesses, (left, right)))
    for datum, operand in zip((left, right), instruction.operands, strict=True):
        if type(datum) is Uninitialised:
            run.report(Fault(FaultKind.UNINITIALISED, Use.COMPARE, state, datum, operand))
            # Garbage equals nothing, and the path goes on to where that does harm.
            return int(predicate is not Predicate.EQ)
    if type(left) is Pointer and type(right) is Pointer and left.node == right.node:
        if left.spread or right.spread:
            return LOST
        of = run.world.module.layout.address
        return run.numbers.compare(state, predicate, of, left.offset + ENDLESS, right.offset + ENDLESS)
    if predicate is not Predicate.EQ and predicate is not Predicate.NE:
        return LOST
    left, right = (0 if type(each) is Null else each for each in (left, right))
    if type(left) is not Pointer:
        left, right = right, left
    if type(left) is not Pointer:
        run.log.forgets |= type(left) is Unknown or type(right) is Unknown
        known = all(type(each) in (int, Function) for each in (left, right))
        return int((left == right) == (predicate is Predicate.EQ)) if known else LOST
    return _compare_with_node(run, state, predicate, left, right)


def _compare_with_node(run: Run, state: State, predicate: Predicate, pointer: Pointer, other: Datum) -> Datum:
    node = run.node(state, pointer.node)
    rival = run.node(state, other.node) if type(other) is Pointer else None
    if node.address is None:
        differs = type(other) in (int, Function) or (rival and rival.address is None) or _is_private(node)
        return int(predicate is Predicate.NE) if differs else LOST
    if rival and _is_private(rival):
        return int(predicate is Predicate.NE)
    if type(other) is int:
        run.log.partial |= run.is_input(node) and not run.world.walks_arguments
        difference = node.address - other
    elif rival and rival.address is not None and type(other) is Pointer and not pointer.spread + other.spread:
        difference = node.address - rival.address + (pointer.offset - other.offset)
    else:
        return LOST
    return condition((is_zero if predicate is Predicate.EQ else non_zero)(difference))


def _is_private(node: Node) -> bool:
    return node.storage in (Storage.HEAP, Storage.STACK) and not node.escaped
