"""printf and scanf format strings, narrow or wide, as typed directives.

The grammar is C23's with POSIX's numbered arguments and glibc's extensions. A format that it does not
cover gives None, and nothing may then be assumed about the call. Arguments are counted from 0 at the
first one after the format. Printed lengths are in characters of the output.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from passes.ir.module import Module

_INT_MAX = 2**31 - 1
_HUGE_FIELD = 1 << 16
_MULTIBYTE_MAX = 6
"""The most bytes that one character takes in any locale."""


@dataclass(frozen=True)
class Sizes:
    """The sizes in bytes of the types that differ between targets. The defaults are 64-bit Linux's."""

    long: int = 8
    pointer: int = 8
    wchar: int = 4
    long_double: int = 16
    integer: int = 4
    double: int = 8

    @classmethod
    def of(cls, module: Module) -> Sizes:
        layout = module.layout
        if re.search(r"msvc|^(arm64|aarch64)-apple|^(arm|thumb)(?!64)|^mips(el)?-", module.triple):
            long_double = 8
        elif layout.int_size == 2:
            long_double = layout.double_size
        else:
            long_double = 12 if re.match(r"i\d86", module.triple) else 16
        return cls(
            layout.long_size,
            layout.pointer.size,
            layout.wchar_size,
            long_double,
            layout.int_size,
            layout.double_size,
        )

    def integer_bits(self, modifier: str) -> int:
        if modifier.startswith("w"):
            return int(modifier[1:])
        if modifier in ("z", "Z", "t"):
            return 8 * self.pointer
        return {"hh": 8, "h": 16, "": 8 * self.integer, "l": 8 * self.long}.get(modifier, 64)


LP64 = Sizes()


class ValueKind(Enum):
    INTEGER = auto()
    CHAR = auto()
    WIDE_CHAR = auto()
    STRING = auto()
    WIDE_STRING = auto()
    FLOAT = auto()
    POINTER = auto()
    COUNT = auto()
    """`%n` stores an integer, and prints or reads nothing."""
    ERROR_TEXT = auto()
    """printf's `%m` takes no argument."""


@dataclass(frozen=True)
class Literal:
    length: int


@dataclass(frozen=True)
class Star:
    """A width or precision that an `int` argument gives."""

    argument: int


@dataclass(frozen=True)
class Lengths:
    least: int
    most: int | None
    """None: there is no bound."""


@dataclass(frozen=True)
class Threshold:
    """`value`, and every value further from zero on its side, prints at least `length` characters."""

    value: int
    length: int


@dataclass(frozen=True)
class Conversion:
    kind: ValueKind
    argument: int | None
    letter: str
    flags: str = ""
    width: int | Star = 0
    precision: int | Star | None = None
    """For a string, the most that is printed, and read."""
    bits: int = 0
    """Of an integer, a count, a pointer or a float."""

    @property
    def signed(self) -> bool:
        return self.letter in "di"

    @property
    def base(self) -> int:
        return {"b": 2, "o": 8, "x": 16, "p": 16}.get(self.letter.lower(), 10)

    @property
    def values(self) -> range:
        """The integers that it can print. Any other argument is first cut to `bits`."""
        start = -(1 << self.bits - 1) if self.signed else 0
        return range(start, start + (1 << self.bits))

    @property
    def predictable(self) -> bool:
        """The value decides the length: no `*` is left, and the locale adds no separators or digits."""
        stars = isinstance(self.width, Star) or isinstance(self.precision, Star)
        return not stars and "'" not in self.flags and "I" not in self.flags

    @property
    def may_print_zero(self) -> bool:
        return self.kind in (ValueKind.CHAR, ValueKind.WIDE_CHAR)

    def may_fail(self, wide_output: bool) -> bool:
        """The locale may lack a character, or the field may be longer than an `int` can count."""
        narrow, wide = (ValueKind.CHAR, ValueKind.STRING), (ValueKind.WIDE_CHAR, ValueKind.WIDE_STRING)
        lengthening = [self.width, None if self.kind in (*narrow, *wide) else self.precision]
        huge = any(isinstance(each, Star) or (each or 0) > _HUGE_FIELD for each in lengthening)
        return huge or self.kind in (narrow if wide_output else wide)

    def lengths(self) -> Lengths:
        """Over all values of the argument."""
        precision = self.precision if isinstance(self.precision, int) else None
        match self.kind:
            case ValueKind.INTEGER:
                return self.integer_lengths(self.values[0], self.values[-1])
            case ValueKind.FLOAT:
                return self._float_lengths(precision)
            case ValueKind.POINTER:
                return self._padded(1, self._sign(0) + 2 + max(self.bits // 4, precision or 0))
            case ValueKind.CHAR:
                return self._padded(1, 1)
            case ValueKind.WIDE_CHAR:
                return self._padded(0, _MULTIBYTE_MAX)
            case ValueKind.COUNT:
                return Lengths(0, 0)
        return self._padded(0, precision)

    def integer_lengths(self, low: int, high: int) -> Lengths:
        """Over the arguments from `low` to `high`, both included, whether read signed or unsigned."""
        values = self.values
        wrapped = (low - values.start) % (1 << self.bits) + values.start
        low, high = wrapped, wrapped + high - low
        if high not in values:
            low, high = values[0], values[-1]
        nearest_zero = min(max(low, 0), high)
        return self._padded(self._unpadded(nearest_zero), max(self._unpadded(low), self._unpadded(high)))

    def thresholds(self) -> tuple[Threshold, ...]:
        """Where an integer's length grows: 0, the positive values upward, the negative ones downward.

        If the conversion is `predictable`, the lengths are exact up to the next threshold.
        """
        values = self.values
        found = [Threshold(0, self.integer_lengths(0, 0).least)]
        for value in (1, -1):
            length = found[0].length
            while value in values:
                if (longer := self.integer_lengths(value, value).least) > length:
                    found.append(Threshold(value, longer))
                    length = longer
                value *= self.base
        return tuple(found)

    def _padded(self, least: int, most: int | None) -> Lengths:
        width = self.width if isinstance(self.width, int) else 0
        return Lengths(max(least, width), max(most, width) if most is not None and self.predictable else None)

    def _sign(self, value: int) -> int:
        return int(value < 0 or "+" in self.flags or " " in self.flags)

    def _unpadded(self, value: int) -> int:
        digits = len(format(abs(value), {2: "b", 8: "o", 10: "d", 16: "x"}[self.base])) if value else 0
        precision = 1 if self.precision is None else self.precision if isinstance(self.precision, int) else 0
        if "#" in self.flags and self.base == 8:
            return max(digits + 1, precision)
        prefix = 2 if "#" in self.flags and self.base != 10 and value else 0
        return (self._sign(value) if self.signed else prefix) + max(digits, precision)

    def _float_lengths(self, precision: int | None) -> Lengths:
        extended = self.bits > 64
        style = self.letter.lower()
        if precision is None:
            precision = 6 if style != "a" else 28 if extended else 13
        point = int(precision > 0 or "#" in self.flags)
        exponent = len("e+4932" if extended else "e+308")
        match style:
            case "f":
                most = (4933 if extended else 309) + point + precision
            case "e":
                most = 1 + point + precision + exponent
            case "a":
                most = len("0x1") + point + precision + len("p+16383" if extended else "p+1023")
            case _:
                most = max(precision, 1) + 1 + exponent
        one_digit = style == "g" or (style == "f" and (self.precision == 0 or not self.predictable))
        return self._padded(self._sign(0) + (1 if one_digit else len("inf")), len("-") + most)


Piece = Literal | Conversion


@dataclass(frozen=True)
class ScanTarget:
    """An argument that scanf stores through."""

    argument: int
    kind: ValueKind
    size: int | None
    """The most bytes stored. None: as many as the input holds."""
    characters: int | None = None
    """The width: the most characters stored for a string, without its terminator."""
    allocates: bool = False
    """`%m`: what is stored is a pointer to fresh heap memory."""


_NUMBERED = r"(?:(?P<{}>[1-9][0-9]{{0,3}})\$)?"
_MODIFIER = r"(?P<modifier>hh|ll|w(?:8|16|32|64)|[hlqLjzZt]|)"
_PRINT = re.compile(
    rf"(?P<literal>[^%]+)|%%|%{_NUMBERED.format('number')}(?P<flags>[-+ #0'I]*+)"
    rf"(?P<width>[0-9]{{1,10}}|\*{_NUMBERED.format('width_number')})?"
    rf"(?:\.(?P<precision>\*{_NUMBERED.format('precision_number')}|[0-9]{{0,10}}))?"
    rf"{_MODIFIER}(?P<letter>[diouxXbBeEfFgGaAcCsSpnm])"
)
_SCAN = re.compile(
    rf"[^%]+|%%|%{_NUMBERED.format('number')}(?P<flags>[*']*)(?P<width>[0-9]{{0,10}})(?P<allocates>m?)"
    rf"{_MODIFIER}(?P<letter>[diouxXbeEfFgGaAcCsSpn]|\[\^?+\]?+[^\]]*\])"
)


class _Malformed(Exception):
    pass


class _Arguments:
    """Hands out argument indices, by number or in order. A format may not mix the two."""

    def __init__(self) -> None:
        self.numbered = False
        self.taken = 0

    def take(self, number: str | None) -> int:
        if number is None:
            self.taken += 1
        else:
            self.numbered = True
        if self.numbered and self.taken:
            raise _Malformed
        return (self.taken if number is None else int(number)) - 1


@lru_cache(maxsize=4096)
def parse_print(text: str, sizes: Sizes = LP64) -> tuple[Piece, ...] | None:
    pieces: list[Piece] = []
    arguments = _Arguments()
    try:
        for match in _directives(_PRINT, text):
            if match["letter"]:
                pieces.append(_conversion(match, arguments, sizes))
            elif pieces and isinstance(last := pieces[-1], Literal):
                pieces[-1] = Literal(last.length + len(match["literal"] or "%"))
            else:
                pieces.append(Literal(len(match["literal"] or "%")))
    except _Malformed:
        return None
    return tuple(pieces)


@lru_cache(maxsize=4096)
def parse_scan(text: str, sizes: Sizes = LP64, wide: bool = False) -> tuple[ScanTarget, ...] | None:
    """The assigned arguments in the order of assignment. `wide` is for the wscanf family."""
    arguments = _Arguments()
    try:
        return tuple(
            _scan_target(match, arguments.take(match["number"]), sizes, wide)
            for match in _directives(_SCAN, text)
            if match["letter"] and "*" not in match["flags"]
        )
    except _Malformed:
        return None


def _directives(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    text = text.partition("\0")[0]
    matches = []
    position = 0
    while position < len(text):
        match = pattern.match(text, position)
        if match is None:
            raise _Malformed
        matches.append(match)
        position = match.end()
    return matches


def _kind(letter: str, modifier: str) -> ValueKind:
    if letter in "diouxXbBn":
        return ValueKind.COUNT if letter == "n" else ValueKind.INTEGER
    if letter in "eEfFgGaA" and modifier in ("", "l", "L"):
        return ValueKind.FLOAT
    match modifier + letter:
        case "c":
            return ValueKind.CHAR
        case "lc" | "C":
            return ValueKind.WIDE_CHAR
        case "s" | "[":
            return ValueKind.STRING
        case "ls" | "l[" | "S":
            return ValueKind.WIDE_STRING
        case "p":
            return ValueKind.POINTER
        case "m":
            return ValueKind.ERROR_TEXT
    raise _Malformed


def _number(digits: str) -> int:
    value = int(digits or 0)
    if value > _INT_MAX:
        raise _Malformed
    return value


def _conversion(match: re.Match[str], arguments: _Arguments, sizes: Sizes) -> Conversion:
    def amount(part: str) -> int | Star:
        starred = match[part].startswith("*")
        return Star(arguments.take(match[f"{part}_number"])) if starred else _number(match[part])

    modifier = match["modifier"]
    kind = _kind(match["letter"], modifier)
    width = amount("width") if match["width"] else 0
    precision = None if match["precision"] is None else amount("precision")
    argument = None if kind is ValueKind.ERROR_TEXT else arguments.take(match["number"])
    bits = {
        ValueKind.INTEGER: sizes.integer_bits(modifier),
        ValueKind.COUNT: sizes.integer_bits(modifier),
        ValueKind.POINTER: 8 * sizes.pointer,
        ValueKind.FLOAT: 8 * sizes.long_double if modifier == "L" else 64,
    }.get(kind, 0)
    return Conversion(kind, argument, match["letter"], match["flags"], width, precision, bits)


def _scan_target(match: re.Match[str], argument: int, sizes: Sizes, wide: bool) -> ScanTarget:
    modifier = match["modifier"]
    kind = _kind(match["letter"][0], modifier)
    is_string = kind in (ValueKind.STRING, ValueKind.WIDE_STRING)
    if not is_string and kind not in (ValueKind.CHAR, ValueKind.WIDE_CHAR):
        if match["allocates"]:
            raise _Malformed
        if kind is ValueKind.FLOAT:
            return ScanTarget(argument, kind, {"": 4, "l": sizes.double, "L": sizes.long_double}[modifier])
        size = sizes.pointer if kind is ValueKind.POINTER else sizes.integer_bits(modifier) // 8
        return ScanTarget(argument, kind, size)
    characters = _number(match["width"]) or (None if is_string else 1)
    if match["allocates"]:
        return ScanTarget(argument, kind, sizes.pointer, characters, allocates=True)
    if characters is None:
        return ScanTarget(argument, kind, None)
    if kind in (ValueKind.WIDE_CHAR, ValueKind.WIDE_STRING):
        return ScanTarget(argument, kind, (characters + is_string) * sizes.wchar, characters)
    characters *= _MULTIBYTE_MAX if wide else 1
    return ScanTarget(argument, kind, characters + is_string, characters)
