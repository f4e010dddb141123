"""Takes open checks up the call graph, one caller per round, and merges the answers into one per access."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import isqrt

from boundscheck.driver.answers import Answer
from boundscheck.driver.budget import Budget, cost_of_copy
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.slices import Context
from boundscheck.driver.tasks import Request, Result, Worker
from passes.analysis.program import Program
from passes.checks.bounds.callers import Callers, Help
from passes.findings import Reason, Verdict
from passes.ir.module import Function
from passes.limits import MAX_CALLERS, MAX_CONTEXTS
from passes.transform.inline import can_inline_checks

FINDING_WEIGHT = 1000

Execute = Callable[[list[list[Request]]], Iterable[Result]]


class Climb:
    def __init__(
        self, program: Program, worker: Worker, budget: Callable[[Function], Budget], execute: Execute
    ) -> None:
        self._program = program
        self._worker = worker
        self._budget = budget
        self._execute = execute
        self._callers = Callers(program)
        self._answers: dict[Request, Answer] = {}
        self._lifted: dict[Request, list[Request]] = {}
        self._contexts: Counter[int] = Counter()
        self._spent: Counter[Function] = Counter()
        """On the callers of each function that holds open checks."""
        self.results: list[Result] = []
        self.statistics: list[RoundStatistics] = []

    def run(self, sites: list[int], rounds: int) -> dict[int, Answer]:
        wave = [Request(site) for site in sites]
        for remaining in range(rounds, -1, -1):
            self._run_wave(wave)
            wanted = {lifted: help for request in wave for lifted, help in self._lifts(request)}
            wave = self._affordable(wanted) if remaining else []
            chosen = set(wave)
            for lifted in wanted:
                below = Request(lifted.site, lifted.calls[1:])
                if lifted in chosen:
                    self._lifted.setdefault(below, []).append(lifted)
                elif remaining and wanted[lifted] >= Help.LIKELY:
                    self._answers[below] = _out_of_budget(self._answers[below])
            self.statistics[-1].open_checks = len({request.site for request in wave})
            if not wave:
                break
        return {site: self._merged(Request(site)) for site in sites}

    def _run_wave(self, wave: list[Request]) -> None:
        tasks: dict[Function, list[Request]] = {}
        for request in wave:
            tasks.setdefault(self._worker.context(request).function, []).append(request)
        total = RoundStatistics()
        for result in self._execute(sorted(tasks.values(), key=len, reverse=True)):
            self._answers |= result.answers
            self.results.append(result)
            for request in result.answers:
                self._spent[self._holder(request)] += (
                    result.effort // (2 * len(result.answers)) if request.calls else 0
                )
            total.add(result.statistics)
        self.statistics.append(total)

    def _holder(self, request: Request) -> Function:
        return self._worker.context(Request(request.site)).function

    def _lifts(self, request: Request) -> list[tuple[Request, Help]]:
        """The request from each caller that may know more."""
        needs = self._answers[request].needs
        if needs is None:
            return []
        context = self._worker.context(request)
        function = context.function
        passed = {context.site.instruction.block.function, *(call.block.function for call in context.calls)}
        helps = {
            call: self._callers.help_from(call, needs)
            for call in self._program.calls.callers[function]
            if call.block.function not in passed and can_inline_checks(call, function, self._program)
        }
        # One caller that helps is worth asking the others for, and so is a finding that they may refute.
        finding = self._answers[request].finding
        best = Help.LIKELY if finding else max(helps.values(), default=Help.NONE)
        if not finding and not self._budget(self._holder(request)).is_worth_asking(best):
            return []
        room = min(MAX_CALLERS, MAX_CONTEXTS - self._contexts[request.site])
        calls = sorted((call for call in helps if helps[call]), key=lambda call: -helps[call])[:room]
        self._contexts[request.site] += len(calls)
        numbers = self._worker.call_numbers
        return [
            (Request(request.site, (numbers[call], *request.calls)), max(helps[call], min(best, Help.LIKELY)))
            for call in calls
        ]

    def _affordable(self, wanted: dict[Request, Help]) -> list[Request]:
        """Those that promise most for the code that they copy."""
        groups: dict[tuple[int, Function], list[Request]] = {}
        for request in wanted:
            groups.setdefault((request.calls[0], self._holder(request)), []).append(request)
        costs = {key: self._cost(requests) for key, requests in groups.items()}

        def is_found(key: tuple[int, Function]) -> bool:
            return any(self._answers[Request(each.site, each.calls[1:])].finding for each in groups[key])

        def promise(key: tuple[int, Function]) -> float:
            hope = isqrt(sum(wanted[each] ** 4 for each in groups[key]))
            return (FINDING_WEIGHT * is_found(key) + hope) / costs[key]

        chosen: set[Request] = set()
        planned: Counter[Function] = Counter()
        for key in sorted(groups, key=promise, reverse=True):
            holder, suspect = key[1], is_found(key) or any(wanted[x] >= Help.TOO_SMALL for x in groups[key])
            left = self._budget(holder).for_callers(suspect) - self._spent[holder]
            # A third is kept for the callers further up.
            if planned[holder] + costs[key] <= left * 2 // 3:
                planned[holder] += costs[key]
                chosen.update(groups[key])
        return [request for request in wanted if request in chosen]

    def _cost(self, requests: list[Request]) -> int:
        site, calls = self._worker.context(requests[0])
        sizes = [self._program.size_of(each.block.function) for each in (*calls, site.instruction)]
        return cost_of_copy(sum(sizes), len(requests))

    def contexts(self, request: Request) -> list[Context]:
        """The outermost ones in which the request was answered."""
        above = [context for lifted in self._lifted.get(request, ()) for context in self.contexts(lifted)]
        return above or [self._worker.context(request)]

    def _merged(self, request: Request) -> Answer:
        own = self._answers[request]
        answers = [self._merged(lifted) for lifted in self._lifted.get(request, ())]
        if not answers:
            return own
        function = self._worker.context(request).function
        if len(answers) < len(self._program.calls.callers[function]):
            answers.append(own)
        elif self._program.oracle.has_unseen_callers(function):
            answers.append(replace(own, verdict=own.for_unseen_callers))
        worst = answers[0]
        for answer in answers:
            if worst.verdict.worse(answer.verdict) is not worst.verdict:
                worst = answer
        # A caller's evidence has real sizes and values. Without any, the function's own stands unless ruled out.
        stands = own.finding is not None or own.verdict is Verdict.ASSUMED
        return own if stands and worst.verdict is Verdict.UNDECIDED else worst


def _out_of_budget(answer: Answer) -> Answer:
    return replace(answer, reason=Reason.BUDGET) if answer.verdict is Verdict.UNDECIDED else answer
