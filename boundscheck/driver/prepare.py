"""Runs the passes that change the module, which every kind of check needs."""

from __future__ import annotations

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.pipeline import PIPELINE
from boundscheck.driver.running import Runner
from boundscheck.driver.work import ModulePass, Preparation, Prepared
from boundscheck.errors import UsageError
from passes.analysis.contracts.homes import Homes
from passes.analysis.contracts.stated import modelled_spans
from passes.analysis.program import Program
from passes.ir.module import Module
from passes.models.library import Library, ModelError
from passes.transform.pin import settle_callees


def prepare(
    module: Module, options: Options, runner: Runner | None = None, failures: Failures | None = None
) -> Prepared:
    library = _library_for(module, options)
    work = Preparation(
        module, library, options, runner or Runner(options), failures or Failures(options.fatal_failures)
    )
    for each in PIPELINE:
        if isinstance(each, ModulePass) and each.is_wanted(work.runner):
            each.apply(work)
    program = work.program or Program.of(module, library, "basic", False)
    sites = [site for each, own in work.sites.items() for site in settle_callees(each, own, program.oracle)]
    for number, site in enumerate(sites):
        site.number = number
    return Prepared(program, sites)


def _library_for(module: Module, options: Options) -> Library:
    """A contract that does not fit stops the run here, where no pass can take it for a failure of its own."""
    try:
        library, homes = Library.load(options.models), Homes(module)
        for contract in library.contracts:
            modelled_spans(contract, homes)
    except ModelError as error:
        raise UsageError(str(error)) from None
    library.notice(module)
    return library
