"""Who calls whom, with indirect calls and library callbacks resolved by the alias oracle."""

from __future__ import annotations

from passes.analysis.alias.oracle import AliasOracle
from passes.ir.instructions import Call
from passes.ir.module import Function, Module


class CallGraph:
    def __init__(self, module: Module, oracle: AliasOracle) -> None:
        definitions = module.definitions()
        self.callers: dict[Function, list[Call]] = {function: [] for function in definitions}
        self.callees: dict[Function, list[Function]] = {}
        """Definitions only."""
        for function in definitions:
            callees: dict[Function, None] = {}
            for call in function.instructions():
                if type(call) is Call:
                    for callee in oracle.targets(call).functions:
                        if callee.blocks:
                            self.callers[callee].append(call)
                            callees[callee] = None
            self.callees[function] = list(callees)
