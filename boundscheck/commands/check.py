"""`boundscheck INPUT...`: check, and write the report."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from boundscheck.checking import Run
from boundscheck.commands import CLEAN, FAILED, FINDINGS
from boundscheck.commands.arguments import (
    add_analysis_arguments,
    add_input_arguments,
    add_project_arguments,
    request_from,
)
from boundscheck.driver.outcome import Outcome
from boundscheck.errors import UsageError
from boundscheck.files import display_path, is_file, is_folder, real_path, write_atomically
from boundscheck.frontend.depfile import write_depfile
from boundscheck.frontend.unit import C_SUFFIXES, LLVM_SUFFIXES
from boundscheck.project import baseline
from boundscheck.project.config import FAIL_LEVELS, NAME
from boundscheck.report import text
from boundscheck.report.model import Report, severity
from boundscheck.report.progress import ProgressBar
from boundscheck.report.statistics import rounds_table, times_table
from boundscheck.report.terminal import painter, say
from boundscheck.request import ADVICE_LEVELS, Request
from passes.findings import Verdict

FORMATS = ("text", "json", "sarif", "html", "dot", "patch")
"""Each is a module of `boundscheck.report` with `render(report, everything)`."""
_ADVICE_BY_FORMAT = {"patch": "all", "sarif": "thorough"}


def add_arguments(parser: ArgumentParser) -> None:
    add_input_arguments(parser)
    add_project_arguments(parser)
    add = parser.add_argument_group("changes").add_mutually_exclusive_group().add_argument
    add("--changed", action="store_true", help="the inputs are changed files: check what they affect")
    add("--changed-since", metavar="REF", help="check what has changed since HEAD branched off a git ref")
    add_report_arguments(parser)
    add_analysis_arguments(parser)


def add_report_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("report").add_argument
    add(
        "--format",
        choices=FORMATS,
        default="text",
        help="dot draws heap findings; patch has the fixes (text)",
    )
    add("-o", "--output", type=Path, metavar="FILE", help="write the report there, not to standard output")
    add("--all", action="store_true", help="also list undecided accesses; in JSON, every access")
    add("--advice", choices=ADVICE_LEVELS, help="how many fixes to try (quick; more for sarif and patch)")
    add("--fail-on", choices=FAIL_LEVELS, help="the least finding that gives exit status 1 (warning)")
    add("--baseline", type=Path, metavar="FILE", help="leave out the findings that this file accepts")
    add("--write-baseline", nargs="?", const="", metavar="FILE", help="accept all of today's findings")
    add("--report-unused-ignores", action="store_true", help="report ignore comments that cover nothing")
    add("--depfile", type=Path, metavar="FILE", help="for make: which settings files the result depends on")


def run(arguments: Namespace) -> int:
    named = Path(arguments.write_baseline or "")
    if arguments.write_baseline and (named.suffix in C_SUFFIXES | LLVM_SUFFIXES or is_folder(named)):
        # `--write-baseline a.c` names an input.
        arguments.inputs, arguments.write_baseline = [named, *arguments.inputs], ""
    request = request_from(arguments)
    if arguments.changed:
        from boundscheck.project.git import branching_point, last_commit

        # With --from-ref, pre-commit hands over the files of commits that are already made.
        pushed = os.environ.get("PRE_COMMIT_FROM_REF")
        base = branching_point(pushed) if pushed else last_commit()
        request = replace(request, inputs=(), changed=request.inputs, base=base)
    elif arguments.changed_since is not None:
        from boundscheck.project.git import branching_point, changed_from

        within = [real_path(path) for path in request.inputs]
        base = branching_point(arguments.changed_since)
        changed = [file for file in changed_from(base) if not within or any(map(file.is_relative_to, within))]
        request = replace(request, inputs=(), changed=tuple(changed), base=base)
    return check(request, arguments)


def check(request: Request, arguments: Namespace) -> int:
    """Needs `add_report_arguments`."""
    output = arguments.output
    given = [*request.inputs, *(request.changed or ()), *_settings_files(request)]
    if output and real_path(output) in map(real_path, given):
        raise UsageError(f"-o {output} would overwrite an input")
    if arguments.fail_on == "lost-proof" and request.base is None:
        raise UsageError("--fail-on lost-proof needs --changed or --changed-since, in a git repository")
    if arguments.write_baseline is None:
        advice = arguments.advice or _ADVICE_BY_FORMAT.get(arguments.format, "quick")
        report = report_for(replace(request, advice=advice), arguments)
    else:
        report = _accept_findings(request, arguments)
    _write(report, arguments)
    if arguments.depfile:
        write_depfile(arguments.depfile, _settings_files(request))
    return _status(report, arguments.fail_on or request.config.fail_on)


def _settings_files(request: Request) -> list[Path]:
    return [file for file in (request.config.file, request.baseline, *request.options.models) if file]


def _status(report: Report, fail_on: str) -> int:
    if report.unchecked:
        return FAILED
    if fail_on == "never":
        return CLEAN
    if fail_on == "lost-proof":
        return FINDINGS if report.findings or (report.changes and report.changes.lost_proofs) else CLEAN
    failing = any(severity(finding.level) >= severity(Verdict(fail_on)) for finding in report.findings)
    return FINDINGS if failing else CLEAN


def _accept_findings(request: Request, arguments: Namespace) -> Report:
    if request.changed is not None:
        raise UsageError("a baseline is written from the whole project, not from the changed files")
    path = Path(arguments.write_baseline or request.baseline or request.config.root / baseline.DEFAULT_NAME)
    # Reading it first also keeps a file that is no baseline from being overwritten.
    earlier = baseline.read_baseline(path) if is_file(path) and path.stat().st_size else []
    report = report_for(replace(request, baseline=None), arguments)
    entries = baseline.updated_baseline(earlier, report, request.options.checks)
    baseline.write_baseline(path, entries)
    advice = "" if path == request.baseline else f"; name it with --baseline, or as 'baseline' in {NAME}"
    say("note", f"wrote {text.plural(len(entries), 'finding')} to {display_path(path)}{advice}")
    return baseline.apply_baseline(report, entries)


def report_for(request: Request, arguments: Namespace) -> Report:
    """Run the check, with its progress and all that is not the report itself on stderr."""
    bar = ProgressBar()

    def show_internals(outcome: Outcome) -> None:
        shown = list(outcome.printed)
        shown += [rounds_table(outcome.rounds)] if arguments.stats else []
        shown += [times_table(outcome.pass_seconds)] if arguments.time_passes else []
        for part in shown:
            bar.clear()
            print(part, file=sys.stderr)

    try:
        report = Run(request, bar, show_internals).report()
    finally:
        bar.clear()
    for level, messages in ("note", report.notes), ("warning", report.failures), ("error", report.unchecked):
        for message in messages:
            say(level, message)
    return report


def _write(report: Report, arguments: Namespace) -> None:
    to_file = arguments.output not in (None, Path("-"))
    if arguments.format == "text" and not to_file:
        rendered = text.render(report, arguments.all, painter(sys.stdout))
    else:
        rendered = import_module(f"boundscheck.report.{arguments.format}").render(report, arguments.all)
    if to_file:
        write_atomically(arguments.output, rendered)
    elif arguments.format == "patch":
        from boundscheck.report.patch import print_patch

        print_patch(rendered)
    else:
        sys.stdout.write(rendered)
    if to_file or arguments.format == "patch":
        print(text.summary_line(report), file=sys.stderr)
    if arguments.format == "patch" and (left := [each for each in report.findings if not each.fix]):
        say("note", f"no checked fix for {', '.join(text.position(each.location) for each in left)}")
