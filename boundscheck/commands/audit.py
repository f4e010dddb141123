"""`boundscheck audit INPUT...`: run the program, and list the claims about it that the run contradicts."""

from __future__ import annotations

import shlex
import sys
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from boundscheck.audit import build, report
from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import MAGIC, Log, Mode
from boundscheck.audit.result import Audit
from boundscheck.audit.steps import judge, make_program, observe
from boundscheck.audit.subject import Subject
from boundscheck.commands import CLEAN, FINDINGS
from boundscheck.commands.arguments import add_input_arguments, request_from
from boundscheck.errors import BoundscheckError, UsageError
from boundscheck.files import display_path, is_file, read_bytes, real_path, write_atomically
from boundscheck.frontend.flags import arguments as split_flags
from boundscheck.frontend.unit import C_SUFFIXES, LLVM_SUFFIXES
from boundscheck.report.terminal import painter, plain, say
from boundscheck.request import Request, known_names
from passes.analysis.alias.build import build_oracle

VERBATIM = ("--args", "--link-flags")
"""Options whose value may start with a dash."""
_MODES = {"verdicts": Mode.VERDICTS, "online": Mode.ONLINE, "offline": Mode.OFFLINE}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("what to audit").add_argument
    add("--mode", metavar="LIST", help="verdicts, and aliases online or offline (verdicts,online)")
    add("--delta", action="store_true", help="believe what --alias basic claims too, and audit the rest")
    add("--dereferenced", action="store_true", help="audit only the pointers that are dereferenced")
    add(
        "--max-assertions",
        type=int,
        default=Plan.max_assertions,
        metavar="N",
        help="in one function (%(default)s)",
    )
    add = parser.add_argument_group("the run").add_argument
    add(
        "--args",
        type=_words,
        action="append",
        metavar="WORDS",
        help="the program's arguments; again for more runs",
    )
    add(
        "--link-flags",
        type=_words,
        action="extend",
        default=[],
        metavar="WORDS",
        help="libraries and objects",
    )
    add("--halt", action="store_true", help="stop a process at its first overflow")
    add(
        "--timeout",
        type=_seconds,
        metavar="SECONDS",
        help="stop each run after this long, and check what it did",
    )
    add("--log", type=Path, metavar="FILE", help="keep the log there")
    add = parser.add_argument_group("single steps").add_mutually_exclusive_group().add_argument
    add("--instrument", type=Path, metavar="PROGRAM", help="only build it; its runs add to PROGRAM.log")
    add("--check", type=Path, metavar="LOG", help="only check the log of such runs")
    add = parser.add_argument_group("report").add_argument
    add("--format", choices=["text", "json"], default="text", help="(%(default)s)")
    add("-o", "--output", type=Path, metavar="FILE", help="write the report there, not to standard output")
    add("--all", action="store_true", help=f"list more than {report.MAX_SHOWN} contradictions of a kind")
    add_input_arguments(parser)


def run(arguments: Namespace) -> int:
    request = request_from(arguments)
    _validate(arguments, request)
    log = Log(arguments.check) if arguments.check else None
    modes = _modes(arguments.mode, log)
    subject = Subject.of(request, log)
    baseline = (
        build_oracle(subject.program.module, subject.library, "basic", False) if arguments.delta else None
    )
    plan = Plan(modes, subject.program.oracle, baseline, arguments.dereferenced, arguments.max_assertions)
    # Libraries may also be named among the compiler's flags.
    libraries = [
        each.word for each in split_flags(request.flags) if each.word.startswith(("-l", "-L", "-Wl,"))
    ]
    link_flags = [*arguments.link_flags, *libraries]
    if program := arguments.instrument:
        path = arguments.log or program.with_name(f"{program.name}.log")
        make_program(subject, plan, program, path, link_flags)
        say(
            "note",
            f"run {display_path(program)}, then audit the same inputs with --check {display_path(path)}",
        )
        return CLEAN
    audit = (
        judge(observe(subject, log), plan) if log else _run_and_judge(subject, plan, link_flags, arguments)
    )
    _write(audit, arguments)
    return FINDINGS if audit.fails else CLEAN


def _run_and_judge(subject: Subject, plan: Plan, link_flags: list[str], arguments: Namespace) -> Audit:
    with tempfile.TemporaryDirectory(prefix="boundscheck-") as folder:
        program = Path(folder, arguments.inputs[0].stem)
        path = (arguments.log or program.with_name(f"{program.name}.log")).absolute()
        make_program(subject, plan, program, path, link_flags)
        write_atomically(path, b"")
        settings = {"BOUNDSCHECK_AUDIT_LOG": str(path)} | (
            {"BOUNDSCHECK_AUDIT_HALT": "1"} if arguments.halt else {}
        )
        output = 2 if arguments.format == "json" and not _to_file(arguments) else None
        endings = []
        for words in arguments.args or [[]]:
            if ending := build.run([str(program), *words], settings, arguments.timeout, output):
                endings.append(f"'{shlex.join([program.name, *words])}' {ending}")
        if not read_bytes(path, 1):
            raise BoundscheckError("; ".join(["the program did not get as far as its log", *endings]))
        audit = judge(observe(subject, Log(path)), plan)
    audit.notes[:0] = endings
    return audit


def _validate(arguments: Namespace, request: Request) -> None:
    for step in "instrument", "check":
        for option in "args", "halt", "timeout":
            if getattr(arguments, step) and getattr(arguments, option):
                raise UsageError(f"--{step} does not run the program, so it takes no --{option}")
    if arguments.delta and request.options.alias == "basic":
        raise UsageError("--delta believes --alias basic, which leaves nothing to audit")
    inputs = [real_path(path) for path in (*request.inputs, *request.options.models, arguments.check) if path]
    for option in "instrument", "log", "output":
        if (path := getattr(arguments, option)) and real_path(path) in inputs:
            raise UsageError(f"--{option} {path} would overwrite an input")
    if arguments.instrument and arguments.instrument.suffix in C_SUFFIXES | LLVM_SUFFIXES:
        raise UsageError(
            f"--instrument names the executable to make, not a source such as {arguments.instrument}"
        )
    if (
        arguments.log
        and is_file(arguments.log)
        and not MAGIC.startswith(read_bytes(arguments.log, len(MAGIC)))
    ):
        raise UsageError(f"--log {arguments.log} would overwrite a file that is not an audit log")


def _modes(text: str | None, log: Log | None) -> Mode:
    if text is None:
        return log.header.modes if log else Mode.VERDICTS | Mode.ONLINE
    names = known_names(map(str.strip, text.split(",")), _MODES, "mode")
    modes = Mode(sum({_MODES[name] for name in names}))
    if Mode.ONLINE | Mode.OFFLINE in modes:
        raise UsageError("aliases are audited either online or offline")
    if log and (missing := [name for name in names if _MODES[name] not in log.header.modes]):
        raise UsageError(f"{log.name}: the program was not instrumented with --mode {missing[0]}")
    return modes


def _to_file(arguments: Namespace) -> bool:
    return arguments.output not in (None, Path("-"))


def _write(audit: Audit, arguments: Namespace) -> None:
    for note in audit.notes:
        say("note", note)
    if arguments.format == "json":
        rendered = report.as_json(audit)
    else:
        rendered = report.as_text(audit, arguments.all, plain if _to_file(arguments) else painter(sys.stdout))
    if _to_file(arguments):
        write_atomically(arguments.output, rendered)
        print(report.summary_line(audit), file=sys.stderr)
    else:
        sys.stdout.write(rendered)


def _words(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise ArgumentTypeError(f"cannot split {text!r} into words: {str(error).lower()}") from None


def _seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) < 10**6:
        raise ArgumentTypeError(f"'{text}' is not a number of seconds")
    return float(text)
