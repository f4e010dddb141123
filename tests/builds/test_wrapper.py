"""boundscheck-cc, and what real builds leave behind through it."""

import shutil
from pathlib import Path

import pytest
from support.commands import EXAMPLE, shell, write

from boundscheck.builds.database import read_build
from boundscheck.builds.intercept import run_build
from boundscheck.errors import BoundscheckError

pytestmark = pytest.mark.needs("cc", "gcc", "make")
MAIN = "int main(void) { return 0; }\n"


def recorded(place="."):
    return {unit.name: unit for unit in read_build(Path(place)).units}


def test_the_real_compiler_runs_unchanged():
    write({"a.c": "int f(void) { int unused; return 1; }", "bad.c": "int = ;"})
    real = shell("cc -Wall -O2 -c a.c -o real.o")
    assert shell("boundscheck-cc -Wall -O2 -c a.c -o ours.o") == real
    assert "unused" in real.err
    assert Path("ours.o").read_bytes() == Path("real.o").read_bytes()
    assert shell("boundscheck-cc -c bad.c", status=1) == shell("cc -c bad.c", status=1)
    assert shell("echo __STDC__ | boundscheck-cc -E -P -").out == "1\n"


def test_the_compiler_can_be_chosen():
    assert shell("BOUNDSCHECK_CC='echo real -m32' boundscheck-cc -v").out == "real -m32 -v\n"
    assert shell("boundscheck-cc gcc --version") == shell("gcc --version")
    assert "cannot run no-such-gcc" in shell("boundscheck-cc no-such-gcc -v", status=127).err
    assert "must name the real" in shell("BOUNDSCHECK_CC=boundscheck-cc boundscheck-cc -v", status=127).err


def test_a_record_that_cannot_be_written_does_not_stop_the_build():
    write({"a.c": MAIN, ".boundscheck": "a file is in the way"})
    assert "will not be checked" in shell("boundscheck-cc a.c && ./a.out").err


def test_what_is_recorded():
    write(dict.fromkeys(("a.c", "sub/b.c", "conftest.c", "gone.c", "only_read.c"), MAIN))
    write({"args": "-DFROM_FILE"})
    shell("""
        boundscheck-cc -DOLD -c a.c; boundscheck-cc @args -c a.c; rm args
        (cd sub; CPATH=/extra boundscheck-cc b.c -o b)
        boundscheck-cc conftest.c; boundscheck-cc -c gone.c; rm gone.c; boundscheck-cc -MM only_read.c
    """)
    assert {name: unit.flags for name, unit in recorded().items()} == {
        "a.c": ("-DFROM_FILE",),
        "sub/b.c": ("-I/extra",),
    }


def test_a_parallel_make_with_a_library():
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True)
    shell("git init -q; git add .; make -j4 CC=boundscheck-cc; ./mark 1; make clean")
    units = recorded()
    assert (units["main.c"].flags, units["main.c"].targets) == (("-DSLOTS=8",), {Path("mark").absolute()})
    assert units["ring.c"].targets == set()
    assert shell("git ls-files --others --exclude-standard").out == ""


@pytest.mark.parametrize("compiler", ["gcc", pytest.param("ccache gcc", marks=pytest.mark.needs("ccache"))])
def test_a_makefile_that_names_its_compiler_is_seen(compiler, monkeypatch):
    monkeypatch.setenv("CCACHE_DIR", str(Path("ccache").absolute()))
    write({"src/a.c": MAIN, "src/Makefile": f"CC = {compiler}\na.o: a.c\n"})
    shell("make -C src; rm src/a.o")
    assert list(recorded(run_build(["make", "-C", "src"]))) == ["src/a.c"]
    assert list(recorded(run_build(["make", "-C", "src"]))) == ["src/a.c"], "with nothing left to do"


def test_a_compiler_given_by_path_in_the_environment_is_seen(monkeypatch):
    monkeypatch.setenv("CC", shutil.which("gcc"))
    write({"a.c": MAIN})
    assert list(recorded(run_build(["make", "a"]))) == ["a.c"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("false", "'false' ended with status 1"),
        ("true", "compiled nothing"),
        ("no-such", "cannot run no-such"),
    ],
)
def test_a_build_that_gives_nothing_says_why(command, message):
    with pytest.raises(BoundscheckError, match=message):
        run_build([command])
