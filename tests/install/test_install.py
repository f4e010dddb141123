"""The package as a user gets it: in a clean environment, away from this checkout."""

import shlex
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from support.commands import EXAMPLE, OVERFLOW, REPOSITORY, shell, write

pytestmark = pytest.mark.slow

PYTHON = shlex.quote(sys.executable)
PACKAGES = ("boundscheck", "passes", "solver")


@pytest.fixture(autouse=True)
def origin(in_scratch_folder, monkeypatch):
    """A git repository with the working tree as it is now, committed or not."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    names = shell(f"git -C {shlex.quote(str(REPOSITORY))} ls-files -zco --exclude-standard").out.split("\0")
    write(
        {
            f"origin/{name}": (REPOSITORY / name).read_bytes()
            for name in names
            if (REPOSITORY / name).is_file()
        }
    )
    shell("cd origin; git init -q; git add .; git commit -qm snapshot; git tag v0")
    return Path("origin").absolute()


def install(requirement):
    """Gives the start of a script in which nothing but the new environment has boundscheck."""
    shell(f"{PYTHON} -m venv env; env/bin/pip install -q --no-compile {shlex.quote(str(requirement))}")
    shutil.rmtree("origin")
    return f"export PATH={shlex.quote(str(Path('env/bin').absolute()))}:/usr/bin:/bin; "


def test_a_wheel(origin):
    shell(f"{PYTHON} -m pip wheel -q --no-deps -w dist ./origin")
    (wheel,) = Path("dist").glob("*.whl")
    sources = {path for name in PACKAGES for path in (origin / name).rglob("*") if path.is_file()}
    packed = {origin / name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert packed == sources

    activate = install(wheel)
    shutil.copytree(EXAMPLE, "ring")
    assert "ring.c:21:" in shell(activate + "cd ring; make boundscheck", status=2).out
    report = shell(activate + "cd ring; make CC=boundscheck-cc; boundscheck --format=html", status=1).out
    assert "<svg" in report


def test_from_git(origin):
    activate = install(f"git+{origin.as_uri()}")
    write({"a.c": "#include <string.h>\n" + OVERFLOW.replace("table[4] = 1", "memset(table, 0, 17)")})
    assert shell(activate + "boundscheck --format=json a.c", status=1).places == ["a.c:4"]


def test_pre_commit_installs_the_hook(origin, monkeypatch):
    monkeypatch.setenv("PRE_COMMIT_HOME", str(Path("pre-commit").absolute()))
    hooks = {"repo": origin.as_uri(), "rev": "v0", "hooks": [{"id": "boundscheck"}]}
    write({"project/.pre-commit-config.yaml": {"repos": [hooks]}, "project/a.c": OVERFLOW})
    monkeypatch.chdir("project")
    shell(f"git init -q; git add .; {PYTHON} -m pre_commit install")
    commit = "PATH=/usr/bin:/bin git commit -am first"
    assert "a.c:3:" in shell(commit, status=1).err
    write({"a.c": OVERFLOW.replace("[4] =", "[3] =")})
    assert "Passed" in shell(commit).err
