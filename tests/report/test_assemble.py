"""Merging the outcomes of programs that share a file."""

from pathlib import Path

from boundscheck.driver.outcome import Outcome
from boundscheck.report.assemble import assemble
from passes.findings import Access, Finding, Verdict
from passes.ir.source import Location

AT = Location("lib.c", 3, 5, "f")


def outcome(*verdicts, at=AT):
    findings = [
        Finding("bounds", v, at, "overflow") for v in verdicts if v in (Verdict.WARNING, Verdict.ERROR)
    ]
    return Outcome(findings, [Access(at, True, True, verdict) for verdict in verdicts])


def test_the_worst_verdict_stands_and_a_finding_is_told_once():
    report = assemble([outcome(verdict) for verdict in (Verdict.WARNING, Verdict.ERROR, Verdict.SAFE)])
    assert [access.verdict for access in report.accesses] == [Verdict.ERROR]
    assert [finding.level for finding in report.findings] == [Verdict.ERROR]


def test_accesses_from_one_macro_stay_apart():
    summary = assemble([outcome(Verdict.SAFE, Verdict.UNDECIDED)] * 2).summary
    assert (summary.accesses, summary.safe, summary.undecided) == (2, 1, 1)


def test_files_are_named_from_the_working_directory(tmp_path):
    Path("build").mkdir()
    Path("lib.c").touch()
    from_build = Location("../lib.c", 3, 5, "f", str(tmp_path / "build"))
    elsewhere = Location("gone.c", 1, 1, "g", "/another/machine")
    report = assemble([outcome(Verdict.SAFE, at=at) for at in (AT, from_build, elsewhere)])
    assert [access.location.file for access in report.accesses] == ["gone.c", "lib.c"]
