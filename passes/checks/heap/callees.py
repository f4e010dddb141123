"""The function behind a call through a pointer, where the program names only one.

Libraries call their allocator through a variable that users may set. The default stands for whatever they put there.
"""

from __future__ import annotations

from collections.abc import Sequence

from passes.analysis.field_names import Field
from passes.analysis.flow import Vertex
from passes.analysis.graph import reachable
from passes.analysis.program import Program
from passes.ir.instructions import Call, Load, Phi, Select
from passes.ir.module import Function


def only_callee(call: Call, program: Program) -> Function | None:
    if isinstance(call.callee, Function):
        return call.callee
    targets = program.oracle.targets(call)
    if not targets.outside:
        return targets.functions[0] if len(targets.functions) == 1 else None

    def stored(vertex: Vertex) -> Sequence[Vertex]:
        # Not through parameters: what one caller passes says nothing about the others.
        return program.flow.sources(vertex) if isinstance(vertex, Load | Phi | Select | Field | tuple) else ()

    start: list[Vertex] = [call.callee]
    named = {*targets.functions, *(each for each in reachable(start, stored) if isinstance(each, Function))}
    default = named.pop() if len(named) == 1 else None
    return default if default and _only_manages_memory(default, program) else None


def _only_manages_memory(function: Function, program: Program) -> bool:
    calls = [each for each in function.instructions() if type(each) is Call and not each.for_check]
    models = list(map(program.library.lookup, calls)) or [program.library.for_function(function)]
    return all(each and (each.allocates is not None or each.frees is not None) for each in models)
