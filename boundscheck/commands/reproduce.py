"""`boundscheck reproduce FILE:LINE -o DIR`: files that show a reported overflow under the sanitizers."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from boundscheck.checking import Run
from boundscheck.commands import CLEAN, FINDINGS
from boundscheck.commands.arguments import (
    add_analysis_arguments,
    add_input_arguments,
    add_place_argument,
    add_project_arguments,
    request_at_place,
)
from boundscheck.driver.prepare import prepare
from boundscheck.errors import InputError, UsageError
from boundscheck.files import display_path, is_file, is_folder, read_bytes, real_path, write_atomically
from boundscheck.frontend.load import read_program
from boundscheck.frontend.unit import Program
from boundscheck.report.assemble import Relocator
from boundscheck.report.terminal import say
from boundscheck.reproducer.script import MARK, SCRIPT, Reproducer, reproducer_for
from boundscheck.reproducer.search import NoReproducer, Search
from boundscheck.request import Request
from passes.findings import AGAIN, Finding
from passes.ir.source import Location

NOT_WRITTEN = FINDINGS
EXIT_STATUS = "0 a reproducer was written, 1 none was found, 2 the run failed"


def add_arguments(parser: ArgumentParser) -> None:
    add_place_argument(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="where to write it")
    add_input_arguments(parser)
    add_project_arguments(parser)
    add_analysis_arguments(parser)


def run(arguments: Namespace) -> int:
    (file, line), folder = arguments.place, arguments.output
    if folder.exists() and not is_folder(folder):
        raise UsageError(f"{folder}: not a folder")
    shown = display_path(real_path(Path(file))) if is_file(file) else file
    request = request_at_place(arguments)
    request = replace(
        request, options=replace(request.options, checks=("bounds",)), cache=not arguments.no_cache
    )
    try:
        reproducer = _reproducer(request, shown, line, folder)
    except NoReproducer as reason:
        say("error", f"no reproducer for {shown}:{line}: {reason}")
        return NOT_WRITTEN
    _write(reproducer, folder)
    for caveat in reproducer.caveats:
        say("note", caveat)
    print(f"wrote {', '.join(reproducer.files)} in {folder}; to see the overflow, run {folder / SCRIPT}")
    return CLEAN


def _reproducer(request: Request, file: str, line: int, folder: Path) -> Reproducer:
    checking, relocate = Run(request), Relocator()
    programs = checking.programs()
    for cause in checking.unchecked:
        say("warning", cause)
    lines: set[int] = set()
    failure = None
    for program in programs:
        findings = [relocate.finding(e) for outcome in checking.outcomes([program]) for e in outcome.findings]
        reported = {at.line: each for each in findings for at in _places(each) if at.file == file}
        lines.update(reported)
        if line in reported:
            try:
                return _reproducer_in(program, request, reported[line], (file, line), folder)
            except NoReproducer as reason:
                failure = failure or reason
    if failure:
        raise failure
    nearest = min(sorted(lines), key=lambda other: abs(other - line), default=None)
    hint = f"the nearest report is on line {nearest}" if nearest else f"nor does it anywhere in {file}"
    raise NoReproducer(f"the check reports no overflow there; {hint}")


def _places(finding: Finding) -> list[Location]:
    return [finding.location, *(note.location for note in finding.trace if note.message == AGAIN)]


def _reproducer_in(
    program: Program, request: Request, finding: Finding, place: tuple[str, int], folder: Path
) -> Reproducer:
    units = [part.unit for part in program.parts]
    if compiled := [each.name for each in units if not each.is_c]:
        raise NoReproducer(f"the sanitizers need C source, which {compiled[0]} is not")
    prepared, relocate = prepare(read_program(program), request.options), Relocator()
    debug = prepared.program.module.debug
    accesses = (site.instruction for site in prepared.sites)
    targets = [each for each in accesses if relocate.location(debug.location(each))[:2] == place]
    take = Search(prepared.program, targets, finding, request.options.effort).overflowing_run()
    return reproducer_for(
        take, replace(finding, location=finding.location._replace(line=place[1])), units, folder
    )


def _write(reproducer: Reproducer, folder: Path) -> None:
    """It replaces only what an earlier reproducer left."""
    script = read_bytes(folder / SCRIPT) if is_file(folder / SCRIPT) else b""
    for name in reproducer.files:
        if (folder / name).exists():
            is_ours = MARK.encode() in read_bytes(folder / name) or (
                MARK.encode() in script and f'<"$here/{name}"'.encode() in script
            )
            if not is_ours:
                raise UsageError(f"{folder / name} is not from a reproducer; choose another folder with -o")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    for name, content in reproducer.files.items():
        write_atomically(folder / name, content)
    mode = (folder / SCRIPT).stat().st_mode
    (folder / SCRIPT).chmod(mode | (mode & 0o444) >> 2)
