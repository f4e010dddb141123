"""Builds the value-flow graph of the threads that one entry point starts.

The first round unrolls each thread as if no other wrote to memory, which folds most values to constants. Each
round shows which reads that was wrong for, and the next leaves those to the schedule, until nothing changes.
"""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.linkage import entry_points
from passes.analysis.program import Program
from passes.checks.threads.interference import Interference
from passes.checks.threads.plan import Plan
from passes.checks.threads.privacy import Privacy
from passes.checks.threads.summaries import Summaries
from passes.checks.threads.unroll import Unroller
from passes.checks.threads.world import Lessons, World
from passes.ir.module import Function

MAX_ROUNDS = 12


class Graph(NamedTuple):
    world: World
    interference: Interference
    privacy: Privacy


class GraphBuilder:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._plan = Plan(program)
        self._summaries = Summaries(program)

    def entries(self) -> list[Function]:
        """`main` if it starts threads; otherwise each exported function that does."""
        entries = [each for each in entry_points(self._program.module) if each in self._plan.starting]
        return [each for each in entries if each.name == "main"] or entries

    def build(self, entry: Function) -> Graph | None:
        """None if the rounds do not settle within the limits: a read might then have a value that no run gives it."""
        lessons, efforts = Lessons(), self._plan.efforts(entry)
        for _ in range(MAX_ROUNDS):
            known = lessons.size()
            world = World(self._program, self._plan, self._summaries, efforts[0], entry, lessons)
            interference = Interference(world)
            is_last_effort = len(efforts) == 1
            if not (_unroll(world, is_last_effort) and interference.link()):
                if is_last_effort:
                    break
                del efforts[0]
                continue
            interference.learn()
            if lessons.size() == known:
                return Graph(world, interference, Privacy())
        return None


def _unroll(world: World, may_cut_short: bool) -> bool:
    for thread in world.threads:  # Grows as threads start others.
        world.begin_thread()
        Unroller(world, thread).run()
        if world.out_of_steps and not may_cut_short:
            return False
    return True
