"""What `simplify` learns from the whole module: variables that never change, functions that never return."""

from __future__ import annotations

from passes.analysis.addresses import globals_in, root_of
from passes.analysis.effects import printed_addresses, returns_by_assembly, written_spans
from passes.analysis.linkage import open_variables
from passes.analysis.markers import Check
from passes.ir.instructions import Call, Compare, GetElementPointer, Instruction, Load, Return
from passes.ir.module import Module
from passes.ir.values import Aggregate, GlobalOffset, OpaqueConstant, Value
from passes.models.library import Library


def infer_attributes(module: Module, library: Library) -> None:
    _freeze_variables(module, library)
    for function in module.functions.values():
        model = library.for_function(function)
        if model is not None:
            function.never_returns |= model.never_returns
        elif function.blocks and not function.replaceable and not returns_by_assembly(function):
            function.never_returns |= not any(type(block.terminator) is Return for block in function.blocks)


def _freeze_variables(module: Module, library: Library) -> None:
    changeable: set[Value] = set(open_variables(module, library))
    for variable in module.variables.values():
        changeable.update(globals_in(variable.initializer))
    for function in module.definitions():
        for instruction in function.instructions():
            for operand in _leaked(instruction, module, library):
                changeable.add(root_of(operand))
                if isinstance(operand, Aggregate | OpaqueConstant | GlobalOffset):
                    changeable.update(globals_in(operand))
    for variable in module.variables.values():
        variable.constant |= variable not in changeable


def _leaked(instruction: Instruction, module: Module, library: Library) -> list[Value]:
    """The operands through which the instruction, or whatever gets them from it, may write."""
    if type(instruction) in (Check, Compare, GetElementPointer):
        return []
    if type(instruction) is Load:
        return instruction.operands if instruction.volatile else []
    if isinstance(instruction, Call) and (model := library.lookup(instruction)):
        spans = written_spans(instruction, module, library)
        hands_on = model.keeps or model.stores or model.returns_into is not None
        if spans is not None and not hands_on:
            returned = (
                [] if model.returns_argument is None else [instruction.arguments[model.returns_argument]]
            )
            return (
                [span.pointer for span in spans]
                + returned
                + printed_addresses(model, instruction.arguments, module)
            )
    return instruction.operands
