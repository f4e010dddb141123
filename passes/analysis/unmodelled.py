"""Names the code out of sight that the program hands a buffer to, so that a report can say where it is blind."""

from __future__ import annotations

from passes.analysis.effects import constant_string
from passes.analysis.naming import function_name
from passes.analysis.program import Program
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import OpaqueConstant, Undefined, Value, Zero

ASSEMBLY = "inline assembly"


def unmodelled_functions(program: Program) -> list[str]:
    names: set[str] = set()
    for function in program.module.definitions():
        for call in function.instructions():
            if type(call) is Call and (unseen := _unseen_callees(call, program)):
                copied = [position for position, _ in call.by_value]
                if any(_is_buffer(each, program) for n, each in enumerate(call.arguments) if n not in copied):
                    names.update(unseen)
    return sorted(names)


def _unseen_callees(call: Call, program: Program) -> list[str]:
    callee = call.callee
    if isinstance(callee, OpaqueConstant):
        return [ASSEMBLY] if callee.text.startswith("asm") else []
    callees = [callee] if isinstance(callee, Function) else program.oracle.targets(call).functions
    return [
        function_name(call, each)
        for each in callees
        if not (each.blocks or each.name.startswith("llvm.") or program.library.for_function(each, call))
    ]


def _is_buffer(argument: Value, program: Program) -> bool:
    if not isinstance(argument.type, PointerType) or isinstance(argument, Zero | Undefined | Function):
        return False
    return not (
        argument.name.startswith(".str") and constant_string(argument, False, program.module) is not None
    )
