"""Notes what the code of each outermost call did about its caller's choices and the state that it found.

Each choice, and each cell that an earlier call left behind, has a bit of taint. The sets here are masks.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from passes.analysis.cfg import control_flow
from passes.checks.witness.machine.data import FIRST_FREE_TAINT, WRAPPED, Datum, Region
from passes.ir.arithmetic import REMAINDERS, bits_of, signed
from passes.ir.instructions import (
    EQUALITY,
    Binary,
    BinaryOp,
    Branch,
    Cast,
    Compare,
    GetElementPointer,
    Instruction,
    Phi,
    Predicate,
)
from passes.ir.module import Function
from passes.ir.values import Constant, Value

NEAR = 8
"""A constant that is further from the value than this is not what it is being kept from."""


@dataclass
class Sides:
    above: int = 0
    below: int = 0

    def on(self, upper: bool) -> int:
        return self.above if upper else self.below

    def add(self, upper: bool, rising: int, falling: int = 0) -> None:
        self.above |= rising if upper else falling
        self.below |= falling if upper else rising


@dataclass
class Conduct:
    function: Function
    limited: Sides = field(default_factory=Sides)
    """What it compared with a limit on that side."""
    closely: Sides = field(default_factory=Sides)
    """The same, where the limit is near or is itself a variable."""
    moved: Sides = field(default_factory=Sides)
    """State that it computed from its old value."""
    named: int = 0
    """What it found equal to a constant of its own."""
    paired: int = 0
    """What it compared with a limit that is itself a variable."""
    allocations: dict[Value | None, int] = field(default_factory=dict)
    """For each, what has decided a branch since."""
    ordered: int = 0
    """What it compared by size."""
    decisive: int = 0
    repeated: int = 0
    """What decided one branch several times, as the bound of a loop does."""
    branches: dict[Instruction, int] = field(default_factory=dict)
    searches: dict[Branch, int] = field(default_factory=dict)
    """Tests for equality that it repeated."""
    guards: dict[Compare, tuple[int, Datum, Datum]] = field(default_factory=dict)
    """For each limit: what it limited, and its last operands."""


class Ledger:
    def __init__(self) -> None:
        self.calls: list[Conduct] = []
        self.choices: dict[tuple[int, str], int] = {}
        """By the number of the call and the name of the choice."""
        self.state = 0
        self.bases = 0
        """State that points at the start of an object."""
        self.wrapped = 0
        self._cells: dict[tuple[Region, int], tuple[int, int]] = {}
        self._first_sides: dict[tuple[Compare, int], bool] = {}
        self._next = FIRST_FREE_TAINT

    def _fresh(self) -> int:
        self._next <<= 1
        return self._next >> 1

    def choice(self, name: str) -> int:
        key = len(self.calls) - 1, name
        if key not in self.choices:
            self.choices[key] = self._fresh()
        return self.choices[key]

    def inherited(self, region: Region, address: int, value: Datum) -> Datum:
        known = self._cells.get((region, address))
        bit = known[0] if known else self._fresh()
        self._cells[region, address] = bit, value.number
        self.state |= bit
        at_start = value.region is not None and value.number == value.region.start
        self.bases = self.bases | bit if at_start else self.bases & ~bit
        self.wrapped = self.wrapped | bit if value.taint & WRAPPED else self.wrapped & ~bit
        return Datum(value.number, value.taint & ~self.state | bit, value.region, value.member)

    def stored(self, region: Region, address: int, size: int, value: Datum) -> None:
        bit, old = self._cells.get((region, address), (0, 0))
        if value.taint & bit and value.number != old:
            self.calls[-1].moved.add(signed((value.number - old) % (1 << 8 * size), 8 * size) > 0, bit)

    def branched(self, branch: Instruction, taint: int) -> None:
        conduct = self.calls[-1]
        earlier = conduct.branches.get(branch, 0)
        conduct.decisive |= taint
        for allocation in conduct.allocations:
            conduct.allocations[allocation] |= taint
        conduct.repeated |= taint & earlier
        conduct.branches[branch] = earlier | taint
        if taint & earlier and isinstance(branch, Branch) and not _is_ordering(branch.operands[0]):
            conduct.searches[branch] = conduct.searches.get(branch, 0) | taint

    def scanned(self, call: Instruction, taint: int) -> None:
        """The library has looped over text."""
        self.branched(call, taint)
        self.calls[-1].repeated |= taint

    def reduced(self, instruction: Binary, left: Datum, right: Datum, result: Datum) -> None:
        """A remainder or a mask is a guard on the state that goes through it."""
        masks = instruction.op is BinaryOp.AND and not right.number & right.number + 1
        divides = instruction.op in REMAINDERS and result.number < right.number
        if (masks or divides) and left.taint & self.state:
            result.taint = result.taint & ~self.state | WRAPPED

    def compared(self, test: Compare, values: Mapping[Value, Datum], holds: bool) -> None:
        conduct, bits = self.calls[-1], bits_of(test.operands[0])
        if _is_ordering(test):
            conduct.ordered |= values[test.operands[0]].taint | values[test.operands[1]].taint
        for side in (0, 1):
            subject, limit = test.operands[side], test.operands[1 - side]
            if not values[subject].taint or _is_counter(limit):
                continue
            rising, falling = _slopes(subject, values)
            room = signed((values[limit].number - values[subject].number) % (1 << bits), bits)
            varies = bool(values[limit].taint)
            if _is_ordering(test):
                sides = [(test.predicate.is_greater != holds) != bool(side)]
            elif room == 0:
                conduct.named |= rising if isinstance(limit, Constant) and values[limit].number else 0
                sides = [True, False] if varies else []
            else:
                # A counter that has got past its limit is still one that the code meant to stop there.
                crossed = self._first_sides.setdefault((test, side), room > 0) != (room > 0)
                sides = [True, False] if varies and (crossed or _refuses_equal(test)) else [room > 0]
            conduct.paired |= rising | falling if varies else 0
            for upper in sides:
                conduct.limited.add(upper, rising, falling)
                if varies or abs(room) <= NEAR:
                    conduct.closely.add(upper, rising, falling)
                    conduct.guards[test] = (
                        rising | falling,
                        values[test.operands[0]],
                        values[test.operands[1]],
                    )


def _is_ordering(test: Value) -> bool:
    return isinstance(test, Compare) and test.predicate not in EQUALITY


def _is_counter(value: Value) -> bool:
    """`i < count` says nothing about how large `count` may be."""
    while isinstance(value, Cast | Binary | GetElementPointer):
        if any(isinstance(each, Phi) for each in value.operands):
            return True
        value = value.operands[0]
    return isinstance(value, Phi)


def _slopes(value: Value, values: Mapping[Value, Datum]) -> tuple[int, int]:
    """The sources that the value rises with, and those that it falls with."""
    taint = values[value].taint
    if isinstance(value, Cast):
        return _slopes(value.operands[0], values)
    if isinstance(value, Binary) and value.op in (BinaryOp.ADD, BinaryOp.SUB):
        left, right = (_slopes(each, values) for each in value.operands)
        right = right if value.op is BinaryOp.ADD else (right[1], right[0])
        return left[0] | right[0], left[1] | right[1]
    return taint, 0


def _refuses_equal(test: Compare) -> bool:
    """Whether some code runs only when the two sides differ."""
    branch = test.block.terminator
    if not isinstance(branch, Branch) or branch.operands[0] is not test:
        return False
    unequal = branch.targets[test.predicate is Predicate.EQ]
    return control_flow(test.block.function).post_dominator.get(test.block) is not unequal
