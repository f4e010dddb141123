"""The known contents of an object: cells in order of offset that do not overlap."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from passes.checks.heap.shapes.data import LOST, Cell, Datum, Null, Uninitialised, Unknown

Cells = tuple[Cell, ...]


def overlapping(cells: Cells, start: int, end: int) -> list[Cell]:
    return [cell for cell in cells if cell.offset < end and start < cell.offset + cell.size]


def read(cells: Cells, offset: int, size: int) -> Datum | None:
    """None if no cell has any of those bytes."""
    found = overlapping(cells, offset, offset + size)
    if not found:
        return None
    first = found[0]
    if first.offset == offset and first.size == size:
        return first.value
    return _part_of(first.value) if first.offset <= offset and offset + size <= first.end else LOST


def written(cells: Cells, start: int, end: int, new: Iterable[Cell]) -> Cells:
    """With `new` in place of all that lay between `start` and `end`."""
    if not cells or cells[-1].end <= start:
        return (*cells, *new)
    return (*between(cells, cells[0].offset, start), *new, *between(cells, end, cells[-1].end))


def between(cells: Cells, start: int, end: int) -> Iterator[Cell]:
    """Those in the range, cut to fit it."""
    for cell in overlapping(cells, start, end) if start < end else ():
        low, high = max(cell.offset, start), min(cell.end, end)
        yield cell if high - low == cell.size else Cell(low, high - low, _part_of(cell.value))


def filled(cells: Cells, start: int, end: int, blank: Datum) -> Iterator[Cell]:
    """As `between`, with `blank` in the gaps."""
    for cell in between(cells, start, end):
        if start < cell.offset:
            yield Cell(start, cell.offset - start, blank)
        yield cell
        start = cell.end
    if start < end:
        yield Cell(start, end - start, blank)


def shifted(cells: Iterable[Cell], distance: int) -> Cells:
    return tuple(Cell(cell.offset + distance, cell.size, cell.value) for cell in cells)


def _part_of(value: Datum) -> Datum:
    if type(value) is Unknown or type(value) is Uninitialised:
        return value
    return 0 if type(value) is Null or (type(value) is int and value == 0) else LOST
