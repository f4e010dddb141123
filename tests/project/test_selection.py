"""Which files a run compiles."""

from pathlib import Path

import pytest
from support.commands import entry, shell, write

from boundscheck.errors import UsageError
from boundscheck.frontend.compiler import Compiler
from boundscheck.project.config import find_config
from boundscheck.project.git import branching_point, changed_from
from boundscheck.project.selection import Selection
from boundscheck.request import Request

TREE = {
    "my inc/d\xe9ep $1#.h": "",
    "my inc/top.h": '#include "d\xe9ep $1#.h"\n',
    "src/user.c": "#include <top.h>\n",
    "src/other.c": "",
}


def selection(**request):
    return Selection(Request(**request).under(find_config()), Compiler())


def affected(*files):
    return [unit.name for unit in selection(changed=tuple(map(Path, files))).units]


@pytest.mark.parametrize("flags_from", ["config", "database"])
def test_a_changed_header_selects_the_files_that_include_it(flags_from):
    write(TREE)
    if flags_from == "config":
        write({"boundscheck.toml": 'flags = ["-Imy inc"]'})
    else:
        write({"build/compile_commands.json": [entry("src/user.c", "-Imy inc"), entry("src/other.c")]})
    assert affected("my inc/d\xe9ep $1#.h") == ["src/user.c"]
    assert affected("src/other.c", "README", "deleted.c") == ["src/other.c"]


def test_a_header_that_nothing_includes_gets_a_note():
    write({"a.h": "", "a.c": "", "windows.c": "#error not here"})
    chosen = selection(changed=(Path("a.h"),))
    assert chosen.units == []
    assert chosen.notes == [
        "left out, because the preprocessor fails on them: windows.c",
        "no C file includes a.h",
    ]


def test_a_header_that_breaks_its_includer_still_selects_it():
    write({"a.h": "#error broken", "a.c": '#include "a.h"'})
    assert affected("a.h") == ["a.c"]


def test_a_c_file_that_the_build_only_includes_is_treated_as_a_header():
    write({"all.c": '#include "part.c"', "part.c": "", "compile_commands.json": [entry("all.c")]})
    assert affected("part.c") == ["all.c"]


def test_a_new_file_is_compiled_like_its_neighbour():
    write({"x/a.c": "", "y/b.c": "", "y/new.c": ""})
    write({"compile_commands.json": [entry("x/a.c", "-DX"), entry("y/b.c", "-DY")]})
    (unit,) = selection(changed=(Path("y/new.c"),), flags=("-DMORE",)).units
    assert unit.flags == ("-DY", "-DMORE")


def test_excluded_files_are_left_out_and_the_rest_is_then_no_whole_program():
    write({"a.c": "", "vendor/b.c": "", ".hidden/c.c": ""})
    assert selection(inputs=(Path(),)).complete
    write({"boundscheck.toml": 'exclude = ["vendor"]'})
    chosen = selection(inputs=(Path(),))
    assert ([unit.name for unit in chosen.units], chosen.complete) == (["a.c"], False)
    assert affected("vendor/b.c") == []


def test_changes_count_from_the_branching_point(monkeypatch):
    write({"old.c": "", "edited.c": "", "sub/staged.c": "", "upstream.c": "", ".gitignore": "built.c"})
    shell("""
        git init -qb main; git add .; git commit -qm base; git branch topic
        echo 1 > upstream.c; git commit -qam upstream; git switch -q topic
        echo 1 > edited.c; git commit -qam edit; echo 1 > sub/staged.c; git add .; touch 'né w.c' built.c
    """)
    monkeypatch.chdir("sub")
    assert sorted(file.name for file in changed_from(branching_point("main"))) == [
        "edited.c",
        "n\xe9 w.c",
        "staged.c",
    ]
    with pytest.raises(UsageError, match=r"--changed-since mian: git: .*mian"):
        changed_from(branching_point("mian"))
