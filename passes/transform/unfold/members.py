"""Spells out the addresses inside global variables.

Clang drops each step that adds nothing to a constant address, so `&user`, `user.name` and `&user.name[0]` are one
value. Which was meant follows from the type that the address is used with, or else from the notes on the source.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from passes.analysis.constants import is_plain_data
from passes.analysis.source_types import innermost
from passes.analysis.type_map import TypeMap
from passes.ir.instructions import Compare, GetElementPointer, Instruction, MemoryAccess, Phi
from passes.ir.module import Block, Function, Module
from passes.ir.notes import NO_NOTES, Mention
from passes.ir.reader.constants import element_pointer
from passes.ir.types import ArrayType, StructType, Type
from passes.ir.values import Aggregate, Constant, ConstantInt, GlobalOffset, GlobalVariable, Value
from passes.models.library import Library
from passes.transform.unfold.parts import Part
from passes.transform.unfold.uses import takes_for_string


class _Meaning(NamedTuple):
    part: Part
    decays: bool = False
    """It is an array that stands for its first element."""
    tentative: bool = False


class Members:
    def __init__(self, module: Module, library: Library, types: TypeMap) -> None:
        self._module = module
        self._library = library
        self._types = types
        self._parts: dict[Value, Part] = {}
        """What each constant address points at, before its use is known."""
        self._folded: dict[Value, tuple[Value, Part]] = {}
        """For an address that an optimiser has turned into a count of bytes: the variable and all of it."""
        for variable in module.variables.values():
            whole = self._whole(variable)
            if whole.type.size == variable.content_type.size:
                variable.content_type = whole.type
            if _has_inner_bounds(whole.type):
                self._parts[variable] = whole
        for variable in module.variables.values():
            variable.initializer = variable.initializer and self._held_to_members(variable.initializer)

    def unfold(self, function: Function) -> None:
        parts = self._parts
        before_jump: dict[Block, list[Instruction]] = defaultdict(list)
        for block in function.blocks:
            instructions: list[Instruction] = []
            for user in block.instructions:
                for position, operand in enumerate(user.operands):
                    if operand in parts and (steps := self._steps(user, position)):
                        user.operands[position] = steps[-1]
                        home = user.sources[position] if isinstance(user, Phi) else block
                        for step in steps:
                            step.block, step.location = home, user.location
                        (before_jump[home] if isinstance(user, Phi) else instructions).extend(steps)
                instructions.append(user)
            block.instructions = instructions
        for block, added in before_jump.items():
            block.instructions[-1:-1] = added

    def _whole(self, variable: GlobalVariable) -> Part:
        """An initialiser that leaves something out, or sets a union, gives its variable a type of its own."""
        declared, type = self._module.debug.variable(variable), variable.content_type
        source = declared and declared.child("type")
        if _is_unnamed(type):
            used = self._used_as.get(variable, {})
            by_use = next((each for each in used if each.size == type.size), None)
            found = self._types.ir_type(source, used) if source else by_use
            type = found if found and found.size <= type.size else type
        return Part(declared.text("name") if declared else variable.name, type, innermost(source))

    def _held_to_members(self, constant: Constant) -> Constant:
        """With the bounds of the array that each address in it is meant to stay in."""
        if isinstance(constant, Aggregate) and not is_plain_data(constant):
            constant.elements = list(map(self._held_to_members, constant.elements))
        base, offset = (
            (constant.base, constant.offset) if isinstance(constant, GlobalOffset) else (constant, 0)
        )
        if not isinstance(base, GlobalVariable) or base not in self._parts:
            return constant
        part = self._parts[base].at(offset, self._types)
        everywhere = (
            each.mentions.get(self._parts[base].variable, ()) for each in self._module.debug.all_notes
        )
        mentions = [each for own in everywhere for each in own if not each.first_line]
        named = part and _largest_named(part.with_same_address(self._types), mentions)
        if not named or not (room := named[0].room(decays=not named[1].takes_address)):
            return constant
        held = GlobalOffset(constant.type, base, offset)
        held.room = room
        return held

    @cached_property
    def _used_as(self) -> dict[Value, dict[Type, None]]:
        types: dict[Value, dict[Type, None]] = defaultdict(dict)
        for function in self._module.definitions():
            for step in function.instructions():
                if type(step) is GetElementPointer:
                    root = step.base.base if type(step.base) is GetElementPointer else step.base
                    if type(root) is GlobalVariable:
                        types[root][step.source] = None
        return types

    def _steps(self, user: Instruction, position: int) -> list[GetElementPointer]:
        """Those that lead from the operand to what its user means by it."""
        address = user.operands[position]
        part = self._parts[address]
        meant, decays, tentative = (
            _Meaning(part) if type(user) is Compare else self._meant(user, position, part)
        )
        if isinstance(user, GetElementPointer):
            self._follow(user, meant)
        address, start = self._folded.get(address, (address, part))
        way = meant.way_from(start)
        indices = [(each.outer.type, each.index) for each in way if each.outer and each.index is not None]
        if decays:
            indices.append((meant.type, 0))
        steps = list(self._walk(address, indices))
        if decays:
            steps[-1].in_row, steps[-1].tentative = _is_first_row(meant), tentative
        return steps

    def _meant(self, user: Instruction, position: int, part: Part) -> _Meaning:
        parts = part.with_same_address(self._types)
        certain = [each for each in parts if all(step.index is not None for step in each.way_from(part))]
        wanted = _wanted(user) if position == 0 else None
        typed = next((each for each in certain if each.type is wanted), None)
        is_sum = isinstance(user, GetElementPointer) and not isinstance(wanted, ArrayType | StructType)
        if typed and not is_sum:
            return _Meaning(typed)
        meant, mention = self._named(user, parts) or (typed or part, None)
        if takes_for_string(user, position, self._library):
            texts = (each for each in (meant, *certain) if isinstance(each.type, ArrayType) and each.outer)
            if text := next((each for each in texts if not _has_inner_bounds(each.type)), None):
                # Notes that do not name it may mean `(char *)&record`.
                is_noted = self._module.debug.notes(user.block.function) is not NO_NOTES
                return _Meaning(
                    text, True, is_noted and text is not meant and text not in meant.way_from(part)
                )
        if mention and (passed := [each for each in meant.way_from(part) if each.type is wanted]):
            return _Meaning(passed[0])
        if mention:
            decays = bool(meant.outer) and isinstance(meant.type, ArrayType) and not mention.takes_address
            return _Meaning(
                meant, decays, _is_first_row(meant)
            )  # `grid[0]` is also used for all of the grid.
        is_member = part.outer is not None and isinstance(part.outer.type, StructType)
        return _Meaning(meant, is_member and isinstance(part.type, ArrayType) and wanted is None)

    def _named(self, user: Instruction, parts: list[Part]) -> tuple[Part, Mention] | None:
        """The largest of the parts that the user's statement names."""
        debug = self._module.debug
        mentions = debug.notes(user.block.function).mentions.get(parts[0].variable)
        if not mentions:
            return None
        line = debug.location(_located(user)).line
        return _largest_named(
            parts, [each for each in mentions if 0 < each.first_line <= line <= each.last_line]
        )

    def _follow(self, step: GetElementPointer, base: Part) -> None:
        """Remember where a step by constants leads."""
        indices = [each.signed for each in step.operands[1:] if isinstance(each, ConstantInt)]
        if step.strides or not indices:
            return
        if step.source is base.type and not indices[0]:
            for index in indices[1:]:
                if not isinstance(base.type, ArrayType | StructType):
                    return
                base = base.inner(index, self._types)
            self._parts[step] = base
        elif base.outer is None and (part := base.at(step.offset, self._types)):
            # Clang does the same to a constant pointer. Otherwise it is the source that counts bytes.
            if self._module.optimized or self._named(step, part.with_same_address(self._types)):
                self._parts[step], self._folded[step] = part, (step.base, base)
        elif step.source is base.type and len(indices) == 1 and base.outer:
            self._parts[step] = base

    def _walk(self, address: Value, indices: list[tuple[Type, int]]) -> Iterator[GetElementPointer]:
        layout = self._module.layout
        for outer, index in indices:
            width = layout.integer(32) if isinstance(outer, StructType) else layout.address
            operands = [address, layout.constant(width, 0), layout.constant(width, index)]
            step = element_pointer(address.type, outer, operands)
            assert step is not None
            yield (address := step)


def _largest_named(parts: list[Part], mentions: list[Mention]) -> tuple[Part, Mention] | None:
    mentions = sorted(mentions, key=lambda each: not each.takes_address)
    return next(((part, each) for part in parts for each in mentions if part.is_named_by(each)), None)


def _is_first_row(part: Part) -> bool:
    return part.index == 0 and part.outer is not None and isinstance(part.outer.type, ArrayType)


def _wanted(user: Instruction) -> Type | None:
    """What the instruction takes its first operand to point at. Arithmetic on bytes takes it for anything."""
    if isinstance(user, GetElementPointer):
        return user.source if user.source.size > 1 or len(user.operands) > 2 else None
    return user.accessed if isinstance(user, MemoryAccess) else None


def _located(user: Instruction) -> Instruction:
    """A phi has no place in the source; the next instruction that has one is in its statement."""
    if user.location >= 0 and not isinstance(user, Phi):
        return user
    rest = user.block.instructions[user.block.instructions.index(user) + 1 :]
    return next((each for each in rest if each.location >= 0), user)


def _is_unnamed(type: Type) -> bool:
    while isinstance(type, ArrayType):
        type = type.element
    return isinstance(type, StructType) and type.name is None


def _has_inner_bounds(type: Type) -> bool:
    return isinstance(type.element if isinstance(type, ArrayType) else type, StructType) or (
        isinstance(type, ArrayType) and isinstance(type.element, ArrayType)
    )
