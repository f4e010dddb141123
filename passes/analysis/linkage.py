"""Which names of a module the code outside it may use."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.addresses import globals_in
from passes.analysis.graph import reachable
from passes.ir.module import Function, Module
from passes.ir.values import Constant, ConstantInt, Global, GlobalVariable
from passes.models.library import Library


def entry_points(module: Module) -> list[Function]:
    """The exported functions, but for those that `main` reaches in a whole program."""
    main = module.functions.get("main")
    roots: list[Global] = [main] if module.whole_program and main else []
    reached = reachable(roots, _named_by)
    return [each for each in module.definitions() if each.exported and (each is main or each not in reached)]


def open_variables(module: Module, library: Library) -> list[GlobalVariable]:
    """Those that unseen code may read or write by name. A function that nobody defines is such code."""
    closed = module.whole_program and all(
        function.blocks or function.name.startswith("llvm.") or library.for_function(function)
        for function in module.functions.values()
    )
    return [
        variable
        for variable in module.variables.values()
        if variable.initializer is None
        or variable.name.startswith("llvm.")
        or variable.replaceable
        or (variable.exported and variable.name in library.shared_variables)
        or (variable.exported and not closed)
    ]


def _named_by(symbol: Global) -> Iterator[Global]:
    if isinstance(symbol, GlobalVariable):
        yield from globals_in(symbol.initializer)
    for instruction in symbol.instructions() if isinstance(symbol, Function) else ():
        for operand in instruction.operands:
            if isinstance(operand, Global):
                yield operand
            elif isinstance(operand, Constant) and type(operand) is not ConstantInt:
                yield from globals_in(operand)
