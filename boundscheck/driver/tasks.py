"""One unit of work: the open checks that share an outermost function. It takes and gives only plain data."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from boundscheck.driver.answers import Answer
from boundscheck.driver.budget import Budget
from boundscheck.driver.deciding import Case, Decider
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.running import Runner, Trace
from boundscheck.driver.shelves import Shelves
from boundscheck.driver.slices import Context
from boundscheck.driver.work import Prepared
from passes.checks.bounds.evidence import Evidence
from passes.checks.bounds.priority import Priority
from passes.checks.bounds.wording import describe
from passes.checks.invariants.wording import describe_breach
from passes.findings import Reason, Verdict
from passes.ir.module import Function
from solver.effort import meter
from solver.smt import Reply


class Request(NamedTuple):
    """A `Context`, by the numbers of its site and its calls."""

    site: int
    calls: tuple[int, ...] = ()


@dataclass
class Result:
    answers: dict[Request, Answer] = field(default_factory=dict)
    statistics: RoundStatistics = field(default_factory=RoundStatistics)
    failures: list[str] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)
    effort: int = 0
    replies: dict[str, Reply] = field(default_factory=dict)
    """Z3's, for the cache."""


class Worker:
    def __init__(self, prepared: Prepared, options: Options, budget: Callable[[Function], Budget]) -> None:
        self._budget = budget
        self._sites = prepared.sites
        self._program = prepared.program
        self._options = options
        self._heard: dict[str, Reply] = {}
        """In this process. Functions that one macro has made, for one, ask the same."""
        self._replies = Shelves(prepared.cache, prepared.program.module, Reply) if prepared.cache else None
        self.calls = [call for calls in prepared.program.calls.callers.values() for call in calls]
        self.call_numbers = {call: number for number, call in enumerate(self.calls)}

    def context(self, request: Request) -> Context:
        return Context(self._sites[request.site], tuple(self.calls[number] for number in request.calls))

    def lost(self, requests: list[Request]) -> Result:
        message = f"a worker died while it checked {self.context(requests[0]).function.name}()"
        return Result(dict.fromkeys(requests, Answer(Verdict.UNDECIDED, Reason.FAILURE)), failures=[message])

    def run(self, requests: list[Request]) -> Result:
        contexts = {self.context(request): request for request in requests}
        function = next(iter(contexts)).function
        runner, failures = Runner(self._options), Failures(self._options.fatal_failures)
        result = Result(failures=failures.messages, trace=runner.trace)
        recall = partial(self._recall, function)
        budget = self._budget(function)
        decider = Decider(self._program, self._options, budget, runner, result.statistics, recall)
        answers: dict[Context, Answer] = {}
        spent = meter.spent
        with failures.isolating(function, "check"), closing(decider.z3):
            decider.run(list(contexts))
            with runner.running("check"):
                answers = self._conclude(decider.cases, result.statistics)
        result.effort, result.replies = meter.spent - spent, decider.z3.replies
        self._heard |= result.replies
        failed = Answer(Verdict.UNDECIDED, Reason.FAILURE)
        result.answers = {request: answers.get(context, failed) for context, request in contexts.items()}
        return result

    def _recall(self, function: Function, key: str) -> Reply | None:
        return self._heard.get(key) or (self._replies.get(function, key) if self._replies else None)

    def remember(self, results: list[Result]) -> None:
        """In the process that gave out the tasks."""
        if self._replies:
            for result in results:
                function = self.context(next(iter(result.answers))).function
                for key, reply in result.replies.items():
                    self._replies.put(function, key, reply)
            self._replies.save()

    def _conclude(self, cases: dict[Context, Case], statistics: RoundStatistics) -> dict[Context, Answer]:
        answers: dict[Context, Answer] = {}
        found: dict[Context, Evidence] = {}
        for context, case in cases.items():
            decision, needs = case.decision, replace(case.needs, suppliers={})
            if not case.is_open:
                statistics.settled_by[decision.means.name.lower() if decision.check else "unreachable"] += 1
                improvable = decision.without_trust and not self._program.oracle.has_unseen_callers(
                    context.function
                )
                answers[context] = Answer(
                    decision.verdict, None, decision.verdict, needs if improvable else None
                )
            elif evidence := case.evidence:
                statistics.settled_by["evidence"] += 1
                earlier = next((other.site.number for other in found if evidence.repeats(found[other])), None)
                found[context] = evidence
                finding, guard = describe(evidence)
                answers[context] = Answer(
                    evidence.level, None, evidence.level, needs, finding, earlier, guard
                )
            else:
                answers[context] = self._by_breach(context, case) or Answer(
                    Verdict.UNDECIDED, case.reason, decision.for_unseen_callers, needs
                )
        return answers

    def _by_breach(self, context: Context, case: Case) -> Answer | None:
        with meter.allowing(self._budget(context.function).for_solving(Priority.SUSPECT, 1)):
            breach = case.checker.breach_relied_on(case.decision.check) if case.decision.check else None
        if breach is None:
            return None
        finding = describe_breach(breach, context.site, self._program)
        number = breach.write.location
        return Answer(Verdict.WARNING, None, Verdict.WARNING, None, finding, cause=number)
