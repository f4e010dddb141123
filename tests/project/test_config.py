"""boundscheck.toml."""

from pathlib import Path

import pytest
from support.commands import write

from boundscheck.errors import UsageError
from boundscheck.project.config import find_config
from passes.models.library import Library


def config_of(text):
    write({"boundscheck.toml": text})
    return find_config()


def test_it_is_found_from_below_and_its_paths_start_beside_it(monkeypatch):
    top = Path.cwd()
    write({"inc/a.h": "", "src/a.c": ""})
    config_of('flags = "-I inc -include inc/a.h -include stdio.h -DA"\nbaseline = "b.json"\ndatabase = "out"')
    monkeypatch.chdir("src")
    config = find_config()
    assert config.flags == (f"-I{top}/inc", "-include", f"{top}/inc/a.h", "-include", "stdio.h", "-DA")
    assert (config.root, config.baseline, config.database) == (top, top / "b.json", top / "out")


def test_the_search_stops_at_the_top_of_a_repository(monkeypatch):
    write({"inner/.git": ""})
    config_of('flags = ["-DOUTER"]')
    monkeypatch.chdir("inner")
    assert find_config().flags == ()


def test_exclude_is_read_like_gitignore():
    config = config_of('exclude = ["vendor/", "*_test.c", "./gen/a.c", "!keep_test.c"]')
    names = [
        "vendor/x/a.c",
        "src/vendor/b.h",
        "src/a_test.c",
        "gen/a.c",
        "keep_test.c",
        "src/gen/a.c",
        "vendors.c",
    ]
    assert [name for name in names if config.excludes(Path(name).absolute())] == names[:4]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_saved_in_any_way(encoding):
    text = '# d\xe9j\xe0\r\nexclude =\t["caf\xe9 noir/"]\r\n[[function]]\r\nprototype = "void f(void)"\r\n'
    config = config_of(text.encode(encoding))
    assert config.excludes(Path("caf\xe9 noir/a.c").absolute())
    assert Library.load(config.models).fingerprint != Library.load().fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exlude = []", "unknown key 'exlude'; did you mean 'exclude'?"),
        ('fail_on = "error"', "unknown key 'fail_on'; did you mean 'fail-on'?"),
        ("zzz = 1", "unknown key 'zzz'; expected one of: baseline, checks,"),
        ('checks = ["bound"]', "checks: unknown check 'bound'; did you mean 'bounds'?"),
        ('fail-on = "errors"', "fail-on: unknown level 'errors'; did you mean 'error'?"),
        ("flags = [1]", "flags: expected a string, not 1"),
        ('flags = "-D\'"', 'flags: "-D\'": no closing quotation'),
        ('exclude = ["a\\\\"]', "exclude: 'a\\\\' is not a pattern"),
        ('baseline = ""', "baseline: '' is not a name"),
        ("version = 2", "version 2 is not supported"),
        ("\nflags = [", "not valid TOML"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(UsageError) as raised:
        config_of(text)
    assert str(raised.value).startswith(f"boundscheck.toml: {message}")
