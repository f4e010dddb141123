"""The functions, structs and globals of a module by their names in the source, each with the holders in it.

Models name holders this way, and `boundscheck contracts` prints them so. What has no name goes by its place: `#2`.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from passes.analysis.contracts.labels import Label, struct_name
from passes.analysis.contracts.spans import Behind, Holder, Member, held_type, home_of
from passes.analysis.source_types import members_of, pointee_of
from passes.analysis.type_map import TypeMap
from passes.ir.debug import Node
from passes.ir.instructions import Alloca, Store
from passes.ir.module import Function, Module
from passes.ir.source import Location
from passes.ir.types import IntType, PointerType, StructType
from passes.ir.values import GlobalVariable, Value
from passes.models.contracts import Owner
from passes.models.spellings import source_name


@dataclass(frozen=True)
class Home:
    owner: Owner
    name: str
    value: Function | StructType | None
    """None for globals."""
    file: PurePath | None = None
    """Of globals, which have one home for each file that defines some."""


class Homes:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._types = TypeMap(module)
        self._parameters: dict[Function, dict[Value, Node | None]] = {}

    def named(self, owner: Owner, name: str) -> list[Home]:
        """Static functions, and the structs of different files, may have namesakes."""
        return self._by_name.get((owner, name), [])

    def of(self, holder: Holder) -> Home:
        if isinstance(holder, GlobalVariable):
            return Home(Owner.GLOBALS, "", None, _path(self.declaration(holder)))
        value = home_of(holder)
        assert value is not None
        return _home(value)

    def holders(self, home: Home) -> dict[str, Holder]:
        held = (each for each in self._in(home) if isinstance(held_type(each), IntType | PointerType))
        return {self.name(each): each for each in held}

    def name(self, holder: Holder) -> str:
        if isinstance(holder, GlobalVariable):
            return source_name(holder.name)
        if isinstance(holder, Behind):
            return f"*{self.name(holder.parameter)}"
        if isinstance(holder, Member):
            member = self._member(holder)
            return (member and member.text("name")) or f"#{holder.position + 1}"
        variable = self._variables(holder.function).get(holder)
        return (variable and variable.text("name")) or f"#{holder.index + 1}"

    def element_size(self, pointer: Holder) -> int:
        """1 for `void`, and where there is no telling."""
        return Label("", self._type(pointer)).element_size or 1

    def place(self, home: Home) -> Location | None:
        debug = self._module.debug
        if isinstance(home.value, StructType):
            source = self._types.namesake(home.value)
            return debug.place(source) if source else None
        return debug.declaration(home.value) if home.value else None

    def file(self, home: Home) -> PurePath | None:
        return home.file or _path(self.place(home))

    def declaration(self, holder: Holder) -> Location | None:
        debug = self._module.debug
        if isinstance(holder, Member):
            member = self._member(holder)
            return debug.place(member) if member else None
        return debug.declaration(holder.parameter if isinstance(holder, Behind) else holder)

    def is_one_struct(self, struct: StructType) -> bool:
        """False if linking may have merged it with another that is laid out alike."""
        source = self._types.namesake(struct)
        return source is not None and struct in self._types.standing_for(source)

    def _type(self, holder: Holder) -> Node | None:
        if isinstance(holder, Behind):
            return pointee_of(self._type(holder.parameter))
        if isinstance(holder, Member):
            member = self._member(holder)
            return member and member.child("baseType")
        if isinstance(holder, GlobalVariable):
            variable = self._module.debug.variable(holder)
        else:
            variable = self._variables(holder.function).get(holder)
        return variable and variable.child("type")

    def _variables(self, function: Function) -> dict[Value, Node | None]:
        """Of its parameters, before `promote` or after it. The parts of a struct that is passed whole have none."""
        if function not in self._parameters:
            stores = (
                each for block in function.blocks[:1] for each in block.instructions if type(each) is Store
            )
            copies = {
                each.value: each.pointer for each in reversed([*stores]) if type(each.pointer) is Alloca
            }
            variables: dict[Value, Node | None] = {}
            for each in function.arguments:
                variable = self._module.debug.variable(each if each.variable >= 0 else copies.get(each, each))
                if variable and variable.number("arg") and not members_of(variable.child("type")):
                    variables[each] = variable
            self._parameters[function] = variables
        return self._parameters[function]

    def _member(self, member: Member) -> Node | None:
        wanted = 8 * member.offset, 8 * member.type.size
        members = members_of(self._types.namesake(member.owner))
        return next(
            (each for each in members if (each.number("offset"), each.number("size")) == wanted), None
        )

    def _in(self, home: Home) -> Iterator[Holder]:
        if isinstance(home.value, StructType):
            yield from (Member(home.value, position) for position in range(len(home.value.fields)))
        elif isinstance(home.value, Function):
            for parameter in home.value.arguments:
                yield parameter
                if isinstance(parameter.type, PointerType):
                    yield Behind(parameter, self._types.ir_type(pointee_of(self._type(parameter))))
        else:
            yield from self._globals[home]

    @cached_property
    def _globals(self) -> dict[Home, list[GlobalVariable]]:
        by_home = defaultdict(list)
        for variable in self._module.variables.values():
            if isinstance(variable.content_type, IntType | PointerType):
                by_home[self.of(variable)].append(variable)
        return by_home

    @cached_property
    def _by_name(self) -> dict[tuple[Owner, str], list[Home]]:
        structs = (each for each in self._module.layout.named_structs() if not each.is_union)
        homes = defaultdict(list)
        for home in (*map(_home, self._module.definitions()), *map(_home, structs), *self._globals):
            homes[home.owner, home.name].append(home)
        return homes


def _home(value: Function | StructType) -> Home:
    if isinstance(value, Function):
        return Home(Owner.FUNCTION, source_name(value.name), value)
    return Home(Owner.STRUCT, source_name(struct_name(value)), value)


def _path(place: Location | None) -> PurePath | None:
    return PurePath(os.path.normpath(PurePath(place.directory, place.file))) if place else None
