"""`boundscheck explain FILE:LINE`: why the accesses on a line got their verdicts."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from boundscheck.commands import CLEAN, FAILED
from boundscheck.commands.arguments import (
    add_analysis_arguments,
    add_input_arguments,
    add_place_argument,
    add_project_arguments,
    request_at_place,
)
from boundscheck.commands.check import report_for
from boundscheck.errors import UsageError
from boundscheck.files import display_path, is_file, real_path
from boundscheck.report import explanation, gist
from boundscheck.report.terminal import painter


def add_arguments(parser: ArgumentParser) -> None:
    add_place_argument(parser)
    parser.add_argument("--verbose", action="store_true", help="show every calling context and its slice")
    add_input_arguments(parser)
    add_project_arguments(parser)
    add_analysis_arguments(parser)


def run(arguments: Namespace) -> int:
    file, line = arguments.place
    request = request_at_place(arguments)
    # Debug information may name a file that is not here.
    wanted = str(real_path(Path(file))) if is_file(file) else file
    options = replace(request.options, explain=(wanted, line))
    report = report_for(replace(request, options=options, advice="thorough"), arguments)
    shown = display_path(Path(wanted))
    lines = {access.location.line for access in report.accesses if access.location.file == shown}
    if not lines:
        raise UsageError(f"the checked code has no access in {shown}")
    if line not in lines:
        nearest = min(sorted(lines), key=lambda other: abs(other - line))
        raise UsageError(f"there is no access at {shown}:{line}; the nearest is on line {nearest}")
    render = explanation.render if arguments.verbose else gist.render
    sys.stdout.write(render(report, shown, line, painter(sys.stdout)))
    return FAILED if report.unchecked else CLEAN
