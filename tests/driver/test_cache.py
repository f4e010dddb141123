"""The cache gives the same report as a fresh run, and notices every change that matters."""

import os

import pytest

import boundscheck
from boundscheck.cache import Cache
from boundscheck.driver import run
from boundscheck.frontend.compiler import Compiler

MAIN = '#include "size.h"\nint pick(void);\nint a[SIZE];\nint main(void) { return a[pick()]; }\n'


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BOUNDSCHECK_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "include").mkdir()
    (tmp_path / "include/size.h").write_text("#define SIZE 4\n")
    (tmp_path / "main.c").write_text(MAIN)
    (tmp_path / "pick.c").write_text("int pick(void) { return 4; }\n")
    return tmp_path


@pytest.fixture
def work(monkeypatch):
    """The files compiled, and "analyse" for each analysis."""
    done, compile_, analyse = [], Compiler._bitcode, run.analyse
    monkeypatch.setattr(Compiler, "_bitcode", lambda *given: done.append(given[1].name) or compile_(*given))
    monkeypatch.setattr(run, "analyse", lambda *given: done.append("analyse") or analyse(*given))
    return done


def check(*flags, **options):
    return boundscheck.check(["main.c", "pick.c"], flags=["-Iinclude", *flags], **options)


def test_a_rerun_does_no_work_and_reports_the_same(project, work):
    first = check()
    assert len(first.findings) == 1
    assert work == ["main.c", "pick.c", "analyse"]
    assert check() == first
    assert len(work) == 3


@pytest.mark.parametrize(
    ("file", "text", "compiled"),
    [
        ("include/size.h", "#define SIZE 5\n", "main.c"),
        ("size.h", "#define SIZE 5\n", "main.c"),
        ("pick.c", "int pick(void) { return 3; }\n", "pick.c"),
    ],
)
def test_a_changed_header_or_callee_counts(project, work, file, text, compiled):
    assert check().findings
    (project / file).write_text(text)
    assert not check().findings
    assert work[3:] == [compiled, "analyse"]


def test_flags_and_options_count(project, work):
    check()
    check(effort=2)
    assert work[3:] == ["analyse"]
    assert not check("-Dpick=other", "-Dmain=start", "-DSIZE_H", partial=True, checks=["heap"]).findings
    assert work[4:] == ["main.c", "pick.c", "analyse"]


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-1], lambda data: b"", lambda data: data.replace(b"a", b"b")]
)
def test_damage_is_repaired(project, work, damage):
    first = check()
    for entry in project.glob("cache/*/*"):
        entry.write_bytes(damage(entry.read_bytes()))
    assert check() == first == check()
    assert len(work) == 6


def test_without_a_usable_folder_it_still_checks(project, monkeypatch):
    monkeypatch.setenv("BOUNDSCHECK_CACHE_DIR", str(project / "main.c" / "cache"))
    assert check().findings


def test_no_cache_leaves_no_folder(project):
    assert check(cache=False).findings
    assert not (project / "cache").exists()


def test_the_entries_used_longest_ago_go_first(tmp_path):
    cache, keys = Cache(tmp_path, megabytes=1), [digit * 64 for digit in "012"]
    for age, key in enumerate(keys):
        cache.put(key, bytes(400_000))
        os.utime(tmp_path / "v1" / key, (age, age))
    (tmp_path / "v1" / "not ours").write_bytes(bytes(2_000_000))
    cache.get(keys[0])
    cache.trim()
    assert [cache.get(key) is not None for key in keys] == [True, False, True]
    assert (tmp_path / "v1" / "not ours").exists()
