"""Builds the value-flow graph of the threads that one entry point starts.

The first round unrolls each thread as if no other wrote to memory, which folds most values to constants. Each
round shows which reads that was wrong for, and the next leaves those to the schedule, until nothing changes.
"""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.cfg import Loop
from passes.analysis.linkage import entry_points
from passes.analysis.program import Program
from passes.checks.threads.events import Thread
from passes.checks.threads.interference import Interference
from passes.checks.threads.loops import Region
from passes.checks.threads.objects import Storage
from passes.checks.threads.summaries import Summaries
from passes.checks.threads.unroll import Unroller
from passes.checks.threads.world import Lessons, World
from passes.ir.module import Function

MAX_ROUNDS = 12
CALL_COSTS = (4000, 400, 60)
"""The costliest call that is followed; the next figure applies when a round runs out of steps."""


class Graph(NamedTuple):
    world: World
    interference: Interference


def threaded_entries(program: Program, summaries: Summaries) -> list[Function]:
    """`main` if it starts threads; otherwise each exported function that does."""
    entries = [each for each in entry_points(program.module) if each in summaries.starting]
    return [each for each in entries if each.name == "main"] or entries


def build_graph(program: Program, summaries: Summaries, entry: Function) -> Graph | None:
    """None if the rounds do not settle, since a read might then have a value that no run gives it."""
    lessons, costs = Lessons(), list(CALL_COSTS)
    shapes: dict[Function, dict[Loop | None, Region]] = {}
    summaries.limit(costs.pop(0))
    for _ in range(MAX_ROUNDS):
        known, world = lessons.size(), World(program, summaries, entry, lessons)
        arguments = [world.space.unknown(each.type, each, entry.name == "main") for each in entry.arguments]
        world.threads.append(Thread(0, entry, arguments, world.space.allocate(Storage.THREAD, None, entry)))
        for thread in world.threads:  # Grows as threads start others.
            world.begin_thread()
            Unroller(world, shapes, thread).run()
        if world.out_of_steps and costs:
            summaries.limit(costs.pop(0))
            continue
        interference = Interference(world)
        interference.learn()
        if lessons.size() == known:
            return Graph(world, interference)
    return None
