"""Looks for a small run that overflows where a report says, or tells why it found none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from boundscheck.errors import BoundscheckError
from boundscheck.report.assemble import Relocator
from boundscheck.reproducer.guesses import Hints, Pursuit
from boundscheck.reproducer.rehearsal import Rehearsal, Take
from boundscheck.reproducer.stage import Setup
from boundscheck.reproducer.visibility import Sight
from passes.analysis.program import Program
from passes.checks.witness.machine.data import Ending
from passes.checks.witness.starts import Start
from passes.checks.witness.trial import OutOfFuel, Trial
from passes.findings import Finding
from passes.ir.debug import Node
from passes.ir.instructions import Instruction
from passes.ir.module import Function

FUEL = 4_000_000
"""For each way of setting up structs."""
SHRINKING_FUEL = 1_500_000
PATIENCE = 4000
"""So many runs in a row that show nothing new end the search from a start."""
UNARRIVED_PATIENCE = 600
"""The same, for a way of setting up structs with which no run has got to the access, while others remain."""
MAX_UNSEEN = 3
"""Overflows out of the sanitizers' sight that are shrunk, which may bring them into it."""

_UNSEEN = {
    Sight.INSIDE: "it overflows in the interpreter, but stays inside a struct, where the sanitizers do not look",
    Sight.UNGUARDED: "it overflows in the interpreter, but lands on memory that the sanitizers do not guard",
}


class NoReproducer(BoundscheckError):
    """The message says why."""


class Search:
    def __init__(
        self, program: Program, targets: Sequence[Instruction], finding: Finding, effort: int
    ) -> None:
        self._program = program
        self._targets = dict.fromkeys(targets)
        self._hints = Hints.of(finding)
        self._effort = effort
        is_upper = finding.overrun.offset >= 0 if finding.overrun else None
        self._rehearsal = Rehearsal(program, self._targets, is_upper)
        self._unseen: list[Sight] = []

    def overflowing_run(self) -> Take:
        rehearsal, starts = self._rehearsal, list(self._starts())
        if not starts:
            raise NoReproducer(
                "no function that a driver can call leads to it: one that is exported, has debug info, takes "
                "neither a struct by value nor variable arguments, and is in a program without constructors"
            )
        with_structs = [each for each in starts if self._takes_struct(each)]
        for rehearsal.setup in Setup:
            if take := self._explore(starts if rehearsal.setup is Setup.PROGRAM else with_structs):
                return take
        raise NoReproducer(self._why_not())

    def _starts(self) -> Iterator[Start]:
        """The driver includes one file, so the functions that it calls are from that."""
        slots = self._rehearsal.slots
        for start in self._rehearsal.starts.towards(
            dict.fromkeys(each.block.function for each in self._targets)
        ):
            unit = self._unit(start.function)
            usable = {
                each
                for each in (start.function, *start.makers, *start.partners)
                if self._unit(each) is unit and slots.parameters(each) is not None and not each.variadic
            }
            if start.function.name == "main":
                yield start
            elif start.function in usable:
                makers, partners = (
                    [e for e in group if e in usable] for group in (start.makers, start.partners)
                )
                yield replace(start, makers=makers, partners=partners)

    def _unit(self, function: Function) -> Node | None:
        source = self._program.module.debug.node(function.subprogram)
        return source and source.child("unit")

    def _takes_struct(self, start: Start) -> bool:
        slots = self._rehearsal.slots
        return any(each.struct in slots.managed for each in slots.parameters(start.function) or ())

    def _explore(self, starts: list[Start]) -> Take | None:
        rehearsal = self._rehearsal
        rehearsal.fuel = FUEL * self._effort
        pursuits = [Pursuit(rehearsal, each, self._hints) for each in starts]
        while pursuits and rehearsal.fuel > 0:
            pursuit = min(pursuits, key=lambda each: each.spent)
            rehearsal.only_seen = len(self._unseen) >= MAX_UNSEEN
            take = pursuit.advance()
            assert isinstance(take, Take)
            if take.overflow:
                take = self._shrunk(take, pursuit)
                if take.is_shown:
                    return take
                self._unseen += filter(None, [take.sight])
            is_fixed = not pursuit.start.partners and not any(
                step.choices or step.input for step in take.plan
            )
            if (is_fixed and take.ending is not Ending.SPENT) or pursuit.idle_runs > self._patience(
                pursuit.start
            ):
                pursuits.remove(pursuit)
        return None

    def _patience(self, start: Start) -> int:
        has_other_ways = self._rehearsal.setup is not Setup.DRIVER and self._takes_struct(start)
        return self._effort * (
            UNARRIVED_PATIENCE if has_other_ways and not self._rehearsal.has_arrived else PATIENCE
        )

    def _shrunk(self, take: Take, pursuit: Pursuit) -> Take:
        rehearsal = self._rehearsal
        fuel, rehearsal.fuel = rehearsal.fuel, SHRINKING_FUEL
        rehearsal.only_seen = take.is_shown
        trial = Trial(rehearsal, pursuit.words, take)
        with suppress(OutOfFuel):  # The smallest run so far overflows too.
            trial.shrink_calls(0)
            trial.shrink_choices()
            trial.shrink_calls(0)
        rehearsal.fuel = fuel
        assert isinstance(trial.best, Take)
        return trial.best

    def _why_not(self) -> str:
        rehearsal = self._rehearsal
        if self._unseen:
            return _UNSEEN[self._unseen[0]]
        outcome = "overflows there" if rehearsal.has_arrived else "gets there"
        reasons = [f"none of {rehearsal.runs} interpreted runs {outcome}"]
        reasons += self._commonest(rehearsal.overflowed_at, "overflow earlier, at")
        reasons += self._commonest(rehearsal.lost_at, "cannot be followed past")
        return "; ".join([*reasons, "a higher --effort tries more"])

    def _commonest(self, counts: Counter[Instruction], what: str) -> Iterator[str]:
        for instruction, count in counts.most_common(1):
            place = Relocator().location(self._program.module.debug.location(instruction))
            yield f"{count} {what} {place.file}:{place.line}"
