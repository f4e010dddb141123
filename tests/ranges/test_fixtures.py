"""Runs `ranges` alone on the files under testdata/ranges. What it does not prove counts as undecided."""

import pytest
from support.fixtures import TESTDATA, cases

from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.driver.ranges import Ranges
from boundscheck.driver.running import Runner
from boundscheck.driver.triage import Triage
from boundscheck.driver.work import Judgement
from boundscheck.frontend.load import load_module
from passes.findings import Verdict


def judged(path, **options):
    options = Options(fatal_failures=True, **options)
    work = Judgement(prepare(load_module([path]), options), options, Runner(options), Failures(True))
    Triage().apply(work)
    Ranges().apply(work)
    return work


@pytest.mark.parametrize("case", cases(TESTDATA / "ranges"), ids=str)
def test_fixture(case):
    work, by_line = judged(case.path), {}
    for site in work.prepared.sites:
        line, answer = (
            work.program.module.debug.location(site.instruction).line,
            work.answers.get(site.number),
        )
        by_line[line] = by_line.get(line, Verdict.SAFE).worse(answer.verdict if answer else Verdict.UNDECIDED)
    assert {
        x.line: by_line[x.line].value for x in case.expectations() if by_line[x.line] not in x.verdicts
    } == {}


def test_later_passes_can_ask_for_ranges():
    program = judged(TESTDATA / "ranges" / "intervals.c").program
    functions = program.module.functions
    assert program.ranges.of(functions["second"].arguments[0], signed=True) == (0, 7)
    assert program.ranges.of(functions["low_bits"], signed=False) == (0, 7)
    assert program.ranges.of(functions["digit"].arguments[0], signed=True) is None
    (kind,) = (
        each for each in program.fields.names if each.owner.name == "struct.decoder" and not each.offset
    )
    assert (program.ranges.of(kind, True), program.ranges.of(kind, True, trusting=True)) == (None, (0, 7))


def test_an_offset_is_printed_as_its_recurrence():
    printed = "\n".join(
        judged(TESTDATA / "ranges" / "relations.c", print_after=("ranges",)).runner.trace.printed
    )
    assert "; offset {{{0,+,w*n}<y>,+,n}<x>,+,1}<k>" in printed
    assert "; 0..16" in printed
