"""The printf family, for the conversions whose text the run knows."""

from __future__ import annotations

import re

from passes.checks.witness.libc.call import Invocation, by_name
from passes.checks.witness.machine.data import NOTHING, UNKNOWN, Datum, Ending, Real, Stop
from passes.ir.arithmetic import signed
from passes.limits import MAX_PRINTED_WIDTH
from passes.models.formats import Conversion, Sizes, Star, ValueKind, parse_print

_DIRECTIVE = re.compile(rb"(%[^%a-zA-Z]*[hlqLjzZt]*[%a-zA-Z])")


def _printed(call: Invocation, position: int) -> bytes | None:
    """None if some part of it is unknown. The strings are read in any case."""
    format = call.text(position)
    call.process.tank.burn(10)
    pieces = parse_print(format.decode("latin-1"), Sizes.of(call.process.machine.program.module))
    if pieces is None:
        raise Stop(Ending.LOST)
    conversions = (each for each in pieces if isinstance(each, Conversion))
    parts: list[bytes | None] = []
    for number, part in enumerate(_DIRECTIVE.split(format)):
        if number % 2 == 0 or part == b"%%":
            parts.append(part[number % 2 :])
        else:
            parts.append(_converted(call, next(conversions, None), position + 1))
    return None if None in parts else b"".join(filter(None, parts))


def _converted(call: Invocation, conversion: Conversion | None, first: int) -> bytes | None:
    def argument(index: int | None) -> Datum:
        if index is None or first + index >= len(call.arguments):
            raise Stop(Ending.LOST)
        call.taint |= call.arguments[first + index].taint & ~UNKNOWN
        return call.arguments[first + index]

    def amount(given: int | Star) -> int:
        return signed(argument(given.argument).exact() & 0xFFFFFFFF, 32) if isinstance(given, Star) else given

    if conversion is None or conversion.kind is ValueKind.COUNT:
        raise Stop(Ending.LOST)
    width = amount(conversion.width)
    precision = -1 if conversion.precision is None else amount(conversion.precision)
    value, flags = argument(conversion.argument), conversion.flags
    if (
        isinstance(value, Real)
        and conversion.letter in "feEgG"
        and max(abs(width), precision) <= MAX_PRINTED_WIDTH
    ):
        form = f"%{flags.replace(chr(39), '')}*.*{conversion.letter}".encode()
        return form % (width, 6 if precision < 0 else precision, value.value)
    if value.taint & UNKNOWN or abs(width) > MAX_PRINTED_WIDTH:
        return None
    if conversion.kind is ValueKind.STRING:
        text = call.string(value, None if precision < 0 else precision)
    elif conversion.kind is ValueKind.CHAR:
        text = bytes([value.number & 255])
    elif conversion.letter in "diuxXo" and not value.region and precision < 0 and not flags.strip("-0"):
        number = value.number % (1 << conversion.bits)
        text = f"%{flags}*{conversion.letter}".encode() % (
            width,
            signed(number, conversion.bits) if conversion.signed else number,
        )
    else:
        return None
    return text.ljust(abs(width)) if width < 0 or "-" in flags else text.rjust(width)


def _print(call: Invocation) -> Datum:
    text = _printed(call, int(call.name != "printf"))
    return NOTHING if text is None else call.result(len(text))


def _print_into(call: Invocation) -> Datum:
    bounded = call.name == "snprintf"
    text = _printed(call, 1 + bounded)
    if text is None:
        raise Stop(Ending.LOST)
    room = call.arguments[1] if bounded else Datum(len(text) + 1)
    if room.exact():
        call.put(call.arguments[0], text[: room.number - 1] + b"\0", room.taint)
    return call.result(len(text))


def _put_string(call: Invocation) -> Datum:
    call.text(0)
    return call.result(1)


def _write(call: Invocation) -> Datum:
    if call.name == "fwrite":
        source, size, count = call.arguments[:3]
    else:
        source, size, count = call.arguments[1], Datum(1), call.arguments[2]
    if length := size.exact() * count.exact():
        call.memory.check(source, length, False, size.taint | count.taint)
    return count if size.number else size


HANDLERS = by_name(
    {
        "printf fprintf dprintf": _print,
        "sprintf snprintf": _print_into,
        "puts fputs": _put_string,
        "fwrite write send": _write,
    }
)
