"""Phrases that the reports of the prover and of the interpreter, and `explain`, have in common."""

from __future__ import annotations

from collections.abc import Callable

from passes.analysis.addresses import element_type, selected_member
from passes.ir.instructions import GetElementPointer
from passes.ir.types import ArrayType
from passes.ir.values import Value


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def quoted(buffer: str | None) -> str:
    return "the buffer" if buffer is None else buffer if buffer.startswith('"') else f"'{buffer}'"


def capacity(size: int, element: int) -> str:
    whole = element > 1 and size % element == 0
    return counted(size // element, "element") if whole else counted(size, "byte")


def too_long(length: int, offset: int, size: int, address_bits: int) -> str:
    """The label of an access that is not one element. A length that nothing could have was a negative number."""
    negative = length - (1 << address_bits)
    cause = f" ({negative} as a size_t)" if -(1 << address_bits - 2) < negative < 0 else ""
    at = f" at offset {offset}" if offset else ""
    return f"{counted(length, 'byte')}{cause}{at}, but it holds {counted(size, 'byte')}"


def array_member_of(
    pointer: Value, resolve: Callable[[Value], Value] = lambda value: value
) -> GetElementPointer | None:
    """The step to the array member that an address lies in. Its indices count from there, whatever bounds it."""
    while isinstance(pointer := resolve(pointer), GetElementPointer):
        if selected_member(pointer) and isinstance(element_type(pointer), ArrayType):
            return pointer
        if pointer.offset < 0:
            return None
        pointer = pointer.base
    return None
