"""What the parts of the machine share during one run, and the values of operands."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from passes.checks.heap.execution.numbers import Numbers
from passes.checks.heap.execution.symbolic import Symbolic
from passes.checks.heap.faults import Fault, Log
from passes.checks.heap.shapes.cells import shifted
from passes.checks.heap.shapes.data import (
    INPUT,
    LOST,
    Cell,
    Datum,
    Null,
    Pointer,
    Record,
    Uninitialised,
    Unknown,
)
from passes.checks.heap.shapes.nodes import Node, Storage
from passes.checks.heap.shapes.path import Event, Happening
from passes.checks.heap.shapes.state import State
from passes.checks.heap.world import World
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.ir.values import (
    Aggregate,
    Bytes,
    Constant,
    ConstantInt,
    GlobalOffset,
    GlobalVariable,
    Undefined,
    Value,
    Zero,
)
from solver.formula import Formula

MAX_ELEMENTS = 32
"""Of an initialiser that is read element by element."""
HIGHEST_ADDRESS = (1 << 63) - 1


class Refine(Exception):
    """The instruction must run again, once for each thing that the pointer's node can be."""

    def __init__(self, pointer: Pointer) -> None:
        self.pointer = pointer


class Run:
    def __init__(
        self, world: World, log: Log, exact: bool, unchecked_allocations: bool, shallow: bool = False
    ) -> None:
        self.shallow = shallow
        """It follows only the smallest callees."""
        self.world = world
        self.log = log
        self.unchecked_allocations = unchecked_allocations
        self.symbolic = Symbolic(world.module.layout) if exact else None
        self.numbers = self.symbolic or Numbers(world.module.layout)
        self._initial = lru_cache(maxsize=None)(self._initial_node)

    def value(self, state: State, operand: Value) -> Datum:
        datum = state.frame.registers.get(operand)
        return self._constant(operand, state.frame.entered) if datum is None else datum

    def node(self, state: State, number: int) -> Node:
        node = state.nodes.get(number)
        if node is None:
            variable = self.world.variables[~number]
            intact = variable.constant or (state.stale is not None and variable not in state.stale)
            return self._initial(variable, intact and not variable.replaceable)
        return node

    def add(self, state: State, node: Node) -> Pointer:
        number = self.log.tick()
        state.nodes[number] = node
        return Pointer(number)

    def unknown(self, state: State, origin: Unknown, of: Type, nullable: bool = True) -> Datum:
        """A value of which nothing is known yet. The search gives it a name, to remember what it learns."""
        if not isinstance(of, PointerType):
            return origin if isinstance(of, StructType | ArrayType) else self.numbers.fresh(origin, of)
        if self.symbolic is None:
            return origin
        address = self.symbolic.fresh(origin, of, (0 if nullable else 1, HIGHEST_ADDRESS))
        return self.add(state, Node(Storage.OUTSIDE, None, origin, address=address))

    def record(
        self, state: State, what: Happening, detail: int, assumed: Formula | None = None, time: int = 0
    ) -> None:
        if self.symbolic:
            calls = tuple(frame.instruction for frame in state.callers)
            event = Event(
                what,
                state.frame.instruction,
                detail,
                time or self.log.tick(),
                calls,
                state.path.last,
                assumed,
            )
            state.path = state.path._replace(last=event)

    def report(self, fault: Fault) -> None:
        self.log.on_fault(fault)

    def is_input(self, node: Node) -> bool:
        return node.storage is Storage.OUTSIDE and node.blank is INPUT

    def _constant(self, value: Value, time: int) -> Datum:
        if type(value) is ConstantInt:
            return value.unsigned
        if type(value) is Zero:
            if isinstance(value.type, PointerType):
                return Null(None, time)
            return Record((Cell(0, value.type.size, 0),))
        if type(value) is GlobalVariable:
            return Pointer(self.world.node_of[value])
        if type(value) is GlobalOffset and type(value.base) is GlobalVariable:
            return Pointer(self.world.node_of[value.base], value.offset)
        if type(value) is Undefined and isinstance(value.type, PointerType):
            return Uninitialised(None, time)
        if type(value) is Aggregate:
            return Record(tuple(self._cells(value)))
        return value if type(value) is Function else LOST

    def _initial_node(self, variable: GlobalVariable, intact: bool) -> Node:
        known = variable.initializer if intact else None
        return Node(Storage.GLOBAL, variable, LOST, tuple(self._cells(known)) if known else ())

    def _cells(self, constant: Constant) -> Iterator[Cell]:
        of = constant.type
        if type(constant) is Bytes and len(constant.data) <= MAX_ELEMENTS:
            yield from (Cell(at, 1, byte) for at, byte in enumerate(constant.data))
        elif type(constant) is Aggregate and len(constant.elements) <= MAX_ELEMENTS:
            for index, element in enumerate(constant.elements):
                start = of.offsets[index] if isinstance(of, StructType) else index * element.type.size
                yield from shifted(self._cells(element), start)
        elif type(constant) is Zero and of.size:
            yield Cell(0, of.size, 0)
        elif isinstance(of, IntType | PointerType):
            yield Cell(0, of.store_size, self._constant(constant, 0))
