"""compile_commands.json, in the forms that build systems write."""

import json
from pathlib import Path

import pytest
from support.commands import entry, write

from boundscheck.builds.database import read_build
from boundscheck.errors import InputError


def build_of(*entries):
    write({"build/compile_commands.json": list(entries)})
    return read_build(Path("build"))


def flags_of(command):
    (unit,) = build_of({"directory": "..", "file": "a.c", "command": command}).units
    return list(unit.flags)


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("cc -DA=1 -I inc -O2 -Wall -MD -MF a.d -c a.c -o a.o", ["-DA=1", "-Iinc"]),
        (r"""cc -DS=\"x\" "-DT=a b" '-DU=#' -DV=#1 -c a.c""", ['-DS="x"', "-DT=a b", "-DU=#", "-DV=#1"]),
        ("/usr/bin/ccache distcc gcc -std=gnu99 -c a.c", ["-std=gnu99"]),
        ("env LANG=C CCACHE_DIR=/x ccache riscv32-unknown-elf-gcc -c a.c", ["--target=riscv32-unknown-elf"]),
        ("distcc -DA -c a.c", ["-DA"]),
        ("/opt/bin/aarch64-linux-gnu-gcc-12 -c a.c", ["--target=aarch64-linux-gnu"]),
        ("arm-none-eabi-gcc -mthumb -c a.c", ["--target=arm-none-eabi", "-fshort-enums", "-mthumb"]),
        ("clang -DA -c -o a.o -- a.c", ["-DA"]),
        ("cc -I/home/o'brien/inc -c a.c", ["-I/home/o'brien/inc"]),
        ("cc -I/o'brien/inc -DA -I/o'neil -c a.c", ["-I/o'brien/inc", "-DA", "-I/o'neil"]),
        (r"cc -DSEP=',' -DEND='\\n' -c a.c", ["-DSEP=','", r"-DEND='\n'"]),
        (r"""cc -DS='"a b"' -I'my dir' '-DT=it'\''s' -c a.c""", ['-DS="a b"', "-Imy dir", "-DT=it's"]),
        (r"""cc "-DS=\"it's\"" -DT=\'x\' -c a.c""", ['-DS="it\'s"', "-DT='x'"]),
        ("musl-gcc -c a.c", []),
        ("c99 -c a.c", ["-std=c99"]),
    ],
)
def test_the_flags_of_a_command(command, flags):
    assert flags_of(command) == flags


def test_a_relative_directory_starts_at_the_database():
    (unit,) = build_of(
        {"directory": "sub", "file": "../../a.c", "arguments": ["cc", "-c", "../../a.c"]}
    ).units
    assert (unit.name, unit.directory) == ("a.c", Path("build/sub").absolute())


def test_response_files_nest():
    write({"outer.rsp": b'\xef\xbb\xbf-DA\r\n"-I my dir" @inner.rsp\r\n', "inner.rsp": "-DB"})
    assert flags_of("cc @outer.rsp -DC -c a.c") == ["-DA", "-I my dir", "-DB", "-DC"]


def test_an_unreadable_command_spoils_no_other():
    write({"loop.rsp": "@loop.rsp"})
    build = build_of(
        entry("a.c", "@gone.rsp"), entry("b.c", "@loop.rsp"), entry("c.c", compiler="cl.exe"), entry("d.c")
    )
    assert [unit.name for unit in build.units] == ["d.c"]
    gone, loop, msvc = build.unreadable.values()
    assert gone == "the response file gone.rsp is missing"
    assert loop == "the response file loop.rsp includes itself"
    assert "MSVC" in msvc


def test_an_open_quote_spoils_no_other_entry():
    build = build_of({"directory": "..", "file": "a.c", "command": 'cc "-DA -c a.c'}, entry("b.c"))
    assert [unit.name for unit in build.units] == ["b.c"]
    assert "no closing quotation" in build.unreadable[Path("a.c").absolute()]


def test_after_two_dashes_a_word_is_a_file():
    (unit,) = build_of({"directory": "..", "file": "-O.c", "command": "cc -c -DA -xc -- -O.c"}).units
    assert (unit.name, unit.flags) == ("-O.c", ("-DA",))


def test_a_file_listed_twice_counts_once_unless_its_meaning_differs():
    build = build_of(entry("a.c", "-O2"), entry("a.c", "-fPIC", "-o", "pic.o"), entry("a.c", "-DWIDE"))
    assert sorted(unit.flags for unit in build.units) == [(), ("-DWIDE",)]


def test_the_language_is_that_of_the_suffix_or_of_dash_x():
    build = build_of(
        entry("a.cpp"),
        entry("b.c", "-x", "c++"),
        entry("c.S"),
        entry("d.inc", "-x", "c"),
        entry("pch.h.c", "-xc-header"),
    )
    assert [(unit.name, unit.is_c) for unit in build.units] == [("d.inc", True)]
    assert [file.name for file in build.foreign] == ["a.cpp", "b.c", "c.S"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_saved_in_any_way(encoding):
    text = json.dumps([entry("caf\xe9 noir.c")], ensure_ascii=False, indent="\t").replace("\n", "\r\n")
    write({"db.json": text.encode(encoding)})
    assert [unit.name for unit in read_build(Path("db.json")).units] == ["caf\xe9 noir.c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "db.json: the file is empty"),
        ("[\n{,]", "db.json:2:2: not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ("{}", "expected a list of entries"),
        ([3], "entry 1: expected an object"),
        ([{"file": "a.c", "command": "cc"}], "entry 1: 'directory' is missing"),
        ([{"directory": ".", "file": "a\0.c", "command": "cc"}], "'file' must be text"),
        ([{"directory": ".", "file": "a.c", "arguments": "cc"}], "'arguments' must be a list"),
        ([{"directory": ".", "file": "a.c", "command": ""}], "the command is empty"),
    ],
)
def test_a_bad_database_is_named_with_the_cause(content, message):
    write({"db.json": content})
    with pytest.raises(InputError, match=message):
        read_build(Path("db.json"))
