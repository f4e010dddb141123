"""Which names of a module the code outside it may use."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from passes.analysis.addresses import globals_in
from passes.analysis.effects import is_unhandled
from passes.analysis.graph import reachable
from passes.ir.instructions import Call
from passes.ir.module import Function, Module
from passes.ir.values import Constant, ConstantInt, Global, GlobalVariable, Value
from passes.models.library import Library

_CALLED_BY_LIBC = ("main", "malloc", "calloc", "realloc", "free", "memalign", "aligned_alloc")
"""By name, so also when the program brings an allocator of its own."""
_LOADERS = ("dlopen", "dlsym")


def entry_points(module: Module) -> list[Function]:
    """The exported functions, but for those that `main` reaches in a whole program; and those that assembly names."""
    main = module.functions.get("main")
    roots: list[Global] = [main] if module.whole_program and main else []
    reached = reachable(roots, _named_by)
    return [
        each
        for each in module.definitions()
        if each.named_by_assembly or (each.exported and (each.name in _CALLED_BY_LIBC or each not in reached))
    ]


def open_functions(module: Module, library: Library) -> list[Function]:
    """Those that unseen code may call by name: the entry points, and all exported ones if code is missing."""
    entries = entry_points(module)
    if not module.whole_program or not _lacks_own_code(module, library):
        return entries
    return list(dict.fromkeys([*entries, *(each for each in module.definitions() if each.exported)]))


def _lacks_own_code(module: Module, library: Library) -> bool:
    """A system's library was built without the program, and knows none of its names. A plug-in may."""
    listed = [notes.own_functions for notes in module.debug.all_notes]
    own = {name for names in listed for name in names or ()}
    is_told = bool(listed) and None not in listed
    return any(
        each.name in _LOADERS or ((each.name in own or not is_told) and not library.for_function(each))
        for each in module.functions.values()
        if not each.blocks and not each.name.startswith("llvm.")
    )


def open_variables(module: Module, library: Library) -> list[GlobalVariable]:
    """Those that unseen code may read or write by name. A function that nobody defines is such code."""
    if any(is_unhandled(each) for function in module.definitions() for each in function.instructions()):
        return list(module.variables.values())
    closed = module.whole_program and not calls_unseen_code(module, library)
    return [
        variable
        for variable in module.variables.values()
        if variable.initializer is None
        or variable.name.startswith("llvm.")
        or variable.replaceable
        or (variable.exported and variable.name in library.shared_variables)
        or variable.named_by_assembly
        or (variable.exported and not closed)
    ]


def calls_unseen_code(module: Module, library: Library) -> bool:
    """Whether some function has neither a model nor a body that the linker must keep."""
    return not all(
        (function.blocks and not function.replaceable)
        or function.name.startswith("llvm.")
        or library.for_function(function)
        for function in module.functions.values()
    )


def may_be_one(first: Value, second: Value) -> bool:
    """The linker gives further names to what lies in a section, such as `__start_` and the section's."""
    both = [each for each in (first, second) if isinstance(each, GlobalVariable)]
    return any(x.initializer is None and y.replaceable for x, y in permutations(both, 2))


def address_taken(module: Module) -> list[Function]:
    """The functions that are used as anything but the callee of a call."""
    named = [each for variable in module.variables.values() for each in globals_in(variable.initializer)]
    for function in module.definitions():
        for instruction in function.instructions():
            is_direct_call = type(instruction) is Call and type(instruction.operands[0]) is Function
            named += _globals_among(instruction.operands[is_direct_call:])
    return [each for each in dict.fromkeys(named) if isinstance(each, Function)]


def _named_by(symbol: Global) -> Iterator[Global]:
    if isinstance(symbol, GlobalVariable):
        yield from globals_in(symbol.initializer)
    for instruction in symbol.instructions() if isinstance(symbol, Function) else ():
        yield from _globals_among(instruction.operands)


def _globals_among(operands: list[Value]) -> Iterator[Global]:
    for operand in operands:
        if isinstance(operand, Global):
            yield operand
        elif isinstance(operand, Constant) and type(operand) is not ConstantInt:
            yield from globals_in(operand)
