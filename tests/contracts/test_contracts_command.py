"""`boundscheck contracts`, and the models that correct what it prints."""

import re
import tomllib
from pathlib import Path

import pytest
from support.commands import boundscheck, write

from boundscheck.driver.options import Options
from boundscheck.driver.stored import key_of
from boundscheck.frontend.unit import Program
from passes.models.library import Library, ModelError

SOURCE = """\
#include <stdlib.h>
#include <string.h>
struct vec { size_t cap; size_t len; int *items; };
typedef struct { char *text; int size; } note;
struct blob { int n; void *data __attribute__((sized_by(n))); };
static int *table; static size_t slots;
void setup(size_t n) { table = malloc(n * sizeof *table); slots = n; }
int look(size_t i) { return i < slots ? table[i] : 0; }
void vec_init(struct vec *v, size_t cap) { v->items = malloc(cap * sizeof(int)); v->cap = cap; v->len = 0; }
void note_init(note *v, int size) { v->text = malloc(size + 1); v->size = size; }
int blob_first(struct blob *b) { return *(char *)b->data; }
int sum(const int *values, size_t count) { int t = 0; for (size_t i = 0; i < count; i++) t += values[i]; return t; }
int skip(const char *p, const char *end) { while (p < end && *p == ' ') p++; return p == end; }
int next(const unsigned char **at, size_t *left) {
    int t = 0; for (size_t i = 0; i < *left; i++) t += (*at)[i]; return t; }
size_t width(const char *name) { return strlen(name); }
void zero(int n, double row[n]) { row[0] = 0; }
__attribute__((access(write_only, 1, 2))) void wipe(short *cells, int many) { *cells = 0; }
int walk(const long *p, const long *end) { int t = 0; while (p != end) t += *p++; return t; }
int opaque(const char *bytes, int how) { return *bytes + how; }
"""
SPANS = {
    (None, "table"): ("count", "slots", 4, 0, "allocation"),
    ("vec", "items"): ("count", "cap", 4, 0, "allocation"),
    ("note", "text"): ("bytes", "size", 1, 1, "allocation"),
    ("blob", "data"): ("bytes", "n", 1, 0, "declaration"),
    ("sum", "values"): ("count", "count", 4, 0, "test"),
    ("skip", "p"): ("end", "end", 1, 0, "test"),
    ("walk", "p"): ("end", "end", 8, 0, "test"),
    ("next", "*at"): ("bytes", "*left", 1, 0, "test"),
    ("width", "name"): ("string", None, 1, 0, "use"),
    ("zero", "row"): ("count", "n", 8, 0, "declaration"),
    ("wipe", "cells"): ("count", "many", 2, 0, "declaration"),
}


@pytest.fixture(scope="module")
def bitcode(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contracts")
    write({folder / "a.c": SOURCE})
    assert boundscheck("compile", folder / "a.c", "-o", folder / "a.bc").status == 0
    return folder / "a.bc"


def spans(*words):
    result = boundscheck("contracts", "--format=json", *words)
    assert (result.status, result.json["schema"]) == (0, 1), result.err
    return {
        (contract["name"], span["pointer"]): tuple(
            span[key] for key in ("measure", "limit", "unit", "slack", "source")
        )
        for contract in result.json["contracts"]
        for span in contract["spans"]
    }


def test_each_kind_of_span_is_listed_with_its_source(bitcode):
    assert SPANS.items() <= spans(bitcode).items()
    text = boundscheck("contracts", bitcode).out
    assert re.search(
        r"a\.c:3: struct vec\n  items: cap elements; from the allocation at \S*a\.c:9:55\n", text
    )


def test_the_model_file_states_what_was_inferred(bitcode):
    write({"m.toml": boundscheck("contracts", bitcode, "--format=model").out})
    assert tomllib.loads(Path("m.toml").read_text())["version"] == 1
    inferred = {pointer: (*span[:-1], "model") for pointer, span in spans(bitcode).items()}
    assert spans(bitcode, "--models=m.toml") == inferred


def test_a_model_overrides_inference_declarations_and_earlier_models(bitcode):
    write(
        {
            "boundscheck.toml": """
                [[contract]]
                struct = "vec"
                spans.items = { count = "len", unit = 8, slack = 2, exact = false }
                [[contract]]
                function = "opaque"
                spans.bytes = { string = true }
                """,
            "m.toml": """
                contract = [
                    { function = "opaque", spans = { bytes = { bytes = "how" } } },
                    { function = "sum", spans = { values = "none" } },
                    { function = "zero", spans = { row = "none" } },
                    { function = "absent", spans = { p = "none" } },
                ]""",
        }
    )
    found = spans(bitcode, "--models=m.toml")
    assert found["vec", "items"] == ("count", "len", 8, 2, "model")
    assert found["opaque", "bytes"] == ("bytes", "how", 1, 0, "model")
    assert found["sum", "values"] == found["zero", "row"] == ("none", None, None, None, "model")
    result = boundscheck("contracts", bitcode, "--models=m.toml")
    assert "  items: at least len * 8 bytes and 2 bytes more; from a model\n" in result.out
    assert (
        result.err
        == "boundscheck: note: m.toml: contract of absent(): it applies to nothing in these inputs\n"
    )


def test_a_model_changes_what_is_reported():
    source = "int sum(const int *p, int n) { int t = 0; for (int i = 0; i <= n; i++) t += p[i]; return t; }\n"
    write({"a.c": source})
    statuses = []
    for span in '{ count = "n" }', '"none"', '{ count = "n", slack = 4 }', '{ count = "n", exact = false }':
        write({"m.toml": f'[[contract]]\nfunction = "sum"\nspans.p = {span}\n'})
        statuses.append(boundscheck("a.c", "--models=m.toml").status)
    assert statuses == [1, 0, 0, 0]


def test_a_file_tells_namesakes_apart():
    body = "static int get(const char *p, int n) { return *p + n; }\nint %s(char *q) { return get(q, 1); }\n"
    model = '[[contract]]\nfunction = "get"\nfile = "two/b.c"\nspans.p = { bytes = "n" }\n'
    write({"one/b.c": body % "first", "two/b.c": body % "second", "m.toml": model})
    listed = boundscheck("contracts", "one/b.c", "two/b.c", "--models=m.toml", "--format=json").json
    modelled = [each["file"] for each in listed["contracts"] if each["spans"][0]["source"] == "model"]
    assert modelled == ["two/b.c"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('function = "sum"\nspans.valus = "none"', "unknown parameter 'valus'; did you mean 'values'?"),
        ('function = "sum"\nspans.count = "none"', "'count' is not a pointer"),
        ('function = "skip"\nspans.p = { count = "end" }', "p: 'end' is not an integer"),
        ('function = "skip"\nspans.p = { end = "p" }', "a pointer cannot be its own end"),
        ('struct = "vec"\nspans.items = { count = "capp" }', "unknown member 'capp'; did you mean 'cap'?"),
        ('globals = true\nspans.table = { count = "slot" }', "unknown global 'slot'"),
    ],
)
@pytest.mark.parametrize("command", ["check", "contracts"])
def test_a_contract_that_does_not_fit_stops_the_run(bitcode, command, table, message):
    write({"m.toml": f"[[contract]]\n{table}\n"})
    result = boundscheck(command, bitcode, "--models=m.toml")
    assert result.status == 2
    assert "m.toml: contract of " in result.err and message in result.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[contract]\nfunction = "f"', "must start with [[contract]]"),
        ('function = "f"\nspans.p = "none"', "must start with [[contract]]"),
        ('[[contracts]]\nfunction = "f"', "did you mean 'contract'?"),
        ('[[contract]]\nspans.p = "none"', "contract number 1: it needs one of: function"),
        ('[[contract]]\nfunction = "f"\nstruct = "s"', "exclude each other"),
        ('[[contract]]\nfunction = "f"', "contract of f(): 'spans' is missing"),
        ('[[contract]]\nfunction = "f"\nspans.p = "n"', "p: expected a table such as"),
        ('[[contract]]\nfunction = "f"\nspans.p = {}', "it needs one of: count, bytes, end, string"),
        ('[[contract]]\nfunction = "f"\nspans.p = { cont = "n" }', "did you mean 'count'?"),
        ('[[contract]]\nfunction = "f"\nspans.p = { count = "n + 1" }', "'slack' do the arithmetic"),
        ('[[contract]]\nfunction = "f"\nspans.p = { count = "n", end = "e" }', "exclude each other"),
        (
            '[[contract]]\nfunction = "f"\nspans.p = { bytes = "n", unit = 2 }',
            "'bytes' and 'unit' exclude each other",
        ),
        ('[[contract]]\nfunction = "f"\nspans.p = { count = "n", unit = 0 }', "bytes from 1"),
        ('[[contract]]\nfunction = "f"\nspans.p = { count = "n", exact = "no" }', "true or false"),
        ('[[contract]]\nfunction = "f"\nspans.p = "none"\n' * 2, "'p' has two spans in this file"),
    ],
)
def test_a_mistake_in_a_contract_is_named(text, message):
    write({"m.toml": text})
    with pytest.raises(ModelError, match=f"^m.toml: .*{re.escape(message)}"):
        Library.load(["m.toml"])


def test_a_changed_contract_changes_the_keys_of_caches():
    def keys(span):
        write({"m.toml": f'[[contract]]\nfunction = "f"\nspans.p = {span}'})
        return {key_of(Program(()), Options(models=(Path("m.toml"),))), Library.load(["m.toml"]).fingerprint}

    assert keys('"none"').isdisjoint(keys('{ count = "n" }'))
