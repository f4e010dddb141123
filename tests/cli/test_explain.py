"""`explain` gives the gist on one screen, and the rest with --verbose."""

import pytest
from support.commands import boundscheck, write

HEADERS = "#include <stdlib.h>\n#include <string.h>\nint table[8];\n"


def explained(source, *words):
    write({"a.c": HEADERS + source})
    return boundscheck("explain", "a.c:4", *words).out


@pytest.mark.parametrize(
    ("source", "rows"),
    [
        (
            "int f(unsigned i) { return table[i]; }",
            [
                "buffer   'table', 8 elements, declared at a.c:3",
                "index    i, 0 or more",
                "missing  that i < 8",
            ],
        ),
        (
            "int f(int i) { return i >= 8 ? 0 : table[i]; }",
            ["index    i, at most 7", "known    i < 8, from line 4", "missing  that i >= 0"],
        ),
        (
            "void f(char *p, int i) { p[i] = 0; }",
            ["it comes from the callers of f()", "missing  how large 'p' is", "declare its size"],
        ),
        (
            "void *f(size_t n, size_t m) { return memset(malloc(n), 0, m); }",
            ["n bytes, from malloc(n) at a.c:4", "touches  m (1 or more) bytes from offset 0", "that m <= n"],
        ),
        ("void f(char *s) { int n = atoi(s); if (n <= 32) memset(table, 0, n); }", ["missing  that n >= 0"]),
        (
            "int f(unsigned i) { return table[i & 7]; }",
            ["read is safe", "from 0 to 7", "proof    by the ranges"],
        ),
        ("int f(int *p) { return *p; }", ["read is assumed", "trusts   that unseen code"]),
    ],
)
def test_the_gist(source, rows):
    out = explained(source)
    assert [row for row in rows if row not in out] == [], out


def test_many_accesses_and_callers_fit_a_screen():
    source = f"static int f(int i) {{ return {' + '.join(f'table[i + {n}]' for n in range(9))}; }}\n"
    source += "".join(f"int g{n}(int i) {{ return f(i * {n + 1}); }}\n" for n in range(6))
    short, long = explained(source), explained(source, "--verbose")
    assert len(short.splitlines()) <= 24 < len(long.splitlines())
    assert "and 4 more accesses" in short
    assert "slice" in long
