"""Carries out a plan as its reproducer would, and keeps only the overflow that the report is about."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from random import Random

from boundscheck.reproducer.guesses import Guesser, Words
from boundscheck.reproducer.outside import Outside
from boundscheck.reproducer.slots import Slots
from boundscheck.reproducer.stage import Setup, Stage
from boundscheck.reproducer.variadic import VariadicMachine
from boundscheck.reproducer.visibility import Sight, sight_of
from passes.analysis.program import Program
from passes.checks.witness.libc.call import Process
from passes.checks.witness.machine.data import Ending, Overflow, Stop, Tank
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.machine.memory import Memory
from passes.checks.witness.plans import Plan
from passes.checks.witness.runs import CHOICE_EFFORT, RUN_EFFORT, Run, Runner, command_line
from passes.checks.witness.starts import Starts
from passes.checks.witness.vocabulary import Vocabulary
from passes.ir.instructions import Instruction

LONGER = 12
"""How many times as long as in a check a run may be."""
MAX_CUT_SHORT = 4
LONG_EVERY = 16
"""Of the runs that try something new, only one in so many may. Most overflows take few steps."""


@dataclass
class Take(Run):
    stage: Stage
    outside: Outside

    @property
    def sight(self) -> Sight | None:
        return sight_of(self.overflow, self.culprit) if self.overflow and self.culprit else None

    @property
    def is_shown(self) -> bool:
        return self.sight is not None and self.sight.is_shown

    @property
    def arguments(self) -> list[bytes]:
        """Of a run from `main`, after the program's name."""
        choices = self.plan[0].choices.items()
        return [
            each.value
            for name, each in choices
            if name.startswith("*argv[") and isinstance(each.value, bytes)
        ]


class Rehearsal(Runner):
    def __init__(self, program: Program, targets: Collection[Instruction], is_upper: bool | None) -> None:
        """`is_upper` is the end of the buffer that the report names, if it names one."""
        super().__init__(program, Starts(program), targets, 0)
        self.slots = Slots(program)
        self.setup = Setup.PROGRAM
        self.only_seen = False
        """An overflow that the sanitizers would miss does not count."""
        self.runs = 0
        self.has_arrived = False
        """Whether any run has made one of the accesses."""
        self.lost_at: Counter[Instruction] = Counter()
        self.overflowed_at: Counter[Instruction] = Counter()
        """Elsewhere than at the targets."""
        self._is_upper = is_upper
        self._cut_short = 0
        """Runs in a row that were too long."""

    def run(
        self,
        plan: Plan,
        words: Vocabulary,
        most: int,
        random: Random | None = None,
        ledger: Ledger | None = None,
    ) -> Take:
        assert isinstance(words, Words) and ledger is None
        is_long = random is None or self.runs % LONG_EVERY == 0 or self._cut_short > MAX_CUT_SHORT
        allowance = max(min(most * LONGER if is_long else most // 2, self.fuel), 0)
        tank, guesser = Tank(allowance), Guesser(words, random)
        memory = Memory(self.program.module, guesser, tank, None, alone=True)
        machine = VariadicMachine(self.program, self._code, memory, tank, None, self._watched)
        process = Process(machine, guesser, tank, reads_files=True)
        outside = Outside(process, guesser)
        stage = Stage(self.slots, machine, guesser, outside, self.setup)
        machine.library_call = outside.call
        ending, overflow = Ending.RETURNED, None
        try:
            for step in plan:
                guesser.begin(step)
                if step.function.name == "main":
                    machine.run(step.function, command_line(step.function, process))
                else:
                    stage.call(step.function)
                process.blocks_seen.append(len(machine.visits))
        except Stop as stop:
            ending = stop.ending
        except Overflow as found:
            ending, overflow = Ending.OVERFLOWED, found.with_traceback(None)
        cost = allowance - tank.left + RUN_EFFORT + CHOICE_EFFORT * sum(len(e.choices) for e in guesser.taken)
        self.fuel -= cost
        set_up = _bytes_set(stage) if self.setup is Setup.PROGRAM else 0
        blocks = process.blocks_seen
        take = Take(
            guesser.taken, ending, overflow, machine, process.reads, cost, blocks, set_up, stage, outside
        )
        self._note(take)
        if overflow and not self._counts(take, overflow):
            take.ending, take.overflow = Ending.LOST, None
        return take

    def _counts(self, take: Take, overflow: Overflow) -> bool:
        return (
            take.culprit in self._watched
            and self._is_upper in (None, overflow.is_upper)
            and (overflow.member is not None or overflow.region not in take.stage.loose)
            and (take.is_shown or not self.only_seen)
        )

    def _note(self, take: Take) -> None:
        last = take.machine.stopped_at[0] if take.machine.stopped_at else None
        self.runs += 1
        self._cut_short = self._cut_short + 1 if take.ending is Ending.SPENT else 0
        self.has_arrived |= bool(take.machine.passed) or last in self._watched
        if last and take.ending is Ending.LOST:
            self.lost_at[last] += 1
        elif last and take.overflow and last not in self._watched:
            self.overflowed_at[last] += 1


def _bytes_set(stage: Stage) -> int:
    regions = (each.datum.region for pool in stage.shared.values() for each in pool)
    return sum(each.filled + sum(cell[0] for cell in each.cells.values()) for each in regions if each)
