"""`boundscheck contracts --format patch`."""

import subprocess
from pathlib import Path

import pytest
from support.commands import boundscheck, entry, shell, write

from boundscheck.advice.annotations import LATE_PARSING
from boundscheck.frontend.compiler import built_in_clang

HEADER = """\
#ifndef SHAPES_H
#define SHAPES_H
#define PAIR(pointer, count) long count; char *pointer;
#define TWICE(x) \\
    ((x) + (x));
struct hidden;

/* Grows on demand, caf\xe9. */
struct vec {
    unsigned long cap;
    int *items, *other;
};
struct blob { int size; void *data; };
struct late { short *cells; char flag; int count; };
struct text { char kind; short length; char *letters; };
struct made { int tag; PAIR(bytes, used) };
struct view { char a, b, c; int length; const char *start; };
#endif
"""
SOURCE = """\
#include "shapes.h"
void *malloc(unsigned long);
void vec_init(struct vec *v, unsigned long n) { v->items = malloc(n * sizeof(int)); v->cap = n; }
void blob_init(struct blob *b, int n) { b->data = malloc(n); b->size = n; }
void late_init(struct late *l, int n) { l->cells = malloc(n * sizeof(short)); l->count = n; }
void text_init(struct text *t, short n) { t->letters = malloc(n + 1); t->length = n; }
void made_init(struct made *m, long n) { m->bytes = malloc(n); m->used = n; }
int view_at(struct view *v, int i) { return i < v->length ? v->start[i] : 0; }
"""


def apply(*words):
    """The notes of the command, once its patch is applied."""
    before = {each: each.read_bytes() for each in Path().glob("*.[ch]")}
    notes = shell(f"boundscheck contracts --format=patch {' '.join(words)} > changes").err
    assert before == {each: each.read_bytes() for each in before}
    shell("patch --binary -p1 < changes")
    return notes


def compiles(*flags):
    command = [*built_in_clang(), "-fsyntax-only", "-Werror", *flags, "a.c"]
    return subprocess.run(command, check=False).returncode == 0


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_exact_allocated_counts_are_written_and_clang_accepts_them(newline):
    write({"shapes.h": HEADER.replace("\n", newline).encode("latin-1"), "a.c": SOURCE})
    notes = apply("a.c")
    header = Path("shapes.h").read_text("latin-1")
    assert [line.strip() for line in header.splitlines() if "_by(" in line and "#" not in line] == [
        "int *items __counted_by(cap), *other;",
        "struct blob { int size; void *data __sized_by(size); };",
    ]
    assert "#endif\n\n/* Grows on demand, caf\xe9. */\nstruct vec" in header
    assert Path("shapes.h").read_bytes().count(newline.encode()) == header.count("\n")
    assert "'cells' of struct late is left out: 'count' comes after it" in notes
    assert "'letters' of struct text is left out: its size is not just 'length'" in notes
    assert "'bytes' of struct made is left out: it is not declared plainly" in notes
    assert compiles()
    again = boundscheck("contracts", "a.c").out
    assert "items: cap elements; from the declaration" in again
    assert "data: size bytes; from the declaration" in again


def test_a_project_keeps_its_own_macros_and_its_flag_for_later_counts():
    macros = "".join(
        f"#define __{each}(n) __attribute__(({each}(n)))\n" for each in ("counted_by", "sized_by")
    )
    database = [entry("a.c", LATE_PARSING, compiler="clang")]
    write({"shapes.h": HEADER, "a.c": macros + SOURCE, "compile_commands.json": database})
    apply("-p", ".")
    assert "short *cells __counted_by(count);" in Path("shapes.h").read_text()
    assert "#define __" not in Path("shapes.h").read_text()
    assert compiles(LATE_PARSING)


def test_what_clang_rejects_is_left_out_and_the_rest_stays():
    write(
        {
            "a.c": """\
void *malloc(unsigned long);
struct item;
struct early { int count; struct item *items; };
void early_set(struct early *e, struct item *items) { e->items = items; }
struct item { int x, y; };
struct fine { long count; double *values; };
void early_init(struct early *e, int n) { e->items = malloc(n * sizeof *e->items); e->count = n; }
void fine_init(struct fine *f, long n) { f->values = malloc(n * sizeof(double)); f->count = n; }
"""
        }
    )
    assert "'items' of struct early is left out, as clang objects: " in apply("a.c")
    assert "double *values __counted_by(count);" in Path("a.c").read_text()
    assert compiles()


def test_an_excluded_file_is_left_alone():
    write({"shapes.h": HEADER, "a.c": SOURCE, "boundscheck.toml": 'exclude = ["shapes.h"]'})
    result = boundscheck("contracts", "a.c", "--format=patch")
    assert (result.status, result.out) == (0, "")
    assert "its file is excluded" in result.err and "no member to annotate" in result.err
