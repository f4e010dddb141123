"""What `--changed` and `--changed-since` say of undecided accesses and lost proofs."""

from pathlib import Path

import pytest
from support.commands import as_json, boundscheck, shell, write

SOURCE = """#include "mask.h"
int table[8];
int guarded(unsigned i)
{
    i &= MASK;
    return table[i];
}
int open(unsigned i) { return table[i]; }
int masked(unsigned i) { return table[i % 8]; }
"""


@pytest.fixture(autouse=True)
def repository(in_scratch_folder):
    write({"a.c": SOURCE, "mask.h": "#define MASK 7\n"})
    shell("git init -qb main; git add .; git commit -qm start")


def changes(*words):
    report = as_json(*words).json
    return [
        [(each["function"], each["line"]) for each in report[key]]
        for key in ("changed_undecided", "lost_proofs")
    ]


@pytest.mark.parametrize(
    ("old", "new", "undecided", "lost"),
    [
        ("    i &= MASK;\n", "", [], [("guarded", 5)]),
        ("i % 8", "i", [], [("masked", 9)]),
        ("return table[i]; }", "return 1 + table[i]; }", [("open", 8)], []),
        ("int table[8];", "int table[8];\nint more(int i) { return table[i]; }", [("more", 3)], []),
        ("table[i % 8]", "table[i % 8] + table[i]", [("masked", 9)], []),
        ("int table", "\n\n// moved down\nint table", [], []),
        ("\n", "\r\n  ", [], []),
    ],
)
def test_an_edit(old, new, undecided, lost):
    write({"a.c": SOURCE.replace(old, new)})
    assert changes("--changed", "a.c") == [undecided, lost]


def test_a_header_can_cost_a_proof_and_fail_the_run():
    write({"mask.h": "#define MASK ~0u\n"})
    result = boundscheck("--changed", "mask.h")
    assert result.status == 0
    assert (
        "a.c:6:12: note: in guarded(), read is undecided: index unbounded; it was proved before" in result.out
    )
    assert boundscheck("--changed", "mask.h", "--fail-on=lost-proof").status == 1
    (lost,) = boundscheck("--changed", "mask.h", "--format=sarif").json["runs"][0]["results"]
    assert (lost["ruleId"], lost["level"]) == ("lost-proof", "note")


def test_a_branch_is_held_against_where_it_started(monkeypatch):
    write({"a.c": SOURCE.replace("i % 8", "i"), "new.c": "int u[2];\nint get(int i) { return u[i]; }\n"})
    shell("git switch -qc topic; git add .; git commit -qm edit")
    expected = [[("get", 2)], [("masked", 9)]]
    assert changes("--changed-since=main") == expected
    assert changes("--changed", "a.c", "new.c") == [[], []]
    monkeypatch.setenv("PRE_COMMIT_FROM_REF", "main")
    assert changes("--changed", "a.c", "new.c") == expected


def test_a_commit_that_did_not_compile_is_named():
    write({"a.c": "int broken("})
    shell("git commit -qam broken")
    write({"a.c": SOURCE})
    assert (
        "cannot tell which proofs were lost: before the change, a.c does not"
        in boundscheck("--changed", "a.c").err
    )


def test_before_the_first_commit_and_outside_git(monkeypatch):
    Path(".git").rename("was-git")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(Path.cwd().parent))
    assert "lost_proofs" not in as_json("--changed", "a.c").json
    assert "needs --changed" in boundscheck("--changed", "a.c", "--fail-on=lost-proof").err
    shell("git init -q")
    assert changes("--changed", "a.c") == [[("open", 8)], []]


def test_an_ignore_that_only_an_unchanged_caller_needs_is_not_unused():
    ignore = " // boundscheck: ignore[bounds]\n"
    write(
        {
            "put.c": f"void put(char *to) {{ to[4] = 0; }}{ignore}int t[2];\nvoid set(void) {{ t[1] = 0; }}{ignore}",
            "use.c": "void put(char *);\nvoid use(void) { char b[4]; put(b); }\n",
        }
    )
    assert as_json("put.c", "use.c", "--report-unused-ignores").places == ["put.c:3"]
    assert as_json("--changed", "put.c", "--report-unused-ignores").places == ["put.c:3"]
