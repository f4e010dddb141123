"""Looks for a run in which a suspect is a bug.

Z3 first gets only the suspects' guards and their order. Each schedule that it proposes is replayed, and the
rules that the schedule broke are added, until one is a real run or none is left.
"""

from __future__ import annotations

from typing import NamedTuple

from passes.checks.threads.events import Read
from passes.checks.threads.graph import Graph
from passes.checks.threads.replay import Replay
from passes.checks.threads.rules import Rules
from passes.checks.threads.suspects import Suspect
from passes.checks.threads.wording import describe
from passes.findings import Finding
from solver.incremental import IncrementalZ3
from solver.smt import Undetermined
from solver.terms import TRUE, Term, all_of, any_of, equal

MAX_PROPOSALS = 200
BATCH_GROWTH = 4
MAX_FINDINGS = 3
"""For one cause. The uses after one free can be many, and one change mends them all."""


class Result(NamedTuple):
    findings: list[Finding]
    is_open: bool
    """The budget ran out before a bug was found or ruled out."""
    spent: int = 0


class Search:
    def __init__(self, graph: Graph, budget: int) -> None:
        self._world = graph.world
        self._solver = IncrementalZ3(budget, graph.privacy.is_private_test)
        self._rules = Rules(graph.world, self._solver)
        self._proposals = 0

    def run(self, suspects: list[Suspect]) -> Result:
        """Those with the shortest paths go first and in small batches, since a large question is slow to answer."""
        location = self._world.program.module.debug.location
        waiting = sorted(
            suspects, key=lambda each: (each.source.guard.depth + each.sink.guard.depth, each.sink.index)
        )
        findings: list[Finding] = []
        batch = 1
        while waiting and len(findings) < MAX_FINDINGS:
            found = self._find({suspect: self._goal(suspect) for suspect in waiting[:batch]})
            if found is Undetermined.BUDGET:
                return Result(findings, not findings, self._solver.spent)
            if found is None:
                waiting, batch = waiting[batch:], batch * BATCH_GROWTH
            else:
                findings.append(found)
                waiting = [
                    each for each in waiting if location(each.sink.instruction)[:2] != found.location[:2]
                ]
        return Result(findings, False, self._solver.spent)

    def _goal(self, suspect: Suspect) -> Term:
        source, sink, rules = suspect.source, suspect.sink, self._rules
        order = all_of(rules.before(source, sink), equal(rules.time(sink), rules.end))
        changed = TRUE
        if suspect.check and isinstance(source, Read):
            changed = rules.is_written_between(suspect.check, source)
        return all_of(source.guard.term, sink.guard.term, suspect.condition, order, changed)

    def _find(self, goals: dict[Suspect, Term]) -> Finding | Undetermined | None:
        rules = self._rules
        while self._proposals < MAX_PROPOSALS:
            self._proposals += 1
            proposal = self._solver.solve(any_of(*goals.values()))
            if not isinstance(proposal, dict):
                return proposal
            ending = [s for s in goals if proposal[rules.time(s.sink)] == proposal[rules.end]]
            replay = Replay(self._world, rules, proposal)
            suspect = next(each for each in ending if replay.value(goals[each]))
            if replay.is_run():
                if not replay.assumed:
                    return describe(self._world, suspect, replay)
                for condition in replay.assumed:
                    self._solver.reveal(condition)
                continue
            known = len(rules)
            for read in replay.wrong_reads:
                if self._solver.is_spent:
                    return Undetermined.BUDGET
                rules.explain(read)
            for first, second in replay.clashes:
                rules.exclude(first, second)
            for wake in replay.unsignalled:
                rules.wake(wake)
            if len(rules) == known:
                break
        return Undetermined.BUDGET
