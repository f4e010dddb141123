"""Using boundscheck as a user does: files in a scratch folder, and commands run there."""

import json
import os
import re
import subprocess
import sysconfig
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import pytest
from support.tools import require

from boundscheck import cli

REPOSITORY = Path(__file__).parents[2]
EXAMPLE = REPOSITORY / "examples/ring"
OVERFLOW = "int table[4];\nvoid fill(void) {\n    table[4] = 1;\n}\n"
"""An error on line 3."""
SIZED = "int sized[SIZE];\nvoid touch(void) {\n    sized[4] = 1;\n}\n"
"""An error on line 3 unless SIZE is 5 or more."""
_OUTSIDE_TOOL = re.compile(r"(?:^|[;&|(]|--)\s*(git|make|cc|gcc|ar|patch)(?= |$)", re.MULTILINE)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """With this environment's commands in PATH, and no trace of a calling make or of the user's git."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    for name in [*os.environ]:
        if name.startswith(("GIT_", "MAKE", "MFLAGS")) or name in ("CC", "CFLAGS", "CPPFLAGS", "NO_COLOR"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    for role in "AUTHOR", "COMMITTER":
        monkeypatch.setenv(f"GIT_{role}_NAME", "test")
        monkeypatch.setenv(f"GIT_{role}_EMAIL", "test@example.invalid")


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def places(self):
        """Of the findings in a JSON report."""
        return [f"{finding['file']}:{finding['line']}" for finding in self.json["findings"]]


def write(files):
    """A value that is neither text nor bytes is written as JSON."""
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def entry(file, *flags, directory=".", compiler="gcc"):
    """For a compile database."""
    return {
        "directory": str(Path(directory).absolute()),
        "file": file,
        "arguments": [compiler, *flags, "-c", file],
    }


def boundscheck(*words):
    """The command line, run in this process, which spares its imports."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        try:
            status = cli.run([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return Result(status, out.getvalue(), err.getvalue())


def as_json(*words):
    return boundscheck("--format=json", *words)


def shell(script, status=0):
    require(*_OUTSIDE_TOOL.findall(script), *["cc"] * ("boundscheck-cc" in script))
    done = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == status, f"{script}\n{done.stdout}{done.stderr}"
    return Result(done.returncode, done.stdout, done.stderr)
