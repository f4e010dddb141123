"""Runs every C file under testdata/bounds against the verdicts in its comments."""

from pathlib import Path

import pytest
from support.fixtures import TESTDATA, Case, cases

CASES = cases(TESTDATA / "bounds")
MISSES = [
    pytest.param(case, each, id=f"{case}:{each.line}")
    for case in CASES
    for each in case.expectations()
    if each.missed
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_fixture(case):
    faults = case.faults()
    assert not faults, "\n".join(faults)


@pytest.mark.xfail(reason="known miss", raises=AssertionError)
@pytest.mark.parametrize(("case", "expectation"), MISSES)
def test_known_miss(case, expectation):
    assert case.fault(expectation) is None


def test_the_runner_notices_each_kind_of_fault(tmp_path):
    path = Path(tmp_path, "wrong.c")
    path.write_text(
        "int a[4];\n"
        "void unmarked(void) { a[4] = 0; }\n"
        "void verdict(void) { a[5] = 0; }  // expect: safe\n"
        'void phrase(void) { a[6] = 0; }  // expect: error "no such words"\n'
        "void unsound(void) { a[3] = 0; }  // expect-miss: warning\n"
        "void nothing(void) { }  // expect: safe\n"
        "void right(void) { a[7] = 0; } /* BUG: bounds */\n"
    )
    assert sorted(int(fault.split(":")[1]) for fault in Case(path, False).faults()) == [2, 3, 4, 5, 6]
