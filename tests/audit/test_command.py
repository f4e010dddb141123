"""`boundscheck audit`, as a user runs it."""

from pathlib import Path

import pytest
from support.commands import boundscheck, shell, write

PROGRAM = """\
#include <stdlib.h>
#include <unistd.h>
int scale(int);
int slots[SIZE];
int main(int argc, char **argv) {
    int at = scale(atoi(argv[argc - 1]));
    if (at >= 0 && at <= SIZE)
        slots[at] = 1;
    for (int i = 0; at == 2 && i < 200000; i++)
        slots[i & 1] = i;
    while (at == 3)
        pause();
    return at < 0;
}
"""
FLAGS = ("--", "-DSIZE=4")
LINKED = ("--link-flags", "-w scale.c", *FLAGS)


@pytest.fixture(autouse=True)
def sources(in_scratch_folder):
    write({"main.c": PROGRAM, "scale.c": "int scale(int n) { return n; }\n"})


def test_a_warning_is_confirmed_with_its_values():
    result = boundscheck(
        "audit", "main.c", "scale.c", "--args", "1", "--args", "-x 4", "--args", "-1", *FLAGS
    )
    assert result.status == 1
    assert result.out.startswith(
        "main.c:8:19: confirmed: write of 4 bytes at offset 16 of 'slots', which holds 16; it has a warning [verdict]\n"
        "    8 |         slots[at] = 1;\n"
        "      |         ~~~~~~~~~ element 4 of 4\n"
        "main.c:4: note: 'slots' is declared here\n"
    )
    assert "of 1 reported: 1 overflowed, 0 stayed in bounds, 0 did not run" in result.out
    assert "'main -1' ended with status 1" in result.err


def test_a_run_in_bounds_is_clean_even_if_it_has_to_be_stopped():
    result = boundscheck(
        "audit", "main.c", "--args", "3", "--timeout", "1", "--delta", "--format=json", *LINKED
    )
    assert (result.status, result.json["items"]) == (0, [])
    assert result.json["notes"] == ["'main 3' was stopped after 1 s"]
    assert result.json["summary"]["accesses_run"] == 3


def test_the_steps_singly():
    assert (
        boundscheck("audit", "main.c", "--mode", "verdicts,offline", "--instrument", "made", *LINKED).status
        == 0
    )
    shell("./made 1 && ./made 4 && BOUNDSCHECK_AUDIT_LOG=other.log BOUNDSCHECK_AUDIT_MEGABYTES=1 ./made 2")
    result = boundscheck("audit", "main.c", "--check", "made.log", "--format=json", *FLAGS)
    assert [(item["status"], item["line"], item["overrun"]["offset"]) for item in result.json["items"]] == [
        ("confirmed", 8, 16)
    ]
    result = boundscheck("audit", "main.c", "--check", "other.log", "--alias", "basic", *FLAGS)
    assert result.status == 0 and "the log filled up" in result.err
    assert "another program" in boundscheck("audit", "main.c", "--check", "made.log", "--", "-DSIZE=5").err
    assert (
        "--mode online" in boundscheck("audit", "main.c", "--check", "made.log", "--mode=online", *FLAGS).err
    )
    assert "not an audit log" in shell("BOUNDSCHECK_AUDIT_LOG=main.c ./made 1", status=125).err
    assert Path("main.c").read_text() == PROGRAM


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--mode", "ofline"], "offline"),
        (["--mode", "online,offline"], "either online or offline"),
        (["--args", "'open"], "no closing quotation"),
        (["--instrument", "main.c"], "would overwrite an input"),
        (["--instrument", "scale.c"], "not a source"),
        (["--instrument", "made", "--args", "1"], "does not run the program"),
        (["--log", "scale.c"], "not an audit log"),
        (["--check", "missing.log"], "No such file"),
        (["--delta", "--alias", "basic"], "nothing to audit"),
        (["--link-flags", "-static"], "leave out -static"),
        (["--timeout", "soon"], "not a number of seconds"),
    ],
)
def test_a_mistake_is_named(words, message):
    result = boundscheck("audit", "main.c", *words, *FLAGS)
    assert result.status == 2 and message in result.err


def test_a_missing_function_is_named():
    """In the words of GNU's linker, or of the built-in one."""
    result = boundscheck("audit", "main.c", *FLAGS)
    assert result.status == 2
    assert "undefined reference to `scale'" in result.err or "undefined symbol: scale" in result.err
