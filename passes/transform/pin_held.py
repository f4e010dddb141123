"""The part of `pin` for calls that find a buffer or a length in memory, as `readv` and `accept` do.

It loads those values just before the call, so that their checks are like any other.
"""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.effects import constant_length
from passes.analysis.markers import Site
from passes.ir.instructions import Call, GetElementPointer, Instruction, Load
from passes.ir.layout import DataLayout
from passes.ir.types import Type
from passes.ir.values import Value, Zero
from passes.models.model import (
    Buffer,
    Expression,
    Filling,
    Held,
    Model,
    Number,
    Operation,
    Operator,
    SizeOf,
    StringLength,
)

MAX_VECTORS = 8
"""Checked one by one where their number is a constant."""
USUAL_VECTORS = 2
"""Checked one by one where it is not. One more check, which holds only if there are no more, stands for the rest."""
_WORD = SizeOf("pointer")


class HeldValues:
    def __init__(self, call: Call, model: Model, layout: DataLayout) -> None:
        self._call = call
        self._model = model
        self._layout = layout
        self._loads: dict[tuple[int, tuple[int, ...], Type], Load] = {}
        self._new: list[Instruction] = []

    def buffers(self) -> Iterator[tuple[Value, Site]]:
        for buffer in self._model.buffers:
            if isinstance(self._call.arguments[buffer.position], Zero):
                continue
            if buffer.filling is Filling.VECTORS:
                yield from self._vectors(buffer)
            else:
                yield self._access(buffer, buffer.path, self._length(buffer))

    def operands(self, pointer: Value, site: Site) -> list[Value]:
        """Of the site's check. After the arguments comes a loaded pointer, whose string the length may name."""
        site.held = tuple(dict.fromkeys(_held_in(site.length)))
        loaded = [pointer] if isinstance(pointer, Instruction) and pointer.for_check else []
        lengths = [self._load(each.position, each.path, self._type_of(each)) for each in site.held]
        return [pointer, *self._call.arguments, *loaded, *lengths]

    def take_instructions(self) -> list[Instruction]:
        """Those that were made since the last time. They go before the next check."""
        made, self._new = self._new, []
        return made

    def _length(self, buffer: Buffer) -> Expression:
        if buffer.filling is Filling.BYTES:
            assert buffer.length is not None
            return buffer.length
        wide = buffer.filling is Filling.WIDE_STRING
        length = Operation(Operator.ADD, StringLength(len(self._call.arguments), wide), Number(1))
        length = Operation(Operator.MUL, length, SizeOf("wchar_t")) if wide else length
        return length if buffer.length is None else Operation(Operator.MIN, length, buffer.length)

    def _vectors(self, buffer: Buffer) -> Iterator[tuple[Value, Site]]:
        count, everything = buffer.length, Number(1 << 8 * self._layout.pointer.size)
        assert count is not None
        fixed = constant_length(count, self._call.arguments)
        listed = USUAL_VECTORS if fixed is None else min(fixed, MAX_VECTORS)

        def if_present(number: int) -> Expression:
            return Operation(Operator.MUL, Operation(Operator.SUB, count, Number(number)), everything)

        for number in range(listed):
            length: Expression = Held(buffer.position, (*buffer.path, 2 * number + 1), _WORD)
            length = Operation(Operator.MIN, if_present(number), length) if fixed is None else length
            yield self._access(buffer, (*buffer.path, 2 * number), length)
        if listed != fixed:
            any_other = self._load(buffer.position, (*buffer.path, 2 * listed), self._layout.pointer)
            any_other.volatile = True
            yield any_other, Site(self._call, buffer.writes, if_present(listed), self._model, at_most=True)

    def _access(self, buffer: Buffer, path: tuple[int, ...], length: Expression) -> tuple[Value, Site]:
        pointer = self._load(buffer.position, path, self._layout.pointer)
        return pointer, Site(self._call, buffer.writes, length, self._model)

    def _type_of(self, held: Held) -> Type:
        size = held.size.value if isinstance(held.size, Number) else held.size.on(self._layout)
        return self._layout.integer(8 * size)

    def _load(self, position: int, path: tuple[int, ...], type: Type) -> Load:
        if (position, path, type) not in self._loads:
            layout = self._layout
            holder = (
                self._load(position, path[:-1], layout.pointer)
                if path[1:]
                else self._call.arguments[position]
            )
            if offset := path[-1] * layout.pointer.size:
                operands = [holder, layout.constant(layout.address, path[-1])]
                holder = GetElementPointer(layout.pointer, layout.pointer, operands, offset, ())
                self._add(holder)
            self._loads[position, path, type] = Load(type, holder)
            self._add(self._loads[position, path, type])
        return self._loads[position, path, type]

    def _add(self, instruction: Instruction) -> None:
        instruction.block, instruction.location = self._call.block, self._call.location
        instruction.for_check = True
        self._new.append(instruction)


def _held_in(length: Expression | int | None) -> Iterator[Held]:
    if isinstance(length, Held):
        yield length
    elif isinstance(length, Operation):
        yield from _held_in(length.left)
        yield from _held_in(length.right)
