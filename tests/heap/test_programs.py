"""Each C file says what it expects: `BUG: kind` on the line of each finding, and none with -DFIXED."""

import re

import pytest
from support.commands import REPOSITORY, as_json

import boundscheck
from passes.checks.heap import checker
from passes.findings import Verdict

DATA = REPOSITORY / "testdata/heap"
PROGRAMS = sorted([*DATA.glob("talk/*.c"), *DATA.glob("cases/*.c")])
NOT_PROVED = {
    "counted_stack": "a count says how long the list is",
    "double_free__list_reverse_shared_text": "two lists share any number of strings",
    "growing_array": "an array of pointers",
    "hash_buckets": "an array of pointers",
    "shared_counted": "any number of shared nodes",
    "tokens_long_list": "strtok keeps a pointer",
    "tree_parents": "too many graphs",
}


def marks(path):
    lines = enumerate(path.read_text().splitlines(), 1)
    return [(number, found[1]) for number, line in lines if (found := re.search(r"BUG: ([\w-]+)", line))]


def findings(report):
    return [(finding.location.line, finding.kind) for finding in report.findings]


def by_name(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@pytest.fixture
def small_budget(monkeypatch):
    """Enough for every fault here. Where there is neither fault nor proof, all of it is used."""
    monkeypatch.setattr(checker, "SHARED_BUDGET", 40_000)


@by_name([path for path in [*PROGRAMS, *sorted(DATA.glob("functions/*.c"))] if marks(path)])
def test_reports_the_marked_lines_and_no_others(path, small_budget):
    assert findings(boundscheck.check(path, checks=["heap"])) == marks(path)


@by_name([path for path in PROGRAMS if path.stem not in NOT_PROVED])
def test_correct_program_is_proved_clean(path):
    report = boundscheck.check(path, checks=["heap"], flags=["-DFIXED"])
    assert findings(report) == []
    assert report.counts["functions_clean"] == sum(report.counts.values()) > 0


@by_name([path for path in PROGRAMS if path.stem in NOT_PROVED])
def test_correct_program_without_a_proof_is_quiet(path, small_budget):
    report = boundscheck.check(path, checks=["heap"], flags=["-DFIXED"])
    assert findings(report) == []
    assert report.counts["functions_clean"] < sum(report.counts.values())


@by_name(sorted(DATA.glob("quiet/*.c")))
def test_correct_library_is_quiet(path):
    assert findings(boundscheck.check(path, checks=["heap"])) == []


def test_a_search_that_may_fail_is_no_error():
    report = boundscheck.check(DATA / "functions/repeated_calls.c", checks=["heap"])
    assert {finding.level for finding in report.findings} == {Verdict.WARNING}


def test_workers_give_the_same_report(small_budget):
    alone, together = (
        as_json("--checks=heap", "--no-cache", jobs, DATA / "functions/evidence.c").json
        for jobs in ("-j1", "-j2")
    )
    assert alone["findings"]
    assert (together["findings"], together["summary"]) == (alone["findings"], alone["summary"])
