"""Turns a module's text into an executable, and runs that."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from boundscheck.errors import BoundscheckError, LinkError, UsageError
from boundscheck.frontend.compiler import built_in_clang

RUNTIME = Path(__file__).with_name("runtime")


def build(text: str, executable: Path, link_flags: Sequence[str] = (), with_runtime: bool = True) -> None:
    """Unoptimised, so that every access of the source happens."""
    if "CS_GNU_LIBC_VERSION" not in getattr(os, "confstr_names", ()):
        raise UsageError("an audit needs Linux with glibc, whose allocator the runtime stands in for")
    linker = _system_compiler()
    with tempfile.TemporaryDirectory(prefix="boundscheck-") as folder:
        program, runtime = Path(folder, "program.o"), Path(folder, "runtime.o")
        command = [*built_in_clang(), "-w", "-O0", "-fPIE", "-c", "-x", "ir", "-", "-o", str(program)]
        _tool(command, "the instrumented program does not compile", text.encode(errors="surrogateescape"))
        objects = [program]
        if with_runtime:
            runtime.write_bytes(_runtime(linker))
            objects.append(runtime)
        command = [*linker, *map(str, objects), *link_flags, "-lm", "-pthread", "-o", str(executable)]
        _tool(command, "the program does not link (--link-flags adds libraries)", error=LinkError)


def _system_compiler() -> tuple[str, ...]:
    """`zig cc` is the last resort, because its first link builds its own libraries."""
    named = shlex.split(os.environ.get("BOUNDSCHECK_AUDIT_CC", ""))
    found = next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))), None)
    return tuple(named or ([found] if found else [built_in_clang()[0], "cc"]))


@cache
def _runtime(compiler: tuple[str, ...]) -> bytes:
    """As one unit, which lets the parts inline one another."""
    source = "".join(f'#include "{file.name}"\n' for file in sorted(RUNTIME.glob("*.c")))
    with tempfile.TemporaryDirectory(prefix="boundscheck-") as folder:
        unit, output = Path(folder, "runtime.c"), Path(folder, "runtime.o")
        unit.write_text(source)
        flags = ["-O2", "-w", "-fPIE", "-fno-builtin-malloc", "-fno-builtin-calloc", f"-I{RUNTIME}"]
        _tool([*compiler, *flags, "-c", str(unit), "-o", str(output)], "the audit's runtime does not compile")
        return output.read_bytes()


def _tool(
    command: Sequence[str], failure: str, input: bytes = b"", error: type[BoundscheckError] = BoundscheckError
) -> None:
    try:
        done = subprocess.run(command, input=input, capture_output=True, check=False)
    except OSError as cause:
        raise UsageError(f"cannot run {command[0]}: {cause.strerror}") from None
    if done.returncode:
        raise error(f"{failure}:\n{done.stderr.decode(errors='replace').rstrip()[:4000]}")


def run(
    command: Sequence[str], settings: Mapping[str, str], timeout: float | None, output: int | None = None
) -> str | None:
    """How the program ended, unless that was with status 0. `output` is a descriptor for its own output."""
    try:
        status = subprocess.run(
            command, env={**os.environ, **settings}, stdout=output, timeout=timeout, check=False
        ).returncode
    except subprocess.TimeoutExpired:
        return f"was stopped after {timeout:g} s"
    except OSError as error:
        raise BoundscheckError(f"cannot run the instrumented program: {error.strerror}") from None
    if status < 0:
        return f"died of signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}" if status else None
