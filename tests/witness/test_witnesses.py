"""The interpreter alone, on the files under testdata/witness. Each function's accesses get a search of their own."""

from functools import cache

import pytest
from support.fixtures import TESTDATA

from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.frontend.load import load_module
from passes.checks.witness.search import find_witnesses
from passes.limits import MOST_FUEL

FOLDER = TESTDATA / "witness"


@cache
def prepared(name, *flags):
    return prepare(load_module([FOLDER / name], flags), Options(fatal_failures=True))


def findings(name, *flags, only=None, fuel=MOST_FUEL):
    program, sites = prepared(name, *flags).program, prepared(name, *flags).sites
    return [
        finding
        for function in program.module.definitions()
        if only in (None, function.name)
        for own in [[site for site in sites if site.check and site.check.block.function is function]]
        for finding in find_witnesses(program, own, fuel).values()
    ]


@pytest.mark.parametrize("case", [["contracts.c"], ["idioms.c"], ["paths.c", "-DFIXED"]], ids=" ".join)
def test_correct_code_has_no_witness(case):
    assert [(each.location.function, each.message) for each in findings(*case)] == []


def test_each_bug_has_a_witness():
    lines = enumerate((FOLDER / "paths.c").read_text().splitlines(), 1)
    marked = {number for number, text in lines if "BUG: bounds" in text}
    assert marked and marked <= {each.location.line for each in findings("paths.c")}


def test_input_is_shrunk_and_shown():
    (finding,) = findings("paths.c", only="main")
    assert finding.label == "depth - 1 = -1, but the first valid index is 0"
    (note,) = (
        each.message for each in finding.trace if each.message.startswith("input comes from getchar()")
    )
    assert len(note.partition("when that is ")[2]) < 16 and "+" in note


def test_a_search_repeats_itself():
    first = findings("paths.c", only="list_add")
    assert first and first == findings("paths.c", only="list_add")


def test_without_fuel_nothing_is_reported():
    assert findings("paths.c", fuel=100) == []
