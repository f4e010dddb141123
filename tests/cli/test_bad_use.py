"""A mistake gets one message that names its cause, and exit status 2. From Python it is an exception."""

from pathlib import Path

import pytest
from support.commands import OVERFLOW, as_json, boundscheck, shell, write

from boundscheck import BoundscheckError, Verdict, check


@pytest.fixture(autouse=True)
def files(in_scratch_folder):
    write(
        {
            "a.c": OVERFLOW,
            "twin.c": OVERFLOW,
            "empty.c": "",
            "cut.bc": b"BC\xc0\xde\x35\x14",
            "notes.txt": "text",
        }
    )
    write({"wide.c": OVERFLOW.encode("utf-16"), "bad.ll": "define"})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "no input files"),
        ("missing.c", "missing.c: No such file"),
        ("empty.c", "empty.c: the file is empty"),
        ("cut.bc", "cut.bc: "),
        ("bad.ll", "bad.ll:1:7: invalid LLVM assembly"),
        ("notes.txt", "notes.txt: not LLVM bitcode"),
        ("wide.c", "UTF-16"),
        ("a.c twin.c", "defined twice, in a.c and in twin.c"),
        ("a.c -DSIZE=4", "compiler flags go after --"),
        ("a.c --checks bound", "did you mean 'bounds'"),
        ("a.c --passes pinn", "did you mean 'pin'"),
        ("a.c -j 0", "'0' is not a whole number of 1 or more"),
        ("a.c -o nowhere/out.txt", "cannot write nowhere/out.txt"),
        ("-p .", "no compile_commands.json here"),
        ("build", "the build's command goes after --"),
        ("explain a.c", "is not a file and a line"),
        ("explain a.c:1", "the nearest is on line 3"),
    ],
)
def test_the_command_line(words, cause):
    result = boundscheck(*words.split())
    assert (result.status, result.out, result.err.count("boundscheck: error:")) == (2, "", 1)
    assert cause in result.err


@pytest.mark.parametrize("words", ["empty.c a.c", "--project empty.c a.c", "--changed empty.c a.c"])
def test_an_empty_file_beside_others_is_no_error(words):
    result = as_json(*words.split())
    assert (result.status, result.places, result.json["unchecked"]) == (1, ["a.c:3"], [])


def test_a_closed_pipe_is_no_error():
    assert shell("boundscheck a.c | true").err == ""


def test_python_gets_the_same_report_or_an_exception():
    report = check(Path("a.c"))
    (finding,), (printed,) = report.findings, as_json("a.c").json["findings"]
    assert (finding.level, finding.location.line, finding.message) == (Verdict.ERROR, 3, printed["message"])
    with pytest.raises(BoundscheckError, match="defined twice"):
        check(["a.c", "twin.c"])
