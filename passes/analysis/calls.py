"""Who calls whom, with indirect calls and library callbacks resolved by the alias oracle."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from passes.analysis.alias.oracle import AliasOracle
from passes.analysis.graph import reachable
from passes.ir.instructions import Call, Unreachable
from passes.ir.module import Function, Module
from passes.ir.types import VOID

MAX_VALIDATOR_BLOCKS = 12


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

    @cached_property
    def stopping(self) -> dict[Function, None]:
        """Small functions that may end the program, themselves or through other such, but may also return."""
        small = {
            each: None
            for each in self.callees
            if len(each.blocks) <= MAX_VALIDATOR_BLOCKS and not each.never_returns
        }
        direct = [
            each for each in small if any(type(block.terminator) is Unreachable for block in each.blocks)
        ]

        def passing_on(function: Function) -> Iterator[Function]:
            callers = (call.block.function for call in self.callers[function])
            return (each for each in callers if each in small and each.return_type is VOID)

        return reachable(direct, passing_on)
