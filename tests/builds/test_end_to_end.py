"""From a real build to the report: make, autoconf, CMake and a compile database."""

import os
import re
import shutil
from pathlib import Path

import pytest
from support.commands import EXAMPLE, OVERFLOW, SIZED, as_json, boundscheck, entry, shell, write

pytestmark = pytest.mark.needs("cc", "make")
BUG = "ring.c:21"
USES_TABLE = "extern int table[];\nint main(void) {{\n    return table[{}];\n}}\n"


@pytest.fixture
def example():
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True)


def mend():
    Path("ring.c").write_text(Path("ring.c").read_text().replace("at > r->cap", "at >= r->cap"))


def age_everything():
    """So that the next edit is news to make, however coarse the file system's clock."""
    for path in Path().rglob("*"):
        os.utime(path, ns=(path.stat().st_mtime_ns - 10**10,) * 2)


def compiled_by(command, status=0):
    """The files that it compiled, and whether it checked them."""
    result = shell(command, status)
    age_everything()
    return sorted(re.findall(r"^boundscheck compile (.*)", result.out, re.MULTILINE)), " safe, " in result.out


def test_make_with_the_wrapper_as_cc(example):
    shell("make -j4 CC=boundscheck-cc && ./mark 1")
    assert as_json().places == [BUG]
    mend()
    assert boundscheck().status == 0


def test_a_recursive_make_in_a_part_of_a_repository(monkeypatch):
    write(
        {
            "tool/Makefile": "all:\n\t$(MAKE) -C src\n",
            "tool/src/Makefile": "a.o: a.c\n",
            "tool/src/a.c": OVERFLOW,
        }
    )
    shell("git init -q; make -C tool CC=boundscheck-cc")
    monkeypatch.chdir("tool")
    assert as_json().places == ["src/a.c:3"]


def test_build_runs_make_and_keeps_standard_output_for_the_report(example):
    result = shell("boundscheck build --format=json -- make -j4", status=1)
    assert result.places == [BUG]
    assert "libring.a" in result.err


@pytest.mark.parametrize(
    "script",
    [
        "boundscheck build --format=json -- sh -c './configure && make'",
        "./configure >&2; boundscheck build --format=json -- make",
        "./configure CC=boundscheck-cc >&2; make >&2; boundscheck --format=json",
    ],
)
@pytest.mark.needs("autoconf")
def test_autoconf(script):
    write(
        {
            "configure.ac": "AC_INIT([t], [1])\nAC_PROG_CC\nAC_DEFINE([SIZE], [4])\nAC_OUTPUT([Makefile])\n",
            "Makefile.in": "CC = @CC@\nCPPFLAGS = @DEFS@\nsized.o: sized.c\n",
            "sized.c": SIZED,
        }
    )
    result = shell(f"autoconf 2>/dev/null; {script}", status=1)
    assert (result.places, result.json["summary"]["accesses"]) == (["sized.c:3"], 1)


@pytest.mark.parametrize(
    "script",
    [
        "cmake -B out -DCMAKE_EXPORT_COMPILE_COMMANDS=ON >&2; boundscheck --format=json -p out",
        "cmake -B out >&2; boundscheck build --format=json -- cmake --build out -j4",
        "CC=boundscheck-cc cmake -B out >&2; make -j4 -C out >&2; boundscheck --format=json -p out",
    ],
)
@pytest.mark.needs("cmake")
def test_cmake(example, script):
    result = shell(script, status=1)
    assert (result.places, result.json["unchecked"]) == ([BUG], [])


def test_the_make_target_redoes_only_what_has_changed(example):
    assert compiled_by("make -j2 boundscheck", status=2) == (["main.c", "ring.c"], True)
    assert f"{BUG}:" in shell("make boundscheck", status=2).out, "a failure is not forgotten"
    mend()
    assert compiled_by("make boundscheck") == (["ring.c"], True)
    assert compiled_by("make boundscheck") == ([], False)
    assert compiled_by("make boundscheck BOUNDSCHECK_OPTIONS=--all") == ([], True)
    assert compiled_by("touch ring.h; make boundscheck") == (["main.c", "ring.c"], True)
    assert compiled_by("make boundscheck CPPFLAGS=-DSLOTS=9") == (["main.c", "ring.c"], True)
    shell("make && ./mark 1")


def test_the_make_target_follows_its_settings_and_a_deleted_header():
    makefile = "include $(shell boundscheck makefile)\n"
    write({"Makefile": makefile, "src/a.c": f'#include "old.h"\n{SIZED}', "src/old.h": "#define SIZE 5\n"})
    assert compiled_by("make boundscheck") == (["src/a.c"], True)
    Path("src/old.h").unlink()
    write({"src/a.c": SIZED, "boundscheck.toml": 'flags = "-DSIZE=5"'})
    assert compiled_by("make boundscheck") == (["src/a.c"], True)
    write({"boundscheck.toml": 'flags = "-DSIZE=4"'})
    assert "src/a.c:3:" in shell("make boundscheck", status=2).out


def test_each_main_is_a_program_with_the_files_that_it_links():
    write({"table.c": "int table[4];", "good.c": USES_TABLE.format(3), "bad.c": USES_TABLE.format(4)})
    write({"compile_commands.json": [entry(file) for file in ("good.c", "bad.c", "table.c")]})
    report = as_json("-p", ".", "--all").json
    assert {each["file"]: each["verdict"] for each in report["accesses"]} == {
        "good.c": "safe",
        "bad.c": "error",
    }


def test_a_file_that_does_not_compile_is_named_and_the_rest_are_checked():
    write({"a.c": OVERFLOW, "broken.c": "int = ;", "b.cpp": ""})
    write({"compile_commands.json": [entry("a.c", "-fconserve-stack"), entry("broken.c"), entry("b.cpp")]})
    result = as_json("-p", ".")
    assert (result.status, result.places) == (2, ["a.c:3"])
    for told in ("broken.c does not compile", "skipped C++ sources: b.cpp", "rejects: -fconserve-stack"):
        assert told in result.err


def test_a_cross_compiler_brings_its_own_sizes():
    write({"a.c": SIZED.replace("SIZE", "sizeof(long)")})
    for compiler, places in ("gcc", []), ("arm-none-eabi-gcc", ["a.c:3"]):
        write({"compile_commands.json": [entry("a.c", compiler=compiler)]})
        assert as_json("-p", ".").places == places


def test_spaces_and_accents_in_paths(monkeypatch):
    write({"mon été/le café.c": b"\xef\xbb\xbf/* \xe9 */" + OVERFLOW.replace("\n", "\r\n").encode()})
    monkeypatch.chdir("mon été")
    assert shell("boundscheck build --format=json -- cc -c 'le café.c'", status=1).places == ["le café.c:3"]
