"""`boundscheck compile FILE -o BITCODE`: the first step of a check alone, for a build to schedule."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from boundscheck.builds.invocation import parse_invocation, split_command
from boundscheck.commands import CLEAN
from boundscheck.commands.arguments import add_config_arguments, config_from
from boundscheck.errors import UsageError
from boundscheck.files import real_path, write_atomically
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.depfile import write_depfile
from boundscheck.frontend.unit import Unit


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a C file")
    add("-o", "--output", type=Path, metavar="BITCODE", required=True)
    add("--depfile", type=Path, metavar="FILE", help="for make: which files the bitcode depends on")
    add("--like", metavar="CC", default="", help="take the target and flags of this compiler command")
    add("--cc", metavar="CLANG", help="compile with this clang, not the built-in one")
    add_config_arguments(parser)


def run(arguments: Namespace) -> int:
    config = config_from(arguments)
    like = parse_invocation(split_command(arguments.like, "--like") or ["cc"])
    unit = Unit(
        arguments.file, (*like.flags, *arguments.rest, *config.flags), Path.cwd(), compiler=like.compiler
    )
    if real_path(arguments.output) == unit.path:
        raise UsageError(f"-o {arguments.output} would overwrite the input")
    if not unit.is_c:
        raise UsageError(f"{arguments.file}: not a C file")
    compiler = Compiler(arguments.cc)
    bitcode = compiler.translate(unit).data
    if arguments.depfile:
        write_depfile(arguments.depfile, [*compiler.included_files(unit), *filter(None, [config.file])])
    write_atomically(arguments.output, bitcode)
    return CLEAN
