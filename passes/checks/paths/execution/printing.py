"""How much a `printf` format prints on a path, and the `va_list` that carries a wrapper's arguments to it."""

from __future__ import annotations

from passes.checks.paths.domain.contents import Cell
from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.values import Content, Datum
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, basis_of, terms_of
from passes.checks.paths.execution.integers import read_as
from passes.checks.paths.execution.reading import Reader
from passes.checks.paths.execution.spans import new_region
from passes.checks.paths.execution.strings import length_of, literal
from passes.checks.paths.execution.writing import fill, store
from passes.ir.instructions import Call
from passes.ir.layout import DataLayout
from passes.models.formats import Conversion, Literal, Sizes, Star, ValueKind, parse_print
from passes.models.model import Model
from solver.formula import non_negative
from solver.linear import ZERO, Linear, constant

_USED_UP = {0: 48, 4: 304}
"""In x86-64's `va_list`, these offsets say that no argument is left in a register."""
_STACK_POINTER = 8


def _has_registers(layout: DataLayout) -> bool:
    return layout.triple.startswith("x86_64") and layout.long_size == 8


def start_list(state: State, pointer: Datum, layout: DataLayout) -> None:
    """`va_start`: all the further arguments lie on the stack, one after the other."""
    frame, slot = state.frame, layout.pointer.size
    fill(state, pointer, None, Content.OPAQUE)
    if frame.call is None or not (_has_registers(layout) or slot < 8):
        return
    stack, offset = new_region(frame.call, None, Content.OPAQUE), 0
    for value, argument in zip(
        frame.extra, frame.call.arguments[len(frame.function.arguments) :], strict=True
    ):
        state.edit(stack).put(constant(offset), Cell(argument.type.store_size, value, True))
        offset += max(argument.type.size, slot)
    if _has_registers(layout):
        for at, value_ in _USED_UP.items():
            store(state, pointer.moved(at), 4, Datum(constant(value_)))
    store(state, pointer.moved(_STACK_POINTER * _has_registers(layout)), slot, Datum(ZERO, stack))


def _listed(state: State, list_: Datum, reader: Reader) -> list[Datum]:
    layout = reader.layout
    if list_.region and _has_registers(layout):
        list_ = reader.read(state, list_.moved(_STACK_POINTER), layout.pointer, None)
    cells = state.contents(list_.region).fixed if list_.region else {}
    return [cell.value for at, cell in sorted(cells.items()) if cell.value and at >= list_.form.constant]


def printed_length(
    state: State, call: Call, model: Model, arguments: list[Datum], reader: Reader, sizes: Sizes
) -> Linear:
    format = model.format
    text = literal(arguments[format.position], reader.layout) if format and not format.wide else None
    pieces = None if text is None else parse_print(text, sizes)
    if format is None or pieces is None:
        length = Variable(0, LONGEST, Origin.OPAQUE, call)
        length.inherited = state.frame.function.variadic and state.frame.call is None
        return length.form
    count = len(model.parameters)
    values = _listed(state, arguments[count - 1], reader) if format.va_list else arguments[count:]
    total = ZERO
    for piece in pieces:
        if isinstance(piece, Literal):
            total += piece.length
        else:
            total += _converted(state, call, piece, values, reader.layout)
    return total


def _converted(
    state: State, call: Call, piece: Conversion, values: list[Datum], layout: DataLayout
) -> Linear:
    key = call, piece, *(each.form for each in values)
    value = values[piece.argument] if piece.argument is not None and piece.argument < len(values) else None
    lengths, origin = piece.lengths(), Origin.OPAQUE
    if (
        value is not None
        and value.region
        and piece.kind is ValueKind.STRING
        and not isinstance(piece.width, Star)
    ):
        length, limit = length_of(state, value, layout), _precision(state, piece, values)
        if limit is not None and not state.split(non_negative(limit - length)):
            length = limit
        return (
            length
            if not piece.width or state.split(non_negative(length - piece.width))
            else constant(piece.width)
        )
    if value is not None and piece.kind is ValueKind.INTEGER and piece.predictable:
        number = read_as(state, value.form, piece.bits, piece.signed)
        lengths = piece.integer_lengths(state.known.lower(number), state.known.upper(number))
        is_input = all(state.is_free(each) and each.origin is Origin.INPUT for each in terms_of(number))
        origin = (
            Origin.INPUT if is_input and not any(map(state.known.facts.get, terms_of(number))) else origin
        )
    if value is not None and piece.letter in "fF" and _is_callers_number(state, value):
        origin = Origin.LIMIT
    if lengths.least == lengths.most:
        return constant(lengths.least)
    if key not in state.known.computed:
        made_by = next((each.made_by for each in terms_of(value.form)), None) if value else None
        printed = Variable(lengths.least, lengths.most or LONGEST, origin, made_by)
        printed.inherited = origin is Origin.LIMIT
        printed.given_by = next(iter(state.stretches_behind(basis_of([value.form]))), None) if value else None
        state.known.computed[key] = printed.form
    return state.known.computed[key]


def _is_callers_number(state: State, value: Datum) -> bool:
    """A `double` that the function was given, and that the path has not kept from being huge."""
    variable = value.form.only_symbol()
    if not isinstance(variable, Variable) or variable in state.examined or not variable.inherited:
        return False
    is_huge = state.known.upper(value.form) >= 1 << 62
    return is_huge and variable.made_by is not None and variable.made_by.type.size == 8


def _precision(state: State, piece: Conversion, values: list[Datum]) -> Linear | None:
    if not isinstance(piece.precision, Star):
        return None if piece.precision is None else constant(piece.precision)
    given = values[piece.precision.argument : piece.precision.argument + 1]
    limit = read_as(state, given[0].form, 32, True) if given else ZERO
    state.require_at_least(limit)
    return limit
