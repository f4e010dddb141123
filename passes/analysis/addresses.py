"""What the text of an address computation says: the members and rows that it names, and whether it moves.

This is the one place that says which sub-object an address is in. The `unfold` pass has put back the steps that
clang leaves out, so an address on a global reads like any other.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from passes.analysis.graph import reachable
from passes.ir.instructions import Alloca, Cast, CastOp, GetElementPointer, Load, Phi, Select, Store
from passes.ir.module import Function
from passes.ir.types import ArrayType, StructType, Type
from passes.ir.values import (
    Aggregate,
    Constant,
    ConstantInt,
    Global,
    GlobalOffset,
    GlobalVariable,
    OpaqueConstant,
    Value,
)

MAX_WEB = 50


class BoundedArray(NamedTuple):
    """An array with bounds of its own, which starts where the operands before `position` lead."""

    position: int
    type: ArrayType


def selected_member(pointer: Value) -> tuple[StructType, int] | None:
    """The struct and the position of the field, if the pointer's last step selects one."""
    if not isinstance(pointer, GetElementPointer):
        return None
    member = None
    inner = pointer.source
    for index in pointer.operands[2:]:
        member = (
            (inner, index.unsigned) if isinstance(inner, StructType) and type(index) is ConstantInt else None
        )
        inner = _inside(inner, index)
    return member


def element_type(step: GetElementPointer) -> Type:
    inner = step.source
    for index in step.operands[2:]:
        inner = _inside(inner, index)
    return inner


def pointee_type(pointer: Value) -> Type | None:
    """What the pointer points at, where the way that it is made says so."""
    if isinstance(pointer, GetElementPointer):
        return element_type(pointer)
    if isinstance(pointer, Alloca):
        return pointer.allocated
    return pointer.content_type if isinstance(pointer, GlobalVariable) else None


def globals_in(constant: Constant | None) -> Iterator[Global]:
    """Those whose address is part of the constant."""
    roots = [] if constant is None else [constant]
    for part in reachable(
        roots, lambda each: dict.fromkeys(each.elements) if isinstance(each, Aggregate) else ()
    ):
        if isinstance(part, GlobalOffset):
            yield part.base
        elif isinstance(part, OpaqueConstant):
            yield from part.mentions
        elif isinstance(part, Global):
            yield part


def _inside(outer: Type, index: Value) -> Type:
    if isinstance(outer, StructType) and isinstance(index, ConstantInt):
        return outer.fields[index.unsigned]
    return outer.element if isinstance(outer, ArrayType) else outer


def is_trailing(struct: StructType, position: int) -> bool:
    """Whether only padding follows the field, so that the allocation may extend it."""
    field = struct.fields[position]
    is_flexible = isinstance(field, ArrayType) and not field.count
    return position >= len(struct.fields) - 1 - (struct.padded or is_flexible)


def _is_open_ended(member: GetElementPointer, array: ArrayType) -> bool:
    """Whether the array member that the step selects may go on for as long as the allocation does."""
    selected = selected_member(member)
    if selected is None or selected[0].is_union:
        return selected is not None
    return is_trailing(*selected) and (array.count <= 1 or not _is_enclosed(member))


def _is_enclosed(member: GetElementPointer) -> bool:
    """Whether the struct of which the step selects a member is an element, a variable, or a member before others."""
    outer = member.base
    direct = len(member.operands) == 3 and _is_zero(member.operands[1])
    if not direct or pointee_type(outer) is not member.source:
        return False
    if not isinstance(outer, GetElementPointer):
        # Of a variable, nothing but padding is left.
        is_whole = isinstance(outer, GlobalVariable) and outer.initializer is not None
        is_whole |= isinstance(outer, Alloca) and isinstance(outer.count, ConstantInt)
        return is_whole and member.offset + element_type(member).size < member.source.size
    if selected := selected_member(outer):
        return not selected[0].is_union and (not is_trailing(*selected) or _is_enclosed(outer))
    return isinstance(outer.source, ArrayType) and outer.source.count > 1 and len(outer.operands) > 2


def bounded_arrays(step: GetElementPointer) -> Iterator[BoundedArray]:
    """The array members and rows that the step indexes. Trailing arrays and those of a union are none."""
    inner = step.source
    own_bounds = len(step.operands) > 2 and _is_zero(step.operands[1]) and _names_inner_array(step)
    for position, index in enumerate(step.operands[2:], 2):
        if own_bounds and isinstance(inner, ArrayType) and inner.count:
            yield BoundedArray(position, inner)
        if isinstance(inner, StructType) and isinstance(index, ConstantInt):
            own_bounds = not inner.is_union and not is_trailing(inner, index.unsigned)
        else:
            own_bounds = not _is_zero(index)
        inner = _inside(inner, index)


def member_arrays(step: GetElementPointer) -> Iterator[tuple[int, ArrayType, bool]]:
    """As `bounded_arrays`, with a struct's trailing array too, and whether each is one."""
    if len(step.operands) == 3 and isinstance(step.source, ArrayType) and _is_zero(step.operands[1]):
        member = selected_member(step.base)
        is_own = member and not member[0].is_union and member[0].fields[member[1]] is step.source
        if is_own and not _names_inner_array(step):
            yield 2, step.source, True
            return
    if len(step.operands) > 3 or isinstance(step.source, ArrayType):
        yield from ((position, array, False) for position, array in bounded_arrays(step))


def _names_inner_array(step: GetElementPointer) -> bool:
    """Whether the step's base is a member or row of the very array type that the step indexes."""
    array, base = step.source, step.base
    if not isinstance(array, ArrayType):
        return False
    if not isinstance(base, GetElementPointer) or element_type(base) is not array:
        return step.in_row and pointee_type(base) is not array
    if selected_member(base):
        return not _is_open_ended(base, array)
    # `&grid[0][0]` is how C spells a pointer to all of the grid.
    return (
        step.in_row
        or bool(base.strides or step.strides)
        or not (_is_zero(base.operands[-1]) and _is_zero(step.operands[2]))
    )


def variable_row(step: GetElementPointer) -> tuple[Value, int] | None:
    """The number and size of the elements, if the step's result is held to a row of a variable-length array."""
    return (step.operands[1], step.source.size) if step.measures_row else None


def _is_zero(index: Value) -> bool:
    return isinstance(index, ConstantInt) and index.unsigned == 0


def offset_before(step: GetElementPointer, position: int) -> int:
    """The part of the step's constant offset that the operands before `position` make up."""
    varying = {place for place, _ in step.strides}
    offset, inner = 0, step.source
    for place, index in enumerate(step.operands[1:position], 1):
        outer, inner = inner, inner if place == 1 else _inside(inner, index)
        if place not in varying and isinstance(index, ConstantInt):
            member = place > 1 and isinstance(outer, StructType)
            offset += (
                outer.offsets[index.unsigned]
                if member and isinstance(outer, StructType)
                else index.signed * inner.size
            )
    return offset


class FixedAddress(NamedTuple):
    root: Value
    offset: int
    typed: int
    """The size of the struct or array that the code takes the root to point at; 0 if it does not say."""


def fixed_address(pointer: Value, length: int) -> FixedAddress | None:
    """Where an access lies, if its offset is a constant and it stays inside each array on the way."""
    offset = typed = 0
    while isinstance(pointer, GetElementPointer):
        if pointer.strides or pointer.measures_row:
            return None
        offset += pointer.offset
        for position, array in bounded_arrays(pointer):
            if not 0 <= offset - offset_before(pointer, position) <= array.size - length:
                return None
        typed = typed_size(pointer)
        pointer = pointer.base
    return FixedAddress(pointer, offset, typed)


def typed_size(step: GetElementPointer) -> int:
    """The size of the aggregate that the step takes its base to point at; 0 for pointer arithmetic."""
    selects = len(step.operands) > 2 and _is_zero(step.operands[1])
    return step.source.size if selects else 0


def is_by_byte_distance(pointer: Value) -> bool:
    """`(char *)p + distance`. Used as anything wider, it may lead from a member to any part of its struct."""
    return type(pointer) is GetElementPointer and len(pointer.operands) == 2 and pointer.strides == ((1, 1),)


def is_absolute(pointer: Value) -> bool:
    """Whether it is a number made into a pointer, as the address of a device's registers is."""
    if isinstance(pointer, OpaqueConstant):
        return pointer.text.startswith("inttoptr") and not pointer.mentions
    is_made = isinstance(pointer, Cast) and pointer.op is CastOp.INT_TO_PTR
    return is_made and isinstance(pointer, Cast) and isinstance(pointer.operands[0], ConstantInt)


def steps_to(pointer: Value) -> Iterator[GetElementPointer]:
    """Those that lead from its root to the pointer, the last one first."""
    while isinstance(pointer, GetElementPointer):
        yield pointer
        pointer = pointer.base


def indices_of(pointer: Value) -> list[Value]:
    """The variable indices in the address, innermost first."""
    return [step.operands[at] for step in steps_to(pointer) for at, _ in reversed(step.strides)]


def outermost_stride(pointer: Value) -> int:
    """The size of the elements that the outermost variable index counts; 0 without one."""
    strides = [step.strides[0][1] for step in steps_to(pointer) if step.strides]
    return strides[-1] if strides else 0


def root_of(pointer: Value) -> Value:
    while isinstance(pointer, GetElementPointer):
        pointer = pointer.base
    return pointer


def stored_cursors(function: Function) -> set[Value]:
    """The loaded pointers that the function steps and stores back, as in `*s->next++`."""
    cursors: set[Value] = set()
    for store in function.instructions():
        if type(store) is Store and type(step := store.operands[1]) is GetElementPointer:
            loaded = step.base
            if type(loaded) is Load and _same_address(loaded.pointer, store.pointer):
                cursors.add(loaded)
    return cursors


def _same_address(first: Value, second: Value) -> bool:
    if isinstance(first, GetElementPointer) and isinstance(second, GetElementPointer):
        return first.operands == second.operands and first.source is second.source
    return first is second


def is_indexed(pointer: Value, cursors: set[Value]) -> bool:
    """Whether the offset from the pointer that the address starts from is not a compile-time constant."""
    if any(step.strides for step in steps_to(pointer)):
        return True
    pointer = root_of(pointer)
    if not isinstance(pointer, Phi | Select):
        return pointer in cursors
    web: list[Value] = [pointer]
    for merge in web:
        for arm in merge.operands if isinstance(merge, Phi | Select) and len(web) < MAX_WEB else ():
            if isinstance(arm, GetElementPointer) and (arm.strides or not typed_size(arm)):
                return True
            if isinstance(arm, Phi | Select) and arm not in web:
                web.append(arm)
    return False
