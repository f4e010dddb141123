"""Carries out a library call: more exactly than its model if it compares, searches or parses, and else by that."""

from __future__ import annotations

from collections.abc import Callable

from passes.analysis.naming import function_name
from passes.checks.paths.domain.contents import Fill
from passes.checks.paths.domain.state import DeadEnd
from passes.checks.paths.domain.values import NULL, Content, Datum
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable
from passes.checks.paths.execution import characters, floats
from passes.checks.paths.execution.integers import read_as, swapped, tabulate
from passes.checks.paths.execution.invocation import Invocation
from passes.checks.paths.execution.modelled import by_model
from passes.checks.paths.execution.printing import start_list
from passes.checks.paths.execution.reading import opaque
from passes.checks.paths.execution.spans import any_pointer
from passes.checks.paths.execution.strings import literal, origin_of
from passes.checks.paths.execution.writing import store
from solver.formula import is_zero, non_negative, non_zero
from solver.linear import ONE, ZERO, constant

MAX_COMPARED = 40


def carry_out(call: Invocation) -> Datum:
    if call.model.never_returns:
        raise DeadEnd
    name = function_name(call.call)
    if results := characters.results_of(name):
        form = call.integer(0)
        if not form.terms:
            return Datum(constant(characters.result_for(form.constant, results)))
        found = tabulate(call.state, characters.result_for, (results,), form)
        return Datum(found) if found else opaque(call.call.type, call.call, [form])
    if floats.is_float(call.call.type) and (
        found := floats.call(call.state, name, [x.form for x in call.arguments])
    ):
        return Datum(found)
    handler = _HANDLERS.get(name)
    return (handler and handler(call)) or by_model(call)


def _length(call: Invocation) -> Datum:
    return Datum(call.length(0))


def _compared(call: Invocation) -> Datum | None:
    """Against a literal, a match says what the bytes are. A mismatch says nothing."""
    state, layout, name = call.state, call.reader.layout, function_name(call.call)
    first, second = call.arguments[:2]
    pointer, text = (
        (first, literal(second, layout))
        if literal(first, layout) is None
        else (second, literal(first, layout))
    )
    count = call.integer(2) if len(call.arguments) > 2 else constant(LONGEST)
    if (
        text is None
        or count.terms
        or not pointer.region
        or (name == "memcmp" and count.constant > len(text) + 1)
    ):
        return None
    wanted = f"{text}\0"[: count.constant]
    if len(wanted) > MAX_COMPARED:
        return None
    is_input = origin_of(state, pointer).content in (Content.INPUT, Content.CONSTANT)
    match = state.copy()
    try:
        is_certain = True
        for position, character in enumerate(wanted):
            byte = call.reader.read(match, pointer.moved(position), layout.integer(8), call.call).form
            differs = read_as(match, byte, 8, False) - ord(character)
            is_certain &= not match.known.can(non_zero(differs))
            match.require(is_zero(differs), call.call)
    except DeadEnd:
        return Datum(ONE, guessed="case" in name)
    match.frame.values[call.call] = Datum(ZERO, guessed=not is_input)
    state.spawned.append(match)
    if is_certain:
        raise DeadEnd
    return Datum(ONE, guessed=not is_input)


def _in_set(call: Invocation) -> Datum | None:
    """`strchr("+-", c)`, which also finds the terminator."""
    text = literal(call.arguments[0], call.reader.layout)
    if text is None:
        return None
    found = tabulate(call.state, _is_among, (text,), call.integer(1))
    if found is None:
        return any_pointer(call.call, False, [call.integer(1)])
    if not call.state.split(non_negative(found - 1), call.call):
        return NULL
    return call.arguments[0].moved(Variable(0, len(text), Origin.OPAQUE, call.call).form)


def _is_among(character: int, text: str) -> int:
    return chr(character & 255) in f"{text}\0"


def _spanned(call: Invocation) -> Datum | None:
    """`strspn` and `strcspn`. What they pass over is no longer any byte that the input likes."""
    state, pointer = call.state, call.arguments[0]
    if not pointer.region:
        return None
    length, origin = call.length(0), origin_of(state, pointer)
    passed = Variable(
        0, LONGEST, Origin.INPUT if origin.content is Content.INPUT else Origin.OPAQUE, origin.made_by
    )
    passed.inherited = pointer.region.inherited
    state.require_at_least(length - passed.form)
    state.edit(pointer.region).cover(
        Fill(pointer.form, pointer.form + passed.form, Content.OPAQUE, call.call)
    )
    return Datum(passed.form)


def _parsed(call: Invocation) -> Datum | None:
    """`strtol`, whose end lies inside the string."""
    state, (text, end) = call.state, call.arguments[:2]
    if not end.region or not text.region:
        return None
    length = call.length(0)
    result, used = by_model(call), Variable(0, LONGEST, Origin.OPAQUE, call.call, [length])
    state.require_at_least(length - used.form)
    store(state, end, call.reader.layout.pointer.size, text.moved(used.form))
    return result


def _swapped(call: Invocation) -> Datum | None:
    found = swapped(call.state, call.arguments[0].form, call.call.type)
    return Datum(found) if found else None


def _start(call: Invocation) -> Datum:
    start_list(call.state, call.arguments[0], call.reader.layout)
    return NULL


_HANDLERS: dict[str, Callable[[Invocation], Datum | None]] = {
    name: handler
    for names, handler in {
        "strlen": _length,
        "strcmp strncmp memcmp bcmp strcasecmp strncasecmp": _compared,
        "strchr index": _in_set,
        "strspn strcspn": _spanned,
        "strtol strtoul strtoll strtoull strtod strtof": _parsed,
        "bswap ntohs ntohl htons htonl": _swapped,
        "va_start": _start,
    }.items()
    for name in names.split()
}
