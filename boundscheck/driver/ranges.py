"""Settles what the ranges of values prove, and leaves those ranges on the program for later passes."""

from __future__ import annotations

from boundscheck import collector
from boundscheck.driver.work import BoundsPass, Judgement
from passes.analysis.markers import Site
from passes.checks.bounds.triage import whole_size
from passes.findings import Verdict
from passes.ir.module import Function
from passes.ranges.analysis import RangeAnalysis


class Ranges(BoundsPass):
    name = "ranges"
    is_rationed = False

    def apply(self, work: Judgement) -> None:
        by_function: dict[Function, list[Site]] = {}
        for site in work.open_sites():
            by_function.setdefault(site.instruction.block.function, []).append(site)
        with work.runner.running(self.name), collector.scaffolding():
            self._analyse(by_function, work)
        if self.name in work.options.print_after:
            from passes.checks.bounds.annotate import annotated

            work.runner.trace.printed += [
                f"; after {self.name}\n{annotated(each, work.program)}" for each in by_function
            ]

    def _analyse(self, by_function: dict[Function, list[Site]], work: Judgement) -> None:
        analysis = RangeAnalysis(work.program)
        for function, sites in by_function.items():
            with work.failures.isolating(function, self.name):
                for site in sites:
                    self._judge(site, analysis, work)
            if function.name in work.failures.functions:
                # What was half worked out when it failed is not to be built on.
                analysis = RangeAnalysis(work.program)
        with work.failures.isolating(None, self.name):
            unsettled = (each.instruction.block.function for each in work.open_sites() if each.indexed)
            work.program.ranges = analysis.known(dict.fromkeys(unsettled))

    def _judge(self, site: Site, analysis: RangeAnalysis, work: Judgement) -> None:
        verdict = analysis.verdict(site, whole_size(site))
        if verdict is not None:
            work.settle(site, verdict, self.name)
        if verdict is Verdict.ASSUMED and analysis.is_in_sight(site):
            work.improvable.append(site)
        elif verdict is None and analysis.is_out_of_sight(site):
            work.out_of_sight.add(site.number)
