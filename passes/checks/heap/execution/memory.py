"""Reads and writes through a pointer that `access` has let pass."""

from __future__ import annotations

from passes.checks.heap.execution.ownership import escape, lose, unlink
from passes.checks.heap.execution.run import Run
from passes.checks.heap.shapes.cells import Cells, filled, overlapping, read, shifted, written
from passes.checks.heap.shapes.data import (
    ENDLESS,
    INPUT,
    LOST,
    NULL,
    Cell,
    Datum,
    Null,
    Pointer,
    Record,
    Uninitialised,
    Unknown,
)
from passes.checks.heap.shapes.nodes import Node, Storage
from passes.checks.heap.shapes.state import State
from passes.ir.module import Function
from passes.ir.types import ArrayType, PointerType, StructType, Type
from solver.linear import Linear

MAX_CELLS = 40
"""Beyond this many, a node forgets its integers."""


def load(run: Run, state: State, at: Pointer | Unknown, of: Type) -> Datum:
    if isinstance(at, Unknown):
        return run.unknown(state, at, of, nullable=at is LOST or run.world.walks_arguments)
    node, size = run.node(state, at.node), of.store_size
    if isinstance(of, StructType | ArrayType):
        return Record(contents(run, state, at, size))
    if at.spread:
        return _load_somewhere(run, state, at, node, of)
    found = read(node.cells, at.offset, size)
    if found is LOST:
        lose(run, state, [cell.value for cell in overlapping(node.cells, at.offset, at.offset + size)])
    found = node.blank if found is None else found
    value = typed(run, state, found, of, max(at.node, 0))
    if run.symbolic and type(found) is Unknown and not is_constant(run, at):
        cell = Cell(at.offset, size, value)
        node = run.node(state, at.node)
        state.nodes[at.node] = node._replace(cells=written(node.cells, cell.offset, cell.end, [cell]))
    return value


def typed(run: Run, state: State, found: Datum, of: Type, since: int) -> Datum:
    """The bytes as a value of that type."""
    if type(found) is Pointer or type(found) is Function:
        return found
    if type(found) is Unknown:
        return run.unknown(state, found, of, nullable=found is LOST or run.world.walks_arguments)
    if not isinstance(of, PointerType):
        return 0 if type(found) is Null else LOST if type(found) is Uninitialised else found
    if type(found) is Uninitialised:
        first = found.read is None and run.symbolic
        return Uninitialised(state.frame.instruction, found.time or since) if first else found
    if type(found) is int and found == 0:
        return Null(None, since) if run.symbolic else NULL
    return found if type(found) is Null or type(found) is int else run.unknown(state, LOST, of)


def contents(run: Run, state: State, at: Pointer | Unknown, size: int) -> Cells:
    """All of those bytes, counted from the pointer."""
    if isinstance(at, Unknown):
        return (Cell(0, size, at),)
    node = run.node(state, at.node)
    if not at.spread and size < ENDLESS:
        return shifted(filled(node.cells, at.offset, at.offset + size, node.blank), -at.offset)
    origin = origin_at(run, state, at)
    lose(
        run,
        state,
        [cell.value for cell in overlapping(node.cells, at.offset, at.offset + (at.spread or size))],
    )
    return (Cell(0, size, origin),)


def origin_at(run: Run, state: State, at: Pointer | Unknown) -> Unknown:
    """Whether the data there came from input."""
    if isinstance(at, Unknown):
        return at
    node = run.node(state, at.node)
    values = [cell.value for cell in filled(node.cells, at.offset, at.offset + (at.spread or 1), node.blank)]
    symbolic = run.symbolic
    named = symbolic is not None and any(type(v) is Linear and symbolic.origin(v) is INPUT for v in values)
    return INPUT if named or any(value is INPUT for value in values) else LOST


def store(run: Run, state: State, at: Pointer | Unknown, size: int, cells: Cells) -> None:
    """`cells` count from the pointer, and cover all `size` bytes."""
    if isinstance(at, Unknown):
        run.log.forgets |= any(type(cell.value) in (Null, Uninitialised) for cell in cells)
        escape(run, state, [cell.value for cell in cells])
        return
    if at.spread:
        blur(run, state, at, size, LOST, also_lost=[cell.value for cell in cells])
        if any(type(cell.value) in (Null, Uninitialised) for cell in cells):
            run.log.partial = True
        return
    node, end = run.node(state, at.node), at.offset + size
    if run.symbolic:
        unlink(run, state, [cell.value for cell in overlapping(node.cells, at.offset, end)])
    new = written(node.cells, at.offset, end, shifted(cells, at.offset))
    texts = () if size == 1 else tuple(text for text in node.texts if not at.offset <= text[0] < end)
    node = node._replace(cells=new, texts=texts, answers=())
    if len(new) > MAX_CELLS:
        kept = tuple(cell for cell in new if type(cell.value) in (Pointer, Null, Function))
        node = node._replace(cells=kept, blank=LOST)
    state.nodes[at.node] = node


def blur(
    run: Run,
    state: State,
    at: Pointer | Unknown,
    size: int,
    origin: Unknown,
    also_lost: list[Datum] | None = None,
) -> None:
    """Some of those bytes, which ones is not known, now hold unknown data."""
    if isinstance(at, Unknown):
        return
    node, size = run.node(state, at.node), at.spread or size
    end = min(at.offset + size, ENDLESS)
    before = [cell.value for cell in overlapping(node.cells, at.offset, end)]
    texts = tuple(text for text in node.texts if not at.offset <= text[0] < end)
    if at.offset <= 0 and end >= (node.size or ENDLESS):
        state.nodes[at.node] = node._replace(cells=(), blank=origin, texts=texts, answers=())
    else:
        cells = written(node.cells, at.offset, end, [Cell(at.offset, end - at.offset, origin)])
        state.nodes[at.node] = node._replace(cells=cells, texts=texts, answers=())
    lose(run, state, before + (also_lost or []))


def _load_somewhere(run: Run, state: State, at: Pointer, node: Node, of: Type) -> Datum:
    origin = origin_at(run, state, at)
    values = [cell.value for cell in filled(node.cells, at.offset, at.offset + at.spread, node.blank)]
    if isinstance(of, PointerType) and node.storage is not Storage.OUTSIDE:
        run.log.partial |= any(type(value) in (int, Null, Uninitialised) for value in values)
    lose(run, state, values)
    return typed(run, state, origin, of, 0)


def is_constant(run: Run, at: Pointer) -> bool:
    return at.node < 0 and run.world.variables[~at.node].constant
