"""A change is proposed only if checking the changed program confirms it."""

from pathlib import Path

import pytest
from support.commands import as_json, boundscheck, shell, write

from boundscheck import check

HEADERS = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n"
LOOSE = "int table[8];\nvoid set(unsigned i) {\n    if (i <= 8)\n        table[i] = 1;\n}\n"
SHORT = "char *copy(char **argv) {\n    char *s = getenv(*argv), *p = malloc(strlen(s));\n    return strcpy(p, s);\n}\n"


def fixes(*words):
    findings = as_json(*words).json["findings"]
    return [(each["fix"]["old"], each["fix"]["new"]) if "fix" in each else None for each in findings]


@pytest.mark.parametrize(
    ("source", "old", "new"),
    [
        ("#define N 8\nint t[N];\nvoid f(unsigned i) { if (i > N) return;\nt[i] = 0; }", "i > N", "i >= N"),
        ("int t[8];\nvoid f(unsigned i) { if (i < 12)\nt[i] = 0; }", "i < 12", "i < 8"),
        ("int t[8];\nvoid f(void) { for (int i = 0; i < 8; i++)\nt[i] = t[i + 1]; }", "i < 8", "i + 1 < 8"),
        (
            "char t[8], u[16];\nvoid f(unsigned i) { if (i < sizeof u)\nt[i] = 0; }",
            "i < sizeof u",
            "i < sizeof t",
        ),
        (
            "int f(int fd) { char b[8]; int i = 0; read(fd, b, 8);\nwhile (b[i] && i < 8) i++;\nreturn i; }",
            "b[i] && i < 8",
            "i < 8 && b[i]",
        ),
        (SHORT, "malloc(strlen(s))", "malloc(strlen(s) + 1)"),
        (
            "int *f(unsigned char n) { int *p = malloc(n * sizeof(int));\nif (p) p[n] = 0;\nreturn p; }",
            "malloc(n * sizeof(int))",
            "malloc((n + 1) * sizeof(int))",
        ),
        (
            "struct s { long a, b; };\nvoid *f(void) { struct s *p = malloc(sizeof p);\nif (p) p->b = 0;\nreturn p; }",
            "malloc(sizeof p)",
            "malloc(sizeof *p)",
        ),
        (
            "long *f(void) { long *p = malloc(16);\nif (p) p[15] = 0;\nreturn p; }",
            "malloc(16)",
            "malloc(16 * sizeof *p)",
        ),
        (
            "void f(int fd) { char b[8];\nlong n = read(fd, b, sizeof b);\nif (n > 0) b[n] = 0; }",
            "read(fd, b, sizeof b)",
            "read(fd, b, sizeof b - 1)",
        ),
        ("void f(void) { char b[8];\nmemset(b, 0, 16); }", "memset(b, 0, 16)", "memset(b, 0, sizeof b)"),
        ("void f(void) { char b[8];\nb[sizeof b] = 0; }", "b[sizeof b]", "b[sizeof b - 1]"),
        ("int t[8];\nint f(void) { return t[getchar() & 0x0f]; }", "getchar() & 0x0f", "getchar() & 0x07"),
        ("int t[256];\nvoid f(void) { char c = getchar();\nt[c]++; }", "t[c]", "t[(unsigned char)c]"),
        (
            'void f(void) { char b[4];\nsprintf(b, "%d", getchar() + 1000); }',
            'sprintf(b, "%d", getchar() + 1000)',
            'snprintf(b, sizeof b, "%d", getchar() + 1000)',
        ),
        (
            "struct g { int rows, columns; };\nvoid *f(void) { struct g g = {1, 3}; char *p = malloc(g.rows);\n"
            "if (p) memset(p, 0, g.columns);\nreturn p; }",
            "malloc(g.rows)",
            "malloc(g.columns)",
        ),
        (
            "int t[8];\nvoid f(void) { int n = 3, *p = t + n * sizeof *t;\n*p = 0; }",
            "t + n * sizeof *t",
            "t + n",
        ),
        (
            "char t[8];\nvoid f(int fd) { unsigned n = getchar() & 7;\nread(fd, t + n, sizeof t); }",
            "t + n, sizeof t",
            "t + n, sizeof t - n",
        ),
        (
            "char t[8];\nvoid f(void) { unsigned at = getchar() & 7, n = getchar(); if (n <= 8)\n"
            "memset(t + at, 0, n); }",
            "n <= 8",
            "n <= 8 - at",
        ),
        ('void f(void) {\nchar b[5];\nstrcpy(b, "hello"); }', "b[5]", "b[6]"),
    ],
)
def test_each_kind_of_fix(source, old, new):
    write({"a.c": HEADERS + source})
    assert fixes("--advice=all", "a.c") == [(old, new)]


@pytest.mark.parametrize(
    "source",
    [
        # The other strictness would let more through.
        "int t[8];\nint f(unsigned i, unsigned k) { if (i < 8 && k < 2)\nreturn t[i + 5 * k];\nreturn 0; }",
        # It would mend the first access and break the second.
        "int t[8] = {1}, u[1];\nvoid f(unsigned i) { if (i > 8) u[i == 8] = 0;\nelse t[i] = 0; }",
        # A larger table would only have an entry that nobody meant.
        'const char *t[2] = {"a", "b"};\nvoid f(void) { puts(t[rand() % (1 + 2)]); }',
    ],
)
def test_a_change_that_does_not_work_is_not_offered(source):
    write({"a.c": HEADERS + source})
    assert fixes("--advice=all", "a.c") == [None]
    assert "should be" not in boundscheck("a.c").out


def test_the_default_run_tries_only_what_the_report_points_at():
    write({"loose.c": LOOSE, "short.c": HEADERS + SHORT})
    assert (
        "loose.c:3:11: note: this check lets i == 8 through; it should be 'i < 8'"
        in boundscheck("loose.c").out
    )
    assert check("loose.c").findings[0].fix.new == "i < 8"
    assert fixes("short.c") == fixes("--advice=none", "loose.c") == [None]
    assert "short.c:6:35: note: 'malloc(strlen(s))' should be" in boundscheck("--advice=all", "short.c").out


def test_one_mistake_gives_one_report():
    users = "".join(f"int {x}[8];\nvoid set_{x}(unsigned i) {{ if (fits(i)) {x}[i] = 1; }}\n" for x in "abc")
    write({"a.c": "static int fits(unsigned i) { return i <= 8; }\n" + users})
    assert len(fixes("--advice=none", "a.c")) == 3
    (finding,) = as_json("a.c").json["findings"]
    assert [note["line"] for note in finding["trace"] if note["message"] == "and again here"] == [5, 7]


@pytest.mark.parametrize("tool", ["patch -p1 <", "git apply"])
def test_the_patch_applies_to_files_as_people_save_them(tool):
    saved = {
        "sub/two words.c": "\ufeff".encode() + LOOSE.replace("\n", "\r\n").encode(),
        "latin.c": b'#include "limit.h"\nint u[4]; /* caf\xe9 */ void f(unsigned i) { if (i <= 4) u[i] = 0; }',
        "limit.h": b"static int v[2];\nvoid g(unsigned i) {\n\tif (i > 2) return;\n\tv[i] = 0;\n}\n",
    }
    write(saved)
    shell("boundscheck --format patch latin.c 'sub/two words.c' > fix.diff", status=1)
    assert {name: Path(name).read_bytes() for name in saved} == saved
    shell(f"{tool.replace('-p1', '--binary -p1')} fix.diff")
    assert Path("latin.c").read_bytes() == saved["latin.c"].replace(b"<=", b"<")
    assert boundscheck("--format=patch", "latin.c", "sub/two words.c")[:2] == (0, "")


def test_a_file_outside_the_working_directory_is_named_from_a_folder_above(monkeypatch):
    write({"src/a.c": LOOSE, "build/stamp": ""})
    monkeypatch.chdir("build")
    assert "# Apply it in ..\n--- a/src/a.c\n" in boundscheck("--format=patch", "../src/a.c").out


def test_a_finding_without_a_fix_is_named_and_fails():
    write({"a.c": HEADERS + 'void f(void) { char b[8]; strcpy(b, getenv("A")); }'})
    result = boundscheck("--format=patch", "a.c")
    assert (result.status, result.out) == (1, "")
    assert "no checked fix for a.c:5:27" in result.err


def test_an_ignored_finding_gets_no_fix():
    write({"a.c": LOOSE.replace("= 1;", "= 1; // boundscheck: ignore[bounds]")})
    assert boundscheck("--format=patch", "a.c")[:2] == (0, "")


def test_sarif_counts_the_columns_of_a_fix_in_characters():
    write({"a.c": LOOSE.replace("    if", "/*\u20ac*/if")})
    (fix,) = boundscheck("--format=sarif", "a.c").json["runs"][0]["results"][0]["fixes"]
    assert fix["artifactChanges"][0]["replacements"] == [
        {
            "deletedRegion": {"startLine": 3, "startColumn": 10, "endColumn": 16},
            "insertedContent": {"text": "i < 8"},
        }
    ]
