"""`boundscheck INPUT...`: check, and write the report."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path

from boundscheck.checking import Run
from boundscheck.commands import CLEAN, FAILED, FINDINGS
from boundscheck.commands.arguments import add_analysis_arguments, add_input_arguments, request_from
from boundscheck.driver.outcome import Outcome
from boundscheck.errors import UsageError
from boundscheck.files import write_atomically
from boundscheck.report import text
from boundscheck.report.model import Report
from boundscheck.report.progress import ProgressBar
from boundscheck.report.statistics import rounds_table, times_table
from boundscheck.report.terminal import painter, say
from boundscheck.request import Request

FORMATS = ("text", "json")
"""Each is a module of `boundscheck.report` with `render(report, everything)`."""


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    add = parser.add_argument_group("report").add_argument
    add("--format", choices=FORMATS, default="text", help="(%(default)s)")
    add("-o", "--output", type=Path, metavar="FILE", help="write the report there, not to standard output")
    add("--all", action="store_true", help="also list undecided accesses; in JSON, every access")
    add_analysis_arguments(parser)


def run(arguments: Namespace) -> int:
    request = request_from(arguments)
    if arguments.output and arguments.output.resolve() in [file.resolve() for file in request.inputs]:
        raise UsageError(f"-o {arguments.output} would overwrite an input")
    report = report_for(request, arguments)
    _write(report, arguments)
    return FAILED if report.unchecked else FINDINGS if report.findings else CLEAN


def report_for(request: Request, arguments: Namespace) -> Report:
    """Run the check, with its progress and all that is not the report itself on stderr."""
    bar = ProgressBar()

    def show_internals(outcome: Outcome) -> None:
        shown = list(outcome.printed)
        shown += [rounds_table(outcome.rounds)] if arguments.stats else []
        shown += [times_table(outcome.pass_seconds)] if arguments.time_passes else []
        for part in shown:
            bar.clear()
            print(part, file=sys.stderr)

    try:
        report = Run(request, bar, show_internals).report()
    finally:
        bar.clear()
    for level, messages in ("note", report.notes), ("warning", report.failures), ("error", report.unchecked):
        for message in messages:
            say(level, message)
    return report


def _write(report: Report, arguments: Namespace) -> None:
    to_file = arguments.output not in (None, Path("-"))
    if arguments.format == "text" and not to_file:
        rendered = text.render(report, arguments.all, painter(sys.stdout))
    else:
        rendered = import_module(f"boundscheck.report.{arguments.format}").render(report, arguments.all)
    if to_file:
        write_atomically(arguments.output, rendered)
        print(text.summary_line(report), file=sys.stderr)
    else:
        sys.stdout.write(rendered)
