"""What the README and the pages under docs/ show is true.

Each page is followed from top to bottom, in a scratch folder with copies of examples/ and testdata/:

- `console` blocks: each `$ ` line is run, and must print the lines that follow it; `...` matches anything.
- `pycon` blocks are doctests.
- A block with `title="NAME"` after its language is saved as that file.
- `sh` blocks are not run, but the options of their `boundscheck` commands must exist.
"""

import doctest
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from support.commands import REPOSITORY, boundscheck, write
from support.tools import require

from boundscheck.commands import COMMANDS
from boundscheck.project.config import KEYS

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
OUTSIDE_TOOLS = {"cmake": ("cmake", "cc"), "make": ("make", "cc"), "git": ("git",), "patch": ("patch",)}
OPTION = re.compile(r"(?<![\w-])--?[a-z][\w-]*")


class Reader:
    """Somebody who types what a page shows."""

    def __init__(self, monkeypatch):
        self._monkeypatch = monkeypatch
        self._place = Path("place").absolute()
        self._status = 0
        self._names = {}

    def follow(self, page):
        for language, title, text in BLOCK.findall(page):
            if title:
                write({title: text})
            elif language == "console":
                for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                    self._run(*step.split("\n", 1))
            elif language == "pycon":
                test = doctest.DocTestParser().get_doctest(text, self._names, "page", None, 0)
                assert (
                    not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
                    .run(test, clear_globs=False)
                    .failed
                )
                self._names = test.globs
            elif language == "sh":
                for line in re.findall(r"^boundscheck (.*)", text, re.MULTILINE):
                    words = shlex.split(re.split(r" -- | [|>&]", line)[0], comments=True)
                    used = {word.partition("=")[0] for word in words if word.startswith("--")}
                    assert used <= options_of(words[0] if words and words[0] in COMMANDS else "check"), line

    def _run(self, command, shown):
        require(*(tool for word in command.split() for tool in OUTSIDE_TOOLS.get(word, ())))
        script = (
            f"exec 2>&1; trap 'pwd > {shlex.quote(str(self._place))}' EXIT; (exit {self._status}); {command}"
        )
        done = subprocess.run(
            ["bash", "-c", script], stdout=subprocess.PIPE, text=True, timeout=600, check=False
        )
        self._status = done.returncode
        self._monkeypatch.chdir(self._place.read_text().removesuffix("\n"))
        pattern = re.escape(shown.strip()).replace(re.escape("...\n"), ".*").replace(re.escape("..."), ".*")
        assert re.fullmatch(pattern, done.stdout.strip(), re.DOTALL), f"$ {command}\n{done.stdout}"
        assert done.returncode < 2 or "error" in shown.lower(), f"$ {command}\n{done.stdout}"


def options_of(command):
    return set(OPTION.findall(boundscheck(command, "--help").out))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_and_outputs(page, monkeypatch):
    for folder in "examples", "testdata":
        shutil.copytree(REPOSITORY / folder, folder)
    Reader(monkeypatch).follow(page.read_text())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^):#]*)(?:#([^)]*))?\)", re.sub(r"`.*?`", "", BLOCK.sub("", page.read_text()))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_every_key_of_the_configuration_is_described():
    page = (REPOSITORY / "docs/configuration.md").read_text()
    assert [key for key in KEYS if f"`{key}`" not in page] == []


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ echo one\ntwo",
        "console\n$ echo one; echo two\none",
        "console\n$ boundscheck missing.c\n...",
        "pycon\n>>> 1 + 1\n3",
        "sh\nboundscheck --no-such-option a.c",
    ],
)
def test_an_untrue_page_fails(block, monkeypatch):
    with pytest.raises(AssertionError):
        Reader(monkeypatch).follow(f"```{block}\n```\n")
