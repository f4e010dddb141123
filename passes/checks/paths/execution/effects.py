"""Which members and globals each call reads and writes by name, itself or through others, for `unfollowed`.

This goes by the program's types alone. The search may take it at its word, since it proves nothing.
"""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.contracts.spans import Behind, Holder, holder_at
from passes.analysis.program import Program
from passes.ir.instructions import Call, Load, MemoryAccess
from passes.ir.module import Function


class Effect(NamedTuple):
    reads: int = 0
    writes: int = 0
    """Sets of holders, as bits."""
    is_unseen: bool = False
    """The callee itself may be code that is not in sight."""

    def joined(self, other: Effect) -> Effect:
        return Effect(self.reads | other.reads, self.writes | other.writes, self.is_unseen)


class Effects:
    def __init__(self, program: Program) -> None:
        self._oracle = program.oracle
        self._bits: dict[Holder | None, int] = {}
        self._of_calls: dict[Call, Effect] = {}
        self._of_functions: dict[Function, Effect] = {}
        for function, cycle in program.calls.cycles.items():
            if function not in self._of_functions:
                total = Effect()
                for each in cycle:
                    total = total.joined(self._own(each))
                    for callee in program.calls.callees[each]:
                        total = total.joined(self._of_functions.get(callee, total))
                self._of_functions |= dict.fromkeys(cycle, total)
        self._holders = list(filter(None, self._bits))

    def _own(self, function: Function) -> Effect:
        reads = writes = 0
        for access in function.instructions():
            if isinstance(access, MemoryAccess):
                holder = holder_at(access.pointer, access.accessed)
                if holder is not None and not isinstance(holder, Behind):
                    bit = self._bits.setdefault(holder, 1 << len(self._bits))
                    reads, writes = (reads | bit, writes) if type(access) is Load else (reads, writes | bit)
        return Effect(reads, writes)

    def bit(self, holder: Holder | None) -> int:
        """0 for memory that has no name."""
        return self._bits.get(holder, 0)

    def holders(self, bits: int) -> list[Holder]:
        return [self._holders[at] for at, digit in enumerate(f"{bits:b}"[::-1]) if digit == "1"]

    def of(self, call: Call) -> Effect:
        if call not in self._of_calls:
            targets = self._oracle.targets(call)
            total = Effect(is_unseen=targets.outside or not all(each.blocks for each in targets.functions))
            for each in targets.functions:
                total = total.joined(self._of_functions.get(each, total))
            self._of_calls[call] = total
        return self._of_calls[call]
