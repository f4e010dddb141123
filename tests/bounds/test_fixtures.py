"""Runs every C file under testdata/bounds against the verdicts in its comments."""

import shutil
from pathlib import Path

import pytest
from support.fixtures import REPORTED, TESTDATA, Case, cases

from passes.analysis import field_names
from passes.findings import Verdict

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


@pytest.mark.parametrize("case", [case for case in CASES if str(case).startswith("field__")], ids=str)
def test_fields_that_share_a_bit_are_told_apart_in_reports(case, monkeypatch, tmp_path):
    monkeypatch.setattr(field_names, "SET_WIDTH", 2)
    crowded = Case(Path(shutil.copy(case.path, tmp_path)), case.fixed)
    bugs = [each.line for each in case.expectations() if each.verdicts <= REPORTED]
    assert not [line for line in bugs if crowded.verdict(line) in (Verdict.SAFE, Verdict.ASSUMED)]
    assert not [fault for fault in crowded.faults() if "unexpected" in fault]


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
