"""Calls a function of this machine's C library, and says where what it did goes against its model.

Each block of memory ends, just before an unmapped page, where the model says that the call stops. So a call that
reads or writes further is killed, and all of this must run in a process of its own.
"""

import ctypes
import mmap
import operator
from dataclasses import dataclass, field

from passes.ir.layout import DataLayout
from passes.models import model as spec
from passes.models.catalog import built_in_index
from passes.models.model import RESULT, Filling, Kind, Operator
from passes.models.prototype import Shape

LIBC = ctypes.CDLL(None)
LAYOUT = DataLayout(triple="x86_64-linux-gnu")
WORD, ROOM, UNTOUCHED = 8, 2 * mmap.PAGESIZE, b"\xaa"
_OPERATORS = spec.ARITHMETIC | {
    Operator.LT: operator.lt,
    Operator.LE: operator.le,
    Operator.EQ: operator.eq,
    Operator.NE: operator.ne,
}
_FLOATS = {"f": ctypes.c_float, "l": ctypes.c_longdouble}


def c_call(name, *arguments):
    """With every argument and the result in a whole word."""
    function = getattr(LIBC, name)
    function.restype = ctypes.c_long
    return function(*(ctypes.c_long(each) if isinstance(each, int) else each for each in arguments))


def encoded(text, wide=False):
    return (text + "\0").encode("utf-32-le" if wide else "utf-8", "surrogateescape")


def word_at(address, size=WORD):
    return int.from_bytes(ctypes.string_at(address, size), "little")


def first_zero(data, wide):
    """In characters. As many as there are, if none is zero."""
    unit = 4 if wide else 1
    starts = range(0, len(data), unit)
    return next((at // unit for at in starts if not any(data[at : at + unit])), len(starts))


class Block:
    """Memory that holds bytes, or words of which some may point at further blocks."""

    def __init__(self, content):
        self.words = [as_argument(each) for each in content] if isinstance(content, tuple) else None
        self._content = content
        self.size = None
        """How much the model lets the call touch, if it says."""
        self.writable = 0

    @property
    def content(self):
        if self.words is None:
            return self._content
        numbers = (getattr(each, "address", 0) if isinstance(each, Block) else each for each in self.words)
        return b"".join(number.to_bytes(WORD, "little", signed=True) for number in numbers)

    def allow(self, length, writes):
        length = max(len(self.content), ROOM // 2 + 512) if length is None else max(length, 0)
        self.size = max(self.size or 0, length)
        self.writable = max(self.writable, length if writes else 0)

    def place(self):
        for each in self.words or ():
            if isinstance(each, Block):
                each.place()
        self.size = len(self.content) if self.size is None else self.size
        pages = c_call("mmap", 0, ROOM + mmap.PAGESIZE, 3, mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0)
        assert self.size < ROOM and c_call("mprotect", pages + ROOM, mmap.PAGESIZE, 0) == 0
        self.address, self._pages = pages + ROOM - self.size, pages
        self.before = self.content[: self.size].ljust(self.size, UNTOUCHED)
        ctypes.memmove(pages, self.before.rjust(ROOM, UNTOUCHED), ROOM)

    def now(self):
        return ctypes.string_at(self.address, self.size)

    def holds(self, address):
        return self.address <= address <= self.address + self.size

    def is_intact(self):
        below = ctypes.string_at(self._pages, ROOM - self.size)
        own = below == UNTOUCHED * len(below) and self.now()[self.writable :] == self.before[self.writable :]
        return own and all(each.is_intact() for each in self.words or () if isinstance(each, Block))


def as_argument(value, wide=False):
    """A function stands for what it returns, and None for a null pointer."""
    value = value() if callable(value) and not isinstance(value, ctypes._CFuncPtr) else value
    if isinstance(value, ctypes._CFuncPtr):
        return ctypes.cast(value, ctypes.c_void_p).value
    value = encoded(value, wide) if isinstance(value, str) else value
    return Block(value) if isinstance(value, bytes | tuple) else value or 0


@dataclass
class Trial:
    """One call. `values` are by position; those beyond the parameters go through `...` or the `va_list`."""

    name: str
    prototype: object
    model: spec.Model
    values: list
    printed: int = 0
    """What the format would print, were it not to fail."""
    result: int = 0
    faults: list = field(default_factory=list)

    def run(self):
        self._lay_out()
        self.result = self._call()
        self._expect(not self.model.never_returns, "it returned")
        for position, block in self._blocks():
            self._expect(block.is_intact(), f"it wrote more of argument {position} than is listed")
        for condition in self.model.ensures:
            self._expect(self.value(condition), f"the result {self.result} breaks {condition}")
        self._check_result()
        self._check_transfers()
        for effect in self.model.strings:
            self._check_string(effect)
        for store in self.model.stores:
            self._check_store(store)
        return self.faults

    def value(self, expression):
        match expression:
            case None:
                return None
            case spec.Number(number):
                return number
            case spec.SizeOf():
                return expression.on(LAYOUT)
            case spec.Printed():
                return self.printed
            case spec.Parameter(position):
                value = self.result if position == RESULT else self.values[position]
                return getattr(value, "address", 1) if isinstance(value, Block) else value
            case spec.StringLength(position, wide):
                return first_zero(self.values[position].content, wide) if self.values[position] else 0
            case spec.Held(position, path, size):
                return self._follow(position, path) % (1 << 8 * self.value(size))
            case spec.Operation(Operator.AND, left, right):
                return self.value(left) and self.value(right)
            case spec.Operation(Operator.OR, left, right):
                return self.value(left) or self.value(right)
        return _OPERATORS[expression.operator](self.value(expression.left), self.value(expression.right))

    def _expect(self, holds, fault):
        if not holds:
            self.faults.append(fault)

    def _blocks(self):
        return [(position, each) for position, each in enumerate(self.values) if isinstance(each, Block)]

    def _follow(self, position, path):
        found = self.values[position]
        for word in path:
            found = found.words[word] if isinstance(found, Block) else 0
        return found

    def _lay_out(self):
        model = self.model
        for writes, ranges in (False, model.reads), (True, model.writes):
            for each in ranges:
                if isinstance(block := self.values[each.position], Block):
                    block.allow(self.value(each.length), writes)
        for buffer in model.buffers:
            if isinstance(block := self._follow(buffer.position, buffer.path), Block):
                self._allow_buffer(buffer, block)
        if model.format and model.format.style is spec.FormatStyle.SCAN:
            targets = (
                self.values[-1].words[1].words
                if model.format.va_list
                else self.values[len(model.parameters) :]
            )
            for block in targets:
                block.allow(len(block.content), True)
        for _, block in self._blocks():
            block.place()

    def _allow_buffer(self, buffer, block):
        if buffer.filling is Filling.VECTORS:
            for number in range(self.value(buffer.length)):
                block.words[2 * number].allow(block.words[2 * number + 1], buffer.writes)
        elif buffer.filling is Filling.BYTES:
            block.allow(self.value(buffer.length), buffer.writes)
        else:
            wide = buffer.filling is Filling.WIDE_STRING
            block.allow((first_zero(block.content, wide) + 1) * (4 if wide else 1), buffer.writes)

    def _call(self):
        function, result = (
            (LIBC if hasattr(LIBC, self.name) else ctypes.CDLL("libm.so.6"))[self.name],
            self.prototype.result,
        )
        real = (
            _FLOATS.get(self.name[-1], ctypes.c_double)
            if self.name[:-1] in built_in_index()
            else ctypes.c_double
        )
        real = ctypes.c_longdouble if self.name in ("strtold", "wcstold") else real
        function.restype = real if result.shape is Shape.FLOAT else ctypes.c_long
        given = (each.address if isinstance(each, Block) else each for each in self.values)
        returned = function(
            *(real(each) if isinstance(each, float) else ctypes.c_long(each) for each in given)
        )
        if result.kind is Kind.OTHER:
            return 0
        bits = (
            result.shape
            if isinstance(result.shape, int)
            else 32
            if result.shape in (Shape.INT, Shape.INTEGER)
            else 64
        )
        returned %= 1 << bits
        return returned - (1 << bits) if result.kind is Kind.SIGNED and returned >> bits - 1 else returned

    def _check_result(self):
        model, result = self.model, self.result
        if model.returns_argument is not None:
            self._expect(
                result == self.value(spec.Parameter(model.returns_argument)), "it returned another pointer"
            )
        if model.returns_into is not None and result:
            self._expect(self.values[model.returns_into].holds(result), "the result points elsewhere")
        if model.returns_static and result:
            self._expect(
                not any(block.holds(result) for _, block in self._blocks()), "it returned an argument"
            )
        if model.allocates is not None and result:
            size = self.value(model.allocates)
            self._expect(c_call("malloc_usable_size", result) >= size, "the block is too small")
            self._expect(
                not model.zeroed or not any(ctypes.string_at(result, size)), "the block is not zeroed"
            )

    def _after(self, position):
        """What the call may have written there."""
        if position != RESULT:
            block = self.values[position]
            return block.now()[: block.writable] if block else None
        size = (
            self.value(self.model.allocates) or len(ctypes.string_at(self.result)) + 1 if self.result else 0
        )
        return ctypes.string_at(self.result, size) if size else None

    def _check_transfers(self):
        copy, fill = self.model.copies, self.model.fills
        if copy and self.model.frees is None and (target := self._after(copy.target)):
            length = self.value(copy.length)
            self._expect(target[:length] == self.values[copy.source].before[:length], "it is no copy")
        if fill:
            unit = 4 if fill.wide else 1
            character = (self.value(fill.value) % (1 << 8 * unit)).to_bytes(unit, "little")
            self._expect(
                self._after(fill.target) == character * (self.value(fill.length) // unit), "it is no fill"
            )

    def _check_string(self, effect):
        text, format = self._after(effect.position), self.model.format
        failed = format is not None and self.result < 0
        if text is None or (effect.when and not self.value(effect.when)) or (failed and effect.wide):
            return
        found = first_zero(text, effect.wide)
        promised = min(self.value(effect.length), len(text) // (4 if effect.wide else 1))
        prints_zero = format is not None and b"%c" in self.values[format.position].content
        exact = effect.exact and not failed and not prints_zero
        self._expect(
            found == promised or (found < promised and not exact),
            f"it left {text!r}, not {promised} characters",
        )

    def _check_store(self, store):
        if not (block := self.values[store.target]):
            return
        stored = word_at(block.address)
        if store.when and not self.value(store.when):
            self._expect(not stored or block.now() == block.before, "it stored a pointer although it failed")
        elif store.into is not None:
            self._expect(self.values[store.into].holds(stored), "the stored pointer points elsewhere")
        elif store.size is not None:
            self._expect(block.now() != block.before, "it stored no pointer")
            if block.now() != block.before:
                self._expect(
                    c_call("malloc_usable_size", stored) >= self.value(store.size), "the block is too small"
                )
