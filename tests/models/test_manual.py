"""docs/models.md against the reader."""

import re
from pathlib import Path

from support.commands import REPOSITORY, write

from passes.models import catalog
from passes.models.entry import KEYS
from passes.models.model import Action

MANUAL = (REPOSITORY / "docs/models.md").read_text()


def test_every_example_loads():
    write({"m.toml": "\n".join(re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL))})
    assert list(catalog.read_file(Path("m.toml"), {})) == re.findall(r'prototype = "[^(]*?(\w+)\(', MANUAL)


def test_every_key_is_described():
    keys = [*KEYS, *(action.value for action in Action)]
    assert [key for key in keys if not re.search(f"`{key}[` ]", MANUAL)] == []
