"""One unit of work: the open checks that share an outermost function. It takes and gives only plain data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.pipeline import Pipeline, Trace
from boundscheck.driver.prepare import Prepared
from boundscheck.driver.slices import Context, Slices, context_of
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.checks.bounds.checker import Checker, Decision
from passes.checks.bounds.evidence import Evidence
from passes.checks.bounds.needs import Needs
from passes.checks.bounds.wording import describe
from passes.checks.invariants.wording import describe_breach
from passes.findings import Finding, Reason, Verdict
from passes.ir.instructions import Call
from passes.ir.module import Function
from solver.smt import Z3


class Request(NamedTuple):
    """A `Context`, by the numbers of its site and its calls."""

    site: int
    calls: tuple[int, ...] = ()


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    reason: Reason | None = None
    for_unseen_callers: Verdict = Verdict.UNDECIDED
    needs: Needs | None = None
    """What callers might add, without the suppliers."""
    finding: Finding | None = None
    repeats: int | None = None
    """An earlier site that fails for the very same values."""
    breach: int | None = None
    """The broken invariant that it relies on."""


@dataclass
class Result:
    answers: dict[Request, Answer] = field(default_factory=dict)
    statistics: RoundStatistics = field(default_factory=RoundStatistics)
    failures: list[str] = field(default_factory=list)
    trace: Trace = field(default_factory=Trace)


class Worker:
    def __init__(self, prepared: Prepared, options: Options) -> None:
        self._sites = prepared.sites
        self._program = prepared.program
        self._options = options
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
        pipeline, failures = Pipeline(self._options), Failures(self._options.fatal_failures)
        result = Result(failures=failures.messages, trace=pipeline.trace)
        task = _Task(self._program, self._options, pipeline, result.statistics)
        with failures.isolating(function, "check"):
            task.run(function, list(contexts))
        failed = Answer(Verdict.UNDECIDED, Reason.FAILURE)
        result.answers = {request: task.answers.get(context, failed) for context, request in contexts.items()}
        return result


class _Task:
    def __init__(
        self, program: Program, options: Options, pipeline: Pipeline, statistics: RoundStatistics
    ) -> None:
        self._program = program
        self._options = options
        self._pipeline = pipeline
        self._statistics = statistics
        self._slices = Slices(program, options, pipeline)
        self._z3 = Z3()
        self.answers: dict[Context, Answer] = {}

    def run(self, function: Function, contexts: list[Context]) -> None:
        # Most checks are settled, or hopeless, as the function stands; those need no copy.
        as_it_stands = not any(context.calls for context in contexts) and not self._options.shows_slices
        body = function if as_it_stands else self._slices.holding(contexts)
        self._statistics.functions = 1
        for remaining in range(self._options.rounds if self._pipeline.has("inline") else 0, -1, -1):
            self._statistics.instructions += body.instruction_count()
            self._statistics.blocks += len(body.blocks)
            with self._pipeline.running("check"):
                checker = Checker(body, self._program, self._z3)
                waiting = self._check(body, checker, contexts, remaining > 0)
            if not waiting:
                return
            contexts = list(waiting)
            wanted = [call for decision in waiting.values() for call in decision.needs.suppliers]
            supplied = self._supplied(body, function, contexts, list(dict.fromkeys(wanted)))
            if supplied is None:
                with self._pipeline.running("check"):
                    self._conclude(checker, waiting)
                return
            body = supplied

    def _check(
        self, body: Function, checker: Checker, contexts: list[Context], may_inline: bool
    ) -> dict[Context, Decision]:
        """Answer what can be answered, and return the checks that wait for a callee."""
        checks = {context_of(each): each for each in body.instructions() if type(each) is Check}
        waiting: dict[Context, Decision] = {}
        final: dict[Context, Decision] = {}
        for context in contexts:
            decision = checker.decide(checks[context]) if context in checks else Decision()
            if decision.verdict is not Verdict.UNDECIDED:
                self._statistics.settled_by[
                    decision.means.name.lower() if context in checks else "unreachable"
                ] += 1
                self.answers[context] = Answer(decision.verdict)
                continue
            suppliers = [
                call
                for call in decision.needs.suppliers
                if may_inline and self._can_supply(call, body, checker)
            ]
            decision.needs.suppliers = dict.fromkeys(suppliers)
            (waiting if suppliers else final)[context] = decision
        self._conclude(checker, final)
        return waiting

    def _can_supply(self, call: Call, body: Function, checker: Checker) -> bool:
        callee = checker.trusting.memory.resolve(call.callee)
        if isinstance(callee, Function) and callee is not call.callee and call.original is not None:
            call.operands[0] = callee
        return self._slices.can_supply(call, body)

    def _supplied(
        self, body: Function, function: Function, contexts: list[Context], calls: list[Call]
    ) -> Function | None:
        if body is function:
            body = self._slices.holding(contexts)
            copies = {each.original: each for each in body.instructions() if isinstance(each, Call)}
            calls = [copies[call] for call in calls if call in copies]
        if not self._slices.supply(body, calls):
            return None
        open_contexts = set(contexts)
        for block in body.blocks:
            block.instructions = [
                i for i in block.instructions if type(i) is not Check or context_of(i) in open_contexts
            ]
        self._slices.reduce(body, simplifying=True)
        return body

    def _conclude(self, checker: Checker, decisions: dict[Context, Decision]) -> None:
        found: dict[Context, Evidence] = {}
        for context, decision in decisions.items():
            needs = replace(decision.needs, suppliers={})
            answer = Answer(Verdict.UNDECIDED, decision.reason, decision.for_unseen_callers, needs)
            if evidence := checker.evidence(decision):
                earlier = next((other.site.number for other in found if evidence.repeats(found[other])), None)
                found[context] = evidence
                answer = Answer(evidence.level, None, evidence.level, needs, describe(evidence), earlier)
                self._statistics.settled_by["evidence"] += 1
            elif breach := checker.breach_relied_on(decision.check) if decision.check else None:
                finding = describe_breach(breach, context.site, self._program)
                number = self._program.invariants.breaches.index(breach)
                answer = Answer(Verdict.WARNING, None, Verdict.WARNING, None, finding, breach=number)
            self.answers[context] = answer
