"""The oracle of `--alias dsa`: unification that is sensitive to fields, arrays and calling contexts."""

from __future__ import annotations

from functools import cached_property

from passes.analysis.addresses import root_of
from passes.analysis.alias.bottom_up import build_graph
from passes.analysis.alias.masks import ALL
from passes.analysis.alias.nodes import region, resolve
from passes.analysis.alias.oracle import Footprint, Held, Sites, Span, Targets
from passes.analysis.alias.slots import Slots
from passes.analysis.alias.state import OUTSIDE_SITE, State
from passes.analysis.alias.top_down import Region, TopDown
from passes.analysis.alias.writes import Writes
from passes.analysis.allocations import returned_values
from passes.ir.instructions import Alloca, Call, Instruction, Load, MemoryAccess
from passes.ir.module import Function, Module
from passes.ir.types import IntType, OpaqueType, PointerType, Type
from passes.ir.values import Argument, GlobalOffset, GlobalVariable, Undefined, Value, Zero
from passes.models.library import Library


class DsaOracle:
    def __init__(
        self, module: Module, library: Library, strict_aliasing: bool, flow_sensitive: bool = True
    ) -> None:
        self.state = State(module, library, strict_aliasing)
        for variable in module.variables.values():
            self.state.cell(variable)
        self._entered = build_graph(self.state)
        self.top_down = TopDown(self.state, flow_sensitive)
        self._flow_sensitive = flow_sensitive
        self._writes = Writes(self.state, self.top_down, self._entered)
        self._footprints: dict[Region, Footprint] = {}
        self._named: dict[Value, tuple[Value, ...]] = {}
        self._regions: dict[Span, Region | None] = {}

    def _region(self, span: Span) -> Region | None:
        """None for a pointer that the analysis has not met."""
        if span not in self._regions:
            pointer, extra = (
                (span[0].base, span[0].offset) if isinstance(span[0], GlobalOffset) else (span[0], 0)
            )
            cell = self.state.cells.get(pointer)
            found = cell and region((cell[0], cell[1] + extra), span.length)
            self._regions[span] = found and (found[0], ALL if span.length is None else found[1])
        return self._regions[span]

    def may_alias(self, first: Span, second: Span, same_call: bool = False) -> bool:
        one, other = self._region(first), self._region(second)
        if one is None or other is None:
            return not any(isinstance(span.pointer, Zero | Undefined) for span in (first, second))
        named = self._named_sites(root_of(first.pointer)), self._named_sites(root_of(second.pointer))
        if all(named) and set(named[0]).isdisjoint(named[1]):
            return False
        if self.state.strict_aliasing and self._differ_in_type(first, second):
            return False
        if same_call and _home(first.pointer) in (None, _home(second.pointer) or _home(first.pointer)):
            return self.top_down.may_overlap_in_one_call(one, other)
        return self.top_down.may_overlap(one, other)

    def may_write(self, call: Call, span: Span, same_call: bool = False) -> bool:
        target = self._region(span)
        if target is None or call not in self.state.calls:
            return True
        effect = self._writes.of(call)
        if effect.shared & self._writes.shared_hitting(target):
            return True
        in_one_call = same_call and _home(span.pointer) in (None, call.block.function)
        overlap = self.top_down.may_overlap_in_one_call if in_one_call else self.top_down.may_overlap
        return any(overlap(written, target) for written in effect.private)

    def others_may_write(self, span: Span) -> bool:
        target = self._region(span)
        return target is None or bool(self._writes.by_others & self._writes.shared_hitting(target))

    def footprint(self, span: Span) -> Footprint:
        found = self._region(span)
        if found is None:
            is_null = isinstance(span.pointer, Zero | Undefined)
            return Footprint({}, {}, hidden=not is_null, listed=is_null)
        if found not in self._footprints:
            origins, outside = self.top_down.origins(found), self.state.graph.outside
            own, around = (
                {k: v for k, v in part.items() if k is not outside} for part in origins or ({}, {})
            )
            hidden = origins is None or outside in origins.own or outside in origins.around
            self._footprints[found] = Footprint(
                dict(own.items()), dict(around.items()), hidden, origins is not None
            )
        return self._footprints[found]

    def sites(self, pointer: Value) -> Sites:
        if named := self._named_sites(root_of(pointer)):
            return Sites(named, False)
        cell = self.state.cells.get(pointer)
        if cell is None:
            return Sites((), not isinstance(pointer, Zero | Undefined))
        bits = self.top_down.sites[resolve(cell)[0]]
        return Sites(tuple(self.state.allocations(bits)), bool(bits & OUTSIDE_SITE))

    def _named_sites(self, root: Value) -> tuple[Value, ...]:
        """Where the code names the object, or a callee returns named globals, unification has nothing to add."""
        if root not in self._named:
            self._named[root] = ()
            callee = root.callee if isinstance(root, Call) and self._flow_sensitive else None
            if isinstance(root, Function) or (
                self._flow_sensitive and (_is_own_variable(root) or self._allocates(root))
            ):
                self._named[root] = (root,)
            elif isinstance(callee, Function) and not callee.replaceable:
                returned = tuple(dict.fromkeys(map(root_of, returned_values(callee))))
                self._named[root] = returned if all(map(_is_own_variable, returned)) else ()
        return self._named[root]

    def _allocates(self, value: Value) -> bool:
        model = self.state.library.lookup(value) if isinstance(value, Call) else None
        return isinstance(value, Alloca) or (
            model is not None and model.allocates is not None and model.frees is None
        )

    def targets(self, call: Call) -> Targets:
        facts = self.state.calls[call]
        direct = isinstance(call.callee, Function) and not call.callee.blocks and len(facts.targets) == 1
        return Targets(tuple(facts.targets), facts.unknown and not direct)

    def has_unseen_callers(self, function: Function) -> bool:
        return function in self._entered

    def stored(self, load: Load) -> tuple[Value, ...] | None:
        held = self.held(load)
        return held.values if held.is_complete else None

    def held(self, access: MemoryAccess) -> Held:
        cell = self.state.cells.get(access.pointer)
        held = Held((), hidden=True, lost=False) if cell is None else self._slots.held(cell)
        return held._replace(hidden=True) if access.volatile else held

    @cached_property
    def _slots(self) -> Slots:
        return Slots(self.state)

    def _differ_in_type(self, first: Span, second: Span) -> bool:
        one, other = self._accessed_as.get(first.pointer), self._accessed_as.get(second.pointer)
        if one is None or other is None or one is other:
            return False
        return (first.length, second.length) == (one.store_size, other.store_size)

    @cached_property
    def _accessed_as(self) -> dict[Value, Type | None]:
        """The one scalar type, other than a character, that each pointer is accessed as."""
        types: dict[Value, Type | None] = {}
        for function in self.state.module.definitions():
            for access in function.instructions():
                if isinstance(access, MemoryAccess):
                    type = access.accessed
                    plain = isinstance(type, IntType | PointerType | OpaqueType) and type.size > 1
                    types[access.pointer] = (
                        type if plain and types.get(access.pointer, type) is type else None
                    )
        return types


def _is_own_variable(value: Value) -> bool:
    """A declaration may be another name for a definition."""
    return isinstance(value, GlobalVariable) and value.initializer is not None and not value.replaceable


def _home(value: Value) -> Function | None:
    if isinstance(value, Instruction):
        return value.block.function
    return value.function if isinstance(value, Argument) else None
