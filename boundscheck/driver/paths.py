"""Hands the accesses that are not proved safe to the search for paths that overflow, one function to a task."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from boundscheck.driver.answers import Answer
from boundscheck.driver.failures import Failures
from boundscheck.driver.mistakes import with_repeat
from boundscheck.driver.work import BoundsPass, Judgement
from boundscheck.driver.workers import forked
from passes.analysis.markers import Site
from passes.findings import Verdict

if TYPE_CHECKING:
    from passes.checks.paths.hunt import Haul
    from passes.checks.paths.leads import Lead
    from passes.checks.paths.search import Task

MIN_TASKS_FOR_WORKERS = 8


class Paths(BoundsPass):
    name = "paths"

    def apply(self, work: Judgement) -> None:
        # With no rounds, nothing looks across calls.
        if work.options.rounds:
            with work.runner.running(self.name), work.failures.isolating(None, self.name):
                _search(work)


def _search(work: Judgement) -> None:
    sites = [site for site in work.prepared.sites if _is_open(site, work)]
    if not sites:
        return
    from passes.checks.paths.hunt import Haul
    from passes.checks.paths.search import Search

    search, functions = Search(work.program, sites, work.effort), work.program.module.functions

    def run(task: Task) -> Haul:
        failures = Failures(work.options.fatal_failures)
        with failures.isolating(functions[task.function], Paths.name):
            return search.hunt(task)
        return Haul(failures=failures.messages)

    def lost(task: Task) -> Haul:
        return Haul(failures=[f"a worker died while it searched {task.function}()"])

    jobs = work.options.jobs if len(search.first_tasks) >= MIN_TASKS_FOR_WORKERS else 1
    with forked(run, jobs, lost) as workers:

        def execute(tasks: list[Task]) -> Iterator[Haul]:
            for done, haul in enumerate(workers.map(tasks), 1):
                work.failures.messages += haul.failures
                if work.progress:
                    work.progress(Paths.name, done, len(tasks))
                yield haul

        if cache := work.prepared.cache:
            from boundscheck.driver.remembered_hauls import RememberedHauls

            remembered = RememberedHauls(cache, search.means, work.effort, execute)
            leads = search.findings(remembered.execute)
            remembered.shelves.save()
        else:
            leads = search.findings(execute)
    _add_findings(work, leads)


def _add_findings(work: Judgement, leads: list[Lead]) -> None:
    """Of the overflows of one buffer by one cause, the write with the shortest path is taken for the mistake."""
    answers, sites = work.answers, work.prepared.sites
    reported = {number: answer for number, answer in answers.items() if answer.finding}
    first_with = {(_mistake(answer), sites[number].writes): number for number, answer in reported.items()}
    for lead in sorted(leads, key=lambda each: (not sites[each.site].writes, len(each.steps))):
        if lead.site in reported or lead.finding is None:
            continue
        answer = Answer(Verdict.WARNING, finding=lead.finding, cause=lead.cause)
        mistake, writes = _mistake(answer), sites[lead.site].writes
        first = first_with.get((mistake, True), first_with.get((mistake, writes)))
        if first is None:
            first_with[mistake, writes], answers[lead.site] = lead.site, answer
        elif first not in reported and (finding := answers[first].finding):
            answers[first] = replace(answers[first], finding=with_repeat(finding, lead.finding))


def _is_open(site: Site, work: Judgement) -> bool:
    """One whole `T` is only assumed behind a pointer that may be a cursor at the end of its span."""
    answer = work.answers.get(site.number)
    if site.instruction.block.function.name in work.failures.functions:
        return False
    # A path must not go on past an overflow that is reported already.
    if answer is None or answer.verdict is Verdict.UNDECIDED or answer.finding:
        return True
    return answer.verdict is Verdict.ASSUMED and not (
        site.indexed and work.settled_by.get(site.number) == "ranges"
    )


def _mistake(answer: Answer) -> object:
    assert answer.finding and answer.finding.location
    place, overrun = answer.finding.location, answer.finding.overrun
    return place.file, place.function, overrun and overrun.buffer, answer.cause
