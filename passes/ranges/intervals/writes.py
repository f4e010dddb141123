"""All the writes that may touch some bytes, where the alias oracle sees every one of them."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

from passes.analysis.alias.oracle import Span
from passes.analysis.cfg import control_flow
from passes.analysis.effects import constant_length
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.analysis.writers import ONWARD, Write
from passes.ir.instructions import Alloca, Call, Compare, Instruction, Store
from passes.ir.module import Function
from passes.ir.values import ConstantInt, Value

MAX_WRITES = 400
"""To one cell. Memory that so many places write is not summarised."""

_Index = dict[Hashable, dict[int, list[Write]]]


class WriteIndex:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._own: _Index = {}
        self._around: _Index = {}
        self._untraced: list[Write] = []
        self._users: dict[Function, dict[Value, list[Instruction]]] = {}

    def touching(self, span: Span) -> list[Write] | None:
        oracle = self._program.oracle
        footprint = oracle.footprint(span)
        if footprint.hidden:
            return None
        own, around = self._filed
        found: dict[Write, None] = {}
        for parts, index in ((footprint.own, own), (footprint.own, around), (footprint.around, own)):
            for place, mask in parts.items():
                for bytes_, writes in index.get(place, {}).items():
                    found |= dict.fromkeys(writes if mask & bytes_ else ())
        if len(found) + len(self._untraced) > MAX_WRITES:
            return None
        return [each for each in (*found, *self._untraced) if oracle.may_alias(each.span, span)]

    @cached_property
    def _filed(self) -> tuple[_Index, _Index]:
        program = self._program
        named = [
            Write(store, Span(store.pointer, field.type.store_size))
            for field in program.fields.names
            if not field.exposed
            for store in program.fields.stores(field)
        ]
        for write in (*named, *program.writers.unnamed):
            footprint = program.oracle.footprint(Span(write.span.pointer, write.span.length or ONWARD))
            if not footprint.listed:
                self._untraced.append(write)
            for index, parts in ((self._own, footprint.own), (self._around, footprint.around)):
                for place, mask in parts.items():
                    index.setdefault(place, {}).setdefault(mask, []).append(write)
        return self._own, self._around

    def is_filled_at_once(self, local: Alloca) -> bool:
        """Whether one write sets all of it before anything else uses its address, as an initialiser does."""
        function = local.block.function
        first, *others = self._users_in(function).get(local) or [local]
        if not isinstance(local.count, ConstantInt) or local.count.unsigned != 1:
            return False
        dominates = control_flow(function).dominates
        return self._bytes_set(first, local) == local.allocated.size and all(
            dominates(first.block, each.block) for each in others
        )

    def _bytes_set(self, writer: Instruction, local: Alloca) -> int | None:
        if isinstance(writer, Store):
            return writer.accessed.store_size if writer.pointer is local else None
        model = self._program.library.lookup(writer) if isinstance(writer, Call) else None
        transfer = model and (model.fills or model.copies)
        if not transfer or not isinstance(writer, Call) or transfer.target < 0:
            return None
        is_target = writer.arguments[transfer.target] is local
        return constant_length(transfer.length, writer.arguments) if is_target else None

    def _users_in(self, function: Function) -> dict[Value, list[Instruction]]:
        if function not in self._users:
            users = self._users[function] = {}
            for block in control_flow(function).order:
                for each in block.instructions:
                    for operand in each.operands if type(each) not in (Check, Compare) else ():
                        if type(operand) is Alloca:
                            users.setdefault(operand, []).append(each)
        return self._users[function]
