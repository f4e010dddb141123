"""`boundscheck reproduce`. Each file in testdata/reproduce overflows on its marked line, and not with -DFIXED."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support.commands import OVERFLOW, REPOSITORY, boundscheck, in_scratch_folder, write  # noqa: F401
from support.tools import require

from boundscheck.reproducer import search

CASES = sorted((REPOSITORY / "testdata/reproduce").glob("*.c"))


def reproduce(place, *words, folder="bug"):
    return boundscheck("reproduce", place, "-j1", "-o", folder, *words)


def run_script(folder="bug", **environment):
    require("cc")
    script = Path(folder, "run.sh").absolute()
    return subprocess.run(
        [script],
        env=os.environ | environment,
        cwd="/",
        capture_output=True,
        errors="replace",
        timeout=300,
        check=False,
    )


def assert_trips(done, place):
    assert done.returncode not in (0, 125), done.stderr
    assert "AddressSanitizer" in done.stderr or "out of bounds" in done.stderr
    assert place in done.stderr


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_it_trips_the_sanitizers_until_the_bug_is_fixed(case):
    shutil.copy(case, case.name)
    (line,) = (at for at, text in enumerate(case.read_text().splitlines(), 1) if "OVERFLOWS" in text)
    result = reproduce(f"{case.name}:{line}")
    assert result.status == 0, result.err
    assert_trips(run_script(), f"{case.name}:{line}")
    fixed = run_script(CFLAGS="-DFIXED")
    assert (fixed.returncode, fixed.stderr) == (0, "")


def test_several_files_with_flags_and_odd_names_can_be_moved():
    write(
        {
            "my $work/src/driver.c": '#include "size.h"\nvoid put(int);\nvoid fill(void) { put(SIZE); }\n',
            "my $work/src/put.c": '#include "size.h"\nint table[SIZE];\nvoid put(int at) { table[at] = 1; }\n',
            "my $work/in clude/size.h": "#define SIZE (2 * HALF)\n",
        }
    )
    os.chdir("my $work")
    words = "src/driver.c", "src/put.c", "--", "-I", "in clude", "-DHALF=(1 + 1)", "-O2"
    assert reproduce("src/put.c:3", *words, folder="a/b").status == 0
    os.chdir("..")
    Path("my $work").rename("moved")
    assert_trips(run_script("moved/a/b"), "put.c:3")
    Path("moved/a/b").rename("apart")
    assert run_script("apart").returncode == 125
    assert_trips(run_script("apart", SOURCES=str(Path("moved").absolute())), "put.c:3")


def test_it_needs_no_compiler_and_writes_the_same_again(monkeypatch):
    write({"a.c": OVERFLOW})
    monkeypatch.setenv("PATH", "")
    assert reproduce("a.c:3").out == "wrote driver.c, run.sh in bug; to see the overflow, run bug/run.sh\n"
    first = {each: each.read_bytes() for each in Path("bug").iterdir()}
    assert reproduce("a.c:3").status == 0
    assert first == {each: each.read_bytes() for each in Path("bug").iterdir()}


def test_it_replaces_no_file_of_the_user():
    write({"a.c": OVERFLOW, "bug/run.sh": "mine"})
    result = reproduce("a.c:3")
    assert result.status == 2 and "run.sh is not from a reproducer" in result.err
    assert [each.read_text() for each in Path("bug").iterdir()] == ["mine"]
    assert "a.c: not a folder" in reproduce("a.c:3", folder="a.c").err


def test_a_struct_that_the_driver_fills_in_is_owned_up_to():
    write({"a.c": "struct s { int on; };\nint t[4];\nvoid f(struct s *s) { if (s->on) t[4] = 1; }\n"})
    result = reproduce("a.c:3")
    assert result.status == 0 and "fills in a struct s itself" in result.err
    assert "fills in a struct s itself" in Path("bug/driver.c").read_text()


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (
            "int t[4];\nvoid f(void) { t[3] = 1; }\nvoid g(void) { t[4] = 1; }",
            "the nearest report is on line 3",
        ),
        ("int t[4];\nvoid f(float x) { if (x > 1) t[4] = 1; }", "interpreted runs gets there"),
        ('int t[4], remove(const char *);\nvoid f(void) { remove("a"); t[4] = 1; }', "followed past a.c:2"),
        (
            "int t[4], u[4]; void g(void) { u[4] = 1; }\nvoid f(void) { g(); t[4] = 1; }",
            "overflow earlier, at a.c:1",
        ),
        (
            "int t[4]; struct s { long a[9]; };\nvoid f(struct s s) { t[4] = 1; }",
            "no function that a driver can call",
        ),
        ("int t[4];\nstatic void put(int *p) { p[900] = 1; }\nvoid f(void) { put(t); }", "do not guard"),
        (
            "struct { int a[4], b; } s;\nstatic void put(int *p) { p[4] = 1; }\nvoid f(void) { put(s.a); }",
            "stays inside a struct",
        ),
    ],
)
def test_it_says_why_not_and_writes_nothing(source, reason, monkeypatch):
    monkeypatch.setattr(search, "FUEL", 20_000)
    write({"a.c": source})
    result = reproduce("a.c:2")
    assert result.status == 1 and reason in result.err
    assert not Path("bug").exists()


def test_bitcode_has_no_reproducer():
    write({"a.c": OVERFLOW})
    assert boundscheck("compile", "a.c", "-o", "a.bc").status == 0
    result = reproduce("a.c:3", "a.bc")
    assert result.status == 1 and "need C source, which a.bc is not" in result.err
