"""Takes open checks up the call graph, one caller per round, and merges the answers into one per access."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from boundscheck.driver.options import Options
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.tasks import Answer, Request, Result, Worker
from passes.analysis.program import Program
from passes.checks.bounds.needs import Needs
from passes.findings import Reason, Verdict
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.transform.inline import can_inline_checks

MAX_CONTEXTS = 40
"""Per access."""
MAX_CALLERS = 12
"""Of a function with more, only so many are searched for a bug, and its open checks stay undecided."""

Execute = Callable[[list[list[Request]]], Iterable[Result]]
_SETTLED = (Verdict.SAFE, Verdict.ASSUMED)


class Rounds:
    def __init__(self, program: Program, worker: Worker, options: Options, execute: Execute) -> None:
        self._program = program
        self._worker = worker
        self._options = options
        self._execute = execute
        self._answers: dict[Request, Answer] = {}
        self._lifted: dict[Request, list[Request]] = {}
        self._cut_short: set[Request] = set()
        self._contexts: Counter[int] = Counter()
        self.results: list[Result] = []
        self.statistics: list[RoundStatistics] = []

    def run(self, sites: list[int], rounds: int) -> dict[int, Answer]:
        wave = [Request(site) for site in sites]
        for remaining in range(rounds, -1, -1):
            self._run_wave(wave)
            wave = [lifted for request in wave for lifted in self._lift(request, remaining > 0)]
            self.statistics[-1].open_checks = len({request.site for request in wave})
            if not wave:
                break
        return {site: self._merged(Request(site)) for site in sites}

    def _run_wave(self, wave: list[Request]) -> None:
        tasks: dict[Function, list[Request]] = {}
        for request in wave:
            tasks.setdefault(self._worker.context(request).function, []).append(request)
        total = RoundStatistics()
        for result in self._execute(list(tasks.values())):
            self._answers |= result.answers
            self.results.append(result)
            total.add(result.statistics)
        self.statistics.append(total)

    def _lift(self, request: Request, allowed: bool) -> list[Request]:
        needs = self._answers[request].needs
        context = self._worker.context(request)
        function = context.function
        callers = self._program.calls.callers[function]
        if needs is None or not any(self._may_help(call, needs) for call in callers):
            return []
        passed = {
            function,
            context.site.instruction.block.function,
            *(call.block.function for call in context.calls),
        }
        usable = [
            call for call in callers if call.block.function not in passed and self._may_help(call, needs)
        ]
        usable = [call for call in usable if can_inline_checks(call, function, self._program)]
        room = min(MAX_CALLERS, MAX_CONTEXTS - self._contexts[request.site]) if allowed else 0
        if len(usable) > room:
            self._answers[request] = _out_of_budget(self._answers[request])
        if len(usable[:room]) < len(callers):
            self._cut_short.add(request)
        numbers = self._worker.call_numbers
        lifted = self._lifted[request] = [
            Request(request.site, (numbers[call], *request.calls)) for call in usable[:room]
        ]
        self._contexts[request.site] += len(lifted)
        return lifted

    def _may_help(self, call: Call, needs: Needs) -> bool:
        return needs.may_be_met_by(call, self._program)

    def _merged(self, request: Request) -> Answer:
        own = self._answers[request]
        answers = [self._merged(lifted) for lifted in self._lifted.get(request, ())]
        if not answers:
            return own
        if request in self._cut_short:
            answers.append(own)
        elif self._program.oracle.has_unseen_callers(self._worker.context(request).function):
            answers.append(replace(own, verdict=own.for_unseen_callers))
        worst = answers[0]
        for answer in answers:
            if worst.verdict.worse(answer.verdict) is not worst.verdict:
                worst = answer
        # Evidence in the function itself says more than a caller can, unless every caller rules it out.
        return own if own.finding and worst.verdict not in (*_SETTLED, Verdict.ERROR) else worst


def _out_of_budget(answer: Answer) -> Answer:
    return replace(answer, reason=Reason.BUDGET) if answer.verdict is Verdict.UNDECIDED else answer
