"""The passes that run once over the whole module. After them it does not change."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.pipeline import Pipeline
from passes.analysis.addresses import is_indexed, stored_cursors
from passes.analysis.markers import Check, Site
from passes.analysis.program import Program
from passes.ir.instructions import MemoryAccess
from passes.ir.module import Function, Module
from passes.models.library import Library
from passes.transform.attributes import infer_attributes
from passes.transform.pin import Pinner, settle_callees
from passes.transform.promote import promote
from passes.transform.simplify import simplify
from passes.transform.unfold import Unfolder


@dataclass
class Prepared:
    program: Program
    sites: list[Site] = field(default_factory=list)
    """Every access, in the order of the module."""
    text: str = ""
    """What the module was read from, where other machines are to read it too."""


def prepare(
    module: Module, options: Options, pipeline: Pipeline | None = None, failures: Failures | None = None
) -> Prepared:
    pipeline, failures = pipeline or Pipeline(options), failures or Failures(options.fatal_failures)
    library = Library.load(options.models)
    library.notice(module)
    functions = module.definitions()
    sites: dict[Function, list[Site]] = {}

    def for_each(name: str, transform: Callable[[Function], object]) -> None:
        if pipeline.has(name):
            with pipeline.running(name, functions):
                for function in functions:
                    with failures.isolating(function, name):
                        transform(function)

    if pipeline.has("unfold"):
        with failures.isolating(None, "unfold"):
            for_each("unfold", Unfolder(module, library).unfold)
    pinner = Pinner(module, library)
    for_each("pin", lambda function: sites.setdefault(function, pinner.pin(function)))
    for_each("promote", lambda function: promote(function, module))
    for function, own in sites.items():
        _mark_indexed(function, own)
    if pipeline.has("simplify"):
        infer_attributes(module, library)
    for_each("simplify", lambda function: simplify(function, module))
    for function, own in sites.items():
        _forget_unreachable(function, own)
    program = None
    with pipeline.running("points-to"):
        if pipeline.has("points-to"):
            with failures.isolating(None, "points-to"):
                program = Program.of(module, library, options.alias, options.strict_aliasing)
        program = program or Program.of(module, library, "basic", False)
    everything = [site for each, own in sites.items() for site in settle_callees(each, own, program.oracle)]
    for number, site in enumerate(everything):
        site.number = number
    return Prepared(program, everything)


def _mark_indexed(function: Function, sites: list[Site]) -> None:
    cursors = stored_cursors(function)
    for site in sites:
        if site.check is not None:
            fixed_length = isinstance(site.length, int) or isinstance(site.instruction, MemoryAccess)
            site.indexed = not fixed_length or is_indexed(site.check.pointer, cursors)


def _forget_unreachable(function: Function, sites: list[Site]) -> None:
    remaining = {instruction for instruction in function.instructions() if type(instruction) is Check}
    for site in sites:
        if site.check not in remaining:
            site.check = None
