"""Reads integers, pointers and strings out of the initialisers of globals, for folding and for constant tables."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache

from passes.ir.layout import DataLayout
from passes.ir.types import ArrayType, IntType, PointerType, StructType, Type
from passes.ir.values import Aggregate, Bytes, Constant, ConstantInt, GlobalVariable, Zero

MAX_SCANNED = 1 << 16


def constant_at(variable: GlobalVariable, offset: int, type: Type, layout: DataLayout) -> Constant | None:
    """The initial value of an integer or pointer at that offset, if the initialiser settles it."""
    size = type.store_size
    if variable.initializer is None or not 0 <= offset <= variable.content_type.size - size:
        return None
    part, inside = _part_at(variable.initializer, offset)
    if part is not None and part.type is type and inside == 0:
        return part
    data = _bytes_at(variable.initializer, offset, size, layout)
    if data is not None and isinstance(type, IntType):
        return layout.constant(type, int.from_bytes(data, "big" if layout.big_endian else "little"))
    return Zero(type) if data is not None and isinstance(type, PointerType) and not any(data) else None


@lru_cache(maxsize=1024)
def value_range(
    variable: GlobalVariable, start: int, stride: int, type: IntType, signed: bool, layout: DataLayout
) -> tuple[int, int] | None:
    """The least and greatest of the integers at `start`, `start + stride` and so on."""
    offsets = range(start, variable.content_type.size - type.store_size + 1, stride)
    if isinstance(variable.initializer, Zero):
        return 0, 0
    values = []
    for offset in offsets if len(offsets) <= MAX_SCANNED else ():
        entry = constant_at(variable, offset, type, layout)
        if not isinstance(entry, ConstantInt):
            return None
        values.append(entry.signed if signed else entry.unsigned)
    return (min(values), max(values)) if values else None


def first_terminator(variable: GlobalVariable, offset: int, width: int, layout: DataLayout) -> int | None:
    """The byte offset of the first zero character from `offset` on."""
    characters = _characters(variable, offset, width, layout)
    return None if characters is None else offset + len(characters) * width


def string_at(variable: GlobalVariable, offset: int, width: int, layout: DataLayout) -> str | None:
    characters = _characters(variable, offset, width, layout)
    return None if characters is None else "".join(chr(min(each, 0x10FFFF)) for each in characters)


@lru_cache(maxsize=256)
def is_plain_data(table: Aggregate) -> bool:
    return set(map(type, table.elements)) <= {ConstantInt}


def pointers_in(constant: Constant, offset: int = 0) -> Iterator[tuple[int, Constant]]:
    """The parts of a constant that are not plain data, each with its offset."""
    if isinstance(constant, Aggregate):
        type = constant.type
        for position, element in enumerate(constant.elements) if not is_plain_data(constant) else ():
            start = type.offsets[position] if isinstance(type, StructType) else position * element.type.size
            yield from pointers_in(element, offset + start)
    elif not isinstance(constant, ConstantInt | Bytes | Zero):
        yield offset, constant


def _characters(variable: GlobalVariable, offset: int, width: int, layout: DataLayout) -> list[int] | None:
    if width == 1 and isinstance(text := variable.initializer, Bytes) and offset >= 0:
        end = text.data.find(0, offset)
        return None if end < 0 else list(text.data[offset:end])
    characters: list[int] = []
    for at in range(offset, offset + MAX_SCANNED, width):
        character = constant_at(variable, at, layout.integer(8 * width), layout)
        if not isinstance(character, ConstantInt):
            break
        if not character.unsigned:
            return characters
        characters.append(character.unsigned)
    return None


def _part_at(constant: Constant, offset: int) -> tuple[Constant | None, int]:
    """The innermost constant that holds the byte, and the byte's offset in it."""
    while isinstance(constant, Aggregate):
        type = constant.type
        if isinstance(type, StructType) and type.fields:
            position = bisect_right(type.offsets, offset) - 1
            offset -= type.offsets[position]
        elif isinstance(type, ArrayType) and type.element.size:
            position, offset = divmod(offset, type.element.size)
        else:
            return None, 0
        constant = constant.elements[position]
        if offset >= constant.type.store_size:
            return None, 0
    return constant, offset


def _bytes_at(whole: Constant, offset: int, size: int, layout: DataLayout) -> bytes | None:
    found = b""
    while len(found) < size:
        part, inside = _part_at(whole, offset + len(found))
        wanted = size - len(found)
        if isinstance(part, Zero):
            found += bytes(min(wanted, part.type.store_size - inside))
        elif isinstance(part, Bytes):
            found += part.data[inside : inside + wanted]
        elif isinstance(part, ConstantInt):
            data = part.unsigned.to_bytes(part.type.store_size, "big" if layout.big_endian else "little")
            found += data[inside : inside + wanted]
        else:
            return None
    return found
