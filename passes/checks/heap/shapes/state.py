"""One shape graph: the nodes, and the variables that point at them."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, field

from passes.checks.heap.shapes.data import Cell, Datum, Pointer, Record, pointers_of
from passes.checks.heap.shapes.nodes import Node
from passes.checks.heap.shapes.path import Path
from passes.ir.instructions import Instruction
from passes.ir.module import Block
from passes.ir.values import GlobalVariable, Value


@dataclass(slots=True)
class Frame:
    block: Block
    registers: dict[Value, Datum]
    position: int = 0
    """Of the next instruction."""
    locals: tuple[int, ...] = ()
    entered: int = 0
    laps: dict[Block, int] = field(default_factory=dict)
    """By loop header. Replaced, never changed, so copies share it."""

    def copy(self) -> Frame:
        return Frame(self.block, self.registers.copy(), self.position, self.locals, self.entered, self.laps)

    @property
    def instruction(self) -> Instruction:
        """The one that is running."""
        return self.block.instructions[max(self.position - 1, 0)]


@dataclass(slots=True)
class State:
    frame: Frame
    nodes: dict[int, Node]
    stale: frozenset[GlobalVariable] | None
    """The globals without a node that may have lost their initial value; None for all."""
    callers: tuple[Frame, ...] = ()
    """Shared between states, so copied before any change."""
    pinned: tuple[Datum, ...] = ()
    """Pointers that callers hold, where the state covers one call only."""
    path: Path = field(default_factory=Path)

    def copy(self) -> State:
        return State(self.frame.copy(), self.nodes.copy(), self.stale, self.callers, self.pinned, self.path)

    def variables(self) -> Iterator[Datum]:
        for frame in (*self.callers, self.frame):
            yield from frame.registers.values()
        yield from self.pinned

    def roots(self) -> list[int]:
        """The globals that have a node, then the nodes that variables point at."""
        held = [pointer.node for datum in self.variables() for pointer in pointers_of(datum)]
        return sorted(number for number in self.nodes if number < 0) + held

    def reached(self, roots: Iterable[int], through: Callable[[Node], bool] | None = None) -> dict[int, int]:
        """Numbers the nodes breadth first, which does not depend on how the graph came about."""
        nodes = self.nodes
        order = [number for number in dict.fromkeys(roots) if number in nodes]
        numbers = {number: index for index, number in enumerate(order)}
        for number in order:
            node = nodes[number]
            if through is None or through(node):
                for _, _, value in node.cells:
                    if type(value) is Pointer and value.node not in numbers and value.node in nodes:
                        numbers[value.node] = len(order)
                        order.append(value.node)
        return numbers

    def redirect(self, targets: Container[int], change: Callable[[Pointer], Datum]) -> None:
        """Changes every pointer to one of those nodes."""

        def changed(datum: Datum) -> Datum:
            if type(datum) is Record:
                return Record(in_cells(datum.cells))
            return change(datum) if type(datum) is Pointer and datum.node in targets else datum

        def in_cells(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
            return tuple(Cell(offset, size, changed(value)) for offset, size, value in cells)

        def in_frame(frame: Frame) -> Frame:
            registers = {value: changed(datum) for value, datum in frame.registers.items()}
            return Frame(frame.block, registers, frame.position, frame.locals, frame.entered, frame.laps)

        for number, node in self.nodes.items():
            if any(type(value) is Pointer and value.node in targets for _, _, value in node.cells):
                self.nodes[number] = node._replace(cells=in_cells(node.cells))
        self.frame.registers = in_frame(self.frame).registers
        self.callers = tuple(map(in_frame, self.callers))
        self.pinned = tuple(map(changed, self.pinned))
