"""Which files are checked together."""

from pathlib import Path

import pytest
from support.commands import as_json, entry, shell, write

from boundscheck.builds.programs import sort_into_programs
from boundscheck.checking import Run
from boundscheck.frontend.unit import Code, Symbols, Unit
from boundscheck.request import Request


def part(file, defined, needed="", weak="", targets="", layout="", size=0):
    unit = Unit(Path(file), targets=frozenset(map(Path, targets.split())))
    names = (frozenset(text.split()) for text in (defined, weak, needed))
    return Code(unit, repr((file, defined, needed)).encode() + bytes(size)), Symbols(*names, layout)


def described(programs):
    """A program that may have unseen parts ends in dots."""
    return [
        " ".join(p.unit.name for p in each.parts) + ("" if each.complete else " ...") for each in programs
    ]


def programs(*parts, effort=1):
    return described(sort_into_programs(*zip(*parts, strict=True), complete=True, effort=effort))


def test_one_main_takes_all_that_fits():
    assert programs(part("m.c", "main", "f"), part("f.c", "f"), part("hook.c", "hook")) == ["m.c f.c hook.c"]


def test_each_main_draws_in_what_it_needs():
    parts = part("a.c", "main", "f"), part("b.c", "main", "g"), part("f.c", "f", "g"), part("g.c", "g")
    assert programs(*parts) == ["a.c f.c g.c", "b.c g.c"]


def test_a_program_that_left_out_code_can_reach_is_not_whole():
    parts = part("a.c", "main", "f"), part("b.c", "main"), part("f.c", "f"), part("api.c", "api", "f")
    assert programs(*parts) == ["a.c f.c ...", "b.c", "f.c api.c ..."]


def test_the_nearest_of_two_definitions_is_taken():
    parts = [
        part(f"{tool}/{name}.c", *symbols)
        for tool in "xy"
        for name, *symbols in (("m", "main", "u"), ("u", "u"))
    ]
    assert programs(*parts) == ["x/m.c x/u.c", "y/m.c y/u.c"]


def test_no_guess_is_made_between_equally_likely_definitions():
    parts = part("m.c", "main", "size"), part("small.c", "size"), part("large.c", "size")
    assert programs(*parts) == ["m.c ...", "small.c ...", "large.c ..."]


def test_the_builds_own_links_decide():
    parts = (
        part("m.c", "main", "size", targets="s l"),
        part("s.c", "size", targets="s"),
        part("l.c", "size", targets="l"),
    )
    assert programs(*parts) == ["m.c l.c", "m.c s.c"]


def test_one_programs_mock_stays_out_of_another():
    parts = (
        part("app.c", "main", "read"),
        part("t.c", "main", targets="t"),
        part("mock.c", "read", targets="t"),
    )
    assert programs(*parts) == ["app.c", "t.c mock.c"]


def test_a_strong_definition_replaces_a_weak_one():
    parts = part("a.c", "main", weak="hook"), part("b.c", "main"), part("hook.c", "hook")
    assert programs(*parts) == ["a.c hook.c", "b.c"]


def test_different_targets_stay_apart():
    assert programs(part("m.c", "main", "f"), part("f.c", "f", layout="arm")) == ["m.c", "f.c ..."]


def test_real_symbols_and_a_library_built_twice():
    write(
        {
            "a.c": "int f(void); static int local; int main(void) { return f() + local; }",
            "b.c": "extern int local; int main(void) { return local; }",
            "f.c": "int f(void) { return 1; }",
            "local.c": "int local;",
            "compile_commands.json": [*map(entry, ["a.c", "b.c", "f.c", "local.c"]), entry("f.c", "-DAGAIN")],
        }
    )
    assert described(Run(Request(database=Path())).programs()) == ["a.c f.c", "b.c local.c"]


def test_a_program_with_a_part_that_is_not_checked_is_not_whole():
    write({"m.c": "int main(void) { return 0; }", "bad.c": "int = ;", "ok.c": "int ok;"})
    for other, expected in ("ok.c", "m.c ok.c"), ("bad.c", "m.c ..."), ("x.cpp", "m.c ..."):
        write({"compile_commands.json": [entry("m.c"), entry(other)]})
        assert described(Run(Request(database=Path())).programs()) == [expected]


def test_a_large_library_is_not_analysed_again_for_every_program():
    parts = [part(f"{name}.c", "main", "f", size=size) for name, size in (("a", 0), ("b", 99), ("c", 0))]
    parts.append(part("f.c", "f", size=1_000_000))
    assert programs(*parts) == ["a.c ...", "b.c f.c", "c.c ...", "f.c ..."]
    assert programs(*parts, effort=5) == ["a.c f.c", "b.c f.c", "c.c f.c"]


def test_a_library_that_calls_back_into_each_program_stays_with_it():
    parts = [part(f"{name}.c", "main hook", "f g") for name in "ab"]
    parts += [
        part("f.c", "f", "h", size=1_000_000),
        part("h.c", "h", "hook"),
        part("g.c", "g", size=2_000_000),
    ]
    assert programs(*parts) == ["a.c f.c h.c g.c", "b.c f.c h.c ...", "g.c ..."]


@pytest.mark.parametrize(
    ("build", "verdict"),
    [
        ("boundscheck-cc -c get.c main.c; boundscheck-cc get.o main.o", "safe"),
        ("boundscheck-cc -fPIC -c get.c main.c; boundscheck-cc -shared get.o -o libget.so", "undecided"),
        (["-Dget_EXPORTS"], "undecided"),
        (["-o", "libget.so.1.p/get.c.o"], "undecided"),
    ],
)
def test_a_shared_library_has_other_callers_than_its_test_program(build, verdict):
    write({"get.c": "static int table[4];\nint get(int at) { return table[at]; }"})
    write({"main.c": "int get(int);\nint main(void) { return get(3); }"})
    if isinstance(build, str):
        shell(build)
    else:
        write({"compile_commands.json": [entry("main.c"), entry("get.c", *build)]})
    assert [access["verdict"] for access in as_json("--all").json["accesses"]] == [verdict]
