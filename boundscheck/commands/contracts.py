"""`boundscheck contracts INPUT...`: the span that is taken to lie behind each pointer, and why."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence

from boundscheck.advice.annotations import annotated
from boundscheck.checking import Run
from boundscheck.commands import CLEAN, FAILED
from boundscheck.commands.arguments import add_input_arguments, add_project_arguments, request_from
from boundscheck.driver.failures import Failures
from boundscheck.driver.prepare import prepare
from boundscheck.frontend.load import read_program
from boundscheck.frontend.unit import Program
from boundscheck.report.contracts import FORMATS, gathered
from boundscheck.report.patch import as_patch, print_patch
from boundscheck.report.terminal import say
from boundscheck.request import Request
from passes.analysis.contracts.homes import Homes
from passes.analysis.contracts.overview import Sheet, overview
from passes.analysis.contracts.stated import modelled_spans


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=[*FORMATS, "patch"],
        default="text",
        help="model is a file for --models, patch adds __counted_by to structs (%(default)s)",
    )
    add_input_arguments(parser)
    add_project_arguments(parser)


def run(arguments: Namespace) -> int:
    request = request_from(arguments)
    compiling = Run(request)
    programs = compiling.programs()
    for note in compiling.notes:
        say("note", note)
    for cause in compiling.unchecked:
        say("error", cause)
    sheets = gathered(_sheets(programs, request))
    if arguments.format == "patch":
        _write_patch(sheets, programs, request)
    else:
        sys.stdout.write(FORMATS[arguments.format](sheets))
    return FAILED if compiling.unchecked else CLEAN


def _sheets(programs: Sequence[Program], request: Request) -> Iterator[Sheet]:
    applied: dict[str, bool] = {}
    for each in programs:
        failures = Failures(request.options.fatal_failures)
        program = prepare(read_program(each), request.options, failures=failures).program
        homes = Homes(program.module)
        yield from overview(program.stated | program.contracts.spans, homes, program.module.debug)
        for contract in program.library.contracts:
            applies = bool(modelled_spans(contract, homes))
            applied[contract.origin] = applies or applied.get(contract.origin, False)
        for message in failures.messages:
            say("warning", message)
    for origin in (origin for origin, applies in applied.items() if not applies):
        say("note", f"{origin}: it applies to nothing in these inputs")


def _write_patch(sheets: Sequence[Sheet], programs: Sequence[Program], request: Request) -> None:
    units = list(dict.fromkeys(part.unit for each in programs for part in each.parts))
    result = annotated(sheets, units, request)
    for reason in result.left_out:
        say("note", reason)
    if not result.made:
        say("note", "there is no member to annotate")
    print_patch(as_patch(result.contents, result.made))
