"""Carries out a library call by what its model says: its result, and what it writes, copies and scans."""

from __future__ import annotations

from passes.analysis.naming import function_name
from passes.checks.paths.domain.contents import Cell
from passes.checks.paths.domain.values import NULL, Content, Datum
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, any_integer
from passes.checks.paths.execution import characters
from passes.checks.paths.execution.integers import limits
from passes.checks.paths.execution.invocation import Invocation
from passes.checks.paths.execution.reading import opaque, reached
from passes.checks.paths.execution.spans import any_pointer, input_string, new_region
from passes.checks.paths.execution.strings import literal, origin_of
from passes.checks.paths.execution.writing import end_text, fill, store
from passes.ir.types import IntType, PointerType
from passes.models.formats import ValueKind, parse_scan
from passes.models.model import RESULT, Expression, FormatStyle, Kind, StringEffect
from solver.formula import AnyOf, all_of, conjuncts, non_negative
from solver.linear import ONE, ZERO, Linear

MAX_COPIED_CELLS = 64
_BYTE_READERS = ("fgetc", "getc", "getchar", "_IO_getc")


def by_model(call: Invocation) -> Datum:
    state, model, arguments = call.state, call.model, call.arguments
    if model.entries:
        return _character_table(call)
    result = _result(call)
    call.result = result.address
    promised = [part for each in model.ensures for part in conjuncts(call.condition(each))]
    texts = [found for each in model.strings if (found := _text_left(call, each, result))]
    written = [(each.position, call.amount(each.length) if each.length else None) for each in model.writes]
    copied = call.amount(model.copies.length) if model.copies else None
    filler = model.fills and call.amount(model.fills.value)
    for part in promised:
        if not isinstance(part, AnyOf) or RESULT in model.inputs or model.returns_into is not None:
            state.require(part)
    for position, length in written:
        if arguments[position].region and not (model.copies and model.copies.target == position):
            content = Content.ZEROS if filler == ZERO else Content.OPAQUE
            fill(state, arguments[position], length, Content.INPUT if position in model.inputs else content)
    if model.copies and copied is not None:
        target = result if model.copies.target == RESULT else arguments[model.copies.target]
        _copy(call, target, arguments[model.copies.source], copied)
    for pointer, length in texts:
        end_text(state, pointer, length)
    if model.format and model.format.style is FormatStyle.SCAN:
        _scan(call)
    return result


def _result(call: Invocation) -> Datum:
    state, model, type = call.state, call.model, call.call.type
    is_input = RESULT in model.inputs
    if model.returns_argument is not None:
        return call.arguments[model.returns_argument]
    if model.allocates is not None:
        content = Content.ZEROS if model.zeroed else Content.OPAQUE
        return Datum(ZERO, new_region(call.call, call.amount(model.allocates), content))
    if model.returns_into is not None and call.arguments[model.returns_into].region:
        return _position(call, call.arguments[model.returns_into])
    if isinstance(type, PointerType):
        is_text = is_input and function_name(call.call).endswith("getenv")
        return input_string(state, call.call) if is_text else any_pointer(call.call)
    if not isinstance(type, IntType):
        return opaque(type, call.call)
    if model.format and model.format.style is FormatStyle.PRINT and model.writes:
        return Datum(call.printed)
    if is_input and _reads_only_input(call):
        low, high = (
            (-1, 255)
            if function_name(call.call) in _BYTE_READERS
            else limits(type.bits, model.result is Kind.SIGNED)
        )
        high = min(high, LONGEST) if model.writes and not model.reads else high
        return Datum(Variable(low, high, Origin.INPUT, call.call).form)
    return opaque(type, call.call, _examined(call))


def _reads_only_input(call: Invocation) -> bool:
    """`atoi` gives input if its text is input. Whether digits could fit in so few bytes is left open."""
    format = call.model.format
    texts = [each.position for each in call.model.reads if not format or each.position != format.position]
    pointers = [call.arguments[position] for position in texts]
    return all(each.region and origin_of(call.state, each).content is Content.INPUT for each in pointers)


def _examined(call: Invocation) -> list[Linear]:
    """What the result may say something about."""
    if call.model.writes or call.model.streams or call.model.format:
        return []
    forms = [each.form for each in call.arguments]
    for each in call.arguments:
        forms += [text.terminator for text in call.state.contents(each.region).texts] if each.region else []
    return forms


def _position(call: Invocation, pointer: Datum) -> Datum:
    """A search finds something or nothing, and the same again as long as the text has not changed."""
    state, model = call.state, call.model
    reached(state, pointer)
    assert pointer.region
    version = state.contents(pointer.region).version
    key = model.name, version, *((each.region, each.form) for each in call.arguments)
    is_search = not model.writes and not model.keeps
    if is_search and (earlier := state.known.computed.get(key)):
        return NULL if earlier.constant else pointer.moved(earlier)
    origin = origin_of(state, pointer)
    is_input = origin.content is Content.INPUT or not is_search
    if not model.ensures:
        return any_pointer(call.call, False, _examined(call))
    distance = Variable(0, LONGEST, Origin.INPUT if is_input else Origin.OPAQUE, origin.made_by or call.call)
    distance.inherited = pointer.region.inherited
    call.result = ZERO
    if state.known.can(all_of(map(call.condition, model.ensures))) and (is_search or model.inputs):
        call.also(Datum(ZERO, guessed=not is_input)).known.computed[key] = ONE
    state.known.computed[key] = distance.form
    return Datum(pointer.form + distance.form, pointer.region, pointer.window, not is_input)


def _text_left(call: Invocation, effect: StringEffect, result: Datum) -> tuple[Datum, Linear] | None:
    state, model = call.state, call.model
    pointer = result if effect.position == RESULT else call.arguments[effect.position]
    if (
        effect.wide
        or not pointer.region
        or (effect.when and not state.known.can(call.condition(effect.when)))
    ):
        return None
    length = call.amount(effect.length)
    if not effect.exact:
        is_input = effect.position in model.inputs
        shorter = Variable(int(is_input), LONGEST, Origin.INPUT if is_input else Origin.OPAQUE, call.call)
        state.require_at_least(length - shorter.form)
        length = shorter.form
    room = next((each.length for each in model.writes if each.position == effect.position), None)
    return (
        (pointer, length)
        if room is None or state.split(non_negative(call.amount(room) - length - 1))
        else None
    )


def _copy(call: Invocation, target: Datum, source: Datum, length: Linear) -> None:
    state = call.state
    if not target.region or not source.region or length == ZERO:
        return
    contents = state.contents(source.region)
    cells: list[tuple[int, Cell]] = []
    if not length.terms and not source.form.terms and not target.form.terms:
        start = source.form.constant
        cells = [
            (at - start, c) for at, c in contents.fixed.items() if 0 <= at - start <= length.constant - c.size
        ]
    texts = [
        each.terminator - source.form
        for each in contents.texts
        if state.known.proves(source.form - each.start)
    ]
    fill(state, target, length, Content.OPAQUE, source)
    for offset, cell in cells[:MAX_COPIED_CELLS]:
        if cell.value:
            store(state, target.moved(offset), cell.size, cell.value, cell.holder)
    for text in texts:
        if state.known.proves(text) and state.known.proves(length - text - 1):
            end_text(state, target, text)


def _scan(call: Invocation) -> None:
    state, format = call.state, call.model.format
    assert format
    text = literal(call.arguments[format.position], call.reader.layout)
    given = call.arguments[len(call.model.parameters) :]
    is_input = _reads_only_input(call)
    numbers = {
        each.argument: each.size
        for each in (parse_scan(text, call.sizes) or () if text and is_input else ())
        if each.kind is ValueKind.INTEGER and each.characters is None
    }
    for position, pointer in enumerate(given):
        if pointer.region and (size := numbers.get(position)) and not any(map(str.isdigit, text or "")):
            store(state, pointer, size, Datum(any_integer(8 * size, Origin.INPUT, call.call).form))
        elif pointer.region:
            fill(state, pointer, None, Content.OPAQUE)


def word_scanned(call: Invocation, most: Expression | None) -> Linear:
    """What `%s` without a width stores. The rest of the format takes no more of the text than it is long itself."""
    format = call.model.format
    text = literal(call.arguments[format.position], call.reader.layout) if format else ""
    length = Variable(1, LONGEST, Origin.INPUT if _reads_only_input(call) else Origin.OPAQUE, call.call)
    if most is not None:
        fits = non_negative(call.amount(most) - len(text or "") - length.form)
        if not call.state.known.can(fits):
            return ONE
        call.state.require(fits)
    return length.form


def _character_table(call: Invocation) -> Datum:
    holder, table = new_region(call.call, None, Content.OPAQUE), new_region(call.call, None, Content.CONSTANT)
    table.lookup = characters.table_behind(call.model)
    call.state.edit(holder).put(ZERO, Cell(call.reader.layout.pointer.size, Datum(ZERO, table), False))
    return Datum(ZERO, holder)
