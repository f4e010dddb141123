"""What is counted as proved, and the switch for unchecked allocations."""

import pytest
from support.commands import as_json, boundscheck, write

from passes.checks.heap import checker

HEADERS = "#include <stdio.h>\n#include <stdlib.h>\nstruct n { struct n *next; };\n"
BUILD = """
    struct n *list = NULL, *p;
    while (getchar() != EOF && (p = malloc(sizeof *p))) { p->next = list; list = p; }
"""
UNCHECKED = HEADERS + "void f(void) {\n int *p = malloc(4);\n *p = 1;\n free(p);\n}\n"
TESTED = HEADERS + 'void f(void) {\n int *p = malloc(4);\n if (!p) puts("");\n *p = 1;\n free(p);\n}\n'


def tally(source):
    write({"a.c": HEADERS + source})
    summary = as_json("--checks=heap", "--no-cache", "a.c").json["summary"]
    prefix = "functions_"
    return {name.removeprefix(prefix): n for name, n in summary.items() if name.startswith(prefix) and n}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("int f(int a) { return a + 1; }", "clean"),
        ("struct n *f(struct n *p) { return p->next; }", "assumed"),
        ("void g(void *); void f(void) { g(malloc(1)); }", "assumed"),
        ("void f(struct n *p) { while (p) { struct n *q = p->next; free(p); p = q; } }", "assumed"),
        ("void f(int i) { char *a[4] = {0}; a[i] = malloc(1); free(a[i]); }", "undecided"),
        ("void f(int a, int b) { char *p = a ? malloc(1) : 0; if (b) free(p); }", "undecided"),
        ("void f(struct n *p) { p->next = 0; p->next->next = 0; }", "faulty"),
        (f"int main(void) {{ {BUILD} exit(0); }}", "clean"),
        (f"int main(void) {{ {BUILD} while (list) list = list->next; exit(0); }}", "faulty"),
        ("int main(void) { char *p = malloc(1); if (getchar()) return 1; free(p); return 0; }", "clean"),
        ("int main(void) { for (;;) if (!malloc(1)) exit(1); }", "faulty"),
    ],
)
def test_verdict(source, expected):
    assert tally(source) == {expected: 1}


def test_fault_beyond_the_search_is_not_proved_away(monkeypatch):
    """Only a list of more than a million shows it, so it is the summary node that has to."""
    monkeypatch.setattr(checker, "SHARED_BUDGET", 5000)
    walk = "long i = 0; while (list) { p = list->next; if (++i < 1000000) free(list); list = p; }"
    assert tally(f"int main(void) {{ {BUILD} {walk} return 0; }}") == {"undecided": 1}


def test_function_over_budget_is_undecided(monkeypatch):
    source = (
        f"int main(void) {{ {BUILD} while (list) {{ p = list->next; free(list); list = p; }} return 0; }}"
    )
    assert tally(source) == {"clean": 1}
    for name in "SHARED_BUDGET", "BUDGET_PER_INSTRUCTION_WITH_HEAP", "LEAST_BUDGET":
        monkeypatch.setattr(checker, name, 1)
    assert tally(source) == {"undecided": 1}


def test_one_callers_proof_does_not_cover_a_caller_that_was_given_up():
    source = """
        #include <setjmp.h>
        jmp_buf b;
        static struct n *inner(struct n *p) { return p->next; }
        static struct n *outer(struct n *p) { return inner(p); }
        void good(void) { struct n n = {0}; outer(&n); }
        void lost(void) { setjmp(b); outer(0); }
        void also_good(void) { struct n n = {0}; outer(&n); }
    """
    assert tally(source) == {"clean": 2, "assumed": 2, "undecided": 1}


def test_is_off_unless_asked_for():
    write({"a.c": UNCHECKED})
    report = as_json("a.c").json
    assert report["findings"] == []
    assert "functions_clean" not in report["summary"]


def test_switch_for_unchecked_allocations():
    write({"unchecked.c": UNCHECKED, "tested.c": TESTED})
    assert as_json("--checks=heap", "unchecked.c").places == ["unchecked.c:6"]
    assert as_json("--checks=heap", "--no-unchecked-allocations", "unchecked.c").places == []
    assert as_json("--checks=heap", "--no-unchecked-allocations", "tested.c").places == ["tested.c:7"]


def test_constructor_that_passes_a_failure_on_is_one_unchecked_allocation():
    source = """static struct n *make(void) { struct n *p = malloc(sizeof *p); if (!p) return NULL; return p; }
        void f(void) { struct n *p = make();
            if (getchar()) p->next = p;
            else p->next = NULL;
            free(p); }
    """
    write({"a.c": HEADERS + source})
    (finding,) = as_json("--checks=heap", "a.c").json["findings"]
    assert finding["message"] == "write through 'p', the unchecked result of make()"
    assert as_json("--checks=heap", "--no-unchecked-allocations", "a.c").places == []


@pytest.mark.parametrize(("setting", "status"), [("false", 0), ("true", 1), ('"no"', 2)])
def test_setting_for_unchecked_allocations(setting, status):
    write(
        {
            "a.c": UNCHECKED,
            "boundscheck.toml": f'version = 1\nchecks = "heap"\nunchecked-allocations = {setting}\n',
        }
    )
    result = boundscheck("a.c")
    assert result.status == status
    assert ("unchecked-allocations" in result.err) == (status == 2)


def test_models_of_the_user_allocate_and_free():
    models = """version = 1
        [[function]]
        prototype = "void *take(size_t size)"
        allocates = "size"
        [[function]]
        prototype = "void give(void *block)"
        frees = "block"
    """
    source = "void *take(unsigned long); void give(void *);\nvoid f(void) { void *p = take(1); give(p);\ngive(p); }"
    write({"a.c": source, "boundscheck.toml": models})
    assert as_json("--checks=heap", "a.c").places == ["a.c:3"]
