"""Settles what the ranges of values prove, and leaves those ranges on the program for later passes."""

from __future__ import annotations

from boundscheck.driver.work import BoundsPass, Judgement
from passes.analysis.markers import Site
from passes.checks.bounds.triage import whole_size
from passes.ir.module import Function
from passes.ranges.analysis import RangeAnalysis


class Ranges(BoundsPass):
    name = "ranges"

    def apply(self, work: Judgement) -> None:
        by_function: dict[Function, list[Site]] = {}
        for site in work.open_sites():
            by_function.setdefault(site.instruction.block.function, []).append(site)
        analysis = RangeAnalysis(work.program)
        with work.runner.running(self.name):
            for function, sites in by_function.items():
                with work.failures.isolating(function, self.name):
                    for site in sites:
                        if verdict := analysis.verdict(site, whole_size(site)):
                            work.settle(site, verdict, self.name)
                if function.name in work.failures.functions:
                    # What was half worked out when it failed is not to be built on.
                    analysis = RangeAnalysis(work.program)
