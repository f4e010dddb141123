"""Effort belongs to a function: other code takes none of it, and more of it loses nothing."""

from itertools import pairwise

import pytest
from support.fixtures import TESTDATA

from boundscheck.checking import Run
from boundscheck.driver import budget
from boundscheck.driver.options import Options
from boundscheck.request import Request
from passes.findings import Reason, Verdict

SAMPLE = sorted((TESTDATA / "bounds").glob("*.c"))
SAMPLE = [
    each
    for each in SAMPLE
    if not any(word in each.read_text() for word in ("// flags:", "// models:", "main("))
]
SAMPLE = SAMPLE[:: len(SAMPLE) // 8]
UNRELATED = "int other0(int *p, int *q, int i) { return i; }\n" + "".join(
    f"int other{n + 1}(int *p, int *q, int i) {{ return p[i] + q[p[i]] + other{n}(q, p, i); }}\n"
    for n in range(120)
)
TRIANGLE = """
    static int cells[46];
    int last(void) {
        unsigned start = 0;
        for (unsigned row = 0; row < 10; row++) start += row;
        return cells[start];
    }"""


def accesses(path, *others, effort=1):
    report = Run(
        Request((path, *others), options=Options(effort=effort, fatal_failures=True), cache=False)
    ).report()
    return [each for each in report.accesses if each.location.file.endswith(path.name)]


@pytest.fixture
def starved(monkeypatch):
    """Small programs then run out of effort, as the functions of large ones do."""
    for name in ("FOR_PROOFS", "LEAST_PER_CHECK", "PER_SUSPECT", "PER_GLARING_SUSPECT", "MOST_PER_FUNCTION"):
        monkeypatch.setattr(budget, name, getattr(budget, name) >> 9)


@pytest.mark.parametrize("path", SAMPLE, ids=lambda path: path.stem)
def test_an_unrelated_file_changes_no_verdict(path, tmp_path):
    other = tmp_path / "unrelated.c"
    other.write_text(UNRELATED)
    assert accesses(path, other) == accesses(path)


@pytest.mark.parametrize("path", SAMPLE[1::3], ids=lambda path: path.stem)
def test_more_effort_loses_no_proof_and_no_report(path, starved):
    runs = [accesses(path, effort=effort) for effort in (1, 2, 3)]
    for less, more in pairwise(runs):
        for before, after in zip(less, more, strict=True):
            improved = (before.verdict, after.verdict) == (Verdict.ASSUMED, Verdict.SAFE)
            assert improved or before.verdict in (Verdict.UNDECIDED, after.verdict)


def test_what_is_out_of_budget_is_settled_by_more_effort(starved, tmp_path):
    path = tmp_path / "triangle.c"
    path.write_text(TRIANGLE)
    assert [each.reason for each in accesses(path)] == [Reason.BUDGET]
    assert [each.verdict for each in accesses(path, effort=512)] == [Verdict.SAFE]


@pytest.mark.parametrize("path", SAMPLE, ids=lambda path: path.stem)
def test_nothing_is_out_of_budget_where_no_allowance_can_run_out(path, monkeypatch):
    for name in ("for_solving", "for_callers"):
        monkeypatch.setattr(budget.Budget, name, lambda *_: 1 << 40)
    assert Reason.BUDGET not in [each.reason for each in accesses(path)]
