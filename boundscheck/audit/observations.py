"""What a run showed. None of it depends on an analysis, so one log serves any number of them.

Two pointers did alias if they held one address of one object at any two moments, as the alias interface has it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from boundscheck.audit.claims import Claim
from boundscheck.audit.log import Log
from boundscheck.audit.memory import Object, Thread
from boundscheck.audit.names import Renumbering
from boundscheck.audit.probes import Probe
from boundscheck.audit.replay import Replay
from boundscheck.audit.subject import Subject

MAX_SHARED_SETS = 100_000
_ADDRESSES = range(4096, 2**64 - 4096)
"""Outside this lie null, offsets from it, and small numbers that stand for errors."""


class Overflow(NamedTuple):
    site: int
    process: int
    first: bool
    """No other came before it in its process."""
    offset: int
    size: int
    length: int
    origin: int
    in_member: bool
    at_least: bool


class Shortfall(NamedTuple):
    """A span was larger than what lay behind its pointer."""

    claim: int
    claimed: int
    room: int
    origin: int


class Meetings:
    """Which pointers have met at a location. A set of pointers is the bits of an integer."""

    def __init__(self) -> None:
        self._bits: dict[int, int] = {}
        self._met: dict[int, int] = {}
        self._shared: dict[int, int] = {}
        """Most locations of an array are visited by the same set, which is then kept once."""

    def visit(self, visitors: dict[int, int], location: int, probe: int) -> None:
        bit = self._bits.get(probe) or self._bits.setdefault(probe, 1 << len(self._bits))
        earlier = visitors.get(location)
        if earlier is None:
            visitors[location] = bit
        elif not earlier & bit:
            self._met[probe] = self._met.get(probe, 0) | earlier
            if len(self._shared) > MAX_SHARED_SETS:
                self._shared.clear()
            both = earlier | bit
            visitors[location] = self._shared.setdefault(both, both)

    def add(self, probe: int, other: int) -> None:
        visitors: dict[int, int] = {}
        self.visit(visitors, 0, other)
        self.visit(visitors, 0, probe)

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Each once."""
        probes = list(self._bits)
        for probe, met in self._met.items():
            own, digits, position = self._bits[probe], f"{met:b}"[::-1], -1
            while (position := digits.find("1", position + 1)) >= 0:
                other = probes[position]
                if other < probe or not self._met.get(other, 0) & own:
                    yield other, probe


class Observations(Replay):
    def __init__(
        self,
        subject: Subject,
        probes: Sequence[Probe],
        claims: Sequence[Claim],
        log: Log,
        numbers: Renumbering,
    ) -> None:
        super().__init__(subject, probes, log, numbers)
        self.claims = claims
        self.tested: set[int] = set()
        self.shortfalls: list[Shortfall] = []
        self.anywhere = Meetings()
        self.in_one_call = [Meetings() for _ in subject.functions]
        self.dereferenced: set[int] = {probe.first for probe in probes if probe.user}
        self.targets: dict[tuple[int, int], None] = {}
        """Each probe with the origin of an object that it pointed into."""
        self.calls: dict[tuple[int | None, int], None] = {}
        """Each function with a call that was under way when it was entered."""
        self.executed: dict[int, list[int]] = {}
        """The processes that logged each site. A child does not repeat what its parent logged."""
        self.overflows: list[Overflow] = []
        self.children: list[int] = []
        self._firsts = [probe.first for probe in probes]
        self.run()

    def pointer(self, thread: Thread, probe: int, address: int, target: Object | None) -> None:
        first, invocation = self._firsts[probe], thread.stack[-1]
        if target is not None:
            self.targets[first, target.origin] = None
            self.anywhere.visit(target.visitors, address, first)
            address += target.version
        elif self._offline or address not in _ADDRESSES:
            return
        self.in_one_call[invocation.function].visit(invocation.visitors, address, first)

    def entered(self, thread: Thread) -> None:
        if self._offline and not thread.process.overflowed:
            stack = thread.stack
            self.calls[stack[-2].call if len(stack) > 1 else None, stack[-1].function] = None

    def failed_assertion(self, probe: int, other: int) -> None:
        self.in_one_call[self._homes[probe]].add(probe, other)

    def ran(self, thread: Thread, site: int) -> None:
        self.executed.setdefault(site, []).append(thread.process.number)

    def overflowed(self, thread: Thread, site: int, offset: int, operands: list[int]) -> None:
        size, length, origin, in_member, at_least = operands
        number, first = thread.process.number, not thread.process.overflowed
        self.overflows.append(
            Overflow(site, number, first, offset, size, length, origin, bool(in_member), bool(at_least))
        )

    def tested_span(self, claim: int) -> None:
        self.tested.add(claim)

    def fell_short(self, claim: int, claimed: int, room: int, origin: int) -> None:
        self.shortfalls.append(Shortfall(claim, claimed, room, origin))

    def forked(self, parent: Thread, child: Thread) -> None:
        self.children.append(child.process.number)
