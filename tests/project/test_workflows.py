"""A project's life with boundscheck: the hook, CI on a branch, a baseline, ignore comments, other readers."""

import json
from pathlib import Path

import pytest
from support.commands import OVERFLOW, REPOSITORY, SIZED, as_json, boundscheck, shell, write

PROJECT = {
    "size.h": "#define SIZE 5\n",
    "src/user.c": f"#include <size.h>\n{SIZED}",
    "old.c": OVERFLOW,
    "boundscheck.toml": 'flags = ["-I."]\n',
}


@pytest.fixture
def repository():
    write(PROJECT)
    shell("git init -qb main; git add .; git commit -qm start")


def test_pre_commit_stops_the_commit_that_brings_a_bug(repository, monkeypatch, tmp_path_factory):
    """With the hook's own definition, run from this environment. tests/install lets pre-commit install it."""
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path_factory.mktemp("pre-commit")))
    hook = (REPOSITORY / ".pre-commit-hooks.yaml").read_text().replace("language: python", "language: system")
    write({"hooks/.pre-commit-hooks.yaml": hook, ".git/info/exclude": "hooks"})
    commit = shell("cd hooks; git init -q; git add .; git commit -qm hook; git rev-parse HEAD").out.strip()
    hooks = {"repo": Path("hooks").absolute().as_uri(), "rev": commit, "hooks": [{"id": "boundscheck"}]}
    write({".pre-commit-config.yaml": {"repos": [hooks]}, "size.h": "#define SIZE 4\n"})
    refused = shell("pre-commit install; git add .; git commit -m smaller", status=1).err
    assert "src/user.c:4:" in refused
    assert "old.c" not in refused
    write({"size.h": "#define SIZE 6\n"})
    assert "Passed" in shell("git commit -am larger").err


def test_changed_since(repository):
    shell("git switch -qc topic")
    assert as_json("--changed-since", "main").status == 0
    write({"size.h": "#define SIZE 4\n"})
    shell("git commit -qam smaller")
    assert as_json("--changed-since", "main").places == ["src/user.c:4"]
    assert "nowhere" in boundscheck("--changed-since", "nowhere").err


def test_a_baseline_lets_only_new_findings_through(repository):
    assert boundscheck(".", "--write-baseline").status == 0
    write({"boundscheck.toml": PROJECT["boundscheck.toml"] + 'baseline = "boundscheck-baseline.json"\n'})
    write({"old.c": "/* moved */\n\n" + OVERFLOW})
    assert "1 in the baseline" in boundscheck(".").out
    write({"size.h": "#define SIZE 4\n"})
    assert as_json(".").places == ["src/user.c:4"]


def test_ignore_comments():
    write({"a.c": OVERFLOW.replace("= 1;", "= 1; // boundscheck: ignore[bounds] a guard page follows")})
    result = as_json("a.c", "--report-unused-ignores")
    assert (result.status, result.json["suppressed"][0]["reason"]) == (0, "a guard page follows")
    write({"a.c": Path("a.c").read_text().replace("[4] =", "[3] =")})
    assert as_json("a.c").status == 0
    assert as_json("a.c", "--report-unused-ignores").places == ["a.c:3"]


@pytest.mark.parametrize(("level", "statuses"), [("warning", [1, 1]), ("error", [0, 1]), ("never", [0, 0])])
def test_fail_on(level, statuses):
    write({"warning.c": "int a[4];\nvoid f(unsigned i) { if (i <= 4) a[i] = 0; }\n", "error.c": OVERFLOW})
    assert [boundscheck(file, "--fail-on", level).status for file in ("warning.c", "error.c")] == statuses


def test_the_projects_own_model_reveals_a_bug():
    write({"a.c": "void wipe(void *, unsigned);\nvoid f(void) { char key[8]; wipe(key, 9); }\n"})
    assert as_json("a.c").places == []
    model = '[[function]]\nprototype = "void wipe(void *p, unsigned n)"\nwrites = { p = "n" }\n'
    write({"boundscheck.toml": model})
    assert as_json("a.c").places == ["a.c:2"]


def test_reports_for_other_readers():
    write({"a.c": OVERFLOW})
    for format in "sarif", "html":
        assert boundscheck("a.c", "--format", format, "-o", f"out.{format}").status == 1
    (result,) = json.loads(Path("out.sarif").read_text())["runs"][0]["results"]
    assert result["locations"][0]["physicalLocation"]["region"]["startLine"] == 3
    assert "table: 4 elements, 16 bytes" in Path("out.html").read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["a.c", "out.html", "out.sarif"]


def test_an_output_never_overwrites_an_input():
    write({"a.c": OVERFLOW})
    assert boundscheck("a.c", "-o", "./a.c").status == boundscheck("compile", "a.c", "-o", "a.c").status == 2
    assert Path("a.c").read_text() == OVERFLOW


def test_bitcode_from_compile_gives_the_report_of_its_source():
    write({"a.c": SIZED})
    assert boundscheck("compile", "a.c", "-o", "a.bc", "--", "-DSIZE=4", "-O2").status == 0
    assert boundscheck("a.bc") == boundscheck("a.c", "--", "-DSIZE=4")
    assert as_json("a.bc").places == ["a.c:3"]
