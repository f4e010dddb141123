"""`boundscheck points-to FILE`: what the pointer analysis knows."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from boundscheck.commands import CLEAN
from boundscheck.commands.arguments import add_input_arguments, module_from, request_from
from boundscheck.driver.prepare import prepare
from boundscheck.errors import UsageError
from boundscheck.report.points_to import FORMATS
from boundscheck.request import known_names
from passes.analysis.alias.dsa import DsaOracle
from passes.analysis.alias.picture import picture


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--function", action="append", metavar="F", help="only this function's graph")
    parser.add_argument("--format", choices=FORMATS, default="text", help="dot is for Graphviz (%(default)s)")
    add_input_arguments(parser)


def run(arguments: Namespace) -> int:
    request = request_from(arguments)
    program = prepare(module_from(request), request.options).program
    if not isinstance(program.oracle, DsaOracle):
        raise UsageError("--alias basic builds no graph")
    functions = {function.name: function for function in program.module.definitions()}
    names = known_names(arguments.function or functions, functions, "function")
    sys.stdout.write(FORMATS[arguments.format]([picture(functions[name], program.oracle) for name in names]))
    return CLEAN
