"""The TOML format of function models."""

import tomllib
from pathlib import Path

import pytest
from support.commands import write

from passes.models import catalog
from passes.models.library import Library, ModelError
from passes.models.model import (
    RESULT,
    Action,
    Number,
    Operation,
    Operator,
    Parameter,
    Range,
    StringLength,
    Sync,
)

HEAD = '[[function]]\nprototype = "int f(char *buf, const char *name, size_t n)"\n'


def entries_of(text):
    write({"m.toml": text})
    return catalog.read_file(Path("m.toml"), {})


def test_ranges_and_conditions():
    text = HEAD + 'writes = { buf = "2 * n" }\nreads = { name = "strlen(name) + 1" }\nensures = "n >= result"'
    model = entries_of(text)["f"].model
    assert model.writes == (Range(0, Operation(Operator.MUL, Number(2), Parameter(2))),)
    assert model.reads == (Range(1, Operation(Operator.ADD, StringLength(1, wide=False), Number(1))),)
    assert model.ensures == (Operation(Operator.LE, Parameter(RESULT), Parameter(2)),)


def test_like_inherits_by_parameter_name_and_aliases_keep_their_own_name():
    entries = entries_of("""
        [[function]]
        prototype = "void *copy(size_t n, const void *src, void *dst)"
        aliases = ["copy2"]
        like = "memcpy"
    """)
    assert entries["copy2"].model.name == "copy2"
    assert entries["copy"].model.writes == (Range(2, Parameter(0)),)


def test_an_heir_keeps_its_own_keys_in_the_inherited_cases():
    text = '[[function]]\nprototype = "void *find(const void *s, int c, size_t n)"\n'
    text += 'like = "memchr"\nreads = { s = "n" }'
    (case,) = entries_of(text)["find"].cases
    assert case.model.reads == (Range(0, Parameter(2)),)


def test_every_built_in_model_has_all_that_it_inherits():
    for name, text in catalog.built_in_index().items():
        if like := tomllib.loads(f"[function]\n{text}")["function"].get("like"):
            assert catalog.built_in(name).effects.keys() >= catalog.built_in(like).effects.keys(), name


def test_a_call_that_orders_threads_also_synchronizes():
    model = entries_of(HEAD + 'sync = { waits = "buf", lock = "name", may_fail = true }')["f"].model
    assert model.sync == Sync(Action.WAIT, 0, 1, may_fail=True)
    assert model.synchronizes


def test_the_fingerprint_follows_meaning_not_spelling():
    def fingerprint(text):
        write({"m.toml": HEAD + text})
        return Library.load(["m.toml"]).fingerprint

    assert fingerprint('writes = { buf = "n+1" }') == fingerprint('# why\nwrites.buf = "(n + 1)"')
    assert fingerprint('writes = { buf = "n+1" }') != fingerprint('writes = { buf = "n" }')


def test_the_index_of_libc_agrees_with_a_full_parse():
    names = []
    for path in sorted(catalog.BUILT_IN.glob("*.toml")):
        assert tomllib.loads(path.read_text())["version"] == catalog.VERSION
        for name, entry in catalog.read_file(path, {}).items():
            assert catalog.built_in(name) == entry
            names.append(name)
    assert sorted(names) == sorted(catalog.built_in_index())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("write = {}", "unknown key 'write'; did you mean 'writes'?"),
        ('writes = { buff = "n" }', "writes: unknown name 'buff'; did you mean 'buf'?"),
        ("writes = { n = 1 }", "writes: 'n' is not a pointer parameter"),
        ('writes = "buf"', "writes: expected a table"),
        ("writes = { buf = -1 }", "a length cannot be -1"),
        ('writes = { buf = "n / 2" }', "'/' is not allowed"),
        ('writes = { buf = "n +" }', "cannot read the expression"),
        ('writes = { buf = "name" }', "'name' is a pointer, where a number is needed"),
        ('writes = { buf = "result" }', "'result' is not known before the call"),
        ('ensures = "result"', "'result' is a number, where a condition is needed"),
        ('allocates = "n"', "'allocates' needs a function that returns a pointer"),
        ("zeroed = true", "'zeroed' needs 'allocates'"),
        ('inputs = ["buf"]', "'buf' must also be listed under 'writes'"),
        ('printf = "name"', "needs a prototype that ends in '...'"),
        ('like = "memcopy"', "like: unknown function 'memcopy'; did you mean 'memcpy'?"),
        ('ensures = "result <= size_at(buf)"', "size_at can only give a length in 'reads'"),
        ('writes = { buf = "int_at(n)" }', "'n' is not a pointer parameter"),
        ('buffers = { at = "buf", length = 4 }', "buffers: at: 'buf' must also be listed under 'reads'"),
        ('cases = [{ when = "n == 0", frees = "buf" }]', "cases: unknown key 'frees'"),
        ('cases = [{ when = "result == 0" }]', "'result' is not known before the call"),
        ("writes_result = true", "needs a function that returns a pointer"),
        ("sync = {}", "sync: expected exactly one of: starts, joins"),
        ('sync = { locks = "buf", unlocks = "buf" }', "expected exactly one of"),
        ('sync = { lokcs = "buf" }', "unknown key 'lokcs'; did you mean 'locks'?"),
        ('sync = { locks = "n" }', "sync: locks: 'n' is not a pointer parameter"),
        ('sync = { posts = "buf", shared = true }', "'shared' does not go with 'posts'"),
        ('sync = { waits = "buf" }', "sync: 'lock' is missing"),
        ('sync = { sets = "buf", count = "name" }', "'name' is not an integer parameter"),
        ('sync = { joins = "result" }', "'result' is not a parameter"),
        ('sync = { starts = "buf" }', "'starts' needs a 'callback' with deferred = true"),
        ('sync = { once = "buf" }', "'once' needs a 'callback'"),
        ('sync = { locks = "buf", success = true }', "success: expected an integer"),
        (HEAD, "'f' has two models in this file"),
    ],
)
def test_a_mistake_in_a_model_names_the_file_the_function_and_the_cause(keys, message):
    with pytest.raises(ModelError) as raised:
        entries_of(HEAD + keys)
    assert str(raised.value).startswith("m.toml: function 'f': ")
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2", "version 2 is not supported"),
        ("[[functions]]", "unknown table 'functions'; did you mean 'function'"),
        ("[function]", "in double brackets"),
        ('prototype = "int f(void)"', "in double brackets"),
        ("[[function]]", "function number 1: 'prototype' is missing"),
        ('[[function]]\nprototype = "f"', "expected the like of"),
        ('[[function]]\nprototype = "int f(u32 n)"', "unknown type 'u32'.*write a typedef as"),
        ('[[function]]\nprototype = "int f(struct s v)"', "passed by value"),
        ("\n\n= 1", r"not valid TOML: .*line 3"),
    ],
)
def test_a_mistake_in_the_file(text, message):
    with pytest.raises(ModelError, match=message):
        entries_of(text)
