"""Input. A stream is bytes, made up a piece at a time to suit the call that finds it dry."""

from __future__ import annotations

import re
from random import Random

from passes.checks.witness.chooser import Maker
from passes.checks.witness.libc.call import Invocation, Stream, by_name
from passes.checks.witness.libc.strings import parse_integer
from passes.checks.witness.machine.data import INPUT, NOTHING, ZERO, Datum, Ending, Owner, Stop
from passes.checks.witness.plans import Role
from passes.checks.witness.vocabulary import Vocabulary
from passes.limits import MAX_PIECE
from passes.models.formats import Sizes, parse_scan

PIECE_EFFORT = 12
_SCAN = re.compile(rb"(\s+)|%(\*?)(\d*)[hlqLjzt]*(\[\^?\]?[^\]]*\]|[a-zA-Z])|%?(.)", re.DOTALL)
_BASES = {b"d": 10, b"u": 10, b"x": 16, b"X": 16, b"o": 8, b"i": 0}
_FLOAT = re.compile(rb"[-+]?\d+(?![\w.])")


def _stream(call: Invocation, position: int | None) -> Stream:
    handle = None if position is None else call.arguments[position]
    key: object = handle and (handle.region or handle.exact())
    if handle and handle.region and handle.region.origin and "stdin" in handle.region.origin.name:
        key = None
    call.taint |= INPUT
    call.process.reads.append(call.call)
    return call.process.streams.setdefault(key, Stream())


def _refill(call: Invocation, stream: Stream, make: Maker) -> bool:
    if not stream.ended:
        call.process.tank.burn(PIECE_EFFORT)
        piece = call.process.chooser.piece(make)
        stream.waiting, stream.ended = stream.waiting + piece, not piece
        stream.received += piece
    return not stream.ended


def _take(stream: Stream, count: int) -> bytes:
    taken, stream.waiting = stream.waiting[:count], stream.waiting[count:]
    return taken


def _line(vocabulary: Vocabulary, random: Random) -> bytes:
    return vocabulary.text(random) + b"\n"


def _get_character(call: Invocation) -> Datum:
    stream = _stream(call, 0 if call.arguments else None)
    if not stream.waiting:
        _refill(
            call,
            stream,
            lambda words, random: (random.random() < 0.7 and words.text(random)) or words.binary(random, 4),
        )
    return call.result(_take(stream, 1)[0] if stream.waiting else -1)


def _unget(call: Invocation) -> Datum:
    stream = _stream(call, 1)
    if call.integer(0) >= 0:
        stream.waiting = bytes([call.integer(0) & 255]) + stream.waiting
    return call.arguments[0]


def _take_line(call: Invocation, stream: Stream, limit: int) -> bytes:
    while b"\n" not in stream.waiting and len(stream.waiting) < limit and _refill(call, stream, _line):
        pass
    return _take(stream, min(limit, stream.waiting.find(b"\n") + 1 or limit))


def _get_string(call: Invocation) -> Datum:
    if call.integer(1) < 2:
        raise Stop(Ending.LOST)
    if line := _take_line(call, _stream(call, 2), call.integer(1) - 1):
        call.memory.write(call.arguments[0], line + b"\0", INPUT, INPUT | call.arguments[1].taint)
    return call.arguments[0] if line else ZERO


def _get_line(call: Invocation) -> Datum:
    line, size = _take_line(call, _stream(call, 2), MAX_PIECE * MAX_PIECE), call.call.type.size
    # At least the room that glibc leaves.
    block = call.allocate(Datum(max(120, 2 * len(line))))
    call.put(block, line + b"\0")
    call.memory.store(call.arguments[0], size, block)
    call.memory.store(call.arguments[1], size, Datum(max(120, 2 * len(line))))
    return call.result(len(line) or -1)


def _read(call: Invocation) -> Datum:
    whole = call.name == "fread"
    target, size, count = call.arguments[:3] if whole else (call.arguments[1], Datum(1), call.arguments[2])
    stream, wanted = _stream(call, 3 if whole else 0), size.exact() * count.exact()
    if call.name == "recv" and call.integer(3):
        raise Stop(Ending.LOST)

    def make(words: Vocabulary, random: Random) -> bytes:
        full = wanted <= 16 or random.random() < 0.4
        length = min(wanted if full else words.length(random), MAX_PIECE)
        return words.binary(random, length) if full or random.random() < 0.5 else _line(words, random)

    least = wanted if whole or call.process.reads_files else min(wanted, 1)
    while len(stream.waiting) < least and _refill(call, stream, make):
        pass
    data = _take(stream, wanted)
    call.memory.write(target, data, INPUT, INPUT | size.taint | count.taint)
    return call.result(len(data) // max(size.number, 1))


def _scan(call: Invocation) -> Datum:
    position = int(call.name != "scanf")
    format = call.text(position)
    targets = parse_scan(format.decode("latin-1"), Sizes.of(call.process.machine.program.module))
    if targets is None or b"$" in format or any(each.allocates for each in targets):
        raise Stop(Ending.LOST)
    stream = Stream(call.text(0), True) if call.name == "sscanf" else _stream(call, 0 if position else None)
    places = iter(zip(call.arguments[position + 1 :], targets, strict=False))
    length, assigned = len(stream.waiting), 0
    for space, skips, width, letter, literal in _SCAN.findall(format):
        call.process.tank.burn(6)
        if space or (letter and letter[:1] not in b"c[n"):
            stream.waiting = stream.waiting.lstrip()
            while not stream.waiting and not space and _refill(call, stream, _field(letter)):
                stream.waiting = stream.waiting.lstrip()
        if space:
            if not stream.waiting and not stream.ended and not re.search(rb"%[^c[]*$", format):
                raise Stop(Ending.LOST)
            continue
        if letter != b"n" and not stream.waiting and not _refill(call, stream, _field(letter, literal)):
            return call.result(assigned or -1)
        if literal:
            if not stream.waiting.startswith(literal):
                break
            _take(stream, 1)
            continue
        if letter == b"n" and call.name != "sscanf":
            raise Stop(Ending.LOST)
        value = (
            Datum(length - len(stream.waiting))
            if letter == b"n"
            else _convert(stream, letter, int(width or 0))
        )
        if value is None:
            break
        if not skips:
            pointer, target = next(places, (NOTHING, targets[0]))
            if isinstance(value, bytes):
                call.put(pointer, value)
            elif target.size:
                number = value.number % (1 << 8 * target.size)
                call.memory.store(pointer, target.size, Datum(number, value.taint | call.taint))
            assigned += letter != b"n"
    return call.result(assigned)


def _field(letter: bytes, literal: bytes = b"") -> Maker:
    def make(words: Vocabulary, random: Random) -> bytes:
        if literal or letter[:1] in b"sc[":
            return literal or (words.text(random).strip() or b"a") + b"\n"
        return b"%d\n" % words.number(random, range(-(1 << 31), 1 << 31))

    return make


def _convert(stream: Stream, letter: bytes, width: int) -> Datum | bytes | None:
    """None if the input does not match."""
    text = stream.waiting[: width or None]
    if letter == b"c":
        return _take(stream, width or 1)
    if letter in _BASES:
        number, used = parse_integer(text, _BASES[letter])
        value: Datum | bytes = Datum(number)
    elif letter[:1] in b"s[":
        escaped = re.sub(rb"[\\\[&|~]", rb"\\\g<0>", letter[1:])
        match = re.match(rb"\S*" if letter == b"s" else b"[" + escaped + b"*", text)
        used = match.end() if match else 0
        value = text[:used] + b"\0"
    elif letter in b"fegFEG" and (match := _FLOAT.match(text)):
        value, used = NOTHING, match.end()
    else:
        raise Stop(Ending.LOST)
    if used == len(stream.waiting) and used != width and not stream.ended:
        raise Stop(Ending.LOST)  # The field might go on in the next piece.
    return value if _take(stream, used) else None


def _open(call: Invocation) -> Datum:
    if call.process.streams:
        raise Stop(Ending.LOST)  # It may be the same file again, which would have to hold the same.
    return call.allocate(ZERO, Owner.LIBRARY) if call.name == "fopen" else call.result(3)


def _at_end(call: Invocation) -> Datum:
    stream = _stream(call, 0)
    return call.result(stream.ended and not stream.waiting)


def _environment(call: Invocation) -> Datum:
    text, taint = call.process.chooser.text(f"${call.text(0).decode('latin-1')}", Role.INPUT)
    call.process.reads.append(call.call)
    return call.new_string(text, taint, Owner.LIBRARY) if text else ZERO


def _random(call: Invocation) -> Datum:
    call.process.reads.append(call.call)
    return call.process.chooser.number(
        f"{call.name}() #{len(call.process.reads)}", Role.INPUT, range(1 << 31)
    )


HANDLERS = by_name(
    {
        "getchar getc fgetc": _get_character,
        "ungetc": _unget,
        "fgets": _get_string,
        "getline": _get_line,
        "read recv fread": _read,
        "scanf fscanf sscanf": _scan,
        "fopen open": _open,
        "feof": _at_end,
        "ferror fclose close fflush": lambda _: ZERO,
        "getenv": _environment,
        "rand random": _random,
    }
)
