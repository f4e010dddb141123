"""The passes that run once over the whole module. After the last of them it does not change."""

from __future__ import annotations

from boundscheck.driver.work import ModulePass, Preparation
from passes.analysis.program import Program
from passes.transform.attributes import infer_attributes
from passes.transform.pin import Pinner
from passes.transform.promote import promote
from passes.transform.simplify import simplify
from passes.transform.sites import forget_unreachable, mark_indexed
from passes.transform.unfold import Unfolder


class Unfold(ModulePass):
    name = "unfold"

    def apply(self, work: Preparation) -> None:
        with work.failures.isolating(None, self.name):
            work.for_each_function(self.name, Unfolder(work.module, work.library).unfold)


class Pin(ModulePass):
    name = "pin"

    def apply(self, work: Preparation) -> None:
        pinner = Pinner(work.module, work.library)
        work.for_each_function(
            self.name, lambda function: work.sites.setdefault(function, pinner.pin(function))
        )


class Promote(ModulePass):
    name = "promote"
    required = True

    def apply(self, work: Preparation) -> None:
        if work.runner.has(self.name):
            work.for_each_function(self.name, lambda function: promote(function, work.module))
        for function, sites in work.sites.items():
            mark_indexed(function, sites)


class Simplify(ModulePass):
    name = "simplify"
    required = True

    def apply(self, work: Preparation) -> None:
        if work.runner.has(self.name):
            infer_attributes(work.module, work.library)
            work.for_each_function(self.name, lambda function: simplify(function, work.module))
        for function, sites in work.sites.items():
            forget_unreachable(function, sites)


class PointsTo(ModulePass):
    name = "points-to"

    def apply(self, work: Preparation) -> None:
        options = work.options
        with work.runner.running(self.name), work.failures.isolating(None, self.name):
            work.program = Program.of(work.module, work.library, options.alias, options.strict_aliasing)
