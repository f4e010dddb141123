"""`boundscheck build -- make`: run the build, then check what it compiled."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from boundscheck.builds.intercept import run_build
from boundscheck.commands.arguments import add_analysis_arguments, add_input_arguments, request_from
from boundscheck.commands.check import add_report_arguments, check
from boundscheck.errors import UsageError


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    add_report_arguments(parser)
    add_analysis_arguments(parser)


def run(arguments: Namespace) -> int:
    command, arguments.rest = arguments.rest, ()
    if not command:
        raise UsageError("the build's command goes after --, as in: boundscheck build -- make -j4")
    request = request_from(arguments)
    return check(replace(request, database=run_build(command)), arguments)
