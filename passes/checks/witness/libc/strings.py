"""<string.h>, <ctype.h> and number parsing, in the C locale."""

from __future__ import annotations

import re
import string

from passes.checks.witness.libc.call import Invocation, by_name
from passes.checks.witness.machine.data import NOTHING, ZERO, Datum, Ending, Owner, Stop
from passes.ir.arithmetic import bits_of

_GRAPHIC = string.ascii_letters + string.digits + string.punctuation
_CLASSES = {
    "isupper": string.ascii_uppercase,
    "islower": string.ascii_lowercase,
    "isalpha": string.ascii_letters,
    "isdigit": string.digits,
    "isxdigit": string.hexdigits,
    "isspace": string.whitespace,
    "isprint": _GRAPHIC + " ",
    "isgraph": _GRAPHIC,
    "isblank": " \t",
    "iscntrl": "".join(map(chr, [*range(32), 127])),
    "ispunct": string.punctuation,
    "isalnum": string.ascii_letters + string.digits,
}
"""In the order of their bits in glibc's table."""
_FLAGS = [
    sum(1 << bit for bit, members in enumerate(_CLASSES.values()) if chr(code) in members)
    for code in range(128)
]
_DIGITS = {
    8: rb"[0-7]+",
    10: rb"[0-9]+",
    16: rb"(?:0[xX])?[0-9a-fA-F]+",
    0: rb"0[xX][0-9a-fA-F]+|0[0-7]*|[0-9]+",
}


def parse_integer(text: bytes, base: int) -> tuple[int, int]:
    """The value, and the bytes that it takes; none if there is no number."""
    if base not in _DIGITS:
        raise Stop(Ending.LOST)
    match = re.match(rb"\s*([-+]?)(%s)" % _DIGITS[base], text)
    if match is None:
        return 0, 0
    base = base or (16 if match[2][1:2] in (b"x", b"X") else 8 if match[2][:1] == b"0" else 10)
    return int(match[1] + match[2][:100], base), match.end()


def _to_integer(call: Invocation) -> Datum:
    full = call.name.startswith("strto")
    value, used = parse_integer(call.text(0), call.integer(2) if full else 10)
    if full and call.arguments[1].exact():
        call.memory.store(
            call.arguments[1], call.memory.layout.pointer.size, call.found(call.arguments[0], used)
        )
    if abs(value) >> bits_of(call.call) - 1:
        raise Stop(Ending.LOST)
    return call.result(value)


def _limit(call: Invocation, position: int) -> int | None:
    """The count that the `n` forms of a function take."""
    if len(call.arguments) <= position:
        return None
    call.taint |= call.arguments[position].taint
    return call.arguments[position].exact()


def _copy(call: Invocation) -> Datum:
    target, limit = call.arguments[0], _limit(call, 2)
    text = call.text(1, limit)
    if limit is None:
        call.put(target, text + b"\0")
    else:
        call.memory.fill(target, call.arguments[2], ZERO)
        call.put(target, text)
    return call.found(target, len(text)) if call.name.startswith("stp") else target


def _append(call: Invocation) -> Datum:
    call.put(call.arguments[0], call.text(0) + call.text(1, _limit(call, 2)) + b"\0")
    return call.arguments[0]


def _copy_within(call: Invocation) -> Datum:
    text, room = call.text(1), _limit(call, 2)
    if room:
        call.put(call.arguments[0], text[: room - 1] + b"\0")
    return call.result(len(text))


def _compare(call: Invocation) -> Datum:
    limit, position = _limit(call, 2), 0
    while limit is None or position < limit:
        left, right = (call.string(each.moved(position), 1) for each in call.arguments[:2])
        if "case" in call.name:
            left, right = left.lower(), right.lower()
        if left != right:
            return call.result(1 if left > right else -1)
        if not left and call.name.startswith("str"):
            break
        position += 1
    return call.result(0)


def _find_character(call: Invocation) -> Datum:
    text, wanted = call.text(0) + b"\0", call.integer(1) & 255
    call.taint |= call.arguments[1].taint
    return call.found(call.arguments[0], text.rfind(wanted) if call.name == "strrchr" else text.find(wanted))


def _find_byte(call: Invocation) -> Datum:
    limit = _limit(call, 2)
    before = len(call.string(call.arguments[0], limit, call.integer(1) & 255))
    return call.found(call.arguments[0], -1 if before == limit else before)


def _span(text: bytes, members: bytes, inside: bool) -> int:
    return next((at for at, byte in enumerate(text) if (byte in members) != inside), len(text))


def _find_any(call: Invocation) -> Datum:
    text = call.text(0)
    position = _span(text, call.text(1), False)
    return call.found(call.arguments[0], position if position < len(text) else -1)


def _token(call: Invocation) -> Datum:
    memory, statics, size = call.memory, call.process.statics, call.memory.layout.pointer.size
    start, reentrant = call.arguments[0], call.name == "strtok_r"
    if not start.exact():
        start = memory.load(call.arguments[2], size) if reentrant else statics.get("strtok", NOTHING)
    text, separators = call.string(start), call.text(1)
    first = _span(text, separators, True)
    end = first + _span(text[first:], separators, False)
    if end < len(text):
        call.put(start.moved(end), b"\0")
    rest = call.found(start, min(end + 1, len(text)))
    if reentrant:
        memory.store(call.arguments[2], size, rest)
    else:
        statics["strtok"] = rest
    return call.found(start, first if first < end else -1)


def _classify(call: Invocation) -> Datum:
    code = call.integer(0)
    return call.result(0 <= code < 128 and chr(code) in _CLASSES[call.name], call.arguments[0].taint)


def _change_case(call: Invocation) -> Datum:
    code = call.integer(0)
    if not 0 <= code < 128:
        return NOTHING
    return call.result(
        ord(chr(code).upper() if call.name == "toupper" else chr(code).lower()), call.arguments[0].taint
    )


def _class_table(call: Invocation) -> Datum:
    memory, statics = call.memory, call.process.statics
    if call.name not in statics:
        call.process.tank.burn(60)
        table, region = memory.allocate(Owner.LIBRARY, call.call, Datum(768))
        region.fill, region.filled, region.filled_in = ZERO, 768, _ALWAYS
        cells = _BIG_ENDIAN_CELLS if memory.layout.big_endian else _LITTLE_ENDIAN_CELLS
        region.cells = dict(zip(range(table.number + 256, table.number + 512, 2), cells, strict=True))
        statics[call.name], holder = memory.allocate(Owner.LIBRARY, call.call, Datum(call.call.type.size))
        holder.cells[holder.start] = call.call.type.size, table.moved(256), _ALWAYS
    return statics[call.name]


_ALWAYS = 1 << 30
"""As the number of the call that stored a cell: it never counts as state."""
_BIG_ENDIAN_CELLS = [(2, Datum(each), _ALWAYS) for each in _FLAGS]
_LITTLE_ENDIAN_CELLS = [(2, Datum(each >> 8 | each << 8 & 0xFF00), _ALWAYS) for each in _FLAGS]


def _swap_bytes(call: Invocation) -> Datum:
    value, size = call.arguments[0], call.call.type.size
    if call.memory.layout.big_endian and call.name != "bswap":
        return value
    return Datum(int.from_bytes(value.number.to_bytes(size, "big"), "little"), value.taint)


HANDLERS = by_name(
    {
        "strlen strnlen": lambda call: call.result(len(call.text(0, _limit(call, 1)))),
        "strcpy stpcpy strncpy stpncpy": _copy,
        "strcat strncat": _append,
        "strlcpy": _copy_within,
        "strdup strndup": lambda call: call.new_string(call.text(0, _limit(call, 1))),
        "strcmp strncmp strcasecmp strncasecmp memcmp bcmp": _compare,
        "strchr strrchr": _find_character,
        "memchr": _find_byte,
        "strstr": lambda call: call.found(call.arguments[0], call.text(0).find(call.text(1))),
        "strspn strcspn": lambda call: call.result(_span(call.text(0), call.text(1), call.name == "strspn")),
        "strpbrk": _find_any,
        "strtok strtok_r": _token,
        "atoi atol atoll strtol strtoll strtoul strtoull": _to_integer,
        " ".join(_CLASSES): _classify,
        "toupper tolower": _change_case,
        "__ctype_b_loc": _class_table,
        "abs labs llabs": lambda call: call.result(abs(call.integer(0)), call.arguments[0].taint),
        "htons htonl ntohs ntohl bswap": _swap_bytes,
    }
)
