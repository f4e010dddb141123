"""The members and globals in which the program keeps an argument, an option or an environment variable as it came.

case 'o': options.output = optarg;
"""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.contracts.spans import Behind, Holder, holder_at
from passes.analysis.graph import reachable
from passes.analysis.naming import function_name
from passes.ir.instructions import Call, Compare, GetElementPointer, Load, Phi, Select, Store, without_casts
from passes.ir.module import Function, Module
from passes.ir.types import PointerType
from passes.ir.values import Argument, GlobalVariable, Value

OPTION = "optarg"
_COPIES = ("strdup", "xstrdup")


def outside_strings(module: Module) -> frozenset[Holder]:
    """Without those whose length is tested, there or anywhere else."""
    found: set[Holder] = set()
    measured: set[Holder | None] = set()
    for function in module.definitions():
        texts = [*_measured(function)]
        measured.update(holder_at(each.pointer, each.type) for each in texts if isinstance(each, Load))
        stores = (
            x for x in function.instructions() if type(x) is Store and isinstance(x.accessed, PointerType)
        )
        for store in stores if not any(map(_is_from_outside, texts)) else ():
            holder = holder_at(store.pointer, store.accessed)
            if holder and not isinstance(holder, Behind) and _is_from_outside(store.value):
                found.add(holder)
    return frozenset(found - measured)


def _measured(function: Function) -> Iterator[Value]:
    for test in function.instructions():
        for side in map(without_casts, test.operands) if type(test) is Compare else ():
            if type(side) is Call and function_name(side) == "strlen":
                yield side.arguments[0]


def _is_from_outside(pointer: Value) -> bool:
    for each in reachable([pointer], _sources):
        if type(each) is Call and function_name(each).endswith("getenv"):
            return True
        if type(each) is Load and any(map(_holds_arguments, reachable([each.pointer], _sources))):
            return True
    return False


def _holds_arguments(value: Value) -> bool:
    if isinstance(value, GlobalVariable):
        return value.name == OPTION and not value.initializer
    return isinstance(value, Argument) and value.function.name == "main" and value.index == 1


def _sources(value: Value) -> list[Value]:
    if type(value) is Call:
        return value.arguments[:1] if function_name(value) in _COPIES else []
    if isinstance(value, GetElementPointer):
        return [value.base]
    return value.operands if isinstance(value, Phi | Select) else []
