"""Marks the rows that no type in the IR shows: `(*row)[x]`, a row that holds a string, and those of a VLA."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from passes.analysis.addresses import element_type, selected_member
from passes.analysis.naming import Names
from passes.analysis.source_types import element_of, members_of, pointee_of
from passes.ir.instructions import Alloca, Binary, BinaryOp, Call, GetElementPointer, Instruction, Store
from passes.ir.layout import DataLayout
from passes.ir.module import Function, Module
from passes.ir.types import ArrayType
from passes.ir.values import Constant, ConstantInt, Value
from passes.models.library import Library
from passes.transform.unfold.uses import takes_for_string


class Rows:
    def __init__(self, module: Module, library: Library) -> None:
        self._module = module
        self._library = library
        self._names = Names(module)

    def mark(self, function: Function) -> None:
        if self._module.optimized:
            return
        lengths = dict(_variable_rows(function))
        for block in function.blocks:
            instructions: list[Instruction] = []
            for user in block.instructions:
                if type(user) is GetElementPointer and _indexes(user):
                    user.in_row = self._is_pointer_to_row(user.base, user)
                    if user.base in lengths and lengths.get(user) is not lengths[user.base]:
                        instructions.append(_measured(user, 0, lengths))
                if type(user) is Call or type(user) is Store:
                    instructions += self._handed_on(user, lengths)
                instructions.append(user)
            block.instructions = instructions

    def _handed_on(self, user: Call | Store, lengths: dict[Value, Value]) -> Iterator[Instruction]:
        """Holds a row, or an array whose address is taken, to its bounds; firmly only if it is used as a string."""
        for position, step in enumerate(user.operands[1:], 1):
            if type(step) is not GetElementPointer:
                continue
            is_string = takes_for_string(user, position, self._library)
            if is_string and self._is_row(step.base, step):
                step.in_row = True
            if step in lengths and (is_string or not _is_first_row(step)):
                made = _measured(user, position, lengths)
            elif self._is_range(user, step):
                made = _decayed(user, position, self._module.layout)
            else:
                continue
            made.tentative = not is_string
            yield made

    def _is_range(self, user: Instruction, step: GetElementPointer) -> bool:
        """Whether it is `&record.array`, given to a library function."""
        is_array = selected_member(step) and isinstance(element_type(step), ArrayType)
        return bool(is_array and isinstance(user, Call) and self._library.lookup(user))

    def _is_row(self, base: Value, step: GetElementPointer) -> bool:
        if isinstance(base, GetElementPointer):
            return element_type(base) is step.source and not selected_member(base) and _selects(step)
        return self._is_pointer_to_row(base, step)

    def _is_pointer_to_row(self, base: Value, step: GetElementPointer) -> bool:
        """The other thing that looks like this is an array in a union, to which no step leads."""
        if not _selects(step) or isinstance(base, GetElementPointer | Alloca | Constant):
            return False
        described = step.block.function.subprogram >= 0
        return described and (
            step.source.size not in self._in_unions
            or element_of(pointee_of(self._names.type_of(base))) is not None
        )

    @cached_property
    def _in_unions(self) -> set[int]:
        members = (each for union in self._module.debug.tagged("union_type") for each in members_of(union))
        return {each.number("size") // 8 for each in members if element_of(each.child("baseType"))}


def _selects(step: GetElementPointer) -> bool:
    return isinstance(step.source, ArrayType) and len(step.operands) == 3


def _indexes(step: GetElementPointer) -> bool:
    """A step by zero may be to the start of all the rows."""
    return bool(step.strides or step.offset)


def _variable_rows(function: Function) -> Iterator[tuple[Value, Value]]:
    """The steps to a row of a variable-length array, each with the number of its elements.

    Clang multiplies the index by a length that it worked out earlier, or by a product of such that cannot wrap.
    In a product that the source spells, the right side is the last thing to be worked out.
    """
    for block in function.blocks:
        each = block.instructions
        for before, product, step in zip([None, *each], each, each[1:], strict=False):
            if type(step) is not GetElementPointer or step.operands[1:] != [product]:
                continue
            if type(product) is Binary and product.op is BinaryOp.MUL and product.location == step.location:
                length = product.operands[1]
                earlier = length is not before or (type(length) is Binary and length.no_unsigned_wrap)
                # `y * n++` has a store in between, of a value that is made from the right side.
                varies = not isinstance(product.operands[0], ConstantInt)
                updates = varies and type(before) is Store and _feeds(length, before)
                if earlier and not isinstance(length, ConstantInt) and not updates:
                    yield step, length


def _feeds(value: Value, store: Instruction) -> bool:
    stored = store.operands[1]
    return stored is value or (isinstance(stored, Binary) and value in stored.operands)


def _measured(user: Instruction, position: int, lengths: dict[Value, Value]) -> GetElementPointer:
    row = user.operands[position]
    assert isinstance(row, GetElementPointer)
    step = user.operands[position] = GetElementPointer(row.type, row.source, [row, lengths[row]], 0, ())
    step.measures_row, step.block, step.location = True, user.block, row.location
    return step


def _is_first_row(step: GetElementPointer) -> bool:
    product = step.operands[1]
    index = product.operands[0] if isinstance(product, Binary) else None
    return isinstance(index, ConstantInt) and not index.unsigned


def _decayed(user: Instruction, position: int, layout: DataLayout) -> GetElementPointer:
    array, zero = user.operands[position], layout.constant(layout.address, 0)
    assert isinstance(array, GetElementPointer)
    step = user.operands[position] = GetElementPointer(
        array.type, element_type(array), [array, zero, zero], 0, ()
    )
    step.block, step.location = user.block, user.location
    return step
