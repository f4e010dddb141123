"""`boundscheck-cc`: notes its command line, then becomes the real compiler.

It starts once for every file of a build, so it imports little.
"""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

from boundscheck.builds.invocation import COMPILER_NAME, LAUNCHERS, WRAPPER, split_command
from boundscheck.builds.records import FOLDER, FOLDER_VARIABLE, record
from boundscheck.errors import BoundscheckError

COMPILER_VARIABLE = "BOUNDSCHECK_CC"
SHIMS = "bin"
"""The subfolder in which `boundscheck build` puts its stand-ins for the compilers."""
_NOT_FOUND = 127


def main() -> NoReturn:
    try:
        command = _real_command(sys.argv[1:])
    except BoundscheckError as error:
        _stop(str(error))
    folder = Path(os.environ.get(FOLDER_VARIABLE) or FOLDER)
    try:
        record(command, Path.cwd(), folder)
    except (BoundscheckError, OSError) as error:
        print(f"{WRAPPER}: warning: this command will not be checked: {error}", file=sys.stderr)
    if "PATH" in os.environ:
        # Or the compiler's name would lead back here, as ccache's own search for it would.
        kept = [each for each in os.get_exec_path() if Path(each).parts[-2:] != (FOLDER, SHIMS)]
        os.environ["PATH"] = os.pathsep.join(kept)
    _become(command)


def _real_command(words: list[str]) -> list[str]:
    """The compiler is the first word if that names one, else $BOUNDSCHECK_CC, else cc."""
    name = Path(words[0]).name if words and not words[0].startswith("-") else ""
    if name in LAUNCHERS or (name != WRAPPER and COMPILER_NAME.fullmatch(name)):
        return words
    compiler = split_command(os.environ.get(COMPILER_VARIABLE, ""), COMPILER_VARIABLE) or ["cc"]
    if Path(compiler[0]).name == WRAPPER:
        raise BoundscheckError(f"{COMPILER_VARIABLE} must name the real compiler")
    return [*compiler, *words]


def _become(command: list[str]) -> NoReturn:
    try:
        if os.name == "nt":
            import subprocess

            sys.exit(subprocess.call(command))
        # Python ignores these two, and the compiler would inherit that.
        for number in (signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        os.execvp(command[0], command)
    except OSError as error:
        _stop(f"cannot run {command[0]}: {error.strerror}; set {COMPILER_VARIABLE} to the real compiler")


def _stop(message: str) -> NoReturn:
    print(f"{WRAPPER}: error: {message}", file=sys.stderr)
    sys.exit(_NOT_FOUND)


if __name__ == "__main__":
    main()
