"""What git knows: which files a project has, and which have changed."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from boundscheck.errors import UsageError
from boundscheck.files import is_file, real_path


def branching_point(ref: str) -> str:
    """The commit at which HEAD branched off `ref`."""
    top = _top()
    try:
        return _git(top, "merge-base", "--end-of-options", ref, "HEAD").strip()
    except UsageError as error:
        raise UsageError(
            f"--changed-since {ref}: {error}; in a shallow clone, fetch that ref and its history first"
        ) from None


def last_commit() -> str | None:
    """HEAD, or before the first commit the empty tree. None outside a repository, and without git."""
    try:
        top = _top()
    except UsageError:
        return None
    try:
        return _git(top, "rev-parse", "--verify", "HEAD").strip()
    except UsageError:
        return _git(top, "hash-object", "-t", "tree", "--stdin").strip()


def content_in(commit: str, file: Path) -> bytes | None:
    """None if the commit has no such file."""
    top = _top()
    try:
        return os.fsencode(_git(top, "cat-file", "blob", f"{commit}:{os.path.relpath(file, top)}"))
    except UsageError:
        return None


def changed_from(base: str) -> list[Path]:
    """The files that differ from a commit, uncommitted and untracked ones too."""
    top = _top()
    changed = _git(top, "diff", "--name-only", "--no-renames", "-z", base, "--")
    return _paths(top, changed + _git(top, "ls-files", "-z", "--others", "--exclude-standard"))


def c_files(folder: Path) -> list[Path]:
    """The C files below a folder, without those that git ignores or, outside git, hidden folders."""
    try:
        found = _paths(folder, _git(folder, "ls-files", "-z", "-co", "--exclude-standard", "--", "*.c"))
    except UsageError:
        found = []
    if not found:
        for parent, subfolders, files in os.walk(folder):
            subfolders[:] = [name for name in subfolders if name[0] != "." and name != "CMakeFiles"]
            found += [real_path(Path(parent, name)) for name in files if name.endswith(".c")]
    return sorted({path for path in found if is_file(path)})


def _top() -> Path:
    return Path(_git(Path(), "rev-parse", "--show-toplevel").removesuffix("\n"))


def _paths(top: Path, listing: str) -> list[Path]:
    return [real_path(top / name) for name in listing.split("\0") if name]


def _git(folder: Path, *words: str) -> str:
    try:
        done = subprocess.run(
            ["git", *words], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False
        )
    except OSError as error:
        raise UsageError(f"cannot run git: {error.strerror}") from None
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")
        raise UsageError(f"git: {cause or 'no common ancestor'}")
    return os.fsdecode(done.stdout)
