"""Where each pointer's value comes from: through joins, calls, returns and memory.

It still gives an answer where the alias oracle has merged all into one, since it follows a field by its name
and sends what travels by other ways through a few pools. So it serves `assumed` verdicts, and never a `safe` one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from passes.analysis.addresses import globals_in, is_absolute, root_of
from passes.analysis.alias.oracle import AliasOracle
from passes.analysis.allocations import arms_of, gives_fresh_block, returned_values
from passes.analysis.calls import CallGraph
from passes.analysis.constants import constant_at, pointers_in
from passes.analysis.field_names import Field, FieldNames
from passes.analysis.graph import components
from passes.ir.instructions import (
    Alloca,
    AtomicUpdate,
    Call,
    Cast,
    CastOp,
    ExtractValue,
    GetElementPointer,
    InsertValue,
    Load,
    Opaque,
    Phi,
    Select,
    Store,
)
from passes.ir.module import Function, Module
from passes.ir.types import PointerType, StructType
from passes.ir.values import Aggregate, Argument, GlobalOffset, OpaqueConstant, Undefined, Value
from passes.models.library import Library


class Pool(Enum):
    VARIADIC = auto()
    """Passed through `...` to a function of the program."""
    INTEGERS = auto()
    UNNAMED = auto()
    """Stored in memory that has no name and that the oracle does not see whole."""


Vertex = Value | Field | Pool | tuple[Value, ...]


class Inflow(NamedTuple):
    sources: Sequence[Vertex]
    outside: bool = False
    """Unseen code may supply the value too."""
    lost: bool = False
    """It may be none of the sources, but something made from them."""


class Flow:
    def __init__(
        self, module: Module, oracle: AliasOracle, library: Library, calls: CallGraph, names: FieldNames
    ) -> None:
        self._module = module
        self._oracle = oracle
        self._library = library
        self._calls = calls
        self._names = names
        self._sources: dict[Vertex, Sequence[Vertex]] = {}
        self._root_bits: dict[Vertex, int] = {}
        self.roots = Gathering(self._root, self.sources).of
        """The allocations and unseen objects that a pointer may point into, one bit each."""

    def given(self, parameter: Argument) -> Inflow:
        function = parameter.function
        calls = [*self._calls.callers[function], *self._calls.possible_callers(function)]
        given = [self._given(call, parameter) for call in calls]
        sources = [
            value
            for call, one in zip(calls, given, strict=True)
            for value in (call.arguments if one is None else [one])
        ]
        return Inflow(list(dict.fromkeys(sources)), self._oracle.has_unseen_callers(function), None in given)

    def _given(self, call: Call, parameter: Argument) -> Value | None:
        model, position = self._library.lookup(call), parameter.index
        if model and model.callback:
            source = (*model.callback.arguments[position:], None)[0]
            return None if source is None or source == model.callback.array else call.arguments[source]
        direct = isinstance(call.callee, Function) or not any(
            map(self._calls_back, self._oracle.targets(call).functions)
        )
        return call.arguments[position] if direct and position < len(call.arguments) else None

    def _calls_back(self, function: Function) -> bool:
        model = self._library.for_function(function)
        return model is not None and model.callback is not None

    def callees(self, call: Call) -> list[Function]:
        """All that the call may run, apart from functions that only unseen code knows."""
        return [*self._oracle.targets(call).functions, *self._calls.possible_callees(call)]

    def returned(self, call: Call) -> Inflow:
        """Of a call without a model."""
        targets = self._oracle.targets(call)
        callees = self.callees(call)
        is_own_code = call.callee.name.startswith("llvm.") or self._calls.is_assembly(call)
        passes_on = is_own_code and any(isinstance(each.type, PointerType) for each in call.arguments)
        return Inflow(
            [tuple(returned_values(each)) for each in callees],
            targets.outside or any(not each.blocks or each.replaceable for each in callees),
            passes_on or any(map(self._library.for_function, callees)),
        )

    def is_unseen_result(self, value: Value) -> bool:
        return isinstance(value, Call) and not self._library.lookup(value) and self.returned(value).outside

    def put_in(self, field: Field) -> Inflow:
        """By the stores that name the field, and by initialisers."""
        places = self._names.initial_places(field.owner)
        initial = [
            constant_at(variable, start + field.offset, field.type, self._module.layout)
            for variable, start in places or ()
        ]
        stored = [value for each in self._names.accesses(field) for value in each.operands[1:]]
        values = [each for each in (*stored, *initial) if each is not None]
        return Inflow(list(dict.fromkeys(values)), True, places is None or None in initial)

    def reads_an_argument(self, load: Load) -> bool:
        """Whether it may fetch a string of the command line or the environment that `main` is given."""
        main = self._module.functions.get("main")
        lists = main.arguments[1:] if main and isinstance(load.type, PointerType) else []
        return any(self.roots(each) & self.roots(load.pointer) for each in lists)

    def reads_variadic(self, load: Load) -> bool:
        """Whether it is clang's expansion of `va_arg`."""
        return bool(self._lists) and bool(self._in_argument_area(load.pointer))

    def sources(self, vertex: Vertex) -> Sequence[Vertex]:
        """All that the value may be, or be made from."""
        if vertex not in self._sources:
            self._sources[vertex] = self._find_sources(vertex)
        return self._sources[vertex]

    def _find_sources(self, vertex: Vertex) -> Sequence[Vertex]:
        match vertex:
            case GetElementPointer() | GlobalOffset():
                return [vertex.base]
            case Load() | AtomicUpdate():
                return self._loaded(vertex) if isinstance(vertex, Load) else [Pool.UNNAMED]
            case Phi() | Select():
                return arms_of(vertex)
            case Argument():
                return self.given(vertex).sources
            case Call():
                return self._result(vertex)
            case Cast(op=CastOp.INT_TO_PTR):
                return [] if is_absolute(vertex) else [Pool.INTEGERS]
            case Opaque(touches_memory=True):
                return [Pool.VARIADIC]
            case Cast() | ExtractValue() | InsertValue() | Opaque():
                return vertex.operands
            case OpaqueConstant() | Aggregate():
                return list(globals_in(vertex))
            case Field():
                return self.put_in(vertex).sources
            case Pool():
                return self._pools[vertex]
        return vertex if isinstance(vertex, tuple) else ()

    def _loaded(self, load: Load) -> Sequence[Vertex]:
        if not isinstance(load.type, PointerType):
            return [Pool.UNNAMED] if isinstance(load.type, StructType) else []
        held = self._oracle.held(load)
        if held.is_complete:
            return [held.values]
        if field := self._names.at(load.pointer):
            return [field]
        if self.reads_variadic(load):
            return [Pool.VARIADIC]
        return [held.values, Pool.UNNAMED]

    def _result(self, call: Call) -> Sequence[Vertex]:
        if model := self._library.lookup(call):
            return [] if model.allocates is not None and model.frees is None else call.arguments
        if gives_fresh_block(call, self._library):
            return []
        inflow = self.returned(call)
        return [*inflow.sources, *(call.arguments if inflow.lost else ())]

    def _root(self, vertex: Vertex) -> int:
        if isinstance(vertex, Argument):
            is_root = self._oracle.has_unseen_callers(vertex.function)
        elif isinstance(vertex, Call):
            callee = vertex.callee
            is_root = (
                not isinstance(callee, Function)
                or not callee.blocks
                or gives_fresh_block(vertex, self._library)
            )
        else:
            is_root = isinstance(vertex, Alloca | Field) or vertex in self._variables
        if not is_root:
            return 0
        return 1 << self._root_bits.setdefault(vertex, len(self._root_bits))

    @cached_property
    def _variables(self) -> set[Vertex]:
        return {each for each in self._module.variables.values() if not each.name.startswith(".str")}

    @cached_property
    def _lists(self) -> set[object]:
        """Each `va_list` that the program starts, and its type where that is a struct."""
        started = [
            root_of(call.arguments[0]) for call in self._calls.of_declared("llvm.va_start", "llvm.va_copy")
        ]
        types = (each.allocated for each in started if isinstance(each, Alloca))
        owners = (field.owner for each in types for field in self._names.within(each))
        return {*started, *owners}

    @cached_property
    def _in_argument_area(self) -> Callable[[Vertex], int]:
        def starts_there(vertex: Vertex) -> int:
            address = vertex.pointer if isinstance(vertex, Load) else None
            owner = address.source if isinstance(address, GetElementPointer) else None
            return address is not None and (root_of(address) in self._lists or owner in self._lists)

        def sources(vertex: Vertex) -> Sequence[Vertex]:
            if isinstance(vertex, Call) and vertex.callee.name.startswith("llvm.ptrmask"):
                return vertex.arguments
            return () if isinstance(vertex, Load | Call) else self.sources(vertex)

        return Gathering(starts_there, lambda each: () if isinstance(each, Pool) else sources(each)).of

    @cached_property
    def _pools(self) -> dict[Pool, list[Vertex]]:
        pools: dict[Pool, dict[Vertex, None]] = {pool: {} for pool in Pool}
        for pool, value in self._pooled():
            pools[pool][value] = None
        return {pool: list(values) for pool, values in pools.items()}

    def _pooled(self) -> Iterator[tuple[Pool, Value]]:
        for function in self._module.definitions():
            for call in (*self._calls.callers[function], *self._calls.possible_callers(function)):
                yield from ((Pool.VARIADIC, each) for each in call.arguments[len(function.arguments) :])
            for each in function.instructions():
                if type(each) is Cast and each.op is CastOp.PTR_TO_INT:
                    yield Pool.INTEGERS, each.operands[0]
                elif isinstance(each, Store | AtomicUpdate) and self._is_out_of_sight(each):
                    yield Pool.UNNAMED, each.operands[-1]
        for variable in self._module.variables.values():
            for _, part in pointers_in(variable.initializer) if variable.initializer else ():
                if not isinstance(part, Undefined | Function):
                    yield Pool.UNNAMED, part

    def _is_out_of_sight(self, store: Store | AtomicUpdate) -> bool:
        unnamed = isinstance(store.accessed, PointerType) and not self._names.at(store.pointer)
        return unnamed and not self._oracle.held(store).is_complete


class Gathering:
    """The union of `own` over a vertex and all that leads to it, worked out on demand."""

    def __init__(self, own: Callable[[Vertex], int], sources: Callable[[Vertex], Sequence[Vertex]]) -> None:
        self._own = own
        self._sources = sources
        self._gathered: dict[Vertex, int] = {}

    def of(self, vertex: Vertex) -> int:
        gathered = self._gathered
        if vertex not in gathered:
            for group in components(
                [vertex], lambda each: [x for x in self._sources(each) if x not in gathered]
            ):
                bits = 0
                for each in group:
                    bits |= self._own(each)
                    for source in self._sources(each):
                        bits |= gathered.get(source, 0)
                gathered.update(dict.fromkeys(group, bits))
        return gathered[vertex]
