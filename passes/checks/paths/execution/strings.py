"""The lengths of strings on a path."""

from __future__ import annotations

from passes.analysis.constants import string_at
from passes.checks.paths.domain.contents import Fill
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.domain.values import Content, Datum
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable
from passes.checks.paths.execution.reading import filling, reached
from passes.checks.paths.execution.writing import end_text
from passes.ir.layout import DataLayout
from passes.ir.values import GlobalVariable
from solver.formula import non_negative
from solver.linear import ZERO, Linear, constant


def literal(pointer: Datum, layout: DataLayout) -> str | None:
    region = pointer.region
    if region is None or region.content is not Content.CONSTANT or pointer.form.terms:
        return None
    return (
        string_at(region.origin, pointer.form.constant, 1, layout)
        if isinstance(region.origin, GlobalVariable)
        else None
    )


def origin_of(state: State, pointer: Datum) -> Fill:
    """What the byte holds, through any copies."""
    found = filling(state, pointer, 1)
    while found.source is not None and found.start is not None:
        pointer = found.source.moved(pointer.form - found.start)
        found = filling(state, pointer, 1)
    return found._replace(made_by=found.made_by or (pointer.region.origin if pointer.region else None))


def length_of(state: State, pointer: Datum, layout: DataLayout) -> Linear:
    if (text := literal(pointer, layout)) is not None:
        return constant(len(text))
    region, offset, known = reached(state, pointer), pointer.form, state.known
    contents = state.contents(region)
    for each in contents.texts:
        if known.proves(offset - each.start) and known.can(non_negative(each.terminator - offset)):
            state.require_at_least(each.terminator - offset)
            return each.terminator - offset
    first = contents.at(offset)
    origin = origin_of(state, pointer)
    if (first.value and first.value.form == ZERO) if first else origin.content is Content.ZEROS:
        return ZERO
    is_input = origin.content is Content.INPUT
    zero, end = _first_zero(state, pointer), _end_of(state, pointer)
    extent = state.extent(region)
    is_callers = bool(extent and extent.span) or region in state.adopted or origin.made_by is region.origin
    kind = Origin.OPAQUE if not is_input else Origin.LIMIT if is_callers else Origin.INPUT
    length = Variable(0, LONGEST, kind, origin.made_by if is_input else state.instruction, [offset])
    length.inherited = region.inherited and not contents.version
    unseen = state.stretches_behind([region.address])
    length.given_by = origin.made_by if isinstance(origin.made_by, Stretch) else next(iter(unseen), None)
    if zero is not None:
        state.require_at_least(zero - offset - length.form)
    elif end is not None and not (is_input and _is_filled_to(state, pointer, end)):
        state.require_at_least(end - offset - length.form - 1)
    if region.content is not Content.CONSTANT:
        end_text(state, pointer, length.form)
    return length.form


def _end_of(state: State, pointer: Datum) -> Linear | None:
    if pointer.window and not pointer.window.is_row:
        return pointer.window.start + pointer.window.type.size
    extent = pointer.region and state.extent(pointer.region)
    return extent.end if extent else None


def _is_filled_to(state: State, pointer: Datum, end: Linear) -> bool:
    """Whether one read may have put input in all the bytes up to there, with no terminator."""
    found = filling(state, pointer, 1)
    assert pointer.region
    if pointer.region.inherited and not state.contents(pointer.region).version:
        return True
    if found.source and found.source.region and state.contents(found.source.region).texts:
        return False
    latest = state.contents(pointer.region).fills[:1]
    return latest == (found,) and (found.end is None or state.known.proves(found.end - end))


def _first_zero(state: State, pointer: Datum) -> Linear | None:
    assert pointer.region
    contents, known, end = state.contents(pointer.region), state.known, _end_of(state, pointer)
    cells = contents.cells()
    zeros = [
        at
        for at, cell in cells
        if cell.value and not cell.value.region and known.interval(cell.value.form) == (0, 0)
    ]
    found = filling(state, pointer, 1)
    if found.end is not None and filling(state, Datum(found.end, pointer.region), 1).content is Content.ZEROS:
        zeros.append(found.end)
    inside = (at for at in zeros if end is None or known.can(non_negative(end - at - 1)))
    return next((at for at in inside if known.can(non_negative(at - pointer.form))), None)
