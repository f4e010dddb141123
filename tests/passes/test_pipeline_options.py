"""`--passes`, `--print-after`, `--time-passes`, `--stats`, `--rounds` and `--inline-policy`."""

import re

import pytest
from support.commands import as_json, boundscheck, in_scratch_folder, write  # noqa: F401

CHAIN = """\
#include <stdlib.h>
static void put(char *p, unsigned at) { p[at] = 0; }
static void relay(char *p, unsigned at) { put(p, at + 1); }
void top(unsigned size) {
    char *p = malloc(size);
    if (p && size) relay(p, size - 1);
}
"""


@pytest.fixture(autouse=True)
def chain(in_scratch_folder):  # noqa: F811
    write({"chain.c": CHAIN})


@pytest.mark.parametrize("name", ["pin", "promote", "simplify", "stub", "slice", "inline"])
def test_print_after(name):
    result = boundscheck("chain.c", "--print-after", name)
    assert set(re.findall(r"^; after (\S+)\ndefine ", result.err, re.MULTILINE)) == {name}
    assert result.out == boundscheck("chain.c").out


def test_passes_that_are_not_named_do_not_run():
    assert "alloca" in boundscheck("chain.c", "--passes=pin,simplify", "--print-after=simplify").err
    assert "alloca" not in boundscheck("chain.c", "--print-after=simplify").err


def test_time_passes():
    shown = boundscheck("chain.c", "--time-passes").err.split()
    assert {"read", "pin", "promote", "simplify", "points-to", "check"} <= set(shown)


def test_stats():
    shown = boundscheck("chain.c", "--stats").err
    assert all(word in shown for word in ("round", "instructions", "blocks", "open"))


@pytest.mark.parametrize("policy", ["depth", "blocks"])
def test_a_bug_two_calls_down_needs_inlining(policy):
    assert as_json("chain.c", "--inline-policy", policy).places == ["chain.c:2"]
    assert as_json("chain.c", "--inline-policy", policy, "--rounds=0").json["summary"]["undecided"] == 1
