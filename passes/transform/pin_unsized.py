"""The part of `pin` for memory that a library call touches without its model or its format saying how much.

Where the C types say it, that is checked. The rest is counted, and stays undecided.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from passes.analysis.addresses import pointee_type
from passes.analysis.effects import constant_string
from passes.analysis.markers import Site
from passes.analysis.naming import Names, function_name
from passes.analysis.source_types import pointee_of, stripped
from passes.ir.instructions import Call
from passes.ir.module import Function, Module
from passes.ir.types import PointerType
from passes.ir.values import Undefined, Value, Zero
from passes.models.formats import Sizes, parse_print, parse_scan
from passes.models.model import Format, FormatStyle, Kind, Model
from passes.models.prototype import CType, Prototype, Shape

_OF_ANY_LENGTH = ("void", "char", "wchar_t", "sockaddr")
"""A pointer to one of these does not mean one object of that type."""
_ANY_RESULT = CType(Kind.OTHER, Shape.ANY)


class Unsized:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._names = Names(module)

    def ranges(
        self, call: Call, callee: Function, model: Model, prototype: Prototype
    ) -> Iterator[tuple[Value, Site]]:
        """The model's "?" ranges. One that is both read and written counts once."""
        listed = ((False, model.reads), (True, model.writes))
        writing = {
            each.position: writes
            for writes, ranges in listed
            for each in ranges
            if each.length is None and not each.unbounded
        }
        for position, writes in writing.items():
            pointer, declared = call.arguments[position], prototype.parameters[position]
            if declared.va_list or position == model.frees or isinstance(pointer, Zero):
                continue
            if declared.pointee not in _OF_ANY_LENGTH:
                own_name = function_name(call, callee) == prototype.name
                size = (own_name and self._size_named(declared.pointee)) or self._size_behind(pointer)
                yield (
                    pointer,
                    Site(call, writes, size, model, whole=True)
                    if size > 1
                    else Site.unchecked(call, writes, model),
                )
            elif (
                writes or declared.pointee != "char" or constant_string(pointer, False, self._module) is None
            ):
                yield pointer, Site.unchecked(call, writes, model)

    def miscalled(self, call: Call, model: Model, prototype: Prototype) -> Iterator[tuple[Value, Site]]:
        """What a function touches that is called by a wrong prototype, so that its model says nothing exact."""
        word, arguments = self._module.layout.pointer, call.arguments
        types = [each.type for each in arguments]
        if prototype.fits(call.type, types, word.size):
            return
        only_result_differs = replace(prototype, result=_ANY_RESULT).fits(call.type, types, word.size)
        writing = {each.position: each in model.writes for each in (*model.reads, *model.writes)}
        for position in range(len(model.parameters), len(arguments)) if model.format else ():
            if isinstance(types[position], PointerType):
                writing[position] = bool(model.format and model.format.style is FormatStyle.SCAN)
        for position, writes in writing.items():
            given = arguments[position] if position < len(arguments) else Undefined(word)
            if position != model.frees and not isinstance(given, Zero):
                site = Site.unchecked(call, writes)
                site.needs_target = not only_result_differs
                yield given if isinstance(given.type, PointerType) else Undefined(word), site

    def _size_named(self, name: str) -> int:
        sizes = {
            each.number("size") for each in map(stripped, self._module.debug.structs_named(name)) if each
        }
        return max(sizes, default=0) // 8

    def _size_behind(self, pointer: Value) -> int:
        if type := pointee_type(pointer):
            return type.size
        declared = stripped(pointee_of(self._names.type_of(pointer)))
        return declared.number("size") // 8 if declared else 0


def understood_part(text: str, format: Format, sizes: Sizes) -> str:
    """The format up to its first directive that we cannot read."""
    parse = parse_print if format.style is FormatStyle.PRINT else parse_scan
    while parse(text, sizes) is None:
        text = text.rpartition("%")[0]
    return text


def unexplained(call: Call, model: Model, explained: Collection[int]) -> Iterator[tuple[Value, Site]]:
    """The pointers that a format may use in ways that we do not know. A `va_list` stands for all that it holds."""
    format, arguments = model.format, call.arguments
    assert format is not None
    further = (each for n, each in enumerate(arguments) if n >= len(model.parameters) and n not in explained)
    for pointer in arguments[-1:] if format.va_list else further:
        if isinstance(pointer.type, PointerType) and not isinstance(pointer, Zero | Function):
            yield pointer, Site.unchecked(call, format.style is FormatStyle.SCAN, model)
