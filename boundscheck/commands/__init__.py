"""The subcommands. Each is a module here and a line in `COMMANDS`, and is imported only when it runs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from importlib import import_module
from typing import NamedTuple, Protocol, cast

CLEAN, FINDINGS, FAILED = 0, 1, 2


class Entry(NamedTuple):
    usage: str
    summary: str


DEFAULT = "check"
COMMANDS = {
    "check": Entry("[options] INPUT... [-- compiler flags]", "find out-of-bounds memory accesses in C"),
    "build": Entry("[options] -- COMMAND...", "run a build, such as make, and check what it compiles"),
    "compile": Entry("[options] FILE -o BITCODE [-- compiler flags]", "make bitcode that is fit to check"),
    "explain": Entry(
        "FILE:LINE [options] [INPUT...] [-- compiler flags]", "show why an access got its verdict"
    ),
    "reproduce": Entry(
        "FILE:LINE -o DIR [options] [INPUT...] [-- compiler flags]",
        "write a driver that shows a reported overflow under the sanitizers",
    ),
    "contracts": Entry(
        "[options] INPUT... [-- compiler flags]", "print how much is taken to lie behind each pointer"
    ),
    "points-to": Entry("[options] INPUT... [-- compiler flags]", "print the points-to graph"),
    "audit": Entry(
        "[options] INPUT... [--args WORDS] [-- compiler flags]",
        "run the program, and hold verdicts and alias claims against the run",
    ),
    "makefile": Entry("", "print the path of a fragment that gives a Makefile the target 'boundscheck'"),
}


class Command(Protocol):
    """What a subcommand's module holds."""

    def add_arguments(self, parser: ArgumentParser) -> None: ...

    def run(self, arguments: Namespace) -> int:
        """Give the exit status. `arguments.rest` holds the words after `--`."""


def load_command(name: str) -> Command:
    return cast(Command, import_module(f"{__name__}.{name.replace('-', '_')}"))
