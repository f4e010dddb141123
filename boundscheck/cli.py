"""The `boundscheck` command: picks a subcommand, and turns every way of failing into an exit status."""

from __future__ import annotations

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Collection, Sequence
from typing import NoReturn

from boundscheck import collector
from boundscheck.commands import COMMANDS, DEFAULT, FAILED, load_command
from boundscheck.errors import BoundscheckError
from boundscheck.report.terminal import say
from boundscheck.version import __version__

_EXIT_STATUS = "0 nothing reported, 1 findings, 2 the run failed"
_CLOSED_PIPE = 141
"""What a shell shows for a process that SIGPIPE ended."""


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(*collector.THRESHOLDS)
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        # Die of the signal itself, so that a calling shell or make stops too.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    except BrokenPipeError:
        os._exit(_CLOSED_PIPE)
    except OSError as error:
        say("error", str(error))
        os._exit(FAILED)
    except Exception:  # noqa: BLE001 (Python's own status for this, 1, would mean "findings")
        sys.excepthook(*sys.exc_info())
        say("error", "internal error: this is a bug in boundscheck")
        status = FAILED
    # Spares the interpreter from collecting the IR, object by object, on its way out.
    gc.freeze()
    sys.exit(status)


def run(words: Sequence[str]) -> int:
    """Run one command line and give its exit status."""
    words = list(words)
    name = words.pop(0) if words and words[0] in COMMANDS else DEFAULT
    split = words.index("--") if "--" in words else len(words)
    command = load_command(name)
    parser = _parser(name)
    command.add_arguments(parser)
    arguments = parser.parse_intermixed_args(_joined(words[:split], getattr(command, "VERBATIM", ())))
    arguments.rest = tuple(words[split + 1 :])
    try:
        return command.run(arguments)
    except BoundscheckError as error:
        say("error", str(error))
        return FAILED


def _joined(words: list[str], verbatim: Collection[str]) -> list[str]:
    """argparse takes a value that starts with a dash only in the form `--option=value`."""
    rest = iter(words)
    return [f"{word}={next(rest, '')}" if word in verbatim else word for word in rest]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments: -") and not message.startswith("--", 24):
            message += " (compiler flags go after --)"
        say("error", f"{message}; see {self.prog} --help")
        sys.exit(FAILED)


def _parser(name: str) -> argparse.ArgumentParser:
    others = "\n".join(
        f"  {other:<12}{entry.summary}" for other, entry in COMMANDS.items() if other != DEFAULT
    )
    program = "boundscheck" if name == DEFAULT else f"boundscheck {name}"
    parser = _Parser(
        prog=program,
        usage=f"{program} {COMMANDS[name].usage}",
        description=COMMANDS[name].summary,
        epilog=(f"other commands:\n{others}\n\n" if name == DEFAULT else "")
        + f"exit status: {getattr(load_command(name), 'EXIT_STATUS', _EXIT_STATUS)}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"boundscheck {__version__}")
    return parser
