"""The target's sizes and alignments, and the one instance of each type and integer constant."""

from __future__ import annotations

import re

from passes.ir.types import BOOL, ArrayType, IntType, OpaqueType, PointerType, StructType, Type, VectorType
from passes.ir.values import ConstantInt

FLOAT_BITS = {
    "half": 16,
    "bfloat": 16,
    "float": 32,
    "double": 64,
    "x86_fp80": 80,
    "fp128": 128,
    "ppc_fp128": 128,
}


class DataLayout:
    def __init__(self, description: str = "", triple: str = "", wchar_size: int = 4) -> None:
        self.description = description
        self.big_endian = False
        self.triple = triple
        self.wchar_size = wchar_size
        self._aligns: dict[str, dict[int, int]] = {"i": {8: 1, 16: 2, 32: 4, 64: 4}, "f": {}, "v": {}}
        self._pointer_shapes = {0: (8, 8)}
        for item in description.split("-"):
            head, *numbers = item.split(":")
            if item == "E":
                self.big_endian = True
            elif pointer := re.fullmatch(r"p[a-z]*(\d*)(?:\(.*\))?", head):
                self._pointer_shapes[int(pointer[1] or 0)] = -(-int(numbers[0]) // 8), int(numbers[1]) // 8
            elif head[:1] in self._aligns and head[1:].isdigit():
                self._aligns[head[0]][int(head[1:])] = int(numbers[0]) // 8
        self._integers = {1: BOOL}
        self._pointers: dict[tuple[int, int], PointerType] = {}
        self._types: dict[tuple[object, ...], Type] = {}
        self._constants: dict[tuple[int, int], ConstantInt] = {}
        self.pointer = self.pointer_in(0)
        self.address = self.integer(8 * self.pointer.size)
        self.int_size = int_size(self.pointer.size)
        self.double_size = 4 if triple.startswith("avr") else 8
        self.long_size = 4 if "windows" in triple or "mingw" in triple else max(self.pointer.size, 4)

    def pointer_in(self, address_space: int) -> PointerType:
        """Address spaces whose pointers are laid out alike share one type."""
        shape = self._pointer_shapes.get(address_space, self._pointer_shapes[0])
        return self._pointers.setdefault(shape, PointerType(*shape))

    def integer(self, bits: int) -> IntType:
        if bits not in self._integers:
            aligns = self._aligns["i"]
            align = aligns[min((width for width in aligns if width >= bits), default=max(aligns))]
            self._integers[bits] = IntType(_round_up((bits + 7) // 8, align), align, bits)
        return self._integers[bits]

    def constant(self, type: IntType, value: int) -> ConstantInt:
        key = type.bits, value & ((1 << type.bits) - 1)
        if key not in self._constants:
            self._constants[key] = ConstantInt(type, int(value))
        return self._constants[key]

    def opaque(self, name: str) -> Type:
        bits = FLOAT_BITS.get(name, 0)
        align = self._aligns["f"].get(bits) or _natural_alignment(bits // 8)
        return self._intern((name,), OpaqueType(_round_up(bits // 8, align), align, name, bits))

    def array(self, element: Type, count: int) -> Type:
        return self._intern(
            ("[", element, count), ArrayType(element.size * count, element.align, element, count)
        )

    def vector(self, element: Type, count: int) -> Type:
        stored = VectorType(0, 1, element, count).store_size
        align = self._aligns["v"].get(stored * 8) or _natural_alignment(stored)
        return self._intern(
            ("<", element, count), VectorType(_round_up(stored, align), align, element, count)
        )

    def struct(self, name: str | None, fields: tuple[Type, ...], packed: bool) -> Type:
        offsets: list[int] = []
        end, align = 0, 1
        for field in fields:
            offsets.append(end if packed else _round_up(end, field.align))
            end, align = offsets[-1] + field.size, 1 if packed else max(align, field.align)
        made = StructType(_round_up(end, align), align, name, fields, tuple(offsets))
        return self._intern(("{", name, packed, *fields), made)

    def named_structs(self) -> list[StructType]:
        """The structs and unions that the module's code and variables use."""
        return [each for each in self._types.values() if isinstance(each, StructType) and each.name]

    def _intern(self, key: tuple[object, ...], made: Type) -> Type:
        return self._types.setdefault(key, made)


def int_size(pointer_size: int) -> int:
    return 2 if pointer_size <= 2 else 4


def _round_up(size: int, align: int) -> int:
    return -(-size // align) * align


def _natural_alignment(size: int) -> int:
    return 1 << max(size - 1, 0).bit_length()
