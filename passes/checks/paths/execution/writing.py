"""Writes memory on a path, one cell or a whole range at a time, and forgets what the write may have changed."""

from __future__ import annotations

from passes.analysis.contracts.infer import Contracts
from passes.analysis.contracts.spans import Holder
from passes.checks.paths.domain.contents import Cell, Contents, Fill, Text
from passes.checks.paths.domain.state import Change, Link, State
from passes.checks.paths.domain.values import Content, Datum
from passes.checks.paths.execution.reading import overlapping, reached
from passes.ir.values import Value
from solver.effort import meter
from solver.formula import non_negative
from solver.linear import ZERO, Linear


def store(
    state: State,
    pointer: Datum,
    size: int,
    value: Datum,
    holder: Holder | None = None,
) -> None:
    region, offset = reached(state, pointer), pointer.form
    contents = state.edit(region)
    contents.version += 1
    before = contents.at(offset)
    if contents.texts:
        _adjust_texts(state, contents, offset, size, value)
    if offset.terms:
        ends_text = size == 1 and value.form == ZERO
        if not ends_text and (before is None or not before.written):
            _drop_cells(state, contents, pointer, offset + size)
            contents.cover(
                _widened(state, pointer, Fill(offset, offset + size, Content.OPAQUE, state.instruction))
            )
    else:
        state.changes = Link(Change(region, offset.constant, before), state.changes)
        if (before is None or before.size != size) and contents.sizes not in (0, size):
            for distance, cell in list(overlapping(contents, offset, size)):
                contents.put(offset + distance, cell._replace(value=None, written=True))
    contents.put(offset, Cell(size, value, True, holder))
    if holder and not value.region:
        state.held[holder] = value


def fill(
    state: State,
    pointer: Datum,
    length: Linear | None,
    content: Content,
    source: Datum | None = None,
    made_by: Value | None = None,
) -> None:
    """Without a length, it reaches to the end of the pointer's array or region."""
    region, start, window = reached(state, pointer), pointer.form, pointer.window
    extent = state.extent(region)
    end = window.start + window.type.size if window else extent.end if extent else start + (1 << 40)
    end = end if length is None else start + length
    version = state.contents(source.region).version if source and source.region else 0
    contents = state.edit(region)
    contents.version += 1
    _drop_cells(state, contents, pointer, end)
    contents.texts = tuple(text for text in contents.texts if _is_apart(state, text, start, end))
    if source and source.region is region:
        source, content = None, Content.OPAQUE
    made = Fill(start, end, content, made_by or state.instruction, source, version)
    if extent and start == ZERO and end == extent.end and source is None:
        made = made._replace(start=None, end=None)
    contents.cover(_widened(state, pointer, made))


def end_text(state: State, pointer: Datum, length: Linear) -> None:
    contents = state.edit(reached(state, pointer))
    contents.texts = (Text(pointer.form, pointer.form + length), *contents.texts[:3])


def loosen_spans(state: State, contents: Contents, limit: Holder, contracts: Contracts) -> None:
    """The count or end has changed in a way that leaves the buffers that it limited without a known size."""
    pointers = contracts.limited_by.get(limit, ())
    for cell in [*contents.fixed.values(), *contents.loose.values()] if pointers else ():
        region = cell.value and cell.value.region
        extent = region and state.extent(region)
        if region and extent and extent.holder in pointers:
            state.extents[region] = None


def _widened(state: State, pointer: Datum, made: Fill) -> Fill:
    """In an iteration that stands for many, a write that moves along stands for theirs too."""
    if not any(leap.skipped in pointer.form.terms for leap in state.leaps):
        return made
    window = pointer.window
    start, end = (window.start, window.start + window.type.size) if window else (None, None)
    return Fill(start, end, Content.OPAQUE, made.made_by)


def _drop_cells(state: State, contents: Contents, pointer: Datum, end: Linear) -> None:
    known, start = state.known, pointer.form
    low, high = known.interval(start)[0], known.interval(end)[1]
    if (window := pointer.window) and not window.start.terms:
        low, high = max(low, window.start.constant), min(high, window.start.constant + window.type.size)
    meter.spent += len(contents.fixed) // 4 + 3 * len(contents.loose)
    contents.fixed = {at: cell for at, cell in contents.fixed.items() if at + cell.size <= low or at >= high}
    contents.loose = {
        at: cell
        for at, cell in contents.loose.items()
        if known.interval(at + cell.size - start)[1] <= 0 or known.interval(at - end)[0] >= 0
    }


def _is_apart(state: State, text: Text, start: Linear, end: Linear) -> bool:
    return state.known.proves(text.start - end) or state.known.proves(start - text.terminator - 1)


def _adjust_texts(state: State, contents: Contents, offset: Linear, size: int, value: Datum) -> None:
    known, kept = state.known, []
    low, high = known.interval(value.form)
    for text in contents.texts:
        before_end = text.terminator - offset
        if _is_apart(state, text, offset, offset + size):
            kept.append(text)
        elif size == 1 and low == high == 0:
            if known.proves(offset - text.start) and known.can(non_negative(before_end)):
                state.require_at_least(before_end)
                kept.append(Text(text.start, offset))
                kept += [Text(offset + 1, text.terminator)] if known.proves(before_end - 1) else []
        elif size == 1 and known.proves(before_end - 1):
            kept.append(text)
    contents.texts = tuple(kept[:4])
