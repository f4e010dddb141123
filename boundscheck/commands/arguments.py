"""Command-line options that several subcommands share, and what they stand for."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from boundscheck.driver.options import Options
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.load import all_cores, program_of, read_program, units_of
from boundscheck.project.config import CHECKS, NAME, Config, find_config, project_root, read_config
from boundscheck.request import Request, fatal_failures, known_names

if TYPE_CHECKING:
    from passes.ir.module import Module


def add_input_arguments(parser: ArgumentParser) -> None:
    """The files of one program, and how to understand them."""
    add = parser.add_argument_group("input").add_argument
    add("inputs", nargs="*", type=Path, metavar="INPUT", help=".c, .bc or .ll; several are linked together")
    add("--cc", metavar="CLANG", help="compile with this clang, not the built-in one")
    add("--partial", action="store_true", help="the inputs are only part of the program, even with main()")
    add("--models", action="append", default=[], type=Path, metavar="FILE", help="your own function models")
    add("--alias", choices=["basic", "dsa"], default=Options.alias, help="pointer analysis (%(default)s)")
    add("--strict-aliasing", action="store_true", help="trust that the code obeys C's type-based alias rule")
    add("-j", "--jobs", type=_at_least(1), default=all_cores(), metavar="N", help="processes (all cores)")
    add_config_arguments(parser)


def add_place_argument(parser: ArgumentParser) -> None:
    parser.add_argument("place", type=_place, metavar="FILE:LINE", help="as a report shows it")


def add_config_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("configuration").add_mutually_exclusive_group().add_argument
    add("--config", type=Path, metavar="FILE", help=f"in place of the project's {NAME}")
    add("--no-config", action="store_true", help=f"read no {NAME}")


def add_project_arguments(parser: ArgumentParser) -> None:
    """Files that may make several programs."""
    add = parser.add_argument_group("project").add_argument
    add("-p", "--database", type=Path, metavar="BUILD", help="a compile_commands.json, or a build's folder")
    add("--project", action="store_true", help="the inputs may make several programs (a folder implies it)")


def add_analysis_arguments(parser: ArgumentParser) -> None:
    """What to look for, and how hard."""
    add = parser.add_argument_group("analysis").add_argument
    add("--checks", type=_names, metavar="LIST", help=f"any of {', '.join(CHECKS)} (bounds)")
    add(
        "--no-unchecked-allocations",
        action="store_true",
        help="for heap: allow the use of an untested allocation",
    )
    add("--effort", type=_at_least(1), default=1, metavar="N", help="allow N times the work on hard accesses")
    add("--rounds", type=_at_least(0), default=Options.rounds, metavar="N", help="of inlining (%(default)s)")
    add(
        "--inline-policy",
        choices=["depth", "blocks"],
        default=Options.inline_policy,
        help="limit inlining by call depth or by block count (%(default)s)",
    )
    add("--no-cache", action="store_true", help="neither read nor write $BOUNDSCHECK_CACHE_DIR")
    add("--scheduler", metavar="ADDRESS", help="run the bounds check on the workers of this Dask scheduler")
    add("--passes", type=_names, metavar="LIST", help="run only these passes")
    add(
        "--print-after", type=_names, action="extend", default=[], metavar="PASS", help="show the IR after it"
    )
    add("--time-passes", action="store_true", help="show what each pass costs")
    add("--stats", action="store_true", help="show, per round, the size of the IR and who settled what")


def request_from(arguments: Namespace) -> Request:
    """Needs `add_input_arguments`; without `add_analysis_arguments` the analysis keeps its defaults."""
    given = vars(arguments)
    passes = given.get("passes")
    options = Options(
        checks=known_names(given.get("checks") or (), CHECKS, "check"),
        models=tuple(arguments.models),
        alias=arguments.alias,
        strict_aliasing=arguments.strict_aliasing,
        unchecked_allocations=not given.get("no_unchecked_allocations"),
        effort=given.get("effort", 1),
        rounds=given.get("rounds", Options.rounds),
        inline_policy=given.get("inline_policy", Options.inline_policy),
        passes=None if passes is None else _passes(passes),
        print_after=_passes(given.get("print_after", [])),
        jobs=arguments.jobs,
        scheduler=given.get("scheduler"),
        fatal_failures=fatal_failures(),
    )
    request = Request(
        tuple(arguments.inputs),
        arguments.rest,
        arguments.cc,
        arguments.partial,
        options,
        project=given.get("project", False),
        database=given.get("database"),
        baseline=given.get("baseline"),
        unused_ignores=given.get("report_unused_ignores", False),
        # The cache holds results, not how they came about.
        cache=not any(
            given.get(name) for name in ("no_cache", "stats", "time_passes", "print_after", "place")
        ),
    )
    return request.under(config_from(arguments))


def request_at_place(arguments: Namespace) -> Request:
    """With no inputs and no build to take them from, the file of `add_place_argument` is the input."""
    from boundscheck.builds.database import find_build

    request = request_from(arguments)
    if request.inputs or request.database or find_build(request.config.root):
        return request
    return replace(request, inputs=(Path(arguments.place[0]),))


def config_from(arguments: Namespace) -> Config:
    if arguments.config:
        return read_config(arguments.config)
    return Config(project_root()) if arguments.no_config else find_config()


def module_from(request: Request) -> Module:
    """The request's input files as one module, for commands that look at it themselves."""
    units = units_of(request.inputs, request.flags)
    return read_program(program_of(units, Compiler(request.cc), request.options.jobs, not request.partial))


def _passes(names: list[str]) -> tuple[str, ...]:
    if not names:
        return ()
    from boundscheck.driver.pipeline import PASS_NAMES

    return known_names(names, PASS_NAMES, "pass")


def _place(text: str) -> tuple[str, int]:
    place = re.fullmatch(r"(.+?):([0-9]{1,9})(?::[0-9]+)?:?", text)
    if place is None:
        raise ArgumentTypeError(f"'{text}' is not a file and a line, such as ring.c:21")
    return place[1], int(place[2])


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _at_least(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"'{text}' is not a whole number of {least} or more")
        return int(text)

    return parse
