"""Searches every function that has an open access, then replays what callers may know more about, wave by wave."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.hunt import Haul, Hunt, Means
from passes.checks.paths.leads import Lead, Numbering
from passes.checks.paths.plan import Plan
from passes.checks.paths.suppliers import Suppliers
from passes.ir.module import Function
from solver.effort import meter

PER_FUNCTION = 12_000
PER_INSTRUCTION = 300
PER_LEAD = 2000
WAVES = 5
WAVES_WITHOUT_EVIDENCE = 2
MOST_LEADS = 8
"""Of one function, for its callers."""
MOST_CALLERS = 5


class Task(NamedTuple):
    function: str
    given: tuple[Lead, ...] = ()


Execute = Callable[[list[Task]], Iterable[Haul]]


@dataclass(eq=False)
class Trace:
    """A lead, and what became of it in the callers."""

    lead: Lead
    below: Trace | None = None
    above: list[Trace] = field(default_factory=list)
    is_refuted: bool = False

    def passes(self, function: Function) -> bool:
        return self.lead.function == function.name or (self.below is not None and self.below.passes(function))


class Search:
    def __init__(self, program: Program, sites: Iterable[Site], effort: int) -> None:
        self._program = program
        self._effort = effort
        plan = Plan(program, {site: None for site in sites if self._is_judged(site)})
        self._means = Means(
            program, plan, Walker(program), Suppliers(program, plan), Numbering(program.module)
        )
        functions = [each for each in program.module.definitions() if plan.aims(each)]
        self.first_tasks = [Task(each.name) for each in sorted(functions, key=program.size_of, reverse=True)]

    def _is_judged(self, site: Site) -> bool:
        if site.check is None or site.length is None or site.at_most or site.callee:
            return False
        return site.indexed or self._program.contracts.is_buffer(site.check.pointer)

    def hunt(self, task: Task) -> Haul:
        """Its result depends on no other task's having run."""
        hunt = Hunt(self._means, self._program.module.functions[task.function], task.given)
        allowance = PER_FUNCTION + PER_INSTRUCTION * hunt.size + PER_LEAD * len(task.given)
        with meter.allowing(self._effort * allowance):
            return hunt.run()

    def traces(self, execute: Execute) -> list[Trace]:
        wave = first = [Trace(lead) for haul in execute(self.first_tasks) for lead in haul.leads]
        for number in range(WAVES):
            given = self._lifted(wave, number)
            tasks = [Task(function.name, tuple(each.lead for each in own)) for function, own in given.items()]
            wave = []
            for own, haul in zip(given.values(), execute(tasks), strict=True):
                for position in haul.refuted:
                    own[position].is_refuted = True
                for lead in haul.leads:
                    assert lead.below is not None
                    wave.append(Trace(lead, own[lead.below]))
                    own[lead.below].above.append(wave[-1])
        return first

    def _lifted(self, wave: list[Trace], number: int) -> dict[Function, list[Trace]]:
        by_function: dict[str, dict[int, Trace]] = defaultdict(dict)
        for trace in sorted(wave, key=lambda each: -each.lead.promise):
            lead = trace.lead
            if lead.is_latent and (lead.kind or number < WAVES_WITHOUT_EVIDENCE):
                by_function[lead.function].setdefault(lead.site, trace)
        given: dict[Function, list[Trace]] = defaultdict(list)
        for traces in by_function.values():
            for trace in [*traces.values()][:MOST_LEADS]:
                for caller in self._callers(trace)[:MOST_CALLERS]:
                    given[caller].append(trace)
        return given

    def _callers(self, trace: Trace) -> list[Function]:
        calls = self._program.calls.callers[self._program.module.functions[trace.lead.function]]
        return [
            each for each in dict.fromkeys(call.block.function for call in calls) if not trace.passes(each)
        ]

    def outcomes(self, trace: Trace) -> Iterator[tuple[str, Lead]]:
        lead = trace.lead
        for each in trace.above:
            yield from self.outcomes(each)
        if lead.kind is None:
            return
        depth, below = 0, trace.below
        while below and below.lead.kind:
            depth, below = depth + 1, below.below
        if not lead.is_latent:
            yield "manifest", lead
        elif not self._callers(trace):
            yield "root", lead
        elif not any(each.lead.kind for each in trace.above):
            function = self._program.module.functions[lead.function]
            seen = "open" if self._program.oracle.has_unseen_callers(function) else "priv"
            yield f"{seen}-{'weak' if trace.above else 'ref' if trace.is_refuted else 'unr'}{depth}", lead

    def findings(self, execute: Execute) -> Iterator[Lead]:
        for trace in self.traces(execute):
            for how, lead in self.outcomes(trace):
                if how in ("manifest", "root") and lead.kind and lead.kind.is_strong:
                    yield lead
