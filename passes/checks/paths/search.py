"""Searches every function that has an open access, then replays what callers may know more about, wave by wave."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from passes.analysis.addresses import root_of
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.paths.asides import Asides
from passes.checks.paths.casebook import MOST_VARIANTS
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.hunt import Haul, Hunt, Means
from passes.checks.paths.leads import Lead, Numbering
from passes.checks.paths.plan import MOST_FOLLOWED, Plan
from passes.checks.paths.stored import StoredValues
from passes.checks.paths.stretches import Stretches
from passes.checks.paths.suppliers import Suppliers
from passes.ir.instructions import Alloca, Call, GetElementPointer
from passes.ir.types import ArrayType
from passes.ir.values import Argument, GlobalVariable
from passes.models.model import FormatStyle
from solver.effort import meter

PER_FUNCTION = 9000
PER_INSTRUCTION = 180
PER_INSTRUCTION_FACING_INPUT = 400
LARGE = 400
"""Instructions. Those beyond earn a quarter as much."""
PER_LEAD = 1500
WAVES = 7
WAVES_WITHOUT_EVIDENCE = 2
WAVES_TO_REFUTE = 3
MOST_LEADS = 10
"""Of one function, for its callers."""
MOST_CALLERS = 5


class Task(NamedTuple):
    function: str
    given: tuple[Lead, ...] = ()
    after_writers: bool = False


Execute = Callable[[list[Task]], Iterable[Haul]]


class Search:
    def __init__(self, program: Program, sites: Iterable[Site], effort: int) -> None:
        self._program = program
        self._effort = effort
        plan = Plan(program, {site: None for site in sites if self._is_judged(site)})
        walker = Walker(program)
        stretches = Stretches(program, plan, walker.calls.unfollowed)
        suppliers = Suppliers(program, plan, walker, stretches)
        stored = StoredValues(program, plan, suppliers)
        self.means = Means(
            program,
            plan,
            walker,
            stretches,
            Asides(plan, walker.calls.unfollowed),
            suppliers,
            stored,
            Numbering(program.module, stretches),
        )
        functions = [each for each in program.module.definitions() if plan.aims(each)]
        self.first_tasks = [Task(each.name) for each in sorted(functions, key=program.size_of, reverse=True)]
        readers = (each for holder, own in plan.indexes.items() for each in own if stored.of(holder, each))
        self.first_tasks += [Task(each.name, (), True) for each in dict.fromkeys(readers)]

    def _is_judged(self, site: Site) -> bool:
        format = site.model and site.model.format
        scans_word = site.writes and format and format.style is FormatStyle.SCAN and not site.is_unchecked
        is_exact = site.length is not None and not site.at_most
        return site.check is not None and not site.callee and (is_exact or bool(scans_word))

    def hunt(self, task: Task) -> Haul:
        """Its result depends on no other task's having run."""
        function = self._program.module.functions[task.function]
        hunt = Hunt(self.means, function, task.given, task.after_writers)
        size = min(hunt.size, LARGE) + max(hunt.size - LARGE, 0) // 4
        size = max(size, min(self.means.plan.weight(function), MOST_FOLLOWED))
        is_exposed = self.means.plan.faces_input(function) or any(
            each.kind or each.is_in_span for each in task.given
        )
        allowance = PER_FUNCTION + (PER_INSTRUCTION_FACING_INPUT if is_exposed else PER_INSTRUCTION) * size
        allowance = allowance // 2 + PER_LEAD * len(task.given) if task.given else allowance
        allowance //= 2 if task.after_writers else 1
        with meter.allowing(self._effort * allowance):
            return hunt.run()

    def findings(self, execute: Execute) -> list[Lead]:
        """At most one for each access."""
        found: dict[int, Lead] = {}
        shown: dict[int, Lead] = {}
        tasks = self.first_tasks
        for wave in range(WAVES + 1):
            leads = [lead for haul in execute(tasks) for lead in haul.leads]
            for lead in leads:
                if lead.finding:
                    shown[lead.site] = lead
                if lead.stands or (lead.finding and wave >= WAVES_TO_REFUTE):
                    found.setdefault(lead.site, shown[lead.site])
            tasks = self._in_callers([each for each in leads if each.site not in found], wave)
        return list(found.values())

    def _in_callers(self, leads: list[Lead], wave: int) -> list[Task]:
        given: dict[tuple[str, bool], list[Lead]] = defaultdict(list)
        for lead in _most_promising(leads, wave):
            calls = self._program.calls.callers[self._program.module.functions[lead.function]]
            callers = dict.fromkeys(call.block.function.name for call in calls if self._may_help(call, lead))
            for caller in [each for each in callers if each not in lead.passed][:MOST_CALLERS]:
                given[caller, lead.after_writers].append(replace(lead, finding=None, cause=None))
        return [Task(caller, tuple(own), after_writers) for (caller, after_writers), own in given.items()]

    def _may_help(self, call: Call, lead: Lead) -> bool:
        if lead.needs_input:
            return self.means.plan.faces_input(call.block.function)
        if lead.unsized is None or lead.unsized >= len(call.arguments):
            return True
        buffer = call.arguments[lead.unsized]
        is_member = isinstance(buffer, GetElementPointer) and isinstance(buffer.source, ArrayType)
        root = root_of(buffer)
        is_own = isinstance(root, Alloca | Call) or (isinstance(root, GlobalVariable) and not root.constant)
        return is_member or is_own or isinstance(root, Argument)


def _most_promising(leads: list[Lead], wave: int) -> Iterator[Lead]:
    """Of each function's, the best for each access, and then the second best."""
    by_function: dict[str, list[tuple[int, Lead]]] = defaultdict(list)
    variants: Counter[tuple[str, int]] = Counter()
    for lead in sorted(leads, key=lambda each: -each.promise):
        variant = variants[lead.function, lead.site]
        may_gain_evidence = wave + variant < WAVES_WITHOUT_EVIDENCE and not lead.after_writers
        if lead.is_latent and variant < MOST_VARIANTS and (lead.kind or may_gain_evidence):
            variants[lead.function, lead.site] += 1
            by_function[lead.function].append((variant, lead))
    for own in by_function.values():
        yield from (lead for _, lead in sorted(own, key=lambda each: each[0])[:MOST_LEADS])
