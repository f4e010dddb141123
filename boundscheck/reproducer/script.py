"""Puts together the files of a reproducer, around a `run.sh` that builds and runs them."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from boundscheck.files import real_path
from boundscheck.frontend.flags import meaningful
from boundscheck.frontend.unit import Unit
from boundscheck.reproducer.c_text import comment
from boundscheck.reproducer.rehearsal import Take
from boundscheck.reproducer.search import NoReproducer
from boundscheck.reproducer.sources import driver_source, outside_source
from boundscheck.reproducer.visibility import CHECKED_FORMS, HEAP_REDZONE, Sight
from passes.analysis.naming import function_name
from passes.findings import Finding
from passes.ir.instructions import Call

SCRIPT = "run.sh"
MARK = "Written by boundscheck reproduce."

_PROLOGUE = """\
# Builds with $CC and the sanitizers, and runs in a scratch folder. The exit status is the program's, or 125 if it
# does not build. $SOURCES is the folder that the check ran in; $CFLAGS and $LDLIBS are added.
here=$(cd "$(dirname "$0")" && pwd) || exit 125
sources=$(cd "${{SOURCES:-$here/{sources}}}" && pwd) || exit 125
work=$(mktemp -d) || exit 125
trap 'rm -rf "$work"' EXIT

cc="${{CC:-cc}} -g -O0 -w -Wno-incompatible-pointer-types -fno-common -fno-omit-frame-pointer"
cc="$cc -fsanitize=address,bounds -fno-sanitize-recover=all"
# Each compiler has its own flag for testing an array at the end of a struct.
for flag in -fstrict-flex-arrays=1 -fsanitize=bounds-strict; do
    $cc $flag -E -x c /dev/null >/dev/null 2>&1 && cc="$cc $flag" && break
done
"""


@dataclass(frozen=True)
class Reproducer:
    files: dict[str, bytes]
    caveats: list[str]
    """What the run takes for granted, which its reader should weigh."""


def reproducer_for(take: Take, finding: Finding, units: Sequence[Unit], folder: Path) -> Reproducer:
    at, caveats = finding.location, list(_caveats(take))
    title = "\n".join(
        [f"{at.file}:{at.line}: {finding.message}", *(f"Note: {each}." for each in caveats), MARK]
    )
    texts: dict[str, str] = {}
    included = None if take.plan[0].function.name == "main" else _unit_of(take, units)
    absent = _absent(take)
    if absent:
        lines = "".join(f"#pragma weak {name}\n" for name in absent)
        texts["absent.h"] = f"/* The inputs use these without defining them. This lets them link. */\n{lines}"
    checked = _checked_header(take)
    texts |= checked
    steps = []
    for number, unit in enumerate(units):
        flags = [shlex.quote(each) for each in meaningful(unit.flags)]
        flags += ["-Dmain=repro_main_of_program"] if included else []
        flags += ['-include "$here/absent.h"'] if absent else []
        # Without optimisation, GCC does not work out the size of a member.
        flags += ['-Og -isystem "$here"'] if checked else []
        source = shlex.quote(str(unit.file))
        if unit is included:
            name = "driver.c" if unit.file.name != "driver.c" else "reproducer.c"
            texts[name] = driver_source(take.stage, take.outside, unit.file.name)
            source = f'-iquote {shlex.quote(str(unit.file.parent))} "$here/{name}"'
        inside = shlex.quote(os.path.relpath(unit.directory or Path()))
        command = " ".join(["$cc", *flags, "$CFLAGS -c", source, f'-o "$work/{number}.o"'])
        steps.append(f'(cd "$sources"{"" if inside == "." else f"/{inside}"} && {command}) || exit 125')
    linked = '"$work"/*.o'
    if outside := outside_source(take.outside):
        texts["outside.c"], linked = outside, f'{linked} "$here/outside.c"'
    steps.append(f'$cc $CFLAGS {linked} -o "$work/program" -lm -pthread $LDLIBS || exit 125')
    texts = {name: f"{comment(title)}\n{text}" for name, text in texts.items()}
    standard_input = take.outside.received(None) or take.outside.received(0)
    heading = "".join(f"# {line}\n" for line in title.split("\n"))
    sources = "".join(
        f"\\{c}" if c in '$`"\\}' else c for c in os.path.relpath(Path.cwd(), real_path(folder))
    )
    build = "\n".join(steps)
    texts[SCRIPT] = (
        f"#!/bin/sh\n{heading}{_PROLOGUE.format(sources=sources)}{build}\n\n{_launch(take, bool(standard_input))}\n"
    )
    files = {name: text.encode(errors="surrogateescape") for name, text in texts.items()}
    return Reproducer(files | ({"input": standard_input} if standard_input else {}), caveats)


def _checked_header(take: Take) -> dict[str, str]:
    """It is found in place of the system's own, which it includes."""
    if take.sight is not Sight.FORTIFIED or not isinstance(take.culprit, Call):
        return {}
    name = function_name(take.culprit)
    header = "stdio.h" if name.endswith("printf") else "string.h"
    form = CHECKED_FORMS[name].replace("ROOM", "__builtin_object_size(to, 1)")
    why = f"The overflow stays inside a struct, where the sanitizers do not look. This {name}() does, and aborts."
    return {
        header: f"#include_next <{header}>\n{comment(why)}\n#undef {name}\n#define {name}(to, ...) {form}\n"
    }


def _launch(take: Take, has_input: bool) -> str:
    environment = take.outside.environment
    words = ["env", *(f"-u {name.decode()}" for name, value in environment.items() if not value)]
    words.append(
        f"ASAN_OPTIONS=detect_leaks=0:handle_abort=1:redzone={HEAP_REDZONE} UBSAN_OPTIONS=print_stacktrace=1"
    )
    words += (f"{name.decode()}={_quoted(value)}" for name, value in environment.items() if value)
    words += ["TZ=UTC0"] if take.outside.clock else []
    words += ["./program", *map(_quoted, take.arguments), '<"$here/input"' if has_input else "</dev/null"]
    return f'cd "$work" && {" ".join(words)}'


def _quoted(word: bytes) -> str:
    return shlex.quote(word.partition(b"\0")[0].decode(errors="surrogateescape"))


def _unit_of(take: Take, units: Sequence[Unit]) -> Unit:
    """The one that defines the functions that the driver calls."""
    debug, function = take.machine.program.module.debug, take.plan[-1].function
    source = debug.node(function.subprogram)
    compiled = source and source.child("unit")
    place = compiled and debug.place(compiled)
    path = place and real_path(Path(place.directory, place.file))
    for unit in units:
        if unit.path == path or len(units) == 1:
            return unit
    raise NoReproducer(f"it is not clear which of the inputs defines {function.name}()")


def _absent(take: Take) -> list[str]:
    program = take.machine.program
    functions = program.module.functions.values()
    names = [each.name for each in functions if not each.blocks and not program.library.for_function(each)]
    variables = program.module.variables.values()
    names += (each.name for each in variables if each.initializer is None and not each.thread_local)
    return [each for each in names if each.isidentifier() and each not in ("stdin", "stdout", "stderr")]


def _caveats(take: Take) -> Iterator[str]:
    for name in take.stage.invented:
        yield f"the driver fills in a {name} itself; check that your callers can make such a one"
    if take.outside.results:
        names = ", ".join(f"{each.name}()" for each in take.outside.results)
        yield f"outside.c stands in for {names}; check that the real code can do the same"
