"""Searches every function that has an open access, then replays what callers may know more about, wave by wave."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.paths.evidence import Kind
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.hunt import MOST_VARIANTS, Haul, Hunt, Means
from passes.checks.paths.leads import Lead, Numbering
from passes.checks.paths.plan import Plan
from passes.checks.paths.stored import StoredValues
from passes.checks.paths.suppliers import Suppliers
from passes.ir.module import Function
from solver.effort import meter

PER_FUNCTION = 12_000
PER_INSTRUCTION = 300
LARGE = 600
"""Instructions. Those beyond earn a quarter as much."""
PER_LEAD = 3000
WAVES = 5
WAVES_WITHOUT_EVIDENCE = 2
MOST_LEADS = 10
"""Of one function, for its callers."""
MOST_CALLERS = 5


class Task(NamedTuple):
    function: str
    given: tuple[Lead, ...] = ()
    after_writers: bool = False


Execute = Callable[[list[Task]], Iterable[Haul]]


@dataclass(eq=False)
class Trace:
    """A lead, and what became of it in the callers."""

    lead: Lead
    below: Trace | None = None
    above: list[Trace] = field(default_factory=list)
    is_lifted: bool = False
    is_refuted: bool = False

    def passes(self, function: Function) -> bool:
        return self.lead.function == function.name or (self.below is not None and self.below.passes(function))


class Search:
    def __init__(self, program: Program, sites: Iterable[Site], effort: int) -> None:
        self._program = program
        self._effort = effort
        plan = Plan(program, {site: None for site in sites if self._is_judged(site)})
        walker = Walker(program)
        suppliers = Suppliers(program, plan, walker)
        stored = StoredValues(program, plan, suppliers)
        self._means = Means(program, plan, walker, suppliers, stored, Numbering(program.module))
        functions = [each for each in program.module.definitions() if plan.aims(each)]
        self.first_tasks = [Task(each.name) for each in sorted(functions, key=program.size_of, reverse=True)]
        readers = (each for holder, own in plan.indexes.items() for each in own if stored.of(holder, each))
        self.first_tasks += [Task(each.name, (), True) for each in dict.fromkeys(readers)]

    def _is_judged(self, site: Site) -> bool:
        if site.check is None or site.length is None or site.at_most or site.callee:
            return False
        return site.indexed or self._program.contracts.is_buffer(site.check.pointer)

    def hunt(self, task: Task) -> Haul:
        """Its result depends on no other task's having run."""
        hunt = Hunt(
            self._means, self._program.module.functions[task.function], task.given, task.after_writers
        )
        size = min(hunt.size, LARGE) + max(hunt.size - LARGE, 0) // 4
        allowance = PER_FUNCTION + PER_INSTRUCTION * size
        allowance = allowance // 2 + PER_LEAD * len(task.given) if task.given else allowance
        with meter.allowing(self._effort * allowance):
            return hunt.run()

    def traces(self, execute: Execute) -> list[Trace]:
        leads = [lead for haul in execute(self.first_tasks) for lead in haul.leads]
        wave = first = [Trace(lead) for lead in leads if lead.kind or not lead.after_writers]
        for number in range(WAVES):
            given = self._lifted(wave, number)
            tasks = [
                Task(name, tuple(each.lead for each in own), after) for (name, after), own in given.items()
            ]
            wave = []
            for own, haul in zip(given.values(), execute(tasks), strict=True):
                for position in haul.refuted:
                    own[position].is_refuted = True
                for lead in haul.leads:
                    assert lead.below is not None
                    wave.append(Trace(lead, own[lead.below]))
                    own[lead.below].above.append(wave[-1])
        return first

    def _lifted(self, wave: list[Trace], number: int) -> dict[tuple[str, bool], list[Trace]]:
        given: dict[tuple[str, bool], list[Trace]] = defaultdict(list)
        taken: Counter[str | tuple[str, int]] = Counter()
        for variant in range(MOST_VARIANTS):
            for trace in sorted(wave, key=lambda each: -each.lead.promise):
                lead = trace.lead
                is_open = lead.is_latent and (lead.kind or number + variant < WAVES_WITHOUT_EVIDENCE)
                has_room = taken[lead.function] < MOST_LEADS and taken[lead.function, lead.site] == variant
                if is_open and has_room and not trace.is_lifted:
                    trace.is_lifted = True
                    taken.update([lead.function, (lead.function, lead.site)])
                    for caller in self._callers(trace)[:MOST_CALLERS]:
                        given[caller.name, lead.after_writers].append(trace)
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
                if how in ("manifest", "root") and lead.kind and lead.kind is not Kind.UNTESTED:
                    yield lead
