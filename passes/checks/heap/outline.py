"""What the machine needs to know of one function before it runs it, each computed on first use."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from passes.analysis.addresses import root_of
from passes.analysis.cfg import Loop, control_flow
from passes.analysis.graph import reachable, solve
from passes.ir.instructions import Alloca, AtomicUpdate, Call, Instruction, Phi, Return, Store
from passes.ir.module import Block, Function
from passes.ir.types import PointerType
from passes.ir.values import ConstantInt, Value


class Outline:
    def __init__(
        self, function: Function, changes_heap: Callable[[Instruction], bool], harmless: bool
    ) -> None:
        self.function = function
        self.harmless = harmless and not isinstance(function.return_type, PointerType)
        """All that its branches can decide for a caller is an integer."""
        self.flow = flow = control_flow(function)
        self.headers = {*flow.loops, *flow.irreducible}
        self._changes_heap = changes_heap
        self._values: list[Value] = [*function.arguments, *function.instructions()]
        self._bits = {value: 1 << index for index, value in enumerate(self._values)}
        self._live: dict[tuple[Block, int], list[Value]] = {}
        self._quiet: dict[Block, bool] = {}
        self._inevitable: dict[Block, bool] = {}
        self._busy: dict[Block, bool] = {}

    def live(self, block: Block, position: int) -> list[Value]:
        """The registers that matter from that instruction on, in the order of their definitions."""
        if (block, position) not in self._live:
            bits = self._live_before(block, position, self._live_in)
            if block not in self.returning:
                bits |= self._held_until_exit(block)
            found = self._live[block, position] = []
            while bits:
                found.append(self._values[(bits & -bits).bit_length() - 1])
                bits &= bits - 1
        return self._live[block, position]

    @cached_property
    def returning(self) -> dict[Block, None]:
        """The blocks from which the function can return, other than to end the program with a failure."""
        ends = [block for block in self.flow.order if type(block.terminator) is Return]
        sources = self.flow.predecessors
        return reachable(ends, lambda block: [each for each in sources[block] if not self.fails(each, block)])

    def fails(self, source: Block, target: Block) -> bool:
        """Whether the edge is `return 1` in `main`, which is as good as `exit(1)`."""
        if self.function.name != "main" or len(target.instructions) != 2:
            return False
        status, end = target.instructions
        if type(status) is not Phi or type(end) is not Return or end.operands != [status]:
            return False
        return isinstance(code := status.incoming(source), ConstantInt) and code.unsigned != 0

    def is_quiet(self, join: Block) -> bool:
        """Whether it makes no difference to any pointer or flag which way the join was reached."""
        if join not in self._quiet:
            self._quiet[join] = not any(self._decides(phi) for phi in join.phis()) and not any(
                map(self._is_busy, self.flow.between(join))
            )
        return self._quiet[join]

    def is_inevitable(self, join: Block) -> bool:
        """Whether every way from its dominator leads to it, or ends the program."""
        if join not in self._inevitable:
            before = {self.flow.dominator[join], *self.flow.between(join)}
            beside = {each for block in before for each in self.flow.successors[block]} - before - {join}
            self._inevitable[join] = join in self.headers or beside.isdisjoint(self.returning)
        return self._inevitable[join]

    def is_idle(self, test: Block) -> bool:
        """Whether its ways meet again with nothing done, as around an assertion that is compiled out."""
        number, passed, join = self.flow.number, [test], test
        ahead: set[Block] = set()
        while True:
            following = self.flow.successors[join]
            if not following or any(number[each] <= number[join] for each in following):
                return False
            ahead.update(following)
            ahead.remove(join := min(ahead, key=number.__getitem__))
            if not ahead:
                sources = [each for each in self.flow.predecessors[join] if each in passed]
                return all(len(set(map(phi.incoming, sources))) == 1 for phi in join.phis())
            if any(isinstance(each, Store | AtomicUpdate | Call) for each in join.instructions):
                return False
            passed.append(join)

    def has_one_exit(self, loop: Loop) -> bool:
        successors = self.flow.successors
        return sum(each not in loop.blocks for block in loop.blocks for each in successors[block]) == 1

    def _is_busy(self, block: Block) -> bool:
        if block not in self._busy:
            self._busy[block] = any(map(self._changes_heap, block.instructions))
        return self._busy[block]

    def _decides(self, phi: Phi) -> bool:
        if isinstance(phi.type, PointerType):
            return len({root_of(arm) for arm in phi.operands} - {phi}) > 1
        return phi.block not in self.headers and any(isinstance(arm, ConstantInt) for arm in phi.operands)

    def _held_until_exit(self, block: Block) -> int:
        """What a variable still holds when the program ends is no leak, unless a loop overwrites it."""
        loop = self.flow.innermost_loop.get(block)
        while loop and loop.parent:
            loop = loop.parent
        held: list[Value] = [
            value
            for value in self._values
            if isinstance(value.type, PointerType)
            and (value.variable >= 0 or isinstance(value, Phi | Alloca | Call))
        ]
        latest = {
            value.variable: value
            for value in held
            if value.variable >= 0 and isinstance(value, Phi) and self.flow.dominates(value.block, block)
        }
        return sum(
            self._bits[value]
            for value in held
            if self._bits[value] >= self._bits[latest.get(value.variable, value)]
            and not (loop and isinstance(value, Instruction) and value.block in loop.blocks)
        )

    @cached_property
    def _live_in(self) -> dict[Block, int]:
        live = dict.fromkeys(self.flow.order, 0)

        def update(block: Block) -> list[Block]:
            before, live[block] = live[block], self._live_before(block, 0, live)
            return self.flow.predecessors[block] if live[block] != before else []

        solve(reversed(self.flow.order), update)
        return live

    def _live_before(self, block: Block, position: int, live_in: dict[Block, int]) -> int:
        bits, live = self._bits, 0
        for successor in self.flow.successors[block]:
            live |= live_in[successor]
            for phi in successor.phis():
                live |= bits.get(phi.incoming(block), 0)
        for instruction in reversed(block.instructions[position:]):
            live &= ~bits[instruction]
            if type(instruction) is not Phi and not instruction.for_check:
                for operand in instruction.operands:
                    live |= bits.get(operand, 0)
        return live
