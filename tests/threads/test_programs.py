"""The programs in testdata/threads: each bug is reported on its line, and each mended twin is quiet."""

import re

import pytest
from support.commands import REPOSITORY, as_json

FOLDER = REPOSITORY / "testdata/threads"
PROGRAMS = sorted(FOLDER.glob("*.c"))
each_program = pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)


def check(program, *flags):
    report = as_json("--checks=threads", "-j1", program, "--", *flags).json
    assert report["summary"]["threads"] > 0
    return report


@each_program
def test_the_marked_lines_are_reported_and_no_others(program):
    lines = enumerate(program.read_text().splitlines(), 1)
    marked = {(number, mark[1]) for number, line in lines if (mark := re.search(r"BUG: ([\w-]+)", line))}
    assert marked
    assert {(each["line"], each["kind"]) for each in check(program)["findings"]} == marked


@each_program
def test_the_mended_program_is_quiet(program):
    report = check(program, "-DFIXED")
    assert report["findings"] == []
    assert "thread_suspects_left_open" not in report["summary"]
